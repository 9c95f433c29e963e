import type { VectorLike } from "../core/check.ts";
import type { ModelParameters } from "../model/dynamics/definition.ts";
import type { Dynamics } from "../model/dynamics/model.ts";
import type { Formula } from "../model/formula/expression.ts";
import type { ConvexSet } from "./adjoint_scp/sets.ts";
import type { ContinuationFields } from "./continuation/options.ts";

/** The cost ½‖residuals‖² + cost of one stage, and its constraints. Formulas use the model's names and the parameters. */
export interface OcpStage {
  /** The least-squares part of the cost. */
  residuals?: readonly Formula[];
  /** Any other cost. */
  cost?: Formula;
  /** Comparisons such as `"-1 <= u <= 1"` or `"x^2 + y^2 >= 4"`. */
  subjectTo?: readonly Formula[];
}

/** One vector for all stages, a list with a vector for each, or a function of the stage. A number fills a vector. */
export type OcpPath = number | VectorLike | readonly VectorLike[] | ((k: number) => VectorLike | number);

/** A nonlinear optimal control problem: minimise the stage costs for k < N and the terminal cost, along the model. */
export interface OcpProblem extends ContinuationFields {
  /** From `dynamics`. */
  model: Dynamics;
  /** The number of intervals, N. */
  horizon: number;
  /** The length of an interval. A model in continuous time needs it. Costs are not multiplied by it. */
  dt?: number;
  /** The initial state. */
  x0: VectorLike | number;
  /** The cost and constraints at (x_k, u_k) for k < N. Constraints on the state alone hold for k = 1..N instead. */
  stage: OcpStage;
  /** The cost and further constraints at x_N. */
  terminal?: OcpStage;
  /** Convex sets that the method "adjoint-scp" keeps exact. They hold at the same stages as constraints do. */
  cones?: { stage?: readonly ConvexSet[]; terminal?: readonly ConvexSet[] };
  /** New values for the model's parameters, and further ones for the formulas here: numbers, or functions of the stage. */
  parameters?: ModelParameters;
  /** Where the iteration starts. By default every state is `x0` and every input is as near zero as its bounds allow. */
  guess?: { x?: OcpPath; u?: OcpPath };
}

/** What may change between the steps of a controller. A change stays until the next. */
export interface NonlinearMpcChanges {
  /** New values. A function's argument counts stages from the present sample. */
  parameters?: ModelParameters;
}
