import type { HistoryRow } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";

/** The proof that a quadratic program has no solution. */
export interface QpCertificate {
  /** When unbounded: a ray that the constraints allow, with H x = 0, along which the objective improves at rate 1. */
  x?: Float64Array;
  /**
   * When infeasible: weights of the rows, with Aᵀy + z = 0. Each positive weight times its upper bound and each negative
   * one times its lower bound add up, over y and z, to −1, while any feasible point would make that sum at least 0.
   */
  y?: Float64Array;
  /** When infeasible: weights of the bounds. */
  z?: Float64Array;
}

/** What `solveQp` returns. Its residuals are `primal`, `dual` and `gap`, or `primal` and `certificate`. */
export interface QpResult<Row extends HistoryRow = HistoryRow> extends SolverResult<Row> {
  /** The solution, or the best point found. */
  x: Float64Array;
  /** Multipliers of the rows, with H x + c + Aᵀy + z = 0: positive at an upper bound, negative at a lower one. */
  y: Float64Array;
  /** Multipliers of the bounds on x. Under `maximize`, y and z are those of minimising the negated objective. */
  z: Float64Array;
  /** The objective at x, with its constant. It is infinite when the problem is infeasible or unbounded. */
  objective: number;
  /** With integer variables: no point does better than this. */
  bound?: number;
  /** Present when the status is "infeasible" or "unbounded", unless only the integers make it infeasible. */
  certificate?: QpCertificate;
}
