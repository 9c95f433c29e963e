import type { InteriorPointRow } from "../../convex/interior/termination.ts";
import type { Check } from "../../core/check.ts";
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import type { StagePoint, StageQp } from "./qp.ts";

/** One iteration of a solve. */
export interface OcpQpRow extends InteriorPointRow {
  /** With `conditioning`, the condition number of the matrix factored at this iterate, or of the worst stage's. */
  condition?: number;
  /** With `"projected-cg"`, the most CG steps that a Newton system took at this iterate. */
  cgSteps?: number;
  /** With `"horizon-splitting"`, the barrier weight of the step that led here. */
  barrier?: number;
  /** With `"horizon-splitting"`, how often a Riccati recursion has renewed the curvature so far. */
  renewals?: number;
}

/** How a solve ended. */
export interface StageOutcome extends Outcome {
  /** The cost at the solver's `point`, with the price of broken soft constraints. */
  objective: number;
  residuals: Record<string, number>;
  /** When infeasible, its y and multipliers prove it. When unbounded, its z is the ray. */
  certificate?: StagePoint;
  /** Fields that this method adds to the caller's result. */
  extras?: object;
}

/**
 * A method bound to one stage form, for any number of solves. Between them, overwrite the vectors of `qp` at will, and
 * call `reload` after changing a matrix.
 */
export interface StageSolver {
  readonly qp: StageQp;
  /** Where the last solve ended. The next one overwrites it. */
  readonly point: StagePoint;
  reload(): void;
  /** Starts cold, or from `guess`, which may be `point` itself. */
  solve(run: Run<OcpQpRow>, guess?: StagePoint): StageOutcome;
}

/** An entry in the table of methods. */
export interface OcpQpMethod<Options> {
  /** The names of its own options. */
  readonly options: readonly string[];
  readonly defaults: { tolerance: number; maxIterations: number };
  /** Throws if the method, with these checked options, cannot take the problem. */
  admit?(check: Check, options: Options, qp: StageQp): void;
  /** Checks its own options, and returns what binds it to a problem. Without a workspace the solver owns one. */
  configure(check: Check, options: Options): (qp: StageQp, workspace?: Workspace) => StageSolver;
}
