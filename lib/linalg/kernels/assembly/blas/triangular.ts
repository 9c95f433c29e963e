// Triangular solves that halve the triangle, so that nearly all the work is a product.
import { get, set } from "../memory";
import { gemm } from "./gemm";
import { gemv } from "./gemv";
import { axpy, divide, dot } from "./vector";

const LEAF = 8;

function half(size: i32): i32 {
  return size >= 48 ? (size / 24) * 12 : ((size + 7) >> 3) << 2;
}

/** Substitution on four columns at a time, whose chains of dependent operations overlap. */
// deno-fmt-ignore
function substitute(
  forward: bool, unit: bool, m: i32, n: i32, t: i32, down: i32, across: i32, b: i32, ldb: i32,
): void {
  for (let j = 0; j < n; j += 4) {
    // Past the last column, that column is computed again and stored with the same value.
    const b0 = b + j * ldb, b1 = b + min(j + 1, n - 1) * ldb;
    const b2 = b + min(j + 2, n - 1) * ldb, b3 = b + min(j + 3, n - 1) * ldb;
    for (let step = 0; step < m; step++) {
      const i = forward ? step : m - 1 - step;
      let x01 = f64x2(get(b0 + i), get(b1 + i)), x23 = f64x2(get(b2 + i), get(b3 + i));
      for (let l = forward ? 0 : i + 1, end = forward ? i : m; l < end; l++) {
        const entry = f64x2.splat(get(t + i * down + l * across));
        x01 = f64x2.relaxed_nmadd(entry, f64x2(get(b0 + l), get(b1 + l)), x01);
        x23 = f64x2.relaxed_nmadd(entry, f64x2(get(b2 + l), get(b3 + l)), x23);
      }
      if (!unit) {
        const pivot = f64x2.splat(get(t + i * (down + across)));
        x01 = f64x2.div(x01, pivot);
        x23 = f64x2.div(x23, pivot);
      }
      set(b0 + i, f64x2.extract_lane(x01, 0));
      set(b1 + i, f64x2.extract_lane(x01, 1));
      set(b2 + i, f64x2.extract_lane(x23, 0));
      set(b3 + i, f64x2.extract_lane(x23, 1));
    }
  }
}

/** x ← op(T)⁻¹·x for an m × m triangle T, whose diagonal is taken as ones if `unit`. */
export function solveVector(lower: bool, transpose: bool, unit: bool, m: i32, t: i32, ldt: i32, x: i32): void {
  const forward = lower != transpose;
  for (let step = 0; step < m; step++) {
    const j = forward ? step : m - 1 - step;
    const first = lower ? j + 1 : 0, length = lower ? m - j - 1 : j, column = t + j * ldt;
    let value = get(x + j);
    if (transpose) value -= dot(length, column + first, x + first);
    if (!unit) value /= get(column + j);
    set(x + j, value);
    if (!transpose) axpy(length, -value, column + first, x + first);
  }
}

/** B ← op(T)⁻¹·B for an m × n matrix B. */
// deno-fmt-ignore
export function solveLeft(
  lower: bool, transpose: bool, unit: bool, m: i32, n: i32, t: i32, ldt: i32, b: i32, ldb: i32,
): void {
  const forward = lower != transpose;
  if (n == 1 && m <= 32) return solveVector(lower, transpose, unit, m, t, ldt, b);
  if (m <= LEAF) return substitute(forward, unit, m, n, t, transpose ? ldt : 1, transpose ? 1 : ldt, b, ldb);
  const split = half(m), coupling = lower ? t + split : t + split * ldt;
  const early = forward ? 0 : split, late = forward ? split : 0;
  const earlySize = forward ? split : m - split, lateSize = m - earlySize;
  solveLeft(lower, transpose, unit, earlySize, n, t + early * (ldt + 1), ldt, b + early, ldb);
  gemm(transpose, false, lateSize, n, earlySize, -1, coupling, ldt, b + early, ldb, 1, b + late, ldb);
  solveLeft(lower, transpose, unit, lateSize, n, t + late * (ldt + 1), ldt, b + late, ldb);
}

// A leaf's row of T is gathered here, below RESERVED in workspace.ts.
const GATHERED = 224;

/** B ← B·op(T)⁻¹ for an m × n matrix B. */
// deno-fmt-ignore
export function solveRight(
  lower: bool, transpose: bool, unit: bool, m: i32, n: i32, t: i32, ldt: i32, b: i32, ldb: i32,
): void {
  const forward = lower == transpose;
  if (n <= LEAF) {
    for (let step = 0; step < n; step++) {
      const j = forward ? step : n - 1 - step, first = forward ? 0 : j + 1, column = b + j * ldb;
      for (let l = 0; l < step; l++) {
        set(GATHERED + l, get(transpose ? t + j + (first + l) * ldt : t + first + l + j * ldt));
      }
      gemv(false, m, step, -1, b + first * ldb, ldb, GATHERED, 1, column);
      if (!unit) divide(m, get(t + j * (ldt + 1)), column);
    }
    return;
  }
  const split = half(n), coupling = lower ? t + split : t + split * ldt;
  const early = forward ? 0 : split, late = forward ? split : 0;
  const earlySize = forward ? split : n - split, lateSize = n - earlySize;
  solveRight(lower, transpose, unit, m, earlySize, t + early * (ldt + 1), ldt, b + early * ldb, ldb);
  gemm(false, transpose, m, lateSize, earlySize, -1, b + early * ldb, ldb, coupling, ldt, 1, b + late * ldb, ldb);
  solveRight(lower, transpose, unit, m, lateSize, t + late * (ldt + 1), ldt, b + late * ldb, ldb);
}
