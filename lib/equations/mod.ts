/**
 * Matrix equations: Lyapunov and Lur'e equations with large sparse data, solved for low-rank factors.
 *
 * @module
 */
export type { LowRankOptions, LowRankRow } from "./low_rank/iteration.ts";
export {
  lowRankLure,
  type LowRankLureOptions,
  type LowRankLureProblem,
  type LowRankLureResult,
} from "./low_rank/lure/solve.ts";
export type { LureKind } from "./low_rank/lure/supply.ts";
export {
  lowRankLyapunov,
  type LowRankLyapunovOptions,
  type LowRankLyapunovProblem,
  type LowRankLyapunovResult,
} from "./low_rank/lyapunov.ts";
export type { PenzlShifts, Shifts, WachspressShifts } from "./low_rank/shifts/options.ts";
