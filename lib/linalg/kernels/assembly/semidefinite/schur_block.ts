// The traces tr(Aᵢ·V·Aⱼ·V) of one block. As in Fujisawa, Kojima and Nakata (1997), the matrices are taken densest
// first, and V·Aᵢ·V is formed whole only if enough of it is needed.
//
// An entry of a lower triangle is three integers at `entries` (row, column, row + n·column) and a number at `values`,
// halved on the diagonal. Matrix i has the entries from `starts[i]` up to `starts[i + 1]`. `work` takes 3n² + n, and the
// matrix that is formed whole stands at its start.
import { gemm, gemmLower } from "../blas/gemm";
import { axpy, scale } from "../blas/vector";
import { get, getInt, set, setInt } from "../memory";

/** How many multiplications the product does in the time that a scattered loop does one. */
const PRODUCT_ADVANTAGE = 8;

function add(at: i32, value: f64): void {
  set(at, get(at) + value);
}

/** Writes n × k matrices after the first n² of `work`, n² apart, with Vᵀ·A·V = left·rightᵀ. `vt` is Vᵀ. Returns k. */
function factors(n: i32, vt: i32, first: i32, end: i32, entries: i32, values: i32, work: i32): i32 {
  const left = work + n * n, right = left + n * n, position = 2 * (right + n * n);
  for (let i = 0; i < n; i++) setInt(position + i, -1);
  let k = 0;
  for (let e = first; e < end; e++) {
    for (let side = 0; side < 2; side++) {
      const index = getInt(entries + 3 * e + side);
      if (getInt(position + index) >= 0) continue;
      memory.copy(((left + k * n) as usize) << 3, ((vt + index * n) as usize) << 3, (n as usize) << 3);
      setInt(position + index, k++);
    }
  }
  const dense = k > 4 && 8 * (end - first) > k * k;
  scale(dense ? k * k : k * n, 0, dense ? work : right);
  for (let e = first; e < end; e++) {
    const a = getInt(position + getInt(entries + 3 * e)), b = getInt(position + getInt(entries + 3 * e + 1));
    const value = get(values + e);
    if (dense) {
      add(work + a + b * k, value);
      add(work + b + a * k, value);
    } else {
      axpy(n, value, left + b * n, right + a * n);
      axpy(n, value, left + a * n, right + b * n);
    }
  }
  if (dense) gemm(false, false, n, k, k, 1, left, n, work, k, 0, right, n);
  return k;
}

function formWhole(n: i32, k: i32, work: i32): void {
  const left = work + n * n, right = left + n * n;
  if (k > 2) return gemmLower(false, true, n, n, k, 1, left, n, right, n, 0, work, n);
  for (let j = 0; j < n; j++) {
    const column = work + j + j * n, second = (k - 1) * n, a = get(right + j), b = k == 2 ? get(right + j + n) : 0;
    for (let i = 0; i < n - j; i++) set(column + i, a * get(left + j + i) + b * get(left + second + j + i));
  }
}

/** The lower triangle of Vᵀ·Aᵢ·V. */
export function scaledMatrix(n: i32, vt: i32, i: i32, starts: i32, entries: i32, values: i32, work: i32): void {
  formWhole(n, factors(n, vt, getInt(starts + i), getInt(starts + i + 1), entries, values, work), work);
}

// deno-fmt-ignore
function tracesFromWhole(
  i: i32, count: i32, starts: i32, entries: i32, values: i32, whole: i32, places: i32, column: i32,
): void {
  for (let j = i, e = getInt(starts + i); j < count; j++) {
    let sum: f64 = 0;
    for (const end = getInt(starts + j + 1); e < end; e++) {
      sum += get(values + e) * get(whole + getInt(entries + 3 * e + 2));
    }
    add(column + getInt(places + j), 2 * sum);
  }
}

// deno-fmt-ignore
function tracesFromFactors(
  n: i32, k: i32, i: i32, count: i32, starts: i32, entries: i32, values: i32, left: i32, places: i32, column: i32,
): void {
  for (let j = i, e = getInt(starts + i), right = left + n * n, span = k * n; j < count; j++) {
    let sum: f64 = 0;
    for (const end = getInt(starts + j + 1); e < end; e++) {
      const a = left + getInt(entries + 3 * e), b = right + getInt(entries + 3 * e + 1);
      let entry = get(a) * get(b);
      for (let l = n; l < span; l += n) entry += get(a + l) * get(b + l);
      sum += get(values + e) * entry;
    }
    add(column + getInt(places + j), 2 * sum);
  }
}

/** Adds the trace for each j ≥ i to entry (`places[j]`, `places[i]`) of M. V is symmetric. */
// deno-fmt-ignore
export function addTraces(
  n: i32, v: i32, count: i32, starts: i32, entries: i32, values: i32, places: i32, m: i32, ldm: i32, work: i32,
): void {
  for (let i = 0, total = getInt(starts + count); i < count; i++) {
    const first = getInt(starts + i), column = m + getInt(places + i) * ldm;
    const k = factors(n, v, first, getInt(starts + i + 1), entries, values, work);
    if (((total - first) as f64) * (k - 1) > (k as f64) * n * n / 2 / PRODUCT_ADVANTAGE + 50) {
      formWhole(n, k, work);
      tracesFromWhole(i, count, starts, entries, values, work, places, column);
    } else tracesFromFactors(n, k, i, count, starts, entries, values, work + n * n, places, column);
  }
}

/** Moves each entry above the diagonal to its mirror image, where it is added. */
export function foldIntoLower(n: i32, m: i32): void {
  for (let j = 1; j < n; j++) {
    for (let i = 0, from = m + j * n; i < j; i++) {
      const entry = get(from + i);
      if (entry == 0) continue;
      add(m + j + i * n, entry);
      set(from + i, 0);
    }
  }
}
