// Products Tᵀ·S·T of a symmetric matrix.
import { transposeBlock } from "../blas/block";
import { gemm, gemmLower } from "../blas/gemm";
import { axpy, scale } from "../blas/vector";
import { get, set } from "../memory";

/** From this order on and up to this share of nonzero entries, it pays to skip the zeros of S. */
const SPARSE_ORDER = 32, SPARSE_SHARE = 0.12;

/** Triangles are cut into strips of this width, a multiple of both sides of the product's tile. */
const STRIP = 24;

function isSparse(n: i32, s: i32): bool {
  let room = n < SPARSE_ORDER ? 0 : (SPARSE_SHARE * n * n) as i32;
  for (let at = s, end = s + n * n; at < end && room > 0; at++) room -= (get(at) != 0) as i32;
  return room > 0;
}

/** Overwrites the upper triangle with the lower one. */
export function mirror(n: i32, s: i32): void {
  for (let j = 1; j < n; j++) {
    for (let i = 0, to = s + j * n, from = s + j; i < j; i++, from += n) set(to + i, get(from));
  }
}

/** out ← A·x for a k × n matrix A and a sparse x. */
function combineColumns(k: i32, n: i32, a: i32, x: i32, out: i32): void {
  scale(k, 0, out);
  for (let i = 0; i < n; i++) if (get(x + i) != 0) axpy(k, get(x + i), a + i * k, out);
}

/** S ← Tᵀ·S·T, or T·S·Tᵀ if `transposed`. S has order n and the result order k. `work` takes 2nk. */
export function transform(n: i32, k: i32, t: i32, s: i32, transposed: bool, work: i32): void {
  if (isSparse(n, s)) {
    const wide = transposed ? t : work + n * k;
    if (!transposed) transposeBlock(n, k, t, n, wide, k);
    for (let j = 0; j < n; j++) combineColumns(k, n, wide, s + j * n, work + j * k);
    gemmLower(false, true, k, k, n, 1, work, k, wide, k, 0, s, k);
  } else {
    const stride = transposed ? k : n;
    gemm(false, transposed, n, k, n, 1, s, n, t, stride, 0, work, n);
    gemmLower(!transposed, false, k, k, n, 1, t, stride, work, n, 0, s, k);
  }
  mirror(k, s);
}

/** The lower triangle of S ← Lᵀ·S·L for a lower triangle L with zeros above it, in n³ operations. `work` takes n². */
export function factorCongruence(n: i32, l: i32, s: i32, work: i32): void {
  for (let j = 0; j < n; j += STRIP) {
    const corner = j + j * n;
    gemm(false, false, n - j, min(STRIP, n - j), n - j, 1, s + corner, n, l + corner, n, 0, work + corner, n);
  }
  for (let i = 0; i < n; i += STRIP) {
    const height = min(STRIP, n - i);
    gemm(true, false, height, i + height, n - i, 1, l + i + i * n, n, work + i, n, 0, s + i, n);
  }
}

/** out ← L·B for such a triangle and a square B. */
export function lowerTimes(n: i32, l: i32, b: i32, out: i32): void {
  for (let j = 0; j < n; j += 2 * STRIP) {
    gemm(false, false, n - j, n, min(2 * STRIP, n - j), 1, l + j + j * n, n, b + j, n, j == 0 ? 0 : 1, out + j, n);
  }
}
