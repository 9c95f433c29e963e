// Scales rows, then columns, by powers of two, so that the largest entry of each is near 1 and nothing is rounded.
import { address, get, getInt, set } from "../memory";
import { bytes, magnitude, read, write } from "./scalar";

/** The power of two that brings `size` into [1, 2), or 1 for zero. */
function scaleFor(size: f64): f64 {
  const exponent = min<u64>(reinterpret<u64>(size) >> 52, 2045);
  return size == 0 ? 1 : reinterpret<f64>((2046 - exponent) << 52);
}

/** Raises each row's size to that of its entries in the given range. */
export function measureRows(complex: bool, first: i32, end: i32, rows: i32, values: i32, sizes: i32): void {
  for (let k = first; k < end; k++) {
    const size = complex ? magnitude<v128>(address(values + 2 * k)) : abs(get(values + k));
    if (size > get(sizes + getInt(rows + k))) set(sizes + getInt(rows + k), size);
  }
}

export function invertSizes(first: i32, end: i32): void {
  for (let k = first; k < end; k++) set(k, scaleFor(get(k)));
}

function scaleColumn<T>(first: i32, end: i32, rows: i32, values: usize, rowScales: i32, columnScale: i32): f64 {
  let largest: f64 = 0, sum: f64 = 0;
  for (let k = first; k < end; k++) {
    const p = values + bytes<T>(k);
    write<T>(p, f64x2.mul(read<T>(p), f64x2.splat(get(rowScales + getInt(rows + k)))));
    const size = magnitude<T>(p);
    if (size > largest) largest = size;
    sum += size;
  }
  const scale = scaleFor(largest);
  set(columnScale, scale);
  for (let p = values + bytes<T>(first); scale != 1 && p < values + bytes<T>(end); p += sizeof<T>()) {
    write<T>(p, f64x2.mul(read<T>(p), f64x2.splat(scale)));
  }
  return sum * scale;
}

/** Applies the row scales to the given columns, finds and applies theirs, and returns their largest sum. */
// deno-fmt-ignore
export function scaleColumns(
  complex: bool, first: i32, end: i32, starts: i32, rows: i32, values: i32, rowScales: i32, columnScales: i32,
): f64 {
  let norm: f64 = 0;
  for (let j = first; j < end; j++) {
    const top = getInt(starts + j), bottom = getInt(starts + j + 1);
    const sum = complex
      ? scaleColumn<v128>(top, bottom, rows, address(values), rowScales, columnScales + j)
      : scaleColumn<f64>(top, bottom, rows, address(values), rowScales, columnScales + j);
    norm = max(norm, sum);
  }
  return norm;
}
