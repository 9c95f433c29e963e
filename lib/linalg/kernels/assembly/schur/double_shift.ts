// Francis's double-shift QR iteration. The active block of H runs from row `low` to row `high`, both included.
import { get, set } from "../memory";
import { standardiseBlock } from "./standard_block";
import { EPSILON, reflectColumns, reflectRows, shortReflector, TINY } from "./transform";

/** Whether H[k, k − 1] may be dropped. The strict test also guards small eigenvalues (Ahues and Tisseur, 1997). */
function negligible(n: i32, h: i32, k: i32, high: i32, strict: bool): bool {
  const entry = h + k + k * n, below = abs(get(entry - n)), a = get(entry - n - 1), d = get(entry);
  if (below <= TINY) return true;
  let nearby = abs(a) + abs(d);
  if (nearby == 0 || !strict) {
    nearby += (k > 1 ? abs(get(entry - 2 * n - 1)) : 0) + (k < high ? abs(get(entry + 1)) : 0);
  }
  if (below > EPSILON * nearby) return false;
  if (!strict) return true;
  const above = abs(get(entry - 1)), gap = abs(a - d), size = max(below, above) + max(abs(d), gap);
  return below * (above / size) <= max(TINY, EPSILON * abs(d) * (gap / size));
}

/** The first row of the unreduced block that ends in row `high`, after `stalled` sweeps without a deflation. */
export function splitBlock(n: i32, h: i32, high: i32, stalled: i32): i32 {
  let low = high;
  while (low > 0 && !negligible(n, h, low, high, stalled < 30)) low--;
  if (low > 0) set(h + low + (low - 1) * n, 0);
  return low;
}

/** Writes two shifts, as (re, im, re, im), that are unrelated to the eigenvalues and so break a cycle. */
export function exceptionalShifts(n: i32, h: i32, k: i32, shifts: i32): void {
  const entry = h + k + k * n, size = abs(get(entry - n)) + abs(get(entry - 2 * n - 1));
  set(shifts, get(entry) + 0.75 * size);
  set(shifts + 1, 0.66 * size);
  set(shifts + 2, get(shifts));
  set(shifts + 3, -0.66 * size);
}

/** The eigenvalues of the trailing 2 × 2 block, or, if they are real, twice the one nearer to its last entry. */
function francisShifts(n: i32, h: i32, high: i32, shifts: i32): void {
  const entry = h + high + high * n, d = get(entry), b = get(entry - 1), c = get(entry - n);
  const half = 0.5 * (get(entry - n - 1) - d), size = abs(half) + abs(b) + abs(c);
  const discriminant = (half / size) * (half / size) + (b / size) * (c / size), root = size * sqrt(abs(discriminant));
  const offset = half + copysign(root, half), im = discriminant < 0 ? root : 0;
  const re = discriminant < 0 ? d + half : offset == 0 ? d : d - b / offset * c;
  set(shifts, re);
  set(shifts + 1, im);
  set(shifts + 2, re);
  set(shifts + 3, -im);
}

/**
 * Writes to `v` the reflector that moves a bulge to row k, clears the column it came from, and returns tau. At
 * k = low the bulge is made, from the first column of (H − s₁I)(H − s₂I).
 */
export function bulgeReflector(n: i32, h: i32, low: i32, k: i32, size: i32, shifts: i32, v: i32): f64 {
  const entry = h + k + k * n;
  if (k == low) {
    const first = get(entry) - get(shifts), second = get(entry) - get(shifts + 2), im = get(shifts + 1);
    const scale = abs(second) + abs(im) + abs(get(entry + 1));
    if (scale == 0) return 0;
    const below = get(entry + 1) / scale;
    set(v, below * get(entry + n) + first * (second / scale) + im * (im / scale));
    set(v + 1, below * (first + (get(entry + n + 1) - get(shifts + 2))));
    set(v + 2, below * get(entry + n + 2));
    return shortReflector(3, v);
  }
  const column = entry - n;
  for (let i = 0; i < size; i++) {
    set(v + i, get(column + i));
    set(column + i, 0);
  }
  const tau = shortReflector(size, v);
  set(column, get(v));
  return tau;
}

function francisSweep(n: i32, h: i32, q: i32, low: i32, high: i32, shifts: i32, v: i32): void {
  const first = q ? 0 : low, end = q ? n : high + 1;
  for (let k = low; k < high; k++) {
    const size = min(3, high - k + 1), tau = bulgeReflector(n, h, low, k, size, shifts, v);
    if (tau == 0) continue;
    reflectRows(size, v, tau, end - k, h + k + k * n, n);
    reflectColumns(size, v, tau, min(k + 3, high) + 1 - first, h + first + k * n, n);
    if (q) reflectColumns(size, v, tau, n, q + k * n, n);
  }
}

/** Takes a Hessenberg H to real Schur form, and says whether the iteration converged. `work` takes 8 doubles. */
export function doubleShiftSchur(n: i32, h: i32, q: i32, work: i32): bool {
  const shifts = work, v = work + 4;
  for (let high = n - 1, stalled = 0; high > 0;) {
    const low = splitBlock(n, h, high, stalled);
    if (high - low < 2) {
      if (low < high) standardiseBlock(n, h, q, low);
      high = low - 1;
      stalled = 0;
      continue;
    }
    if (++stalled > 30 * max(10, n)) return false;
    if (stalled % 10 == 0) exceptionalShifts(n, h, stalled % 20 == 0 ? low + 2 : high, shifts);
    else francisShifts(n, h, high, shifts);
    francisSweep(n, h, q, low, high, shifts, v);
  }
  return true;
}
