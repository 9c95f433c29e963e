// The problems that `solveNlp` takes. To state one from an expression graph, see ./graph_problem.ts.
import type { BoundLike, VectorLike } from "../core/check.ts";
import type { MatrixLike } from "../linalg/arguments.ts";
import type { Formula, Variable } from "../model/formula/expression.ts";

/** One variable of a problem given by formulas. */
export interface NlpVariable {
  /** Moved to the nearer bound if it lies outside. @default {0} */
  start?: number;
  /** Its least value. @default {-Infinity} */
  lower?: number;
  /** Its greatest value. @default {Infinity} */
  upper?: number;
  /** Whether it must be a whole number. @default {false} */
  integer?: boolean;
}

/** A nonlinear program given by formulas, which are differentiated exactly. With no objective, any feasible point will do. */
export interface FormulaNlp {
  /** In the order of x. A bare number is a start value, and the members of a list are free and start at 0. */
  variables: Readonly<Record<string, number | NlpVariable>> | readonly (Variable | string)[];
  /** The objective to minimise. */
  minimize?: Formula;
  /** The objective to maximise. */
  maximize?: Formula;
  /** Comparisons such as `"x^2 + y^2 <= 1"`, `"0 <= x y <= 2"` or `"x == 2 y"`. */
  subjectTo?: readonly Formula[];
  /** Named numbers for the formulas. */
  parameters?: Readonly<Record<string, number>>;
  /**
   * Convex inequalities outside which nothing else is ever evaluated. The start must satisfy them. Each becomes a row
   * e(x) ≤ 0, after the rows of `subjectTo`.
   */
  safeSet?: readonly Formula[];
}

/** Rows lower ≤ A x ≤ upper that are known to be linear. */
export interface LinearRows {
  /** One row for each constraint. */
  A: MatrixLike;
  /** Lower bounds on A x. @default {-Infinity} */
  lower?: BoundLike;
  /** Upper bounds on A x. @default {Infinity} */
  upper?: BoundLike;
}

/** The set e(x) ≤ 0, for convex functions e that are cheap and defined everywhere within the bounds. */
export interface SafeSet {
  /** The values e(x). */
  constraints: (x: Float64Array) => VectorLike;
  /** Their Jacobian. Left out, it is found by differences. */
  jacobian?: (x: Float64Array) => MatrixLike;
  /** The Hessian of Σ yᵢeᵢ, with both triangles. */
  hessian?: (x: Float64Array, y: Float64Array) => MatrixLike;
}

/**
 * A nonlinear program given by functions. They are called only within the bounds, each time with a copy of x, and may
 * return NaN where they are undefined. The rows are those of `constraints`, then of `linear`, then of `safeSet`.
 * A derivative that is a `SparseMatrix` must store at the start every entry that it will ever need, even if zero.
 */
export interface FunctionNlp {
  /** The first guess, which sets the number of variables. It is moved into the bounds. */
  start: VectorLike;
  /** Lower bounds on x. @default {-Infinity} */
  lower?: BoundLike;
  /** Upper bounds on x. @default {Infinity} */
  upper?: BoundLike;
  /** Indices of the variables that must be whole numbers. */
  integer?: ArrayLike<number>;
  /** The objective to minimise. */
  minimize?: (x: Float64Array) => number;
  /** The objective to maximise. */
  maximize?: (x: Float64Array) => number;
  /** The objective's gradient. Left out, it is found by differences. */
  gradient?: (x: Float64Array) => VectorLike;
  /** The values that `rowLower` and `rowUpper` bound. */
  constraints?: (x: Float64Array) => VectorLike;
  /** Lower bounds on the constraints. @default {-Infinity} */
  rowLower?: BoundLike;
  /** Upper bounds on the constraints. A row whose bounds are equal is an equation. @default {Infinity} */
  rowUpper?: BoundLike;
  /** One row for each constraint. Left out, it is found by differences. */
  jacobian?: (x: Float64Array) => MatrixLike;
  /** The Hessian of weight·objective + Σ yᵢ constraintsᵢ, with both triangles, for methods that can use it. */
  hessian?: (x: Float64Array, y: Float64Array, weight: number) => MatrixLike;
  /** Linear rows, which need no evaluations. */
  linear?: LinearRows;
  /** A set outside which no other function is ever called. The start must lie in it. */
  safeSet?: SafeSet;
  /** The keys of the result's `values`. Default: x_0, x_1, … */
  names?: readonly string[];
  /** Names for the rows of `constraints`, used in messages. */
  rowNames?: readonly string[];
}

/** A nonlinear program, in either form. */
export type NonlinearProgram = FormulaNlp | FunctionNlp;
