// Reflectors H = I − tau·v·vᵀ. The first entry of v is 1 and is not stored: its place holds other data.
import { copyBlock } from "../blas/block";
import { gemm, gemmLower } from "../blas/gemm";
import { gemv, rankOneUpdate } from "../blas/gemv";
import { solveRight } from "../blas/triangular";
import { axpy, divide, dot, norm, scale } from "../blas/vector";
import { get, set } from "../memory";

/** Reflectors applied at once. `work` below takes BLOCK · (m + n + BLOCK) doubles. */
export const BLOCK = 48;

/** Finds H with H·x = beta·e₁, overwrites x with (beta, v₂, …, vₙ), and returns tau. */
export function makeReflector(n: i32, x: i32): f64 {
  if (n <= 1) return 0;
  const tail = norm(n - 1, x + 1);
  if (tail == 0) return 0;
  const head = get(x), largest = max(abs(head), tail);
  if (largest < 1e-280) {
    // Subnormal numbers have too few digits to give an orthogonal H. The factor is 2⁶⁰⁰.
    const factor = reinterpret<f64>((1023 + 600 as i64) << 52);
    scale(n, factor, x);
    const tau = makeReflector(n, x);
    set(x, get(x) / factor);
    return tau;
  }
  const ratio = min(abs(head), tail) / largest, beta = -copysign(largest * sqrt(1 + ratio * ratio), head);
  divide(n - 1, head - beta, x + 1);
  set(x, beta);
  return (beta - head) / beta;
}

/** C ← H·C for an m × n matrix C. */
export function reflectLeft(m: i32, n: i32, v: i32, tau: f64, c: i32, ldc: i32): void {
  if (tau == 0) return;
  for (let j = 0; j < n; j++, c += ldc) {
    const weight = tau * (get(c) + dot(m - 1, v + 1, c + 1));
    set(c, get(c) - weight);
    axpy(m - 1, -weight, v + 1, c + 1);
  }
}

/** C ← C·H for an m × n matrix C. `work` takes m doubles. */
export function reflectRight(m: i32, n: i32, v: i32, tau: f64, c: i32, ldc: i32, work: i32): void {
  if (tau == 0) return;
  copyBlock(m, 1, c, m, work, m);
  gemv(false, m, n - 1, 1, c + ldc, ldc, v + 1, 1, work);
  axpy(m, -tau, work, c);
  rankOneUpdate(m, n - 1, -tau, work, v + 1, 1, c + ldc, ldc);
}

/**
 * Applies Q = H₁⋯Hₖ or its transpose to the m × n matrix C, for k ≤ BLOCK. Q = I − V·L⁻ᵀ·Vᵀ, where L is the strict
 * lower triangle of VᵀV with 1/tau on the diagonal (Joffrain et al., 2006).
 */
// deno-fmt-ignore
export function reflectBlock(
  left: bool, transpose: bool, m: i32, n: i32, k: i32, v: i32, ldv: i32, tau: i32, c: i32, ldc: i32, work: i32,
): void {
  const order = left ? m : n;
  if (k <= 2 || (left ? n : m) <= 4 || order * (left ? n : m) <= 600) {
    for (let step = 0; step < k; step++) {
      const j = left == transpose ? step : k - 1 - step;
      if (left) reflectLeft(m - j, n, v + j + j * ldv, get(tau + j), c + j, ldc);
      else reflectRight(m, n - j, v + j + j * ldv, get(tau + j), c + j * ldc, ldc, work);
    }
    return;
  }
  const V = work, L = V + order * k, W = L + k * k;
  copyBlock(order, k, v, ldv, V, order);
  for (let j = 0; j < k; j++) {
    const active = get(tau + j) != 0;
    scale(active ? j : order, 0, V + j * order);
    if (active) set(V + j + j * order, 1);
  }
  gemmLower(true, false, k, k, order, 1, V, order, V, order, 0, L, k);
  for (let j = 0; j < k; j++) set(L + j + j * k, get(tau + j) == 0 ? 1 : 1 / get(tau + j));
  if (left) {
    // W is kept transposed, since solves from the right run along its columns.
    gemm(true, false, n, k, m, 1, c, ldc, V, m, 0, W, n);
    solveRight(true, transpose, false, n, k, L, k, W, n);
    gemm(false, true, m, n, k, -1, V, m, W, n, 1, c, ldc);
  } else {
    gemm(false, false, m, k, n, 1, c, ldc, V, n, 0, W, m);
    solveRight(true, !transpose, false, m, k, L, k, W, m);
    gemm(false, true, m, n, k, -1, W, m, V, n, 1, c, ldc);
  }
}

/** C ← op(Q)·C if `left`, else C·op(Q), for Q = H₁⋯Hₖ stored below the diagonal of V as QR leaves it. */
// deno-fmt-ignore
export function applyReflectors(
  left: bool, transpose: bool, m: i32, n: i32, k: i32, v: i32, ldv: i32, tau: i32, c: i32, ldc: i32, work: i32,
): void {
  const blocks = (k + BLOCK - 1) / BLOCK;
  for (let step = 0; step < blocks; step++) {
    const j = BLOCK * (left == transpose ? step : blocks - 1 - step), size = min(BLOCK, k - j), panel = v + j + j * ldv;
    if (left) reflectBlock(true, transpose, m - j, n, size, panel, ldv, tau + j, c + j, ldc, work);
    else reflectBlock(false, transpose, m, n - j, size, panel, ldv, tau + j, c + j * ldc, ldc, work);
  }
}

/** Writes the first n ≥ k columns of the m × m matrix H₁⋯Hₖ to Q, which must not overlap V. */
export function formQ(m: i32, n: i32, k: i32, v: i32, ldv: i32, tau: i32, q: i32, ldq: i32, work: i32): void {
  for (let j = 0; j < n; j++) {
    scale(m, 0, q + j * ldq);
    set(q + j + j * ldq, 1);
  }
  for (let j = ((k + BLOCK - 1) / BLOCK - 1) * BLOCK; j >= 0; j -= BLOCK) {
    reflectBlock(
      true,
      false,
      m - j,
      n - j,
      min(BLOCK, k - j),
      v + j + j * ldv,
      ldv,
      tau + j,
      q + j + j * ldq,
      ldq,
      work,
    );
  }
}
