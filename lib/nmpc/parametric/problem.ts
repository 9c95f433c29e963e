import type { VectorLike } from "../../core/check.ts";
import type { MatrixLike } from "../../linalg/arguments.ts";
import type { Formula, Variable } from "../../model/formula/expression.ts";
import type { NlpVariable } from "../../nlp/problem.ts";
import type { ConvexSet } from "../adjoint_scp/sets.ts";

/** Equations g(x, parameters) = 0 given by functions, such as a simulator's. Each call gets its own copy of x. */
export interface ScpEquations {
  /** g, or NaN where it is undefined. */
  value: (x: Float64Array, parameters: Readonly<Record<string, number>>) => VectorLike;
  /** g′, with a row for each equation. Left out, it is found by differences. */
  jacobian?: (x: Float64Array, parameters: Readonly<Record<string, number>>) => MatrixLike;
  /** g′ᵀy. Left out, each product costs a Jacobian. */
  adjoint?: (x: Float64Array, y: Float64Array, parameters: Readonly<Record<string, number>>) => VectorLike;
}

/** A convex cost over a convex set, with nonlinear constraints. Parameters may enter anywhere. */
export interface ScpProblem {
  /** In the order of x. A bare number is a start value, and the members of a list are free and start at 0. */
  variables: Readonly<Record<string, number | Omit<NlpVariable, "integer">>> | readonly (Variable | string)[];
  /** The first values of the parameters. */
  parameters?: Readonly<Record<string, number>>;
  /** The cost. A convex quadratic is kept whole, and any other is replaced by a convex quadratic model. @default {0} */
  minimize?: Formula;
  /** Comparisons such as `"x^2 + 2 y == 4 xi"`. Those that are not affine are linearised. */
  subjectTo?: readonly Formula[];
  /** Further equations, which are linearised. */
  equations?: ScpEquations;
  /** Convex sets that every iterate lies in, as it does within the bounds. */
  cones?: readonly ConvexSet[];
}
