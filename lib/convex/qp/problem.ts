import type { BoundLike, Check, VectorLike } from "../../core/check.ts";
import { type MatrixLike, symmetrized, toSparse } from "../../linalg/arguments.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";

/** Minimise ½xᵀHx + cᵀx + constant subject to rowLower ≤ A x ≤ rowUpper and lower ≤ x ≤ upper. */
export interface QuadraticProgram {
  /** Symmetric and positive semidefinite (negative, under `maximize`), with both triangles. Left out for an LP. */
  H?: MatrixLike;
  /** The linear cost, which sets the number of variables. */
  c: VectorLike;
  /** Added to the objective. @default {0} */
  constant?: number;
  /** One row for each constraint. */
  A?: MatrixLike;
  /** Lower bounds on A x. @default {-Infinity} */
  rowLower?: BoundLike;
  /** Upper bounds on A x. A row whose bounds are equal is an equation. @default {Infinity} */
  rowUpper?: BoundLike;
  /** Lower bounds on x. @default {-Infinity} */
  lower?: BoundLike;
  /** Upper bounds on x. @default {Infinity} */
  upper?: BoundLike;
  /** Indices of the variables that must be whole numbers. */
  integer?: ArrayLike<number>;
  /** Maximise the objective instead. @default {false} */
  maximize?: boolean;
}

/** A convex minimisation as the methods take it. The matrices may be the caller's own: never write to them. */
export interface Qp {
  /** Both triangles; no entries for an LP. */
  H: SparseMatrix;
  c: Float64Array;
  constant: number;
  A: SparseMatrix;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** A checked program. Under `maximize`, H, c and the constant are already negated; negate the objective back. */
export interface CheckedQp extends Qp {
  /** Increasing, without repeats. */
  integer: number[];
  maximize: boolean;
}

const FIELDS = ["H", "c", "constant", "A", "rowLower", "rowUpper", "lower", "upper", "integer", "maximize"];

/** The symmetric n × n matrix of a quadratic objective, without entries if there is none. */
export function checkHessian(check: Check, H: unknown, n: number): SparseMatrix {
  if (H === undefined) return new Triplets(n, n).toSparse();
  return symmetrized(check, "H", toSparse(check, "H", H, { rows: n, cols: n }));
}

/** Checks everything but convexity, for which see `requireConvex`. */
export function checkQp(check: Check, problem: QuadraticProgram): CheckedQp {
  const given = check.fields("the problem", problem, FIELDS);
  const c = check.vector("c", given.c), n = c.length, H = checkHessian(check, given.H, n);
  const constant = given.constant === undefined ? 0 : check.number("constant", given.constant);
  const maximize = given.maximize !== undefined && check.boolean("maximize", given.maximize);
  const A = given.A === undefined ? new Triplets(0, n).toSparse() : toSparse(check, "A", given.A, { cols: n });
  const bounded = given.rowLower !== undefined || given.rowUpper !== undefined;
  if (given.A === undefined && bounded) throw check.typeError("rowLower and rowUpper need A: it is missing");
  if (A.rows > 0 && !bounded) throw check.typeError("A needs rowLower or rowUpper: both are missing");
  const rows = check.bounds(["rowLower", "rowUpper"], given.rowLower, given.rowUpper, A.rows);
  const indices = given.integer === undefined ? [] : Array.from(check.vector("integer", given.integer));
  indices.forEach((index, k) => check.integer(`integer[${k}]`, index, { min: 0, below: n }));
  return {
    H: maximize ? H.times(-1) : H,
    c: maximize ? c.map((entry) => -entry) : c,
    constant: maximize ? -constant : constant,
    A,
    rowLower: rows.lower,
    rowUpper: rows.upper,
    ...check.bounds(["lower", "upper"], given.lower, given.upper, n),
    integer: [...new Set(indices)].sort((i, j) => i - j),
    maximize,
  };
}
