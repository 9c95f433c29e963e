// What a method of solveOcp and nonlinearMpc provides.
import type { Check } from "../../core/check.ts";
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import type { Integrator } from "../../model/integrators/integrator.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import type { OcpForm } from "./form.ts";
import type { OcpAssessment } from "./kkt.ts";

/** How a solve ended. */
export interface OcpOutcome extends Outcome {
  /**
   * From a `KktCheck` of the final point, which saves doing it again. A method with its own discretisation or
   * constraints gives its own. Either way "solved" stands only if the error meets the tolerance.
   */
  assessment?: OcpAssessment;
  /** Fields that this method adds to the result. */
  extras?: object;
}

/**
 * A method bound to one form. `solveOcp` fills `point`, then calls `start` and `solve`. For each later sample a controller
 * updates the parameters, calls `shift` (unless switched off) and `prepare`, sets `form.x0` and calls `solve`.
 */
export interface OcpSolver {
  /** The iterate. After `solve` it is the answer. */
  readonly point: StagePoint;
  /** `point` has been overwritten, at first or after a failed solve: forget all that was learnt. */
  start(): void;
  /** Moves the iterate, and what is kept for each stage, one stage earlier. Left out, `shiftPoint` is applied. */
  shift?(): void;
  /** The work of the next solve that does not need the new state. The parameters may have changed. */
  prepare?(): void;
  /** Iterates from `point`. */
  solve(run: Run<OcpRow>): OcpOutcome;
  /** Ends any workers. */
  dispose?(): void;
}

/** An entry in the table of methods. */
export interface OcpMethod<Options> {
  /** The names of its own options. */
  readonly options: readonly string[];
  /** Fields of the problem that it takes beyond the common ones. It reads them from `form.problem`. */
  readonly fields?: readonly string[];
  /** `integrator` applies to models with rates, and `shift`, true if left out, to controllers. */
  readonly defaults: { tolerance: number; maxIterations: number; integrator?: Integrator; shift?: boolean };
  /** Checks its own options, refuses a problem that it cannot take, and binds itself to the form. */
  create(check: Check, form: OcpForm, options: Options): OcpSolver;
}

export const CONVERGED: Outcome = {
  status: "solved",
  message: "The optimality conditions hold to the tolerance; the solution is local",
};
