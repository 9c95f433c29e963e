// The pieces that orthogonal similarities are made of: short reflectors, and windows on the diagonal.
import { copyBlock } from "../blas/block";
import { gemm } from "../blas/gemm";
import { scale } from "../blas/vector";
import { makeReflector } from "../factor/householder";
import { address, get, madd, set } from "../memory";

export const EPSILON: f64 = 2.220446049250313e-16;
/** Entries this small count as zero. The caller scales the matrix so that its norm is far above. */
export const TINY: f64 = 1e-290;

/** `makeReflector` for 2 or 3 entries, without its guards where none is needed. */
export function shortReflector(size: i32, x: i32): f64 {
  const head = get(x), x1 = get(x + 1), x2 = size == 3 ? get(x + 2) : 0;
  const tail = x1 * x1 + x2 * x2, squares = head * head + tail;
  if (!(tail > 1e-280 && squares < 1e280)) return makeReflector(size, x);
  const beta = -copysign(sqrt(squares), head), pivot = head - beta;
  set(x, beta);
  set(x + 1, x1 / pivot);
  if (size == 3) set(x + 2, x2 / pivot);
  return -pivot / beta;
}

/** Applies a short reflector from the left to the `size` × `count` block at `a`. */
export function reflectRows(size: i32, v: i32, tau: f64, count: i32, a: i32, lda: i32): void {
  const v1 = get(v + 1), v2 = size == 3 ? get(v + 2) : 0, step = address(lda);
  const upper = f64x2(-tau, -tau * v1), lower = f64x2.splat(-tau * v2), V1 = f64x2.splat(v1), V2 = f64x2.splat(v2);
  let p = address(a);
  if (size == 2) {
    for (let j = 0; j < count; j++, p += step) {
      v128.store(p, madd(upper, madd(V1, v128.load64_splat(p, 8), v128.load64_splat(p)), v128.load(p)));
    }
    return;
  }
  for (let j = 0; j < count; j++, p += step) {
    const last = v128.load64_splat(p, 16);
    const sum = madd(V2, last, madd(V1, v128.load64_splat(p, 8), v128.load64_splat(p)));
    v128.store(p, madd(upper, sum, v128.load(p)));
    store<f64>(p, f64x2.extract_lane(madd(lower, sum, last), 0), 16);
  }
}

/** Applies a short reflector from the right to the `count` × `size` block at `a`. */
export function reflectColumns(size: i32, v: i32, tau: f64, count: i32, a: i32, lda: i32): void {
  const v1 = get(v + 1), v2 = size == 3 ? get(v + 2) : 0, V1 = f64x2.splat(v1), V2 = f64x2.splat(v2);
  const T0 = f64x2.splat(-tau), T1 = f64x2.splat(-tau * v1), T2 = f64x2.splat(-tau * v2);
  const first = address(a), second = address(a + lda), third = address(a + 2 * lda), end = address(count & ~1);
  if (size == 2) {
    for (let i: usize = 0; i < end; i += 16) {
      const x = v128.load(first + i), y = v128.load(second + i), sum = madd(V1, y, x);
      v128.store(first + i, madd(T0, sum, x));
      v128.store(second + i, madd(T1, sum, y));
    }
  } else {
    for (let i: usize = 0; i < end; i += 16) {
      const x = v128.load(first + i), y = v128.load(second + i), z = v128.load(third + i);
      const sum = madd(V2, z, madd(V1, y, x));
      v128.store(first + i, madd(T0, sum, x));
      v128.store(second + i, madd(T1, sum, y));
      v128.store(third + i, madd(T2, sum, z));
    }
  }
  if (count & 1) {
    const x = load<f64>(first + end), y = load<f64>(second + end), z = size == 3 ? load<f64>(third + end) : 0;
    const weight = tau * (x + v1 * y + v2 * z);
    store<f64>(first + end, x - weight);
    store<f64>(second + end, y - weight * v1);
    if (size == 3) store<f64>(third + end, z - weight * v2);
  }
}

export function setIdentity(n: i32, q: i32): void {
  scale(n * n, 0, q);
  for (let j = 0; j < n; j++) set(q + j + j * n, 1);
}

/** A ← A·U for an m × size block A. */
function multiplyRight(m: i32, size: i32, a: i32, lda: i32, u: i32, work: i32): void {
  if (m == 0) return;
  gemm(false, false, m, size, size, 1, a, lda, u, size, 0, work, m);
  copyBlock(m, size, work, m, a, lda);
}

/**
 * Writes back the window W = Uᵀ·H[top.., top..]·U, and completes the similarity on Q and on the rest of H (without Q,
 * on the rows from `low` down to the window). `work` takes n · size doubles.
 */
export function closeWindow(n: i32, h: i32, q: i32, low: i32, top: i32, size: i32, w: i32, u: i32, work: i32): void {
  copyBlock(size, size, w, size, h + top + top * n, n);
  const first = q ? 0 : low, right = n - top - size, beside = h + top + (top + size) * n;
  multiplyRight(top - first, size, h + first + top * n, n, u, work);
  if (!q) return;
  multiplyRight(n, size, q + top * n, n, u, work);
  if (right == 0) return;
  gemm(true, false, size, right, size, 1, u, size, beside, n, 0, work, size);
  copyBlock(size, right, work, size, beside, n);
}
