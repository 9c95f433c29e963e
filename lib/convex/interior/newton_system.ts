import type { Vectors } from "./vectors.ts";

/**
 * All that the interior-point loop knows of the problem
 *
 *     minimise ½xᵀHx + cᵀx  subject to  A x + s = b,  s in the cones,
 *
 * whose multipliers satisfy H x + c + Aᵀy = 0. The loop sees no matrix. An implementation holds the same cone objects
 * as the loop and reads their scalings W when it factors. `c`, `b` and the operators may change between solves.
 */
export interface NewtonSystem {
  readonly c: Float64Array;
  readonly b: Float64Array;
  /** Where `c`, `b` and the loop's vectors live, if not in ordinary arrays. */
  readonly vectors?: Vectors;
  /** out = H x. Left out when the objective is linear. */
  applyH?(x: Float64Array, out: Float64Array): void;
  /** out = A x. */
  applyA(x: Float64Array, out: Float64Array): void;
  /** out = Aᵀy. */
  applyAt(y: Float64Array, out: Float64Array): void;
  /** Factors [H Aᵀ; A −WᵀW] for the cones' current scalings. False if that fails. */
  factor(): boolean;
  /**
   * Overwrites the right-hand side (x, y) with the solution of [H Aᵀ; A −WᵀW] (dx, dy) = (x, y). Any refinement is the
   * system's own business; `rough` marks the predictor, which only steers the corrector and can do with less of it.
   */
  solve(x: Float64Array, y: Float64Array, rough: boolean): void;
}
