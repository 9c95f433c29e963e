// Jacobi iterations with a sparse matrix that has few entries in a row. A "place" is an index into its values.
import { address, get, getInt, set } from "../memory.ts";

/** out[q] = values[places[q]], or `missing` where the place is −1. */
export function gather(n: i32, places: i32, values: i32, missing: f64, out: i32): void {
  for (let q = 0; q < n; q++) {
    const place = getInt(places + q);
    set(out + q, place < 0 ? missing : get(values + place));
  }
}

export function invert(n: i32, x: i32): void {
  for (let i = 0; i < n; i++) set(x + i, 1 / get(x + i));
}

/** out = d·x, entry by entry. */
export function multiply(n: i32, d: i32, x: i32, out: i32): void {
  for (let i = 1; i < n; i += 2) {
    v128.store(address(out + i - 1), f64x2.mul(v128.load(address(d + i - 1)), v128.load(address(x + i - 1))));
  }
  if (n & 1) set(out + n - 1, get(d + n - 1) * get(x + n - 1));
}

/** y −= A·x, for `count` triples of a row, a column and a place. */
export function subtractEntries(count: i32, triples: i32, values: i32, x: i32, y: i32): void {
  for (let q = triples, end = triples + 3 * count; q < end; q += 3) {
    const i = y + getInt(q);
    set(i, get(i) - get(values + getInt(q + 2)) * get(x + getInt(q + 1)));
  }
}

/** Two values of a table times the entries of x at their two offsets in bytes. */
function twoTerms(values: usize, x: usize, offsets: usize): v128 {
  const both = load<u64>(offsets), first = v128.load_zero<u64>(x + (both as usize));
  return f64x2.mul(v128.load(values), v128.load_lane<u64>(x + ((both >> 32) as usize), first, 1));
}

/**
 * out = d·(b − A·x). Each row of A has four values in `table`, and their columns times 8 in `offsets`. Rows come in
 * twos, whose entries alternate, so an odd n needs one row of padding.
 */
export function sweep(n: i32, offsets: i32, table: i32, d: i32, b: i32, x: i32, out: i32): void {
  const from = address(x);
  for (let i = 0, a = address(table), j = (offsets as usize) << 2; i < n; i += 2, a += 64, j += 32) {
    const rest = f64x2.add(
      f64x2.add(twoTerms(a, from, j), twoTerms(a + 16, from, j + 8)),
      f64x2.add(twoTerms(a + 32, from, j + 16), twoTerms(a + 48, from, j + 24)),
    );
    const next = f64x2.mul(v128.load(address(d + i)), f64x2.sub(v128.load(address(b + i)), rest));
    if (i + 1 < n) v128.store(address(out + i), next);
    else set(out + i, f64x2.extract_lane(next, 0));
  }
}

/** Solves with 2 × 2 blocks in place. Each has six integers: its two rows, and the places of its entries row by row. */
export function solvePairs(count: i32, pairs: i32, values: i32, x: i32): void {
  for (let q = pairs, end = pairs + 6 * count; q < end; q += 6) {
    const i = x + getInt(q), j = x + getInt(q + 1), first = get(i), second = get(j);
    const a = get(values + getInt(q + 2)), b = get(values + getInt(q + 3));
    const c = get(values + getInt(q + 4)), d = get(values + getInt(q + 5)), scale = 1 / (a * d - b * c);
    set(i, scale * (d * first - b * second));
    set(j, scale * (a * second - c * first));
  }
}
