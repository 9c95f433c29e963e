// Products and solves with one stage's matrices, in place and at offsets into flat vectors.
import type { Matrix } from "../../linalg/dense/matrix.ts";

/** y[to…] += M·x[from…]. A missing matrix is zero. */
export function addTimes(M: Matrix | undefined, x: Float64Array, from: number, y: Float64Array, to: number): void {
  if (!M) return;
  const { rows, cols, data } = M;
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0, p = i; j < cols; j++, p += rows) sum += data[p] * x[from + j];
    y[to + i] += sum;
  }
}

/** y[to…] += Mᵀ·x[from…]. A missing matrix is zero. */
export function addTransposed(M: Matrix | undefined, x: Float64Array, from: number, y: Float64Array, to: number): void {
  if (!M) return;
  const { rows, cols, data } = M;
  for (let j = 0, p = 0; j < cols; j++) {
    let sum = 0;
    for (let i = 0; i < rows; i++, p++) sum += data[p] * x[from + i];
    y[to + j] += sum;
  }
}

/** Adds weight·aaᵀ to the lower triangle of H, where a is row i of M. */
export function addRowSquare(weight: number, M: Matrix, i: number, H: Matrix): void {
  const { rows, cols, data } = M, sums = H.data;
  for (let c = 0; c < cols; c++) {
    const entry = weight * data[i + c * rows];
    if (entry !== 0) { for (let r = c; r < cols; r++) sums[r + c * cols] += entry * data[i + r * rows]; }
  }
}

/** Overwrites the lower triangle by its Cholesky factor. A variable whose pivot is lost to rounding is held at zero. */
export function factorInPlace({ rows: n, data }: Matrix): void {
  for (let j = 0; j < n; j++) {
    const own = data[j + j * n];
    for (let c = 0; c < j; c++) {
      const entry = data[j + c * n];
      for (let i = j; i < n; i++) data[i + j * n] -= entry * data[i + c * n];
    }
    const root = data[j + j * n] > 1e-15 * own ? Math.sqrt(data[j + j * n]) : Infinity;
    data[j + j * n] = root;
    for (let i = j + 1; i < n; i++) data[i + j * n] /= root;
  }
}

/** x[at…] ← −(L·Lᵀ)⁻¹·x[at…], the Newton step for that gradient. */
export function descend({ rows: n, data }: Matrix, x: Float64Array, at: number): void {
  for (let i = 0; i < n; i++) {
    let sum = -x[at + i];
    for (let j = 0; j < i; j++) sum -= data[i + j * n] * x[at + j];
    x[at + i] = sum / data[i + i * n];
  }
  for (let i = n - 1; i >= 0; i--) {
    let sum = x[at + i];
    for (let j = i + 1; j < n; j++) sum -= data[j + i * n] * x[at + j];
    x[at + i] = sum / data[i + i * n];
  }
}
