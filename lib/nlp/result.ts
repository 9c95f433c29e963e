import type { HistoryRow } from "../core/options.ts";
import type { SolverResult } from "../core/result.ts";

/** One iteration of `solveNlp`. */
export interface NlpRow extends HistoryRow {
  /** The objective as the problem states it. */
  objective: number;
  /** The largest amount by which a constraint misses its bounds. */
  violation: number;
  /** Points evaluated so far. */
  evaluations: number;
  /** Each method adds columns of its own. */
  [column: string]: number | string | undefined;
}

/** The work done besides `evaluations`. */
export interface NlpCounts {
  /** How many of the evaluations went into small-step differences. */
  differences: number;
  /** Points at which first derivatives were formed. */
  gradients: number;
  /** Points at which second derivatives were formed. */
  hessians: number;
}

/** What `solveNlp` returns. Its residuals are `feasibility`, `stationarity` and `complementarity`. */
export interface NlpResult<Details = unknown> extends SolverResult<NlpRow> {
  /** The method that ran. */
  method: string;
  /** The objective at x, as the problem states it. */
  objective: number;
  /** The answer, or after a failure the best feasible point seen, or else the last point. It is within the bounds. */
  x: Float64Array;
  /** The entries of x by name. */
  values: Record<string, number>;
  /** The value of each row at x. */
  constraints: Float64Array;
  /** Multipliers of the rows: ∇f + Jᵀy + z = 0, with −f for f under `maximize`. Positive at an upper bound. */
  y: Float64Array;
  /**
   * Multipliers of the bounds, with the same signs. Integer variables count as fixed. Differences never leave the
   * bounds, so where they stand in for the gradient a variable with equal bounds gets 0.
   */
  z: Float64Array;
  /** Points at which the functions were evaluated, those for differences and for the final check included. */
  evaluations: number;
  /** The other work done. */
  counts: NlpCounts;
  /** What only this method reports. */
  details?: Details;
}
