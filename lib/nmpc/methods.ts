// The methods of solveOcp and nonlinearMpc. To add one, implement OcpMethod, list it in METHODS and declare its options.
import type { SolverOptions } from "../core/options.ts";
import type { Integrator } from "../model/integrators/integrator.ts";
import { ADJOINT_SCP } from "./adjoint_scp/method.ts";
import type { AdjointScpOptions } from "./adjoint_scp/options.ts";
import type { AdjointSqpOptions } from "./adjoint_sqp/options.ts";
import { ADJOINT_SQP } from "./adjoint_sqp/solver.ts";
import type { ContinuationOptions } from "./continuation/options.ts";
import { CONTINUATION } from "./continuation/solver.ts";
import type { JacobiOptions } from "./jacobi/options.ts";
import { JACOBI } from "./jacobi/solver.ts";
import { PARALLEL_NEWTON } from "./parallel_newton/method.ts";
import type { ParallelNewtonOptions } from "./parallel_newton/options.ts";
import type { OcpRow } from "./result.ts";
import type { OcpMethod } from "./shared/method.ts";
import type { OcpWarmStart } from "./shared/start.ts";

/** Options for {@linkcode solveOcp}. An option of another method is refused. */
export interface OcpOptions
  extends
    SolverOptions<OcpRow>,
    AdjointSqpOptions,
    ContinuationOptions,
    AdjointScpOptions,
    ParallelNewtonOptions,
    JacobiOptions {
  /** The method. @default {"adjoint-sqp"} */
  method?: "adjoint-sqp" | "adjoint-scp" | "parallel-newton" | "jacobi" | "continuation";
  /** How a continuous model is discretised. By default one step of "rk4", or of "gauss-legendre" if it is implicit. */
  integrator?: Integrator;
  /** An earlier result of the same sizes to start from, in place of the problem's `guess`. */
  warmStart?: OcpWarmStart;
}

/** Options for {@linkcode nonlinearMpc}. Limits apply to each step. */
export interface NonlinearMpcOptions extends OcpOptions {
  /** Whether the last plan moves one stage earlier before it starts the next step. The default is the method's. */
  shift?: boolean;
}

export const METHODS: Partial<Record<NonNullable<OcpOptions["method"]>, OcpMethod<OcpOptions>>> = {
  "adjoint-sqp": ADJOINT_SQP,
  continuation: CONTINUATION,
  "adjoint-scp": ADJOINT_SCP,
  "parallel-newton": PARALLEL_NEWTON,
  jacobi: JACOBI,
};
