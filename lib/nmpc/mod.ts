/**
 * Nonlinear optimal control and model predictive control.
 *
 * @module
 */
export type { AdjointSqpOptions } from "./adjoint_sqp/options.ts";
export type { NonlinearMpcOptions, OcpOptions } from "./methods.ts";
export { type NonlinearMpc, nonlinearMpc } from "./nonlinear_mpc.ts";
export type { ParallelNewtonOptions, TwoPhaseBarrier } from "./parallel_newton/options.ts";
export type { NonlinearMpcChanges, OcpPath, OcpProblem, OcpStage } from "./problem.ts";
export type { OcpResult, OcpRow } from "./result.ts";
export type { OcpWarmStart } from "./shared/start.ts";
export { solveOcp } from "./solve_ocp.ts";
export type { AdjointScpOptions, ScpStepOptions } from "./adjoint_scp/options.ts";
export type { ScpWork } from "./adjoint_scp/program.ts";
export type { ConvexSet } from "./adjoint_scp/sets.ts";
export type { ScpPoint } from "./parametric/form.ts";
export type { ScpEquations, ScpProblem } from "./parametric/problem.ts";
export { type ScpOptions, type ScpResult, type ScpTracker, scpTracker, solveScp } from "./parametric/solve.ts";
export type {
  ContinuationExtras,
  ContinuationFields,
  ContinuationOptions,
  ModeCandidate,
} from "./continuation/options.ts";
export type { ConvergenceFactors } from "./jacobi/factors.ts";
export type { CustomStageSolver, JacobiOptions } from "./jacobi/options.ts";
