/**
 * How a solve ended.
 *
 * - `"solved"`: residuals computed afresh on the caller's own data meet the tolerance.
 * - `"inaccurate"`: progress ended within the square root of the tolerance.
 * - `"infeasible"`: no solution of the kind asked for exists; the message names why.
 * - `"unbounded"`: the objective has no lower bound.
 * - `"iteration-limit"`, `"time-limit"`: a limit in the options was reached.
 * - `"stopped"`: `onIteration` returned `false`.
 * - `"breakdown"`: the method could not go on, far from a solution.
 */
export type Status =
  | "solved"
  | "inaccurate"
  | "infeasible"
  | "unbounded"
  | "iteration-limit"
  | "time-limit"
  | "stopped"
  | "breakdown";

/** A status and its explanation. */
export interface Outcome {
  /** How the solve ended. */
  status: Status;
  /** Why it ended so, and what to try next. */
  message: string;
}

/** The status that a freshly computed error earns once a method can do no more. NaN earns "breakdown". */
export function earnedStatus(error: number, tolerance: number): "solved" | "inaccurate" | "breakdown" {
  if (error <= tolerance) return "solved";
  return error <= Math.sqrt(tolerance) ? "inaccurate" : "breakdown";
}
