import type { HistoryRow } from "../core/options.ts";
import type { SolverResult } from "../core/result.ts";
import type { OcpPlan } from "../mpc/problem/types.ts";
import type { ScpWork } from "./adjoint_scp/program.ts";
import type { ContinuationExtras } from "./continuation/options.ts";
import type { ConvergenceFactors } from "./jacobi/factors.ts";

/** One iteration of a nonlinear optimal control method. Errors are relative. */
export interface OcpRow extends HistoryRow {
  /** The cost at the iterate. */
  objective: number;
  /** The largest violation of the dynamics or a constraint. */
  primal: number;
  /** The largest entry of the Lagrangian's gradient. */
  dual: number;
  /** The largest product of a multiplier and its constraint's slack. */
  complementarity?: number;
  /** The share of the full step that led here. */
  step?: number;
  /** The largest change of a state or input in that step. */
  change?: number;
  /** Iterations of the inner solver in that step. */
  innerIterations?: number;
  /** The barrier weight of that step. */
  barrier?: number;
  /** The largest relative change of a cost-to-go matrix that the step took from the iteration before. */
  lag?: number;
  /** With "jacobi", the largest absolute residual of the optimality conditions. */
  residual?: number;
}

/** What {@linkcode solveOcp} and a controller's step return. */
export interface OcpResult extends SolverResult<OcpRow>, OcpPlan, ContinuationExtras {
  /** The cost of `x` and `u`. */
  objective: number;
  /** The method that was used. */
  method: string;
  /** With the option `contraction`, the local rate of Gauss–Newton steps. */
  contraction?: number;
  /** From "adjoint-scp": at each stage, a multiplier for each of the `cones` that hold there. */
  coneMultipliers?: Float64Array[][];
  /** From "adjoint-scp": counts and times of the work since the last result. */
  work?: ScpWork;
  /** With "jacobi", the last γ. */
  regularization?: number;
  /** With "jacobi" and the option `factors`, the local rates of its iterations. */
  factors?: ConvergenceFactors;
}
