// Eliminates the fully summed part of a symmetric front, which lies on and below the diagonal. The rows of D·Lᵀ are
// written above it as they are found, so that every update is a plain product.
import { getInt, set } from "../memory";
// deno-fmt-ignore
import {
  candidates, closeFront, countZeroPivot, eliminated, entry, exchangeLabels, labels, openFront, size, stride,
} from "./front";
import { subtractColumn, subtractLower } from "./product";
import { exchange, largestMagnitude } from "./scalar";

/** Columns that are eliminated one by one before a product takes over. */
const LEAF = 8;

/** Indices in `f64` of the diagonal and subdiagonal of D⁻¹. */
let diagonal = 0, subdiagonal = 0;
/** Index in `i32` of each label's expected sign, or 0 when pivots are chosen by the threshold. */
let signs = 0;
let threshold: f64 = 0, tiny: f64 = 0, replacement: f64 = 0;
let negatives = 0, replaced = 0, overflowed = false;

// deno-fmt-ignore
export function startLdl(
  diagonalList: i32, subdiagonalList: i32, signList: i32, pivotThreshold: f64, tinyPivot: f64, replacementPivot: f64,
): void {
  diagonal = diagonalList;
  subdiagonal = subdiagonalList;
  signs = signList;
  threshold = pivotThreshold;
  tiny = tinyPivot;
  replacement = replacementPivot;
  negatives = replaced = 0;
  overflowed = false;
}

export function negativeCount(): i32 {
  return negatives;
}

export function replacedCount(): i32 {
  return replaced;
}

export function hasOverflowed(): bool {
  return overflowed;
}

function at(i: i32, j: i32): usize {
  return entry<f64>(i, j);
}

function value(i: i32, j: i32): f64 {
  return load<f64>(i >= j ? at(i, j) : at(j, i));
}

/** Makes column k a column of L, given the reciprocal of its pivot. */
function takeSingle(k: i32, inverse: f64): void {
  set(diagonal + eliminated + k, inverse);
  set(subdiagonal + eliminated + k, 0);
  if (inverse < 0) negatives++;
  const step = stride, end = at(size, k);
  for (let below = at(k + 1, k), beside = at(k, k + 1); below < end; below += 8, beside += step) {
    const x = load<f64>(below);
    store<f64>(beside, x);
    store<f64>(below, x * inverse);
  }
}

/** Makes columns k and k + 1 columns of L, with the 2 × 2 block on their diagonal as the pivot. */
function takePair(k: i32): void {
  const b = value(k + 1, k), a = value(k, k) / b, c = value(k + 1, k + 1) / b, scale = 1 / (b * (a * c - 1));
  const first = c * scale, second = a * scale, step = stride, end = at(size, k);
  set(diagonal + eliminated + k, first);
  set(diagonal + eliminated + k + 1, second);
  set(subdiagonal + eliminated + k, -scale);
  set(subdiagonal + eliminated + k + 1, 0);
  negatives += a * c < 1 ? 1 : value(k, k) < 0 ? 2 : 0;
  store<f64>(at(k + 1, k), 0);
  for (let below = at(k + 2, k), beside = at(k, k + 2); below < end; below += 8, beside += step) {
    const x = load<f64>(below), y = load<f64>(below + step);
    store<f64>(beside, x);
    store<f64>(beside, y, 8);
    store<f64>(below, first * x - scale * y);
    store<f64>(below + step, second * y - scale * x);
  }
}

/** Applies the pivots from `first` up to `end` to the columns from `left` up to `right`. */
function update(first: i32, end: i32, left: i32, right: i32): void {
  if (first == end || left == right) return;
  subtractLower(size - left, right - left, end - first, at(left, first), at(first, left), at(left, left), stride);
}

function eliminateInOrder(first: i32, end: i32): i32 {
  for (let k = first; k < end; k++) {
    if (k > first) subtractColumn<f64>(size - k, k - first, at(k, first), stride, at(first, k), 8, at(k, k));
    const sign = getInt(signs + getInt(labels + k)) as f64;
    let pivot = load<f64>(at(k, k));
    if (!isFinite(pivot)) overflowed = true;
    else if (sign * pivot <= tiny) {
      pivot = sign * replacement;
      replaced++;
    }
    takeSingle(k, 1 / pivot);
  }
  return end;
}

/** Exchanges the rows and the columns i ≤ j. */
function exchangeUnknowns(i: i32, j: i32): void {
  if (i == j) return;
  exchange<f64>(i, at(i, 0), stride, at(j, 0), stride);
  exchange<f64>(1, at(i, i), 0, at(j, j), 0);
  exchange<f64>(j - i - 1, at(i + 1, i), 8, at(j, i + 1), stride);
  exchange<f64>(size - j - 1, at(j + 1, i), 8, at(j + 1, j), 8);
  exchangeLabels(i, j);
}

/** The row from `first` up to `end` of the largest entry of column j, leaving out j and `skipped`; or else j. */
function largestRow(j: i32, skipped: i32, first: i32, end: i32): i32 {
  let row = j, largest: f64 = 0;
  for (let i = first; i < end; i++) {
    if (i == j || i == skipped || !(abs(value(i, j)) > largest)) continue;
    largest = abs(value(i, j));
    row = i;
  }
  return row;
}

/** The largest entry of column j from row `first` on, leaving out j and `skipped`, which lie before `end`. */
function largestEntry(j: i32, skipped: i32, first: i32, end: i32): f64 {
  const row = largestRow(j, skipped, first, end), below = largestMagnitude<f64>(size - end, at(end, j));
  return row == j ? below : max(below, abs(value(row, j)));
}

/** Whether the pivot on i and j is free of cancellation and keeps L below 1 / threshold (Duff and Reid, 1983). */
function isStablePair(i: i32, j: i32, first: i32, end: i32): bool {
  const b = value(i, j), a = value(i, i) / b, c = value(j, j) / b, determinant = abs(a * c - 1);
  if (!(abs(b) > tiny && determinant >= 0.5 * max(1, abs(a * c)))) return false;
  const inI = largestEntry(i, j, first, end), inJ = largestEntry(j, i, first, end);
  return threshold * max(abs(c) * inI + inJ, inI + abs(a) * inJ) <= determinant * abs(b);
}

/** Tries column j as pivot k, alone or with a partner before `end`. Returns how many pivots were taken. */
function tryPivot(j: i32, k: i32, end: i32): i32 {
  const pivot = value(j, j), largest = largestEntry(j, j, k, end);
  if (!isFinite(pivot + largest)) overflowed = true;
  const vanishes = overflowed || max(abs(pivot), largest) <= tiny;
  if (vanishes || (abs(pivot) > tiny && abs(pivot) >= threshold * largest)) {
    exchangeUnknowns(k, j);
    if (vanishes) countZeroPivot();
    takeSingle(k, vanishes ? 0 : 1 / pivot);
    return 1;
  }
  const partner = largestRow(j, j, k, end);
  if (partner == j || !isStablePair(j, partner, k, end)) return 0;
  exchangeUnknowns(k, min(j, partner));
  exchangeUnknowns(k + 1, max(j, partner));
  takePair(k);
  return 2;
}

/** Tries each column from `fresh` up to `end` once; those from `first` on may be partners. */
function eliminateByThreshold(first: i32, fresh: i32, end: i32): i32 {
  for (let j = fresh; j < end; j = max(j + 1, first)) {
    const next = first + tryPivot(j, first, end);
    update(first, next, next, end);
    first = next;
  }
  return first;
}

/** Eliminates among the columns from `first` up to `end`, of which those before `fresh` have been refused already. */
function eliminate(first: i32, fresh: i32, end: i32): i32 {
  if (end - fresh <= LEAF) return signs ? eliminateInOrder(first, end) : eliminateByThreshold(first, fresh, end);
  const middle = fresh + (((end - fresh + 7) >> 3) << 2), early = eliminate(first, fresh, middle);
  update(first, early, middle, end);
  return eliminate(early, middle, end);
}

function factorFront(f: i32): bool {
  if (!openFront<f64>(f)) return false;
  let pivots = eliminate(0, 0, candidates);
  // A refused column may pass once others have been eliminated.
  for (let before = candidates == size ? -1 : 0; pivots > before && pivots < candidates;) {
    before = pivots;
    pivots = eliminateByThreshold(pivots, pivots, candidates);
  }
  // A root cannot delay. What it has left is within a small multiple of `tiny`, or not finite.
  for (; candidates == size && pivots < size; pivots++) {
    countZeroPivot();
    takeSingle(pivots, 0);
  }
  update(0, pivots, candidates, size);
  closeFront<f64>(f, pivots);
  return true;
}

/** Factors fronts from `first` up to `end`, and returns the first for which there was no room, or `end`. */
export function factorLdl(first: i32, end: i32): i32 {
  while (first < end && factorFront(first)) first++;
  return first;
}
