// The form that the iteration works on: P(ξ) of Tran Dinh, Savorgnan and Diehl, split into blocks of variables.
import type { SmoothMap } from "../../model/smooth_map.ts";
import type { ConeConstraint } from "./cone.ts";

/** Rows that are linearised: lower ≤ map(w) ≤ upper, or with `defines`, map(w) = the variables from that index on. */
export interface Rows {
  map: SmoothMap & { failure?: string };
  /** A cheaper function whose Jacobian stands in for that of `map`. */
  coarse?: SmoothMap;
  /** The parameters of `map`. */
  p: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  defines?: number;
  /** Whether the option `jacobian` applies. Otherwise the Jacobian is always exact. */
  costly: boolean;
  /** The multipliers, which are part of the iterate. */
  y: Float64Array;
  /** Words for row i. */
  name(i: number): string;
  /** The message for a result that is not finite. `row` is the first such value, or −1 if only derivatives are. */
  failure(cause: string | undefined, row: number): string;
}

/** A run of variables w with the functions that depend on it alone, such as one stage. */
export interface Block {
  start: number;
  w: Float64Array;
  p: Float64Array;
  /** objective = ½‖residuals‖² + cost. */
  functions: { objective: SmoothMap; residuals?: SmoothMap; cost?: SmoothMap };
  rows: Rows[];
  cones: ConeConstraint[];
  /** For messages: " at stage 3", or nothing. */
  place: string;
}

/** The caller may overwrite the iterate, the parameters and the bounds between solves. */
export interface Program {
  z: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  boundMultipliers: Float64Array;
  blocks: Block[];
  /** Variables this far apart have the same units. */
  period: number;
  /** Whether to eliminate the variables that rows define. Each may depend only on those before it. */
  condense: boolean;
  boundName(j: number): string;
}

/** The work behind one result of sequential convex programming. */
export interface ScpWork {
  /** Evaluations of the nonlinear constraints, or of one interval's dynamics, with no derivative. */
  values: number;
  /** Evaluations with an adjoint product. */
  adjoints: number;
  /** Evaluations with a Jacobian. */
  jacobians: number;
  /** The time in those three. */
  evaluationSeconds: number;
  /** Convex programs solved. */
  convexSolves: number;
  /** The time to build and solve them. */
  convexSeconds: number;
}

export function noWork(): ScpWork {
  return { values: 0, adjoints: 0, jacobians: 0, evaluationSeconds: 0, convexSolves: 0, convexSeconds: 0 };
}

export function sameEntries(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
