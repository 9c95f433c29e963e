// The optimality conditions K(S) = 0 and their block tridiagonal matrix D + L + U (Deng 2020, eq. 6.4 and 6.5).
import { Triplets } from "../../linalg/sparse/build.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { GraphMap } from "../../model/smooth_map.ts";
import { zeroVectors } from "../../mpc/stage/qp.ts";
import type { Discretization } from "../reverse_time/discretization.ts";
import { pairStages } from "../reverse_time/pairing.ts";
import type { OcpForm } from "../shared/form.ts";
import { compileInterval, type Entry, type Interval } from "./interval.ts";

/** A vector over all stages, with a view of each stage's part. */
export interface Stacked {
  readonly all: Float64Array;
  readonly stages: readonly Float64Array[];
}

/** Where an entry of an interval's Hessian is added: to its own D, to its coupling E, or to the D before. */
type Target = "own" | "coupling" | "before";
type Place = [target: Target, i: number, j: number];

/** Constants, and pairs of a place in the values and a result of the interval. */
type Filling = Record<Target, { constants: Float64Array; pairs: Int32Array }>;

const ONE = Float64Array.of(1);

/** The place of entry (i, j) in the values, or −1. */
export function placeOf({ columnStarts, rowIndices }: SparseMatrix, i: number, j: number): number {
  for (let q = columnStarts[j]; q < columnStarts[j + 1]; q++) if (rowIndices[q] === i) return q;
  return -1;
}

function addResults(pairs: Int32Array, results: Float64Array, start: number, values: Float64Array): void {
  for (let q = 0; q < pairs.length; q += 2) values[pairs[q]] += results[start + pairs[q + 1]];
}

/** Stage k has the unknowns s_k = (u_k, x_{k+1}, slacks, costate, multipliers). The barrier is added from outside. */
export class StageSystem {
  readonly N: number;
  readonly nx: number;
  readonly nu: number;
  /** The length of s_k, and the number of its entries before the costate. */
  readonly n: number;
  readonly primals: number;
  /** For each stage and primal unknown, its index in the form's bounds, or −1 for a row that the stage does not have. */
  readonly places: readonly Int32Array[];
  readonly S: Stacked;
  readonly K: Stacked;
  /** The diagonal blocks, symmetric and of one pattern, and the places of their diagonals. */
  readonly D: readonly SparseMatrix[];
  readonly diagonal: Int32Array;
  /** ∂K_k/∂s_{k−1}, all of one pattern with entries in the columns of x_k alone. L holds these and U their transposes. */
  readonly E: readonly SparseMatrix[];
  /** The gradient of the Lagrangian in x₀. */
  readonly initialCostate: Float64Array;
  objective = NaN;
  readonly #intervals: readonly Interval[];
  readonly #fillings: readonly Filling[];
  /** The x_k, the p_k and the intervals' gradients in x_k, each laid end to end. */
  readonly #states: Float64Array;
  readonly #parameters: Float64Array;
  readonly #slopes: Float64Array;
  /** The arguments of the inner intervals and of the last. */
  readonly #calls: readonly Float64Array[][];
  readonly #initialCost: GraphMap;
  readonly #value = new Float64Array(1);

  constructor(readonly form: OcpForm, Phi: GraphMap, discretization: Discretization) {
    const { nx, nu, horizon: N, layout } = form, paired = pairStages(form);
    const rows = Array.from(paired.places[N - 1].keys()).filter((i) => paired.places[N - 1][i] >= layout.variableCount);
    [this.N, this.nx, this.nu] = [N, nx, nu];
    this.primals = nu + nx + rows.length;
    const n = this.n = this.primals + nx + rows.length;
    this.places = paired.places.map((places, k) =>
      Int32Array.from(
        { length: this.primals },
        (_, i) => i < nu + nx ? layout.inputStart(k) + i : places[rows[i - nu - nx]],
      )
    );
    [this.S, this.K] = [this.vector(), this.vector()];
    const np = form.p[0].length;
    [this.initialCostate, this.#states, this.#slopes, this.#parameters] = zeroVectors(nx, N * nx, N * nx, (N + 1) * np);
    this.#initialCost = paired.initialCost;
    this.#intervals = [paired.inner, paired.last]
      .map((nodes, last) => compileInterval(form, paired, nodes, rows, Phi, discretization, last ? 1 : N - 1));
    const arrays = [
      this.#states,
      this.S.all,
      this.#parameters,
      this.#parameters.subarray(np),
      this.#slopes,
      this.K.all,
    ];
    const strides = [nx, n, np, np, nx, n];
    this.#calls = [[0, N - 1], [N - 1, N]].map(([from, to], kind) => [
      ...arrays.map((array, a) => array.subarray(from * strides[a], to * strides[a])),
      this.#intervals[kind].results,
    ]);

    const blocks = new Triplets(n, n), couplings = new Triplets(n, n);
    for (let i = 0; i < n; i++) blocks.add(i, i, 1);
    // The lower layer needs a place for the diagonal of F_x, even where it cancels.
    for (let i = 0; i < nx; i++) blocks.add(this.primals + i, nu + i, 1), blocks.add(nu + i, this.primals + i, 1);
    for (const entry of this.#intervals.flatMap(({ entries }) => entries)) {
      for (const [target, i, j] of this.#placesOf(entry)) (target === "coupling" ? couplings : blocks).add(i, j, 1);
    }
    [this.D, this.E] = [blocks.toSparse(), couplings.toSparse()].map(({ columnStarts, rowIndices }) =>
      Array.from(
        { length: N },
        () => new SparseMatrix(n, n, columnStarts, rowIndices, new Float64Array(rowIndices.length)),
      )
    );
    this.diagonal = Int32Array.from({ length: n }, (_, i) => placeOf(this.D[0], i, i));
    this.#fillings = this.#intervals.map((interval) => this.#fillingOf(interval));
  }

  vector(): Stacked {
    const { n, N } = this, all = new Float64Array(n * N);
    return { all, stages: Array.from({ length: N }, (_, k) => all.subarray(k * n, (k + 1) * n)) };
  }

  /** Fills K, D, E and the cost at S. */
  evaluate(): void {
    const { N, nx, nu, D, E, S, K, initialCostate, form: { p, x0 } } = this;
    const states = this.#states, slopes = this.#slopes;
    states.set(x0);
    for (let k = 1; k < N; k++) for (let i = 0, s = S.stages[k - 1]; i < nx; i++) states[k * nx + i] = s[nu + i];
    for (let k = 0; k <= N; k++) this.#parameters.set(p[k], k * p[k].length);
    for (let kind = 0; kind < 2; kind++) this.#intervals[kind].run(...this.#calls[kind]);
    this.#initialCost.adjoint(x0, p[0], ONE, this.#value, initialCostate);
    let objective = this.#value[0];
    for (let k = 0; k < N; k++) {
      const kind = k === N - 1 ? 1 : 0, { results, stride } = this.#intervals[kind], start = kind ? 0 : k * stride;
      const { own, coupling, before } = this.#fillings[kind];
      objective += results[start];
      D[k].values.set(own.constants);
      addResults(own.pairs, results, start, D[k].values);
      E[k].values.set(coupling.constants);
      addResults(coupling.pairs, results, start, E[k].values);
      const residual = k === 0 ? initialCostate : K.stages[k - 1], offset = k === 0 ? 0 : nu;
      for (let i = 0; i < nx; i++) residual[offset + i] += slopes[k * nx + i];
      if (k > 0) addResults(before.pairs, results, start, D[k - 1].values);
    }
    this.objective = objective;
  }

  /** Adds γ to the inputs' diagonal of every block. */
  shiftInputs(gamma: number): void {
    const { nu, diagonal } = this;
    for (const { values } of this.D) for (let i = 0; i < nu; i++) values[diagonal[i]] += gamma;
  }

  #placesOf({ i, j }: Entry): Place[] {
    const { nx, nu } = this;
    if (i >= nx && j < nx) return [["coupling", i - nx, nu + j]];
    const [target, shift] = i < nx ? ["before", nu] as const : ["own", -nx] as const;
    const place: Place = [target, i + shift, j + shift];
    return i === j ? [place] : [place, [target, j + shift, i + shift]];
  }

  #fillingOf({ entries }: Interval): Filling {
    const part = (wanted: Target, pattern: SparseMatrix): Filling[Target] => {
      const constants = new Float64Array(pattern.values.length), pairs: number[] = [];
      for (const entry of entries) {
        for (const [target, i, j] of this.#placesOf(entry)) {
          if (target !== wanted) continue;
          if (entry.source === undefined) constants[placeOf(pattern, i, j)] = entry.constant;
          else pairs.push(placeOf(pattern, i, j), entry.source);
        }
      }
      return { constants, pairs: Int32Array.from(pairs) };
    };
    return { own: part("own", this.D[0]), coupling: part("coupling", this.E[0]), before: part("before", this.D[0]) };
  }
}
