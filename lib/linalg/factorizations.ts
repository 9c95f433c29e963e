// The public faces of LU, Cholesky and QR: argument checks and plain results.
import { Check } from "../core/check.ts";
import { type MatrixLike, type RealMatrix, symmetrized, toMatrix, toRealMatrix } from "./arguments.ts";
import { selectRows } from "./dense/blocks.ts";
import { choleskyFactor, pivotedCholesky, solveWithCholesky } from "./dense/cholesky.ts";
import { DenseLu } from "./dense/lu.ts";
import { Matrix } from "./dense/matrix.ts";
import { fullQr, pivotedQr, thinQr } from "./dense/qr.ts";
import { analyzeLu, SparseLu } from "./sparse/lu.ts";
import type { SparseMatrix } from "./sparse/matrix.ts";
import { maxNorm } from "./vector.ts";

function counting(n: number): Int32Array {
  return new Int32Array(n).map((_, i) => i);
}

/** Entry (i, j) of L·U is entry (`rowOrder[i]`, `columnOrder[j]`) of A. */
export interface LuFactors<Factor extends RealMatrix = RealMatrix> {
  /** Lower triangular, with ones on its diagonal. */
  L: Factor;
  /** Upper triangular. */
  U: Factor;
  /** The rows of A in the order of their pivots. */
  rowOrder: Int32Array;
  /** The columns of A in the order of their pivots. Those of a dense matrix do not move. */
  columnOrder: Int32Array;
  /** Whether a pivot is zero. */
  singular: boolean;
  /** A⁻¹·B, however ill-conditioned A is. Throws if A is singular or not square. */
  solve(B: MatrixLike): Matrix;
}

/** LU factors of a square sparse matrix, ordered to stay sparse. */
export function lu(A: SparseMatrix): LuFactors<SparseMatrix>;
/**
 * LU factors with partial pivoting, to be used for many right-hand sides.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { lu } from "@costate/costate/linalg";
 *
 * const factors = lu([[1, 3], [2, 4]]);
 * assertEquals(factors.U.toArray(), [[2, 4], [0, 1]]);
 * assertEquals(factors.solve([7, 10]).toArray(), [[1], [2]]);
 * ```
 */
export function lu(A: Matrix | ArrayLike<ArrayLike<number>>): LuFactors<Matrix>;
/** LU factors, which are sparse if A is. */
export function lu(A: MatrixLike): LuFactors;
export function lu(A: MatrixLike): LuFactors {
  const check = new Check("factor"), solving = new Check("solve"), given = toRealMatrix(check, "A", A);
  const { rows, cols } = given;
  let factors: DenseLu | SparseLu;
  if (given instanceof Matrix) factors = new DenseLu(given);
  else {
    toRealMatrix(check, "a sparse A", given, { square: true });
    factors = new SparseLu(analyzeLu(given));
    factors.factor(given.values);
  }
  return {
    columnOrder: counting(cols),
    ...factors.triangles(),
    singular: factors.singular,
    solve(B: MatrixLike): Matrix {
      if (rows !== cols) throw solving.typeError(`A must be square: it is ${rows} × ${cols}`);
      if (factors.singular) throw solving.rangeError("A must not be singular: it has a zero pivot");
      return factors.solve(toMatrix(solving, "B", B, { rows }));
    },
  };
}

/** A = L·Lᵀ. */
export interface CholeskyFactors {
  /** Lower triangular. With pivoting it has `rank` columns, and is triangular once its rows are taken in `order`. */
  L: Matrix;
  /** The rows of A in the order of their pivots. */
  order: Int32Array;
  /** The number of pivots above rounding level. */
  rank: number;
  /** A⁻¹·B. Throws if A is singular. */
  solve(B: MatrixLike): Matrix;
}

/**
 * The dense Cholesky factor of a symmetric positive definite matrix, or with `pivot` of a semidefinite one.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { cholesky } from "@costate/costate/linalg";
 *
 * assertEquals(cholesky([[4, 2], [2, 10]]).L.toArray(), [[2, 0], [1, 3]]);
 * assertEquals(cholesky([[1, 2], [2, 4]], { pivot: true }).L.toArray(), [[1], [2]]);
 * ```
 * @throws {RangeError} If A is not symmetric, or not definite enough.
 */
export function cholesky(A: MatrixLike, options: { pivot?: boolean } = {}): CholeskyFactors {
  const check = new Check("take the Cholesky factor"), solving = new Check("solve");
  const { pivot = false } = check.fields("options", options, ["pivot"]);
  const S = symmetrized(check, "A", toMatrix(check, "A", A, { square: true })), n = S.rows;
  const { L, order, rank, remainder } = check.boolean("pivot", pivot)
    ? pivotedCholesky(S, 4 * n * Number.EPSILON)
    : { L: choleskyFactor(S), order: counting(n), rank: n, remainder: 0 };
  if (!L) throw check.rangeError("A must be positive definite: it is not (a semidefinite A needs { pivot: true })");
  if (remainder > 1e-10 * maxNorm(S.data)) throw check.rangeError("A must be positive semidefinite: it is not");
  const places = new Int32Array(n);
  order.forEach((row, i) => places[row] = i);
  return {
    L: selectRows(L, places),
    order: order.slice(),
    rank,
    solve(B: MatrixLike): Matrix {
      if (rank < n) throw solving.rangeError(`A must have full rank ${n}: it has rank ${rank}`);
      return selectRows(solveWithCholesky(L, selectRows(toMatrix(solving, "B", B, { rows: n }), order)), places);
    },
  };
}

/** Column j of Q·R is column `columnOrder[j]` of A. */
export interface QrFactors {
  /** Orthonormal columns. */
  Q: Matrix;
  /** Upper triangular. */
  R: Matrix;
  /** The columns of A, which move only with pivoting. */
  columnOrder: Int32Array;
  /** With pivoting, the number of diagonal entries of R above rounding level. */
  rank?: number;
}

/**
 * Householder QR. Q has min(rows, cols) columns, or is square with `full`. `pivot` orders the columns to reveal the rank.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { qr } from "@costate/costate/linalg";
 *
 * assertAlmostEquals(Math.abs(qr([[3], [4]]).R.get(0, 0)), 5, 1e-14);
 * assertEquals(qr([[1, 2], [2, 4], [3, 6]], { pivot: true }).rank, 1);
 * ```
 */
export function qr(A: MatrixLike, options: { full?: boolean; pivot?: boolean } = {}): QrFactors {
  const check = new Check("take the QR factors"), given = toMatrix(check, "A", A);
  const { full = false, pivot = false } = check.fields("options", options, ["full", "pivot"]);
  check.boolean("full", full);
  if (!check.boolean("pivot", pivot)) return { ...(full ? fullQr : thinQr)(given), columnOrder: counting(given.cols) };
  const { Q, R, order, rank } = pivotedQr(given, undefined, full ? "full" : "thin");
  return { Q, R, columnOrder: order, rank };
}
