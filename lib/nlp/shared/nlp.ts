// What every method of `solveNlp` works on.
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { zerosLike } from "./block.ts";

/** A point with what has been computed there. Make a few at the start of a solve, and reuse them. */
export class Point {
  readonly x: Float64Array;
  /** The objective to minimise, and the rows: set by `evaluate`. */
  f = NaN;
  readonly c: Float64Array;
  /** The gradient and the Jacobian: set by `differentiate`. All points of a problem share one pattern. */
  readonly g: Float64Array;
  readonly J: SparseMatrix;
  /** By column, how much differences magnified the error in the values; zero where none were used. */
  readonly amplification: Float64Array;

  constructor({ pattern }: { pattern: SparseMatrix }, x?: Float64Array) {
    this.x = x?.slice() ?? new Float64Array(pattern.cols);
    this.c = new Float64Array(pattern.rows);
    this.g = new Float64Array(pattern.cols);
    this.J = zerosLike(pattern);
    this.amplification = new Float64Array(pattern.cols);
  }

  copyFrom(other: Point): this {
    this.x.set(other.x);
    this.f = other.f;
    this.c.set(other.c);
    this.g.set(other.g);
    this.J.values.set(other.J.values);
    this.amplification.set(other.amplification);
    return this;
  }
}

/** The errors in the optimality conditions, on the user's own data. See docs/nonlinear-programs.md. */
export type KktResiduals = { feasibility: number; stationarity: number; complementarity: number };

/** The largest residual; NaN if any is. */
export function kktError({ feasibility, stationarity, complementarity }: KktResiduals): number {
  return Math.max(feasibility, stationarity, complementarity);
}

export interface LagrangianHessian {
  /** Both triangles. `zerosLike(pattern)` makes a matrix to evaluate into. */
  pattern: SparseMatrix;
  /** H = ∇²(weight·f + yᵀc) at x. False if an entry is not finite. */
  evaluate(x: Float64Array, weight: number, y: Float64Array, H: SparseMatrix): boolean;
}

/**
 * Minimise f(x) subject to rowLower ≤ c(x) ≤ rowUpper and lower ≤ x ≤ upper, with ∇f + Jᵀy + z = 0. `Model` is the
 * user's problem, and `ScaledNlp` a view of it in other units. Never write to these arrays.
 */
export interface Nlp {
  readonly n: number;
  readonly m: number;
  /** Within the bounds and the safe set, but not rounded. */
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly integer: Int32Array;
  /** The Jacobian's pattern. A linear row is its entries here times x, plus its entry of `linearOffsets`. */
  readonly pattern: SparseMatrix;
  /** 1 for each row known to be linear. */
  readonly linearRows: Uint8Array;
  readonly linearOffsets: Float64Array;
  /** 1 for each variable that may enter nonlinearly. */
  readonly nonlinearVariables: Uint8Array;
  /** Moves `point.x` into the bounds and sets f and c. False if one is not finite, or x is outside the safe set. */
  evaluate(point: Point): boolean;
  /** Sets g and J at an evaluated point. False if an entry is not finite. */
  differentiate(point: Point): boolean;
  /** Second derivatives, if the problem has them. They are built at the first call. */
  hessian(): LagrangianHessian | undefined;
  /**
   * The residuals that decide the status, at a differentiated point; a method is done when their `kktError` meets the
   * tolerance. Before differences may pass they are sharpened, and the point may then be differentiated again.
   */
  residuals(point: Point, y: Float64Array, z: Float64Array): KktResiduals;
  /** The columns that every row of the history has, in the user's units and sign. */
  progress(point: Point): { objective: number; violation: number; evaluations: number };
}

/** The largest amount by which values miss their bounds; NaN if a value is. */
export function largestViolation(values: Float64Array, lower: Float64Array, upper: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, lower[i] - values[i], values[i] - upper[i]);
  return largest;
}
