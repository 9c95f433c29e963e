// Eigenvectors from a real Schur form, by back substitution that rescales before anything can overflow. They are kept
// packed: the two columns of a complex pair hold the real and the imaginary part of its first vector.
import { type Complex, divideComplex, multiplyComplex } from "../../core/complex.ts";
import { Random } from "../../core/random.ts";
import { ComplexMatrix } from "../complex_matrix.ts";
import { schurModule } from "../kernels/wasm/schur.js";
import { withScratch } from "../kernels/workspace.ts";
import { axpy, maxNorm, norm, scale } from "../vector.ts";
import { unitScale } from "./balance.ts";
import { column } from "./blocks.ts";
import { Matrix } from "./matrix.ts";
import { multiply } from "./product.ts";
import { realSchur } from "./schur.ts";

/** With T scaled to 1, no step grows an entry by more than 1 / SMALLEST_PIVOT, and none starts above LARGEST_ENTRY. */
const SMALLEST_PIVOT = 1e-250, LARGEST_ENTRY = 1e30;

const sizeOf = (z: Complex): number => Math.abs(z.re) + Math.abs(z.im);
const atLeast = (floor: number, z: Complex): Complex => sizeOf(z) < floor ? { re: floor, im: 0 } : z;

function minusProduct(a: Complex, b: Complex, c: Complex): Complex {
  const product = multiplyComplex(b, c);
  return { re: a.re - product.re, im: a.im - product.im };
}

/** Solves a 2 × 2 system, given by columns, with complete pivoting. Pivots below `floor` are raised to it. */
function solvePair(M: Complex[], b: Complex[], floor: number): Complex[] {
  let best = 0;
  for (let k = 1; k < 4; k++) if (sizeOf(M[k]) > sizeOf(M[best])) best = k;
  const row = best & 1, pivot = atLeast(floor, M[best]), beside = M[best ^ 2];
  const factor = divideComplex(M[best ^ 1], pivot),
    remainder = atLeast(floor, minusProduct(M[best ^ 3], factor, beside));
  const second = divideComplex(minusProduct(b[1 - row], factor, b[row]), remainder);
  const first = divideComplex(minusProduct(b[row], beside, second), pivot);
  return best < 2 ? [first, second] : [second, first];
}

/** For the eigenvalue with positive imaginary part of the standard block [a b; c a]. */
function blockEigenvector(b: number, c: number): Complex[] {
  const rootB = Math.sqrt(Math.abs(b)), rootC = Math.sqrt(Math.abs(c)), size = Math.max(rootB, rootC);
  return [{ re: rootB / size, im: 0 }, { re: 0, im: Math.sign(b) * rootC / size }];
}

/**
 * Given right sides B, a multiple of (T − λI)⁻¹·b for each of the values λ. Without them, the values are those along
 * the diagonal of T, and the results are its eigenvectors.
 */
export function backSubstitute(T: Matrix, values: readonly Complex[], B?: Matrix): Matrix {
  const n = T.rows, factor = unitScale(maxNorm(T.data));
  return withScratch((workspace) => {
    const kernels = workspace.kernels(schurModule), t = workspace.put(T.data), m = values.length;
    const x = B ? workspace.put(B.data) : workspace.allocateZeros(n * n), { f64 } = workspace;
    kernels.scale(n * n, factor, t);
    for (let k = 0; k < m; k++) {
      const paired = values[k].im > 0, re = x + k * n, im = re + n;
      const lambda = { re: values[k].re * factor, im: values[k].im * factor };
      const floor = Math.max(Number.EPSILON * sizeOf(lambda), SMALLEST_PIVOT);
      const real = (i: number, j: number): Complex => ({ re: f64[t + i + j * n], im: 0 });
      const shifted = (i: number): Complex => ({ re: f64[t + i + i * n] - lambda.re, im: -lambda.im });
      const rightSide = (i: number): Complex => ({ re: f64[re + i], im: paired ? f64[im + i] : 0 });
      /** Stores the entries from row `top` on, and takes their columns of T off the right side above. */
      const settle = (top: number, entries: Complex[]): void => {
        const size = Math.max(sizeOf(entries[0]), sizeOf(entries[entries.length - 1]));
        const shrink = size > LARGEST_ENTRY ? 1 / size : 1;
        if (shrink !== 1) kernels.scale(paired ? 2 * n : n, shrink, re);
        for (let l = 0, j = top; l < entries.length; l++, j++) {
          kernels.axpy(top, -(f64[re + j] = shrink * entries[l].re), t + j * n, re);
          if (paired) kernels.axpy(top, -(f64[im + j] = shrink * entries[l].im), t + j * n, im);
        }
      };
      if (!B) settle(k, paired ? blockEigenvector(T.get(k, k + 1), T.get(k + 1, k)) : [{ re: 1, im: 0 }]);
      for (let j = (B ? n : k) - 1; j >= 0; j--) {
        if (j > 0 && T.data[j + (j - 1) * n] !== 0) {
          const i = --j, block = [shifted(i), real(i + 1, i), real(i, i + 1), shifted(i + 1)];
          settle(i, solvePair(block, [rightSide(i), rightSide(i + 1)], floor));
        } else settle(j, [divideComplex(rightSide(j), atLeast(floor, shifted(j)))]);
      }
      if (paired) k++;
    }
    return new Matrix(n, m, workspace.take(x, n * m));
  });
}

/** The one or two columns that make up the vector of eigenvalue k, as a view. */
function partsOf(X: Matrix, values: readonly Complex[], k: number): Float64Array {
  const { im } = values[k];
  return X.data.subarray((im < 0 ? k - 1 : k) * X.rows, (im > 0 ? k + 2 : k + 1) * X.rows);
}

/** Scales each vector to unit length, in place. */
export function normalise(X: Matrix, values: readonly Complex[]): Matrix {
  values.forEach(({ im }, k) => {
    const parts = partsOf(X, values, k);
    if (im >= 0) scale(1 / norm(parts), parts);
  });
  return X;
}

/** ‖A·x − λ·x‖ for each vector. */
function residuals(A: Matrix, X: Matrix, values: readonly Complex[]): number[] {
  const R = multiply(A, X);
  values.forEach(({ re, im }, k) => {
    axpy(-re, column(X, k), column(R, k));
    if (im !== 0) axpy(im, column(X, k + Math.sign(im)), column(R, k));
  });
  return values.map((_, k) => norm(partsOf(R, values, k)));
}

/**
 * Balancing improves eigenvalues, but undoing it can magnify the errors in eigenvectors without bound (Watkins, 2006).
 * Those unit vectors in X that A itself shows to be poor are replaced by a step of inverse iteration on A.
 */
export function repairEigenvectors(A: Matrix, X: Matrix, values: readonly Complex[]): void {
  const n = A.rows, before = residuals(A, X, values), allowed = 10 * n * Number.EPSILON * A.norm();
  const poor = values.map((_, k) => k).filter((k) => before[k] > allowed);
  if (poor.length === 0) return;
  const { Q, T } = realSchur(A), shifts = poor.map((k) => values[k]);
  const starts = new Matrix(n, poor.length, new Random().normals(n * poor.length));
  const Y = normalise(multiply(Q, backSubstitute(T, shifts, starts)), shifts);
  residuals(A, Y, shifts).forEach((after, j) => {
    if (after < before[poor[j]]) column(X, poor[j]).set(column(Y, j));
  });
}

export function unpack(X: Matrix, values: readonly Complex[]): ComplexMatrix<Matrix> {
  const re = X.clone(), im = new Matrix(X.rows, X.cols);
  for (let k = 0; k < X.cols; k++) {
    if (!(values[k].im > 0)) continue;
    column(re, k + 1).set(column(X, k));
    column(im, k).set(column(X, k + 1));
    axpy(-1, column(X, k + 1), column(im, k + 1));
  }
  return new ComplexMatrix(re, im);
}
