// Eigenvectors from a real Schur form, by back substitution that rescales before anything can overflow.
import { type Complex, divideComplex, multiplyComplex } from "../../core/complex.ts";
import { ComplexMatrix } from "../complex_matrix.ts";
import { schurModule } from "../kernels/wasm/schur.js";
import { withScratch } from "../kernels/workspace.ts";
import { maxNorm, norm, scale } from "../vector.ts";
import { unitScale } from "./balance.ts";
import { column } from "./blocks.ts";
import { Matrix } from "./matrix.ts";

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

/** The eigenvectors of T, not normalised. The two columns of a pair hold the real and imaginary part of its first. */
export function packedEigenvectors(T: Matrix, values: readonly Complex[]): Matrix {
  const n = T.rows, factor = unitScale(maxNorm(T.data));
  return withScratch((workspace) => {
    const kernels = workspace.kernels(schurModule), t = workspace.put(T.data), x = workspace.allocateZeros(n * n);
    const { f64 } = workspace;
    kernels.scale(n * n, factor, t);
    for (let k = 0; k < n; k++) {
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
      if (paired) {
        const b = T.get(k, k + 1), c = T.get(k + 1, k), rootB = Math.sqrt(Math.abs(b)), rootC = Math.sqrt(Math.abs(c));
        const size = Math.max(rootB, rootC);
        settle(k, [{ re: rootB / size, im: 0 }, { re: 0, im: Math.sign(b) * rootC / size }]);
      } else settle(k, [{ re: 1, im: 0 }]);
      for (let j = k - 1; j >= 0; j--) {
        if (values[j].im < 0) {
          const i = --j, block = [shifted(i), real(i + 1, i), real(i, i + 1), shifted(i + 1)];
          settle(i, solvePair(block, [rightSide(i), rightSide(i + 1)], floor));
        } else settle(j, [divideComplex(rightSide(j), atLeast(floor, shifted(j)))]);
      }
      if (paired) k++;
    }
    return new Matrix(n, n, workspace.take(x, n * n));
  });
}

/** Complex columns of unit length from packed ones. */
export function unpackEigenvectors(X: Matrix, values: readonly Complex[]): ComplexMatrix<Matrix> {
  const n = X.rows, re = new Matrix(n, X.cols), im = new Matrix(n, X.cols);
  for (let k = 0; k < X.cols; k++) {
    const paired = values[k].im > 0, parts = X.data.slice(k * n, (k + (paired ? 2 : 1)) * n);
    scale(1 / norm(parts), parts);
    column(re, k).set(parts.subarray(0, n));
    if (!paired) continue;
    column(im, k).set(parts.subarray(n));
    k++;
    column(re, k).set(parts.subarray(0, n));
    column(im, k).set(parts.subarray(n).map((entry) => 0 - entry));
  }
  return new ComplexMatrix(re, im);
}
