// Householder reduction of a symmetric matrix. Each step's rank-two update is put off and made during the next step's
// product with a vector, so that a step passes over the matrix once.
import { copyBlock } from "../blas/block";
import { axpy, dot, scale } from "../blas/vector";
import { makeReflector } from "../factor/householder";
import { address, get, madd, set, sumLanes } from "../memory";

/** a −= v·w₀ + w·v₀, the first column of the update A −= v·wᵀ + w·vᵀ. */
function updateColumn(m: i32, a: i32, v: i32, w: i32): void {
  axpy(m, -get(w), v, a);
  axpy(m, -get(v), w, a);
}

/** Updates the first two columns of a lower triangle of even order m, and adds their share of A·x to y. */
function updateAndMultiplyPair(m: i32, a: i32, lda: i32, v: i32, w: i32, x: i32, y: i32): void {
  const b = a + lda, x0 = get(x), x1 = get(x + 1);
  const a00 = get(a) - 2 * get(v) * get(w), a11 = get(b + 1) - 2 * get(v + 1) * get(w + 1);
  const a10 = get(a + 1) - get(v + 1) * get(w) - get(w + 1) * get(v);
  set(a, a00);
  set(a + 1, a10);
  set(b + 1, a11);
  const v0 = f64x2.splat(get(v)), v1 = f64x2.splat(get(v + 1)), w0 = f64x2.splat(get(w)), w1 = f64x2.splat(get(w + 1));
  const first = f64x2.splat(x0), second = f64x2.splat(x1);
  let sum0 = f64x2(a00 * x0, a10 * x1), sum1 = f64x2(a10 * x0, a11 * x1);
  const pa = address(a), pb = address(b), pv = address(v), pw = address(w), px = address(x), py = address(y);
  for (let i: usize = 16, end = address(m); i < end; i += 16) {
    const vi = v128.load(pv + i), wi = v128.load(pw + i);
    const ai = f64x2.relaxed_nmadd(wi, v0, f64x2.relaxed_nmadd(vi, w0, v128.load(pa + i)));
    const bi = f64x2.relaxed_nmadd(wi, v1, f64x2.relaxed_nmadd(vi, w1, v128.load(pb + i)));
    v128.store(pa + i, ai);
    v128.store(pb + i, bi);
    v128.store(py + i, madd(bi, second, madd(ai, first, v128.load(py + i))));
    const xi = v128.load(px + i);
    sum0 = madd(ai, xi, sum0);
    sum1 = madd(bi, xi, sum1);
  }
  set(y, get(y) + sumLanes(sum0));
  set(y + 1, get(y + 1) + sumLanes(sum1));
}

/** A −= v·wᵀ + w·vᵀ and then y ← A·x, on a lower triangle of order m. */
function updateAndMultiply(m: i32, a: i32, lda: i32, v: i32, w: i32, x: i32, y: i32): void {
  scale(m, 0, y);
  if (m & 1) {
    updateColumn(m, a, v, w);
    set(y, dot(m, a, x));
    axpy(m - 1, get(x), a + 1, y + 1);
  }
  for (let j = m & 1; j < m; j += 2) updateAndMultiplyPair(m - j, a + j + j * lda, lda, v + j, w + j, x + j, y + j);
}

/** Qᵀ·A·Q = (d, e), from the lower triangle of A. The reflectors of Q stay below its subdiagonal. `work` takes 4n. */
export function tridiagonalize(n: i32, a: i32, d: i32, e: i32, tau: i32, work: i32): void {
  scale(2 * n, 0, work);
  for (let k = 0; k < n; k++) {
    // The vectors of the pending update and those of this step take turns in the two halves of `work`.
    const v = work + (k & 1) * 2 * n + k, w = v + n, x = work + (~k & 1) * 2 * n + k + 1, y = x + n;
    const column = a + k + k * n, m = n - k - 1;
    updateColumn(m + 1, column, v, w);
    set(d + k, get(column));
    if (m == 0) break;
    const weight = makeReflector(m, column + 1);
    set(tau + k, weight);
    set(e + k, get(column + 1));
    copyBlock(m, 1, column + 1, m, x, m);
    set(x, 1);
    updateAndMultiply(m, column + n + 1, n, v + 1, w + 1, x, y);
    scale(m, weight, y);
    axpy(m, -0.5 * weight * dot(m, x, y), x, y);
  }
}
