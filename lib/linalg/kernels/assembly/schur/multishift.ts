// Multishift QR with aggressive early deflation (Braman, Byers and Mathias, 2002, part II).
import { copyBlock } from "../blas/block";
import { scale } from "../blas/vector";
import { BLOCK, makeReflector, reflectLeft, reflectRight } from "../factor/householder";
import { get, set } from "../memory";
import { doubleShiftSchur, exceptionalShifts, splitBlock } from "./double_shift";
import { readEigenvalues, standardiseBlock } from "./standard_block";
import { blockAbove, moveBlockUp } from "./swap";
import { chainSweep } from "./sweep";
import { closeWindow, EPSILON, setIdentity, TINY } from "./transform";

/** Up to this order the double-shift iteration is the faster. */
const SMALL = 100;
const LARGEST_WINDOW = 96;
/** Bulges chased as one chain. */
const CHAIN = 12;

/** Doubles of `work` that are enough for any kernel of this module on a matrix of order n. */
export function schurWork(n: i32): i32 {
  return (2 * BLOCK + LARGEST_WINDOW) * n + 4 * LARGEST_WINDOW * LARGEST_WINDOW;
}

/**
 * Sorts the Schur form T = Uᵀ·W·U of a window so that the eigenvalues whose part of the spike `coupling`·U[0, :] is
 * negligible come last, and returns the number of the others.
 */
function sortBySpike(size: i32, t: i32, u: i32, coupling: f64, work: i32): i32 {
  let kept = 0, end = size;
  while (kept < end) {
    const order = blockAbove(size, t, end), k = end - order, entry = t + k + k * size;
    let modulus = abs(get(entry));
    if (order == 2) modulus += sqrt(abs(get(entry + 1))) * sqrt(abs(get(entry + size)));
    const spike = abs(coupling) * max(abs(get(u + k * size)), abs(get(u + (end - 1) * size)));
    if (spike <= max(TINY, EPSILON * (modulus == 0 ? abs(coupling) : modulus))) end = k;
    else if (moveBlockUp(size, t, u, k, order, kept, work)) kept += order;
    else break;
  }
  return end;
}

/** Returns the spike and the first `kept` rows of the window to Hessenberg form; gives what is left of the spike. */
function removeSpike(size: i32, t: i32, u: i32, kept: i32, coupling: f64, work: i32): f64 {
  const spike = work, rest = work + size;
  for (let j = 0; j < kept; j++) set(spike + j, coupling * get(u + j * size));
  for (let j = 0; j < kept - 1; j++) {
    const m = kept - j, v = j == 0 ? spike : t + j + (j - 1) * size, tau = makeReflector(m, v);
    reflectRight(kept, m, v, tau, t + j * size, size, rest);
    reflectLeft(m, size - j, v, tau, t + j + j * size, size);
    reflectRight(size, m, v, tau, u + j * size, size, rest);
    scale(m - 1, 0, v + 1);
  }
  return kept == 0 ? 0 : get(spike);
}

/**
 * Deflates what it can in the window of rows from `top` to `high`. The other eigenvalues of the window go to `values`,
 * and their number is returned; −1 if the window's own iteration failed.
 */
function deflateEarly(n: i32, h: i32, q: i32, low: i32, top: i32, high: i32, values: i32, work: i32): i32 {
  const size = high - top + 1, t = work, u = t + size * size, rest = u + size * size, corner = h + top + top * n;
  const coupling = top > low ? get(corner - n) : 0;
  copyBlock(size, size, corner, n, t, size);
  setIdentity(size, u);
  if (!doubleShiftSchur(size, t, u, rest)) return -1;
  const kept = sortBySpike(size, t, u, coupling, rest);
  readEigenvalues(size, t, kept, values);
  if (kept == size) return kept;
  if (top > low) set(corner - n, removeSpike(size, t, u, kept, coupling, rest));
  closeWindow(n, h, q, low, top, size, t, u, rest);
  return kept;
}

/** Groups eigenvalues, first ones first, into at most `most` conjugate or real pairs, and returns their number. */
function pairShifts(count: i32, values: i32, most: i32, shifts: i32): i32 {
  let pairs = 0, single = -1;
  for (let k = 0; k < count && pairs < most; k++) {
    const real = get(values + 2 * k + 1) == 0;
    if (real && single < 0) {
      single = k;
      continue;
    }
    copyBlock(2, 1, values + 2 * k, 2, shifts + 4 * pairs, 2);
    copyBlock(2, 1, values + 2 * (real ? single : ++k), 2, shifts + 4 * pairs + 2, 2);
    if (real) single = -1;
    pairs++;
  }
  return pairs;
}

/** Takes a Hessenberg H to real Schur form, accumulating into Q, and says whether the iteration converged. */
export function hessenbergSchur(n: i32, h: i32, q: i32, work: i32): bool {
  if (n <= SMALL) return doubleShiftSchur(n, h, q, work);
  const values = work, shifts = values + 2 * LARGEST_WINDOW, rest = shifts + 2 * LARGEST_WINDOW;
  const window = min(LARGEST_WINDOW, 16 + n / 14), most = window / 3;
  for (let high = n - 1, stalled = 0; high > 0;) {
    const low = splitBlock(n, h, high, stalled);
    if (high - low < 2) {
      if (low < high) standardiseBlock(n, h, q, low);
      high = low - 1;
      stalled = 0;
      continue;
    }
    if (++stalled > 300) return false;
    const top = high - low < min(LARGEST_WINDOW, 3 * window / 2) ? low : high - window + 1;
    const kept = deflateEarly(n, h, q, low, top, high, values, rest), deflated = high + 1 - top - kept;
    if (kept >= 0 && deflated > 0) {
      high -= deflated;
      stalled = 0;
      // After a good yield, another look is likely to pay without a sweep.
      if (kept == 0 || 6 * deflated > window) continue;
    }
    let pairs = pairShifts(kept, values, most, shifts);
    if (pairs == 0 || stalled % 6 == 5) {
      pairs = min(most, (high - low) / 2);
      for (let k = 0; k < pairs; k++) exceptionalShifts(n, h, high - 2 * k, shifts + 4 * k);
    }
    for (let k = 0; k < pairs; k += CHAIN) chainSweep(n, h, q, low, high, min(CHAIN, pairs - k), shifts + 4 * k, rest);
  }
  return true;
}
