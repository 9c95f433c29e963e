import { Check } from "../core/check.ts";
import { formatNumber } from "../core/format.ts";
import { type ComplexMatrixLike, type MatrixLike, type RealMatrix, toRealOrComplex } from "./arguments.ts";
import { ComplexMatrix } from "./complex_matrix.ts";
import { columns, fromBlocks, scaled } from "./dense/blocks.ts";
import { EquilibratedLu } from "./dense/equilibrated_lu.ts";
import { Matrix } from "./dense/matrix.ts";
import { multiply } from "./dense/product.ts";
import { thinSvd } from "./dense/svd.ts";
import { asSparse } from "./sparse/build.ts";
import { analyzeLu, SparseLu } from "./sparse/lu.ts";
import { SparseMatrix } from "./sparse/matrix.ts";
import { combine } from "./sparse/sum.ts";

const check = new Check("solve");

function refuseSingular(reciprocalCondition: number): void {
  if (reciprocalCondition >= Number.EPSILON / 2) return;
  const seen = reciprocalCondition > 0
    ? `its condition number is about ${formatNumber(1 / reciprocalCondition, 1)} (lu(A).solve(B) goes ahead regardless)`
    : "it has a zero pivot";
  throw check.rangeError(`A must not be singular to working precision: ${seen}`);
}

function solveSquare(A: Matrix, B: Matrix): Matrix {
  const factors = new EquilibratedLu(A);
  refuseSingular(factors.reciprocalCondition());
  return factors.solve(B);
}

export function leastSquares(A: Matrix, B: Matrix): Matrix {
  const { U, values, V } = thinSvd(A), floor = Math.max(A.rows, A.cols) * Number.EPSILON * values[0];
  const inverses = values.filter((value) => value > floor).map((value) => 1 / value), rank = inverses.length;
  return multiply(columns(V, 0, rank), scaled(multiply(columns(U, 0, rank), B, "TN"), inverses));
}

function factorSparse(re: SparseMatrix, im?: SparseMatrix): SparseLu {
  const real = im ? combine(1, re, 0, im) : re, imaginary = im && combine(0, re, 1, im).values;
  const moduli = real.values.map((value, k) => Math.hypot(value, imaginary?.[k] ?? 0));
  const factors = new SparseLu(
    analyzeLu(new SparseMatrix(re.rows, re.cols, real.columnStarts, real.rowIndices, moduli)),
  );
  factors.factor(real.values, imaginary);
  refuseSingular(factors.singular ? 0 : factors.reciprocalCondition());
  return factors;
}

function solveReal(A: RealMatrix, B: Matrix): Matrix {
  if (A.rows !== A.cols) return leastSquares(A.toDense(), B);
  return A instanceof Matrix ? solveSquare(A, B) : factorSparse(A).solve(B);
}

function solveComplex({ re, im }: ComplexMatrix, B: ComplexMatrix<Matrix>): ComplexMatrix<Matrix> {
  if (re instanceof SparseMatrix && re.rows === re.cols) return factorSparse(re, asSparse(im)).solveComplex(B.re, B.im);
  const x = re.toDense(), y = im.toDense(), n = re.cols;
  const X = solveReal(fromBlocks([[x, y.times(-1)], [y, x]]), fromBlocks([[B.re], [B.im]]));
  return new ComplexMatrix(X.slice({ rows: [0, n] }), X.slice({ rows: [n, 2 * n] }));
}

/**
 * The X with A·X = B, by dense or sparse LU. If A is not square, the least-squares solution of least norm, by a dense SVD.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { solve } from "@costate/costate/linalg";
 *
 * assertEquals(solve([[2, 1], [4, 4]], [4, 12]).toArray(), [[1], [2]]);
 * ```
 * @throws {RangeError} If a square A is singular to working precision.
 */
export function solve(A: MatrixLike, B: MatrixLike): Matrix;
/** The X with A·X = B, where A or B is complex. */
export function solve(A: ComplexMatrixLike, B: ComplexMatrixLike): ComplexMatrix<Matrix>;
export function solve(A: ComplexMatrixLike, B: ComplexMatrixLike): Matrix | ComplexMatrix<Matrix> {
  const left = toRealOrComplex(check, "A", A), right = toRealOrComplex(check, "B", B, { rows: left.rows }).toDense();
  const { rows, cols } = right;
  if (left instanceof ComplexMatrix) {
    return solveComplex(left, right instanceof Matrix ? new ComplexMatrix(right, new Matrix(rows, cols)) : right);
  }
  if (right instanceof Matrix) return solveReal(left, right);
  const X = solveReal(left, fromBlocks([[right.re, right.im]]));
  return new ComplexMatrix(X.slice({ cols: [0, cols] }), X.slice({ cols: [cols, 2 * cols] }));
}
