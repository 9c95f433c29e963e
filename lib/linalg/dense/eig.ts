import { Check } from "../../core/check.ts";
import type { Complex } from "../../core/complex.ts";
import { type MatrixLike, toMatrix } from "../arguments.ts";
import { ComplexMatrix } from "../complex_matrix.ts";
import { balance, isolateEigenvalues, permuted, rescaled, safeScale } from "./balance.ts";
import { scaled } from "./blocks.ts";
import { zeros } from "./build.ts";
import { complexQrValues } from "./complex_qr.ts";
import { Matrix } from "./matrix.ts";
import { multiply } from "./product.ts";
import { realSchur, requireFinite, schurValues } from "./schur.ts";
import { backSubstitute, normalise, repairEigenvectors, unpack } from "./schur_vectors.ts";
import { symmetricEigen, symmetricEigenvalues } from "./symmetric_eig.ts";

/** Options for {@linkcode eig}. */
export interface EigOptions {
  /** Whether to compute the eigenvectors. Without them, `vectors` has no columns. @default {true} */
  vectors?: boolean;
}

/** Eigenvalues and right eigenvectors: A·vectors = vectors·diag(values). */
export interface EigenDecomposition {
  /**
   * The eigenvalues. The members of a complex pair are adjacent and exactly conjugate, with the positive imaginary
   * part first. Those of a symmetric matrix are real and ascending; otherwise they come in no particular order.
   */
  values: Complex[];
  /** One column of unit length for each eigenvalue. For a defective matrix some are nearly parallel. */
  vectors: ComplexMatrix<Matrix>;
}

/** The eigenvalues, after balancing. NaN stands for input that is not finite or an iteration that failed. */
export function eigenvalues(A: Matrix): Complex[] {
  const { order, start, end } = isolateEigenvalues(A), rest = order.subarray(start, end);
  const core = rest.length === A.rows ? A : permuted(A, rest);
  const isolated = (rows: Int32Array): Complex[] => Array.from(rows, (k) => ({ re: A.get(k, k), im: 0 }));
  return [...isolated(order.subarray(0, start)), ...schurValues(balance(core).B), ...isolated(order.subarray(end))];
}

export function eigenDecomposition(A: Matrix): EigenDecomposition {
  const { B, factors } = balance(A), { Q, T, values } = realSchur(B);
  const X = normalise(scaled(multiply(Q, backSubstitute(T, values)), factors), values);
  if (factors.some((factor) => factor !== 1)) repairEigenvectors(A, X, values);
  return { values, vectors: unpack(X, values) };
}

/** The eigenvalues of a complex matrix, after balancing. Not blocked: meant for orders up to a few hundred. */
export function complexEigenvalues(A: ComplexMatrix<Matrix>): Complex[] {
  const sizes = A.re.data.map((re, k) => Math.max(Math.abs(re), Math.abs(A.im.data[k])));
  const { B, factors } = balance(new Matrix(A.rows, A.rows, sizes)), factor = safeScale(B.data);
  const { order } = isolateEigenvalues(B);
  const prepare = (part: Matrix): Matrix => permuted(rescaled(part, factors), order).times(factor);
  const values = complexQrValues(new ComplexMatrix(prepare(A.re), prepare(A.im)));
  return values.map(({ re, im }) => ({ re: re / factor, im: im / factor }));
}

function isSymmetric({ rows: n, data }: Matrix): boolean {
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < j; i++) if (data[i + j * n] !== data[j + i * n]) return false;
  }
  return true;
}

function withZeroImaginaryParts(values: Float64Array, V: Matrix): EigenDecomposition {
  return { values: Array.from(values, (re) => ({ re, im: 0 })), vectors: new ComplexMatrix(V, zeros(V.rows, V.cols)) };
}

function decompose(A: Matrix, withVectors: boolean): EigenDecomposition {
  const none = zeros(A.rows, 0);
  if (!isSymmetric(A)) {
    return withVectors ? eigenDecomposition(A) : { values: eigenvalues(A), vectors: new ComplexMatrix(none, none) };
  }
  const { values, vectors } = withVectors ? symmetricEigen(A) : { values: symmetricEigenvalues(A), vectors: none };
  return withZeroImaginaryParts(values, vectors);
}

/**
 * The eigenvalues and right eigenvectors of a real square matrix. An exactly symmetric one gets real ascending
 * eigenvalues and orthonormal eigenvectors, which are in `vectors.re`. Any other is balanced and brought to Schur form.
 *
 * @example A damped oscillator
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { eig } from "@costate/costate/linalg";
 * const { values } = eig([[0, 1], [-5, -2]]);
 * assertAlmostEquals(values[0].re, -1, 1e-14);
 * assertAlmostEquals(values[0].im, 2, 1e-14);
 * ```
 * @param A A real square matrix.
 * @param options Whether eigenvectors are wanted.
 * @returns Complex eigenvalues and eigenvectors, whatever the matrix.
 * @throws {TypeError} If A is not a real square matrix, or an option is unknown.
 * @throws {RangeError} If an entry is not finite.
 */
export function eig(A: MatrixLike, options: EigOptions = {}): EigenDecomposition {
  const check = new Check("compute the eigenvalues"), square = toMatrix(check, "A", A, { square: true });
  const { vectors = true } = check.fields("options", options, ["vectors"]);
  const result = decompose(square, check.boolean("vectors", vectors));
  requireFinite(check, result.values);
  return result;
}
