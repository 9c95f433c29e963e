// Similarities that make no rounding errors: permutations, and scaling by powers of two.
import { maxNorm, norm } from "../vector.ts";
import { column } from "./blocks.ts";
import { Matrix } from "./matrix.ts";

/** No factor goes beyond 2^±this, so that their ratios are finite. */
const LARGEST_EXPONENT = 511;

/** The power of two that brings `size` to between 1 and 2, as far as the exponent range allows; 1 for a zero size. */
export function unitScale(size: number): number {
  return size === 0 ? 1 : 2 ** Math.min(1022, Math.max(-1022, -Math.floor(Math.log2(size))));
}

/** A power of two that brings the largest of `entries` into a range where products neither overflow nor vanish. */
export function safeScale(entries: Float64Array): number {
  const size = maxNorm(entries);
  return size > 2 ** 400 ? unitScale(size) * 2 ** 400 : size < 1 ? unitScale(size) : 1;
}

/**
 * B = D⁻¹·A·D, with D = diag(factors) made of powers of two, such that each row of B is about as long as its column.
 * The diagonal counts towards both, which stops the scaling before it harms eigenvectors (James, Langou and Lowery,
 * 2014).
 */
export function balance(A: Matrix): { B: Matrix; factors: Float64Array } {
  const n = A.rows, B = A.clone(), b = B.data, exponents = new Float64Array(n), row = new Float64Array(n);
  for (let changed = true; changed;) {
    changed = false;
    for (let k = 0; k < n; k++) {
      for (let j = 0; j < n; j++) row[j] = b[k + j * n];
      const c = norm(column(B, k)), r = norm(row), ideal = Math.round((Math.log2(r) - Math.log2(c)) / 2);
      if (ideal === 0 || !Number.isFinite(ideal)) continue;
      const exponent = Math.min(LARGEST_EXPONENT, Math.max(-LARGEST_EXPONENT, exponents[k] + ideal));
      const factor = 2 ** (exponent - exponents[k]);
      if (!(Math.hypot(c * factor, r / factor) < 0.95 * Math.hypot(c, r))) continue;
      for (let j = 0; j < n; j++) {
        if (j === k) continue;
        b[j + k * n] *= factor;
        b[k + j * n] /= factor;
      }
      exponents[k] = exponent;
      changed = true;
    }
  }
  return { B, factors: exponents.map((exponent) => 2 ** exponent) };
}

/** The rows and columns of A that `order` lists, in that order. */
export function permuted({ rows: n, data }: Matrix, order: Int32Array): Matrix {
  const m = order.length, P = new Matrix(m, m), p = P.data;
  for (let j = 0; j < m; j++) {
    for (let i = 0, source = order[j] * n; i < m; i++) p[i + j * m] = data[source + order[i]];
  }
  return P;
}

export function inverseOrder(order: Int32Array): Int32Array {
  const inverse = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) inverse[order[k]] = k;
  return inverse;
}

/** D⁻¹·A·D for D = diag(factors). The ratios are formed first, so that nothing overflows on the way. */
export function rescaled(A: Matrix, factors: Float64Array): Matrix {
  const n = A.rows, B = A.clone(), b = B.data;
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) b[i + j * n] *= factors[j] / factors[i];
  }
  return B;
}

/**
 * An order of the rows and columns in which A is upper triangular outside the diagonal block from `start` up to
 * `end`, so that the eigenvalues outside that block can be read off (Parlett and Reinsch, 1969).
 */
export function isolateEigenvalues({ rows: n, data }: Matrix): { order: Int32Array; start: number; end: number } {
  const inRow = new Int32Array(n), inColumn = new Int32Array(n), placed = new Uint8Array(n), order = new Int32Array(n);
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) {
      if (i === j || data[i + j * n] === 0) continue;
      inRow[i]++;
      inColumn[j]++;
    }
  }
  let start = 0, end = n;
  for (let before = -1; before !== end - start;) {
    before = end - start;
    for (let k = n - 1; k >= 0; k--) {
      if (placed[k] || (inRow[k] > 0 && inColumn[k] > 0)) continue;
      order[inRow[k] === 0 ? --end : start++] = k;
      placed[k] = 1;
      for (let l = 0; l < n; l++) {
        if (data[l + k * n] !== 0) inRow[l]--;
        if (data[k + l * n] !== 0) inColumn[l]--;
      }
    }
  }
  for (let k = 0, next = start; k < n; k++) if (!placed[k]) order[next++] = k;
  return { order, start, end };
}
