import type { Check } from "../../core/check.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { setBlock } from "../../linalg/dense/blocks.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { norm } from "../../linalg/vector.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import type { SmoothMap } from "../../model/smooth_map.ts";
import { addOuter, addTimes, addTransposeTimes } from "../adjoint_sqp/rank_one.ts";
import { sameEntries } from "./program.ts";
import type { SetNodes } from "./sets.ts";

/** One convex set at one stage: s + G·step lies in the cone. Its term in the Lagrangian is −yᵀs. */
export class ConeConstraint {
  readonly s: Float64Array;
  readonly G: Matrix;
  readonly y: Float64Array;
  readonly #raw: Float64Array;
  #p?: Float64Array;

  constructor(readonly set: SetNodes, readonly map: SmoothMap, readonly name: string) {
    [this.s, this.y, this.#raw] = [0, 1, 2].map(() => new Float64Array(map.m));
    this.G = new Matrix(map.m, map.n);
  }

  /** False if the formulas are not finite. */
  evaluate(w: Float64Array, p: Float64Array): boolean {
    const { map, s, G, set: { root } } = this, raw = this.#raw;
    if (!this.#p || !sameEntries(this.#p, p)) {
      map.jacobian(w, p, raw, G.data);
      if (!allFinite(G.data)) return (this.#p = undefined, false);
      if (root) setBlock(G, 1, 0, multiply(root, G.slice({ rows: [1, map.m] })));
      this.#p = p.slice();
    }
    map.evaluate(w, p, raw);
    s.set(raw);
    if (root) addTimes(s.subarray(1).fill(0), 1, root.data, raw.subarray(1));
    return allFinite(s);
  }

  /** How far v is outside the cone, which is its own dual; negative inside. */
  excess(v: Float64Array = this.s): number {
    const { kind, order } = this.set;
    if (kind === "secondOrder") return norm(v.subarray(1)) - v[0];
    return -symmetricEigenvalues(new Matrix(order, order, v))[0];
  }

  /** With s = (t, v), the function q = ½(‖v‖² − t²) that SQP linearises in place of the cone, and its gradient. */
  quadratic(): { value: number; slope: Float64Array } {
    const { s, G } = this, slope = new Float64Array(G.cols);
    addTransposeTimes(slope, 1, G.data, s.map((entry, i) => i === 0 ? -entry : entry));
    return { value: (norm(s.subarray(1)) ** 2 - s[0] ** 2) / 2, slope };
  }

  /** H += μ∇²q, for the multiplier μ of q that y stands for. */
  addCurvature(H: Float64Array): void {
    const { s, G, y } = this, mu = s[0] > 0 ? y[0] / s[0] : 0;
    for (let i = 0; i < G.rows; i++) {
      const row = G.slice({ rows: [i, i + 1] }).data;
      addOuter(H, i === 0 ? -mu : mu, row, row);
    }
  }
}

export function checkLinearizable(check: Check, cones: readonly ConeConstraint[]): void {
  const matrix = cones.find(({ set }) => set.kind === "semidefinite");
  if (matrix) throw check.rangeError(`linearizeCones takes no semidefinite cone: ${matrix.set.name} is one`);
}

/** Overwrites the cones' multipliers by those of a warm start. */
export function placeConeMultipliers(
  check: Check,
  name: string,
  given: readonly unknown[],
  cones: readonly ConeConstraint[],
): void {
  if (check.array(name, given).length !== cones.length) {
    throw check.typeError(`${name} must have a vector for each of ${cones.length} cones: it has ${given.length}`);
  }
  cones.forEach(({ y }, i) => y.set(check.vector(`${name}[${i}]`, given[i], y.length)));
}
