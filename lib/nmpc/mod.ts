/**
 * Nonlinear optimal control and model predictive control.
 *
 * @module
 */
export type { AdjointSqpOptions } from "./adjoint_sqp/options.ts";
export type { NonlinearMpcOptions, OcpOptions } from "./methods.ts";
export { type NonlinearMpc, nonlinearMpc } from "./nonlinear_mpc.ts";
export type { NonlinearMpcChanges, OcpPath, OcpProblem, OcpStage } from "./problem.ts";
export type { OcpResult, OcpRow, OcpTrajectory } from "./result.ts";
export type { OcpWarmStart } from "./shared/start.ts";
export { solveOcp } from "./solve_ocp.ts";
