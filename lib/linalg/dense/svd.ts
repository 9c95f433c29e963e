// The singular value decomposition. Inside the library, a matrix that is not finite gets an answer that is all NaN.
import { Check } from "../../core/check.ts";
import { type MatrixLike, toMatrix } from "../arguments.ts";
import { spectralModule } from "../kernels/wasm/spectral.js";
import { withScratch } from "../kernels/workspace.ts";
import { selectRows, setBlock } from "./blocks.ts";
import { gradedQr } from "./grading.ts";
import { Matrix } from "./matrix.ts";
import { multiply } from "./product.ts";
import { fullQr, thinQr, triangularFactor } from "./qr.ts";

/** A = U · diag(values) · Vᵀ, for an m × n matrix A. */
export interface Svd {
  /** The left singular vectors: min(m, n) orthonormal columns, or m with `full`. */
  U: Matrix;
  /** The min(m, n) singular values, largest first. */
  values: Float64Array;
  /** The right singular vectors: min(m, n) orthonormal columns, or n with `full`. */
  V: Matrix;
}

/** Options for {@linkcode svd}. */
export interface SvdOptions {
  /** Whether to compute U and V. The values alone take a fraction of the time. @default {true} */
  vectors?: boolean;
  /** Whether to complete U and V to square matrices, so that they span the null spaces too. @default {false} */
  full?: boolean;
}

/** Whether it pays to take the SVD of the triangular factor instead (Chan, 1982). */
function isTall({ rows, cols }: Matrix): boolean {
  return rows >= 2 * cols && rows * cols >= 10_000;
}

/** The singular values of a matrix that is not wide. Its vectors are written to U and V, if those are given. */
function decompose(A: Matrix, U?: Matrix, V?: Matrix): Float64Array {
  const { rows: m, cols: n } = A;
  if (n === 0) return new Float64Array(0);
  return withScratch((workspace) => {
    const kernels = workspace.kernels(spectralModule);
    const a = workspace.put(A.data), d = workspace.allocate(n);
    const u = U ? workspace.allocate(m * n) : 0, v = V ? workspace.allocate(n * n) : 0;
    const p = workspace.allocate(n * n), work = workspace.allocate(kernels.workSize(u !== 0, m, n));
    if (!kernels.singularValueDecomposition(m, n, a, d, u, v, p, work)) workspace.f64.fill(NaN, d, p);
    U?.data.set(workspace.f64.subarray(u, u + m * n));
    V?.data.set(workspace.f64.subarray(v, v + n * n));
    return workspace.take(d, n);
  });
}

/** A square orthogonal matrix that starts with the given orthonormal columns. */
function completed(basis: Matrix): Matrix {
  if (basis.rows === basis.cols) return basis;
  const { Q } = fullQr(basis);
  setBlock(Q, 0, 0, basis);
  return Q;
}

/** As {@linkcode decompose}, for a square matrix with graded rows, by Jacobi's method on its transpose. */
function decomposeGraded(R: Matrix, U?: Matrix, V?: Matrix): Float64Array {
  const n = R.rows;
  return withScratch((workspace) => {
    const v = workspace.put(R.transpose().data), d = workspace.allocate(n), u = U ? workspace.allocate(n * n) : 0;
    if (!workspace.kernels(spectralModule).jacobiSvd(n, v, d, u)) workspace.f64.fill(NaN, v, workspace.top);
    const values = workspace.take(d, n), rank = values.findLastIndex((value) => value !== 0) + 1;
    U?.data.set(workspace.f64.subarray(u, u + n * n));
    V?.data.set(completed(new Matrix(n, rank, workspace.take(v, n * rank))).data);
    return values;
  });
}

/** The SVD with min(m, n) columns in U and in V. */
export function thinSvd(A: Matrix): Svd {
  if (A.rows < A.cols) {
    const { U, values, V } = thinSvd(A.transpose());
    return { U: V, values, V: U };
  }
  const graded = gradedQr(A), { Q, R } = graded ?? (isTall(A) ? thinQr(A) : { Q: undefined, R: A });
  const U = new Matrix(R.rows, R.cols), V = new Matrix(R.cols, R.cols);
  const values = graded ? decomposeGraded(R, U, V) : decompose(R, U, V);
  return { U: Q ? multiply(Q, U) : U, values, V: graded ? selectRows(V, graded.positions) : V };
}

/** The singular values alone, largest first. */
export function singularValues(A: Matrix): Float64Array {
  if (A.rows < A.cols) return singularValues(A.transpose());
  const graded = gradedQr(A);
  return graded ? decomposeGraded(graded.R) : decompose(isTall(A) ? triangularFactor(A) : A);
}

/**
 * The singular value decomposition A = U · diag(values) · Vᵀ. Each value is in error by a small multiple of the
 * rounding unit times the largest. Those of a square upper bidiagonal matrix have high relative accuracy, and so in
 * practice do those of a matrix that is ill-conditioned only through the scaling of its rows or of its columns.
 *
 * @example The best approximation of rank one misses by the second singular value
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { matrix, svd } from "@costate/costate/linalg";
 * const A = matrix([[3, 0], [4, 5]]);
 * const { U, values, V } = svd(A);
 * assertAlmostEquals(values[0], 3 * Math.sqrt(5), 1e-14);
 * const nearest = U.slice({ cols: [0, 1] }).times(V.slice({ cols: [0, 1] }).transpose()).times(values[0]);
 * assertAlmostEquals(A.minus(nearest).norm(), values[1], 1e-14);
 * ```
 * @param A A real matrix of any shape. It is not modified.
 * @param options Which singular vectors to compute.
 * @returns The values, largest first, and the vectors as the columns of U and V.
 * @throws {TypeError} If A is not a real matrix, or an option is unknown.
 * @throws {RangeError} If an entry of A is not finite, or `full` is asked for without vectors.
 */
export function svd(A: MatrixLike, options?: SvdOptions & { vectors?: true }): Svd;
/** The singular values of A, largest first. U and V are left out if `vectors` is false. */
export function svd(A: MatrixLike, options: SvdOptions): Pick<Svd, "values"> & Partial<Svd>;
export function svd(A: MatrixLike, options: SvdOptions = {}): Pick<Svd, "values"> & Partial<Svd> {
  const check = new Check("compute the SVD"), dense = toMatrix(check, "A", A);
  const { vectors = true, full = false } = check.fields("options", options, ["vectors", "full"]);
  check.boolean("vectors", vectors);
  check.boolean("full", full);
  if (full && !vectors) throw check.rangeError("full needs the singular vectors: vectors is false");
  if (!vectors) return { values: singularValues(dense) };
  const { U, values, V } = thinSvd(dense);
  return full ? { U: completed(U), values, V: completed(V) } : { U, values, V };
}
