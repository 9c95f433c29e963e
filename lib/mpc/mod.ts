/**
 * Linear model predictive control.
 *
 * @module
 */
export {
  closedLoop,
  type ClosedLoopProblem,
  type ClosedLoopResult,
  type Controller,
  type ControlStep,
  type LinearPlant,
} from "./closed_loop.ts";
export type { RiccatiIpmOptions } from "./interior/method.ts";
export { type LinearMpc, linearMpc, type LinearMpcChanges, type LinearMpcProblem } from "./linear_mpc.ts";
export type { OcpQpOptions } from "./methods.ts";
export type {
  OcpCoupling,
  OcpMultipliers,
  OcpPlan,
  OcpQpMultipliers,
  OcpQpPlan,
  OcpQpProblem,
  OcpRows,
  OcpSlew,
  OcpSoft,
  OcpTerminal,
  Staged,
} from "./problem/types.ts";
export type { ProjectedCgOptions } from "./projected_cg/method.ts";
export type { OcpQpResult } from "./result.ts";
export { solveOcpQp } from "./solve_ocp_qp.ts";
export type { HorizonSplittingOptions } from "./splitting/rules.ts";
export type { OcpQpRow } from "./stage/solver.ts";
export { invariantSet, type InvariantSetResult, type InvariantSetRow } from "./invariant_set.ts";
export type { InvariantSetProblem } from "./invariant_set_problem.ts";
export { type RobustMpc, robustMpc, type RobustMpcChanges } from "./robust/controller.ts";
export type { RobustPolicy } from "./robust/policy.ts";
export type { RobustMpcProblem } from "./robust/problem.ts";
export type { ConstraintSide, WeightedSide } from "./robust/sides.ts";
export {
  type RobustMargin,
  type RobustMpcMethod,
  type RobustMpcOptions,
  type RobustMpcResult,
  solveRobustMpc,
} from "./robust/solve.ts";
export type { RobustTrackingProblem } from "./robust_tracking/problem.ts";
export { type RobustTrackingOptions, type RobustTrackingResult, solveRobustTracking } from "./robust_tracking/solve.ts";
export { type TrackingWorstCase, worstCaseTracking } from "./robust_tracking/worst_case.ts";
