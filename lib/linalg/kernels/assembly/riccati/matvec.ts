// Matrix-vector products for short columns, on byte addresses. The sums stay in registers, and no entry past the end
// of a vector is written.
import { address, madd } from "../memory";

/** y ← from + sign·X v, where X is m × n and the entries of v lie `step` bytes apart. */
// deno-fmt-ignore
export function addProduct(
  m: i32, n: i32, sign: f64, x: usize, ld: usize, v: usize, step: usize, from: usize, y: usize,
): void {
  const signs = f64x2.splat(sign), zero = f64x2.splat(0), end = v + step * (n as usize);
  for (; m >= 8; m -= 8, x += 64, from += 64, y += 64) {
    let s0 = zero, s1 = zero, s2 = zero, s3 = zero;
    for (let p = x, q = v; q < end; p += ld, q += step) {
      const entry = v128.load64_splat(q);
      s3 = madd(entry, v128.load(p, 48), s3);
      s2 = madd(entry, v128.load(p, 32), s2);
      s1 = madd(entry, v128.load(p, 16), s1);
      s0 = madd(entry, v128.load(p), s0);
    }
    v128.store(y, madd(signs, s0, v128.load(from)));
    v128.store(y, madd(signs, s1, v128.load(from, 16)), 16);
    v128.store(y, madd(signs, s2, v128.load(from, 32)), 32);
    v128.store(y, madd(signs, s3, v128.load(from, 48)), 48);
  }
  if (m >= 4) {
    let s0 = zero, s1 = zero;
    for (let p = x, q = v; q < end; p += ld, q += step) {
      const entry = v128.load64_splat(q);
      s1 = madd(entry, v128.load(p, 16), s1);
      s0 = madd(entry, v128.load(p), s0);
    }
    v128.store(y, madd(signs, s0, v128.load(from)));
    v128.store(y, madd(signs, s1, v128.load(from, 16)), 16);
    m -= 4, x += 32, from += 32, y += 32;
  }
  for (; m > 0; m -= 2, x += 16, from += 16, y += 16) {
    let sum = zero;
    for (let p = x, q = v; q < end; p += ld, q += step) sum = madd(v128.load64_splat(q), v128.load(p), sum);
    if (m > 1) v128.store(y, madd(signs, sum, v128.load(from)));
    else store<f64>(y, load<f64>(from) + sign * f64x2.extract_lane(sum, 0));
  }
}

function sumEach(first: v128, second: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}

/** y ← from + Xᵀ v, where X is m × n. */
export function addTransposedProduct(m: i32, n: i32, x: usize, ld: usize, v: usize, from: usize, y: usize): void {
  const zero = f64x2.splat(0), end = v + address(m & ~1), odd = (m & 1) != 0;
  for (; n >= 4; n -= 4, x += 4 * ld, from += 32, y += 32) {
    let s0 = zero, s1 = zero, s2 = zero, s3 = zero, p = x;
    for (let q = v; q < end; p += 16, q += 16) {
      const pair = v128.load(q);
      s0 = madd(pair, v128.load(p), s0);
      s1 = madd(pair, v128.load(p + ld), s1);
      s2 = madd(pair, v128.load(p + 2 * ld), s2);
      s3 = madd(pair, v128.load(p + 3 * ld), s3);
    }
    if (odd) {
      const last = v128.load64_zero(end);
      s0 = madd(last, v128.load64_zero(p), s0);
      s1 = madd(last, v128.load64_zero(p + ld), s1);
      s2 = madd(last, v128.load64_zero(p + 2 * ld), s2);
      s3 = madd(last, v128.load64_zero(p + 3 * ld), s3);
    }
    v128.store(y, f64x2.add(v128.load(from), inline.always(sumEach(s0, s1))));
    v128.store(y, f64x2.add(v128.load(from, 16), inline.always(sumEach(s2, s3))), 16);
  }
  for (; n > 0; n--, x += ld, from += 8, y += 8) {
    let sum = zero, p = x;
    for (let q = v; q < end; p += 16, q += 16) sum = madd(v128.load(q), v128.load(p), sum);
    if (odd) sum = madd(v128.load64_zero(end), v128.load64_zero(p), sum);
    store<f64>(y, load<f64>(from) + f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
  }
}

/** y ← alpha·x. */
export function copyScaled(n: i32, alpha: f64, x: usize, y: usize): void {
  const alphas = f64x2.splat(alpha);
  for (; n >= 2; n -= 2, x += 16, y += 16) v128.store(y, f64x2.mul(alphas, v128.load(x)));
  if (n > 0) store<f64>(y, alpha * load<f64>(x));
}
