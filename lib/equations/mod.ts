/**
 * Matrix equations: dense Lyapunov, Sylvester and Riccati equations, and large sparse Lyapunov and Lur'e equations,
 * solved for low-rank factors.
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
export type { PenzlShifts, ProjectionShifts, Shifts, WachspressShifts } from "./low_rank/shifts/options.ts";
export type { DirectionRule } from "./low_rank/tangential/rules.ts";
export type { LinearEquationResult } from "./dense/linear.ts";
export { type LyapunovProblem, solveLyapunov } from "./dense/lyapunov.ts";
export type { RefinementRow } from "./dense/refinement.ts";
export { type RiccatiProblem, type RiccatiResult, solveRiccati } from "./dense/riccati.ts";
export { solveSylvester, type SylvesterProblem } from "./dense/sylvester.ts";
