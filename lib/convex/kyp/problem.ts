import type { Check, VectorLike } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { type MatrixLike, type RealMatrix, symmetrized, toMatrix, toRealMatrix } from "../../linalg/arguments.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";

/**
 * The constraint [AᵀP + PA, PB; BᵀP, 0] + Σ xᵢMᵢ ⪰ N on x and a symmetric n × n matrix P of its own.
 * Without A and B it is the ordinary matrix inequality Σ xᵢMᵢ ⪰ N.
 */
export interface KypConstraint {
  /** n × n, with any eigenvalues. */
  A?: MatrixLike;
  /** n × m. */
  B?: MatrixLike;
  /** A symmetric matrix of order n + m for each entry of x, or 0 where there is none. Left out, all are zero. */
  M?: readonly MatrixLike[];
  /** Symmetric, of order n + m. */
  N: MatrixLike;
  /** The symmetric weight of P in the objective, n × n. @default {0} */
  Q?: MatrixLike;
  /** Whether the term in P is the discrete-time one, [A B]ᵀP[A B] − diag(P, 0). @default {false} */
  discrete?: boolean;
}

/** Minimise qᵀx + Σ tr(QP) subject to the constraints. */
export interface KypProblem {
  /** The cost of x. Left out, there is no x. */
  q?: VectorLike;
  /** At least one constraint. */
  constraints: readonly KypConstraint[];
}

/** The system of a constraint. */
export interface Pair {
  A: Matrix;
  B: Matrix;
  discrete: boolean;
}

/** A checked constraint. An ordinary inequality has a 0 × 0 matrix A. */
export interface Block extends Pair {
  M: (RealMatrix | undefined)[];
  N: Matrix;
  Q: Matrix;
}

export interface KypData {
  q: Float64Array;
  blocks: Block[];
}

/** A primal and a dual point, or a direction. */
export interface KypPoint {
  x: Float64Array;
  P: Matrix[];
  Z: Matrix[];
}

function checkConstraint(check: Check, name: string, constraint: KypConstraint, p: number): Block {
  const given = check.fields(name, constraint, ["A", "B", "M", "N", "Q", "discrete"]);
  const symmetric = (field: string, value: unknown, order: number): RealMatrix =>
    symmetrized(
      check,
      `${name}.${field}`,
      toRealMatrix(check, `${name}.${field}`, value, { rows: order, cols: order }),
    );

  if (given.A === undefined && given.B !== undefined) {
    throw check.typeError(`${name}.A must come with B: it is missing`);
  }
  const A = given.A === undefined ? new Matrix(0, 0) : toMatrix(check, `${name}.A`, given.A, { square: true });
  const n = A.rows;
  const B = n === 0
    ? new Matrix(0, toRealMatrix(check, `${name}.N`, given.N, { square: true }).rows)
    : toMatrix(check, `${name}.B`, given.B, { rows: n });
  const order = n + B.cols;
  if (order === 0) throw check.typeError(`${name}.N must have at least one row: it is 0 × 0`);

  const M = given.M === undefined ? new Array<MatrixLike>(p).fill(0) : check.array(`${name}.M`, given.M);
  if (M.length !== p) {
    const wanted = count(p, "matrix", "matrices");
    throw check.typeError(`${name}.M must list ${wanted}, one for each entry of q: it lists ${M.length}`);
  }
  return {
    A,
    B,
    discrete: check.boolean(`${name}.discrete`, given.discrete ?? false),
    M: Array.from(M, (Mi, i) => Mi === 0 ? undefined : symmetric(`M[${i}]`, Mi, order)),
    N: given.N === 0 ? new Matrix(order, order) : symmetric("N", given.N, order).toDense(),
    Q: given.Q === undefined || given.Q === 0 ? new Matrix(n, n) : symmetric("Q", given.Q, n).toDense(),
  };
}

export function checkKypProblem(check: Check, problem: KypProblem): KypData {
  const given = check.fields("the problem", problem, ["q", "constraints"]);
  const q = check.vector("q", given.q ?? []), constraints = check.array("constraints", given.constraints);
  if (constraints.length === 0) throw check.rangeError("constraints must list at least one constraint: it is empty");
  return {
    q,
    blocks: Array.from(constraints, (each, k) => checkConstraint(check, `constraints[${k}]`, each, q.length)),
  };
}
