// Search directions from a factor RᵀR of the reduced Hessian ZᵀHZ: exact (Gill, Murray and Saunders, 2005, equation 4.4)
// or quasi-Newton (section 4.4).
import { pivotedCholesky } from "../../../linalg/dense/cholesky.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { dot, maxNorm } from "../../../linalg/vector.ts";
import type { HessianOperator, Subspace } from "./subspace.ts";
import { Triangle } from "./triangle.ts";
import type { WorkingSet } from "./working_set.ts";

/** A pivot of R below this share of its column's length counts as zero. */
const SINGULAR = 1e-7;

abstract class ReducedFactor implements Subspace {
  abstract readonly patience: number;
  readonly batch = false;
  protected readonly R: Triangle = new Triangle();
  protected readonly u: Float64Array;
  protected readonly v: Float64Array;
  readonly #z: Float64Array;
  readonly #Hz: Float64Array;

  constructor(readonly set: WorkingSet, readonly H: HessianOperator) {
    [this.u, this.v, this.#z, this.#Hz] = [0, 0, 0, 0].map(() => new Float64Array(set.n + set.m));
  }

  abstract start(): void;
  abstract add(): void;
  abstract moved(p: Float64Array, Hp: Float64Array, curvature: number, blocked: boolean): void;

  remove(k: number, pivotRow?: Float64Array): void {
    const { R, u, v } = this;
    if (pivotRow && R.size > 1) {
      // Each other column of Z loses the multiple of column k that cancels its entry in the blocking variable.
      for (let i = 0; i < R.size; i++) u[i] = i <= k ? R.rows[i][k] : 0, v[i] = -pivotRow[i] / pivotRow[k];
      v[k] = 0;
      R.addRankOne(u, v);
    }
    R.remove(k);
  }

  direction(gradient: Float64Array, p: Float64Array): void {
    const { R } = this;
    for (let k = 0; k < R.size; k++) p[k] = -gradient[k];
    R.solveTransposed(p);
    R.solve(p);
  }

  /** Follows a change sign·v vᵀ of H, which keeps Z when the rows are linear (section 6.4). False if R is lost. */
  modify(sign: 1 | -1, v: Float64Array): boolean {
    this.#Hz.set(v);
    this.set.reduce(this.#Hz, this.v);
    return this.R.modify(sign, this.v, this.u);
  }

  /** zᵀHz for the column z of Z that belongs to variable j. Zᵀ H z goes into `column`. */
  protected curvature(j: number, column?: Float64Array): number {
    const z = this.#z;
    this.set.edge(j, 1, z);
    // Rounding errors in the nonlinear variables would lend curvature to a direction that has none.
    for (let i = 0, noise = 1e-14 * maxNorm(z); i < z.length; i++) if (Math.abs(z[i]) < noise) z[i] = 0;
    this.H.times(z, this.#Hz);
    if (column) this.set.reduce(this.#Hz, column);
    return dot(z, this.#Hz);
  }
}

/** Inertia control (section 4.6): only the last pivot of R may vanish, and then no variable is added. */
export class CholeskyFactor extends ReducedFactor {
  readonly patience = 2;
  #singular = false;

  /** Superbasic variables that would make ZᵀHZ singular are held where they are. */
  start(): void {
    const { set, R, u } = this, variables = [...set.superbasic], size = variables.length, M = new Matrix(size, size);
    const lengths = variables.map((j, k) =>
      Math.sqrt(Math.max(0, this.curvature(j, M.data.subarray(k * size, (k + 1) * size))))
    );
    for (let k = 0; k < size; k++) {
      for (let i = k; i < size; i++) {
        const unit = lengths[i] * lengths[k];
        M.data[k + i * size] = M.data[i + k * size] = unit > 0 ? M.data[i + k * size] / unit : 0;
      }
    }
    R.size = set.superbasic.length = 0;
    if (size === 0) return;
    const { L, order, rank } = pivotedCholesky(M, 4 * SINGULAR ** 2);
    order.forEach((old, k) => {
      if (k >= rank) return set.hold(variables[old]);
      for (let i = 0; i <= k; i++) u[i] = L.data[k + i * size] * lengths[old];
      R.append(u, u[k]);
      set.superbasic.push(variables[old]);
    });
  }

  add(): void {
    const { R, u } = this;
    let pivot = this.curvature(this.set.superbasic[R.size], u);
    R.solveTransposed(u);
    for (let i = 0; i < R.size; i++) pivot -= u[i] ** 2;
    R.append(u, Math.sqrt(Math.max(pivot, 0)));
  }

  override direction(gradient: Float64Array, p: Float64Array): void {
    const { R } = this, last = R.size - 1;
    this.#singular = Math.abs(R.rows[last][last]) <= this.#smallestPivot();
    if (!this.#singular) return super.direction(gradient, p);
    for (let i = 0; i < last; i++) p[i] = -R.rows[i][last];
    R.solve(p, last);
    p[last] = 1;
    let slope = 0;
    for (let i = 0; i <= last; i++) slope += gradient[i] * p[i];
    if (slope > 0) { for (let i = 0; i <= last; i++) p[i] = -p[i]; }
  }

  moved(_p: Float64Array, _Hp: Float64Array, curvature: number, blocked: boolean): void {
    const last = this.R.size - 1;
    if (!this.#singular || blocked) return;
    this.R.rows[last][last] = Math.max(Math.sqrt(curvature), 2 * this.#smallestPivot());
  }

  #smallestPivot(): number {
    const { rows, size } = this.R;
    let squares = 0;
    for (let i = 0; i < size - 1; i++) squares += rows[i][size - 1] ** 2;
    return SINGULAR * Math.sqrt(squares);
  }
}

/** R starts diagonal, learns from each step by BFGS, and is carried from one subproblem to the next. */
export class QuasiNewtonFactor extends ReducedFactor {
  readonly #variables: number[] = [];

  get patience(): number {
    return 3 * this.R.size + 20;
  }

  start(): void {
    const { superbasic } = this.set, known = this.#variables, wanted = new Set(superbasic);
    for (let k = known.length - 1; k >= 0; k--) if (!wanted.delete(known[k])) this.remove(k);
    superbasic.length = 0;
    for (const j of known) superbasic.push(j);
    for (const j of wanted) superbasic.push(j), this.add();
  }

  add(): void {
    const j = this.set.superbasic[this.R.size];
    this.#variables.push(j);
    this.R.append(undefined, Math.sqrt(Math.max(this.curvature(j), 0)) || 1e-3);
  }

  override remove(k: number, pivotRow?: Float64Array): void {
    this.#variables.splice(k, 1);
    super.remove(k, pivotRow);
  }

  moved(p: Float64Array, Hp: Float64Array, curvature: number): void {
    const { R: { rows, size }, u, v } = this;
    let squares = 0;
    for (let i = 0; i < size; i++) {
      u[i] = 0;
      for (let j = i; j < size; j++) u[i] += rows[i][j] * p[j];
      squares += u[i] ** 2;
    }
    if (!(curvature > 1e-14 * squares)) return;
    this.set.reduce(Hp, v);
    for (let i = 0; i < size; i++) u[i] /= Math.sqrt(squares), v[i] /= Math.sqrt(curvature);
    for (let i = 0; i < size; i++) for (let j = i; j < size; j++) v[j] -= rows[i][j] * u[i];
    this.R.addRankOne(u, v);
  }
}
