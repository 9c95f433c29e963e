// The dense algebra of one interval. Workers get it as text, so it cannot use the WebAssembly kernels' private memory.

/** out += sign · XᵀY, where X and Y have `rows` rows. With `lower`, entries far above the diagonal are skipped. */
export function addCross(
  out: Float64Array,
  sign: number,
  X: Float64Array,
  xCols: number,
  Y: Float64Array,
  yCols: number,
  rows: number,
  stride: number,
  lower: boolean,
): void {
  for (let j = 0; j < yCols; j += 2) {
    const twoY = j + 1 < yCols, y0 = j * rows, y1 = twoY ? y0 + rows : y0;
    for (let i = lower ? j : 0; i < xCols; i += 2) {
      const twoX = i + 1 < xCols, x0 = i * rows, x1 = twoX ? x0 + rows : x0, at = i + j * stride;
      let s00 = 0, s10 = 0, s01 = 0, s11 = 0;
      for (let r = 0; r < rows; r++) {
        const a = X[x0 + r], b = X[x1 + r], c = Y[y0 + r], d = Y[y1 + r];
        s00 += a * c, s10 += b * c, s01 += a * d, s11 += b * d;
      }
      out[at] += sign * s00;
      if (twoX) out[at + 1] += sign * s10;
      if (twoY) out[at + stride] += sign * s01;
      if (twoX && twoY) out[at + stride + 1] += sign * s11;
    }
  }
}

/** start + Σ X[from + i]·y[at + i] over `length` entries. */
export function addDot(
  start: number,
  X: Float64Array,
  from: number,
  y: Float64Array,
  at: number,
  length: number,
): number {
  for (let i = 0; i < length; i++) start += X[from + i] * y[at + i];
  return start;
}

/** y[to…] += X·x, for X of `rows` × `cols`. */
export function addImage(
  y: Float64Array,
  to: number,
  X: Float64Array,
  rows: number,
  cols: number,
  x: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    let sum = y[to + i];
    for (let j = 0; j < cols; j++) sum += X[i + j * rows] * x[j];
    y[to + i] = sum;
  }
}

/** Inverts the n × n matrix at the start of A in place, by Gauss–Jordan elimination. If it is singular, NaN results. */
export function invertInPlace(A: Float64Array, n: number, pivots: Int32Array): void {
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let j = k + 1; j < n; j++) if (Math.abs(A[k + j * n]) > Math.abs(A[k + best * n])) best = j;
    pivots[k] = best;
    const own = k * n, scale = 1 / A[k + best * n];
    A[k + best * n] = 1;
    for (let i = 0; i < n; i++) {
      const entry = A[i + best * n];
      A[i + best * n] = A[own + i];
      A[own + i] = entry * scale;
    }
    for (let j = 0; j < n; j++) {
      const factor = A[k + j * n];
      if (j === k || factor === 0) continue;
      A[k + j * n] = 0;
      for (let i = 0; i < n; i++) A[i + j * n] -= factor * A[own + i];
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    for (let j = 0; j < n && pivots[k] !== k; j++) {
      const entry = A[k + j * n];
      A[k + j * n] = A[pivots[k] + j * n];
      A[pivots[k] + j * n] = entry;
    }
  }
}

/** Overwrites a lower triangle by its Cholesky factor, with the diagonal inverted. False unless it is positive definite. */
export function choleskyInPlace(L: Float64Array, n: number): boolean {
  for (let j = 0; j < n; j++) {
    const own = L[j + j * n];
    for (let c = 0; c < j; c++) {
      const entry = L[j + c * n];
      for (let i = j; i < n; i++) L[i + j * n] -= entry * L[i + c * n];
    }
    if (!(L[j + j * n] > 1e-15 * Math.abs(own))) return false;
    const scale = L[j + j * n] = 1 / Math.sqrt(L[j + j * n]);
    for (let i = j + 1; i < n; i++) L[i + j * n] *= scale;
  }
  return true;
}

/** x[at…] ← L⁻¹·x[at…], for a factor from `choleskyInPlace`. */
export function solveLower(L: Float64Array, n: number, x: Float64Array, at: number): void {
  for (let i = 0; i < n; i++) {
    let sum = x[at + i];
    for (let j = 0; j < i; j++) sum -= L[i + j * n] * x[at + j];
    x[at + i] = sum * L[i + i * n];
  }
}
