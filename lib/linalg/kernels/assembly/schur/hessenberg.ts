import { copyBlock } from "../blas/block";
import { gemm } from "../blas/gemm";
import { gemv } from "../blas/gemv";
import { scale } from "../blas/vector";
import { formQ, makeReflector, reflectBlock, reflectLeft, reflectRight } from "../factor/householder";
import { set } from "../memory";
import { setIdentity } from "./transform";

const PANEL = 32;
const UNBLOCKED = 96;

/**
 * Reduces column k + j, and extends the panel's product I − V·T·Vᵀ and Y = A·V·T by its reflector (Quintana-Ortí and
 * van de Geijn, 2006). V and Y hold the rows below k.
 */
function reducePanelColumn(n: i32, a: i32, k: i32, j: i32, V: i32, Y: i32, T: i32, work: i32): f64 {
  const m = n - k - 1, column = a + k + 1 + (k + j) * n, x = work, y = work + PANEL;
  if (j > 0) {
    copyBlock(1, j, V + j - 1, m, x, 1);
    gemv(false, m, j, -1, Y, m, x, 1, column);
    gemv(true, m, j, 1, V, m, column, 0, x);
    gemv(true, j, j, 1, T, PANEL, x, 0, y);
    gemv(false, m, j, -1, V, m, y, 1, column);
  }
  const tau = makeReflector(m - j, column + j), v = V + j + j * m;
  scale(j, 0, V + j * m);
  copyBlock(m - j, 1, column + j, n, v, m);
  set(v, 1);
  gemv(true, m - j, j, 1, V + j, m, v, 0, x);
  gemv(false, m, m - j, tau, column + n, n, v, 0, Y + j * m);
  gemv(false, m, j, -tau, Y, m, x, 1, Y + j * m);
  gemv(false, j, j, -tau, T, PANEL, x, 0, T + j * PANEL);
  set(T + j + j * PANEL, tau);
  return tau;
}

/** Overwrites A with its Hessenberg form, and the part below that with the reflectors. */
export function reduceToHessenberg(n: i32, a: i32, tau: i32, work: i32): void {
  let k = 0;
  for (; n - k > UNBLOCKED; k += PANEL) {
    const m = n - k - 1, V = work, Y = V + m * PANEL, T = Y + m * PANEL, rest = T + PANEL * PANEL;
    const panel = a + k + 1 + k * n, trailing = panel + PANEL * n, width = n - k - PANEL;
    scale(PANEL * PANEL, 0, T);
    for (let j = 0; j < PANEL; j++) set(tau + k + j, reducePanelColumn(n, a, k, j, V, Y, T, rest));
    gemm(false, true, m, width, PANEL, -1, Y, m, V + PANEL - 1, m, 1, trailing, n);
    reflectBlock(false, false, k + 1, m, PANEL, panel, n, tau + k, a + (k + 1) * n, n, work);
    reflectBlock(true, true, m, width, PANEL, panel, n, tau + k, trailing, n, work);
  }
  for (; k < n - 2; k++) {
    const m = n - k - 1, v = a + k + 1 + k * n, weight = makeReflector(m, v);
    set(tau + k, weight);
    reflectRight(n, m, v, weight, a + (k + 1) * n, n, work);
    reflectLeft(m, m, v, weight, v + n, n);
  }
}

/** The Q of A = Q·H·Qᵀ, from what `reduceToHessenberg` left. */
export function formHessenbergQ(n: i32, a: i32, tau: i32, q: i32, work: i32): void {
  setIdentity(n, q);
  if (n > 2) formQ(n - 1, n - 1, n - 2, a + 1, n, tau, q + 1 + n, n, work);
}

/** Zeroes everything below the subdiagonal. */
export function clearReflectors(n: i32, a: i32): void {
  for (let j = 0; j < n - 2; j++) scale(n - j - 2, 0, a + j + 2 + j * n);
}
