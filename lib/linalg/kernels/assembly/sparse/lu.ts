// Eliminates the fully summed part of an unsymmetric front, by recursion on its columns (Toledo, 1997).
import { candidates, closeFront, countZeroPivot, entry, exchangeLabels, openFront, size, stride } from "./front";
import { subtractProduct } from "./product";
import { bytes, divideBy, exchange, largestMagnitude, magnitude, minusProduct, read, write } from "./scalar";

let threshold: f64 = 0;

/** Takes the largest fully summed entry of column k as its pivot, unless the border holds a much larger one. */
function tryPivot<T>(k: i32): bool {
  let best = k, largest = magnitude<T>(entry<T>(k, k));
  for (let i = k + 1, end = candidates, p = entry<T>(i, k); i < end; i++, p += sizeof<T>()) {
    if (magnitude<T>(p) > largest) {
      largest = magnitude<T>(p);
      best = i;
    }
  }
  const inBorder = largestMagnitude<T>(size - candidates, entry<T>(candidates, k));
  if (largest / threshold < inBorder) return false;
  if (best != k) {
    exchange<T>(size, entry<T>(k, 0), stride, entry<T>(best, 0), stride);
    exchangeLabels(k, best);
  }
  if (largest > 0 && largest < Infinity) divideBy<T>(size - k - 1, entry<T>(k + 1, k), entry<T>(k, k));
  else countZeroPivot();
  return true;
}

/** B ← L⁻¹·B for a unit lower triangle of order m and n columns, all in the front. */
function solveUnitLower<T>(m: i32, n: i32, l: usize, b: usize): void {
  const step = stride;
  if (m > 4) {
    const half = ((m + 7) >> 3) << 2, skip = bytes<T>(half);
    solveUnitLower<T>(half, n, l, b);
    subtractProduct<T>(m - half, n, half, l + skip, step, b, sizeof<T>(), step, b + skip, step);
    solveUnitLower<T>(m - half, n, l + skip + (half as usize) * step, b + skip);
    return;
  }
  for (let i = 1; i < m; i++) {
    for (let k = 0; k < i; k++) {
      const multiplier = read<T>(l + bytes<T>(i) + (k as usize) * step), gap = bytes<T>(i - k);
      for (let j = 0, p = b + bytes<T>(i); j < n; j++, p += step) {
        write<T>(p, minusProduct<T>(read<T>(p), multiplier, p - gap));
      }
    }
  }
}

/** Applies the pivots from `first` up to `end` to the columns from `left` up to `right`. */
function update<T>(first: i32, end: i32, left: i32, right: i32): void {
  if (first == end || left == right) return;
  const m = size - end, n = right - left, k = end - first, u = entry<T>(first, left);
  if (k > 1) solveUnitLower<T>(k, n, entry<T>(first, first), u);
  subtractProduct<T>(m, n, k, entry<T>(end, first), stride, u, sizeof<T>(), stride, entry<T>(end, left), stride);
}

/** Tries each column from `first` up to `end` once. Returns where the pivots end; the refused columns follow them. */
function eliminate<T>(first: i32, end: i32): i32 {
  const count = end - first;
  if (count == 1) return tryPivot<T>(first) ? end : first;
  const middle = first + (count > 4 ? ((count + 7) >> 3) << 2 : count >> 1), early = eliminate<T>(first, middle);
  update<T>(first, early, middle, end);
  const refused = middle - early;
  for (let k = 0; k < min(refused, end - middle); k++) {
    exchange<T>(size, entry<T>(0, early + k), sizeof<T>(), entry<T>(0, end - 1 - k), sizeof<T>());
    exchangeLabels(size + early + k, size + end - 1 - k);
  }
  const late = eliminate<T>(early, end - refused);
  update<T>(early, late, end - refused, end);
  return late;
}

function factorFront<T>(f: i32): bool {
  if (!openFront<T>(f)) return false;
  let pivots = 0;
  // A refused column may pass once others have been eliminated.
  for (let before = -1; pivots > before && pivots < candidates;) {
    before = pivots;
    pivots = eliminate<T>(pivots, candidates);
  }
  update<T>(0, pivots, candidates, size);
  closeFront<T>(f, pivots);
  return true;
}

/** Factors fronts from `first` up to `end`, and returns the first for which there was no room, or `end`. */
export function factorLu(complex: bool, pivotThreshold: f64, first: i32, end: i32): i32 {
  threshold = pivotThreshold;
  while (first < end && (complex ? factorFront<v128>(first) : factorFront<f64>(first))) first++;
  return first;
}
