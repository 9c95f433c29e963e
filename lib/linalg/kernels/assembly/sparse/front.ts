// Assembles a front and stores what its elimination leaves. Factors grow up from the bottom of the arena. Contribution
// blocks, each after the number of its front, are stacked down from the top, and the open front lies just below them.
// A front holds first the pivots that its children delayed, then its own, then its border.
import { address, getInt, setInt } from "../memory";
import { bytes, copyDown, exchange, isComplex, LONG_RUN } from "./scalar";
// deno-fmt-ignore
import {
  borders, borderStarts, columnOfLabel, columnOrder, entries, entryStarts, labelsOf, labelSpace, lengthAt,
  order, parents, pivotsOf, pivotStarts, placeOfLabel, placesInParent, rowOfLabel, rowOrder, setRecord, sizeOf, symmetric,
} from "./state";

const HEADER: usize = 16;
const STRIP = 32;

let values: usize = 0, factorsEnd: usize = 0, stack: usize = 0, arenaEnd: usize = 0;
let missing: f64 = 0, delays = 0, longest = 0, zeroPivots = 0;
/** Pivots in the fronts closed so far. */
export let eliminated = 0;

/** The open front: its address, the bytes between its columns, its order, its fully summed part and its labels. */
export let front: usize = 0, stride: usize = 0, size = 0, candidates = 0, labels = 0;

export function startFactoring(valueList: i32, start: i32, end: i32): void {
  values = address(valueList);
  factorsEnd = address(start);
  stack = arenaEnd = address(end);
  eliminated =
    delays =
    longest =
    zeroPivots =
      0;
}

/** The doubles that were lacking when a front could not be opened. */
export function shortfall(): f64 {
  return missing;
}

export function moveStack(end: i32): void {
  const moved = stack + (address(end) - arenaEnd);
  memory.copy(moved, stack, arenaEnd - stack);
  stack = moved;
  arenaEnd = address(end);
}

export function endOfFactors(): i32 {
  return ((factorsEnd + 15) >> 4 << 1) as i32;
}

export function delayCount(): i32 {
  return delays;
}

export function longestBorder(): i32 {
  return longest;
}

export function zeroPivotCount(): i32 {
  return zeroPivots;
}

export function countZeroPivot(): void {
  zeroPivots++;
}

/** The address of entry (i, j) of the open front. */
export function entry<T>(i: i32, j: i32): usize {
  return front + bytes<T>(i) + (j as usize) * stride;
}

export function exchangeLabels(first: i32, second: i32): void {
  exchange<i32>(1, ((labels + first) as usize) << 2, 0, ((labels + second) as usize) << 2, 0);
}

function restOf(f: i32): i32 {
  return sizeOf(f) - pivotsOf(f);
}

/** A symmetric contribution block keeps only its lower triangle. */
function blockBytes<T>(rest: i32): usize {
  return symmetric ? bytes<T>(rest * (rest + 1) >> 1) : bytes<T>(rest * rest);
}

function isChildBlock(block: usize, f: i32): bool {
  return block < arenaEnd && getInt(parents + load<i32>(block)) == f;
}

function addRun<T>(to: usize, from: usize, length: usize): void {
  for (; length >= 16; length -= 16, to += 16, from += 16) v128.store(to, f64x2.add(v128.load(to), v128.load(from)));
  if (!isComplex<T>() && length > 0) store<f64>(to, load<f64>(to) + load<f64>(from));
}

function addOriginalEntries<T>(f: i32, delayed: i32): void {
  const corner = entry<T>(delayed, delayed), step = stride, from = values, lower = symmetric;
  for (let k = entries + 3 * getInt(entryStarts + f), end = k + 3 * lengthAt(entryStarts, f); k < end; k += 3) {
    const i = getInt(k + 1), j = getInt(k + 2), mirrored = lower && i < j;
    const to = corner + bytes<T>(mirrored ? j : i) + ((mirrored ? i : j) as usize) * step;
    store<T>(to, load<T>(from + bytes<T>(getInt(k))));
  }
}

/**
 * Adds a child's block. Its `own` delayed pivots go to `offset` and on, among the `delayed` of all children. Rows that
 * stay neighbours are added together, to a strip of columns at a time.
 */
function extendAdd<T>(child: i32, block: usize, own: i32, offset: i32, delayed: i32): void {
  const rest = restOf(child), places = placesInParent + getInt(borderStarts + child) - own, lower = symmetric;
  const corner = front, step = stride;
  for (let left = 0; left < rest; left += STRIP) {
    const right = min(left + STRIP, rest);
    for (let top = lower ? left : 0, bottom = top; top < rest; top = bottom) {
      const row = top < own ? offset + top : delayed + getInt(places + top);
      bottom = max(top + 1, own);
      while (bottom < rest && delayed + getInt(places + bottom) - row == bottom - top) bottom++;
      const origin = corner + bytes<T>(row - top);
      let from = block + bytes<T>(left * rest - (lower ? left * (left + 1) >> 1 : 0));
      for (let j = left, end = lower ? min(right, bottom) : right; j < end; j++) {
        const column = (j < own ? offset + j : delayed + getInt(places + j)) as usize;
        const first = bytes<T>(lower ? max(top, j) : top);
        addRun<T>(origin + column * step + first, from + first, bytes<T>(bottom) - first);
        from += bytes<T>(lower ? rest - j - 1 : rest);
      }
    }
  }
}

function copyLabels(count: i32, from: i32, to: i32): void {
  for (let k = 0; k < count; k++) setInt(to + k, getInt(from + k));
}

function clear(from: usize, end: usize): void {
  if (end - from > LONG_RUN) return memory.fill(from, 0, end - from);
  for (; from + 8 < end; from += 16) v128.store(from, f64x2.splat(0));
  if (from < end) store<f64>(from, 0);
}

/** Assembles front f from the matrix and its children's blocks, or returns false if there is no room for it. */
export function openFront<T>(f: i32): bool {
  let delayed = 0;
  for (let block = stack; isChildBlock(block, f);) {
    const child = load<i32>(block);
    delayed += restOf(child) - lengthAt(borderStarts, child);
    block += HEADER + blockBytes<T>(restOf(child));
  }
  const own = lengthAt(pivotStarts, f), border = lengthAt(borderStarts, f);
  candidates = delayed + own;
  size = candidates + border;
  const scalars = (size as f64) * size + (candidates as f64) * (symmetric ? size : size + border);
  missing = (isComplex<T>() ? 2 * scalars : scalars) + size + 4 - (((stack - factorsEnd) >> 3) as f64);
  if (missing > 0) return false;
  stride = bytes<T>(size);
  front = stack - (size as usize) * stride;
  if (symmetric && size > 64) { for (let j = 0; j < size; j++) clear(entry<T>(j, j), entry<T>(size, j)); }
  else clear(front, stack);
  labels = (factorsEnd >> 2) as i32;
  for (let k = 0, first = getInt(pivotStarts + f); k < own; k++) setInt(labels + delayed + k, first + k);
  copyLabels(border, borders + getInt(borderStarts + f), labels + candidates);
  if (!symmetric) copyLabels(own + border, labels + delayed, labels + size + delayed);
  addOriginalEntries<T>(f, delayed);
  for (let offset = 0; isChildBlock(stack, f);) {
    const child = load<i32>(stack), passed = restOf(child) - lengthAt(borderStarts, child);
    copyLabels(passed, labelsOf(child) + pivotsOf(child), labels + offset);
    if (!symmetric) copyLabels(passed, labelsOf(child) + sizeOf(child) + pivotsOf(child), labels + size + offset);
    extendAdd<T>(child, stack + HEADER, passed, offset, delayed);
    offset += passed;
    stack += HEADER + blockBytes<T>(restOf(child));
  }
  return true;
}

function recordPivots(pivots: i32): void {
  for (let k = 0; k < pivots; k++) {
    const row = getInt(labels + k);
    setInt(placeOfLabel + row, eliminated + k);
    setInt(rowOrder + eliminated + k, getInt(rowOfLabel + row));
    if (symmetric) continue;
    const column = getInt(labels + size + k);
    setInt(placeOfLabel + order + column, eliminated + k);
    setInt(columnOrder + eliminated + k, getInt(columnOfLabel + column));
  }
  eliminated += pivots;
}

/** Keeps the first `pivots` columns and rows of the open front as factors, and stacks the rest. */
export function closeFront<T>(f: i32, pivots: i32): void {
  const rest = size - pivots, step = stride, panelBytes = (pivots as usize) * step;
  setRecord(f, eliminated, pivots, size, labels);
  recordPivots(pivots);
  delays += candidates - pivots;
  longest = max(longest, rest);
  let to = factorsEnd + address(labelSpace(size));
  copyDown(to, front, panelBytes);
  to += panelBytes;
  for (let k = 0; k < pivots && !symmetric; k++) {
    for (let j = 0, from = entry<T>(k, pivots); j < rest; j++, from += step, to += sizeof<T>()) {
      store<T>(to, load<T>(from));
    }
  }
  factorsEnd = to;
  if (rest == 0) return;
  let top = stack;
  for (let j = size - 1; j >= pivots; j--) {
    const first = symmetric ? j : pivots, length = bytes<T>(size - first);
    top -= length;
    copyDown(top, entry<T>(first, j), length);
  }
  stack = top - HEADER;
  store<i32>(stack, f);
}

/** Replaces the labels of the given fronts by places in the pivot order, once that is known. */
export function renumberFronts(first: i32, end: i32): void {
  for (let f = first; f < end; f++) {
    const count = sizeOf(f), rows = labelsOf(f), columns = rows + count;
    for (let k = rows; k < columns; k++) setInt(k, getInt(placeOfLabel + getInt(k)));
    if (symmetric) continue;
    for (let k = columns; k < columns + count; k++) setInt(k, getInt(placeOfLabel + order + getInt(k)));
  }
}
