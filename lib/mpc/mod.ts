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
  OcpQpProblem,
  OcpRows,
  OcpSlew,
  OcpSoft,
  OcpTerminal,
  Staged,
} from "./problem/types.ts";
export type { OcpQpResult } from "./result.ts";
export { solveOcpQp } from "./solve_ocp_qp.ts";
export type { OcpQpRow } from "./stage/solver.ts";
