// What the eigenvalue and singular value drivers do before and after their iterations.
import { indexOfLargest, scale, swap } from "../blas/vector";
import { get } from "../memory";
import { NONE } from "./rotations";

export const EPSILON = f64.EPSILON;

export function largestModulus(n: i32, x: i32): f64 {
  return n > 0 ? abs(get(x + indexOfLargest(n, x))) : 0;
}

/** The power of two that brings `size` near 1. Scaling by it is exact, and keeps squares in range. */
export function normalizer(size: f64): f64 {
  const exponent = ((reinterpret<i64>(size) >> 52) as i32) - 1023;
  return reinterpret<f64>(((1023 - max(-1022, min(1022, exponent))) as i64) << 52);
}

/** Sorts the n values, times `sign`, upwards. The columns of U (m × n) and V (n × n) follow, unless NONE. */
export function sortValues(sign: f64, n: i32, d: i32, m: i32, u: i32, ldu: i32, v: i32, ldv: i32): void {
  scale(n, sign, d);
  for (let i = 0; i < n - 1; i++) {
    const j = i + indexOfLeast(n - i, d + i);
    if (j == i) continue;
    swap(1, d + i, 1, d + j, 1);
    if (u != NONE) swap(m, u + i * ldu, 1, u + j * ldu, 1);
    if (v != NONE) swap(n, v + i * ldv, 1, v + j * ldv, 1);
  }
  scale(n, sign, d);
}

function indexOfLeast(n: i32, x: i32): i32 {
  let where = 0, least = get(x);
  for (let i = 1; i < n; i++) {
    if (get(x + i) < least) {
      least = get(x + i);
      where = i;
    }
  }
  return where;
}
