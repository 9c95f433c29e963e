// Exchanges neighbouring diagonal blocks of a real Schur form (Bai and Demmel, 1993). `work` takes 64 doubles.
import { copyBlock } from "../blas/block";
import { scale, swap } from "../blas/vector";
import { get, set } from "../memory";
import { rotatePlane, standardiseBlock } from "./standard_block";
import { EPSILON, reflectColumns, reflectRows, shortReflector, TINY } from "./transform";

/**
 * Solves the system of order m ≤ 4 in M, whose columns lie 4 apart and whose column m is the right side, by complete
 * pivoting. Pivots below `floor` are raised to it.
 */
function solveSmall(m: i32, M: i32, floor: f64, x: i32): void {
  // The column exchanges, two bits each.
  let exchanges = 0;
  for (let k = 0; k < m; k++) {
    let row = k, col = k, largest: f64 = 0;
    for (let j = k; j < m; j++) {
      for (let i = k; i < m; i++) {
        const size = abs(get(M + i + 4 * j));
        if (size <= largest) continue;
        largest = size;
        row = i;
        col = j;
      }
    }
    if (row != k) swap(m + 1, M + k, 4, M + row, 4);
    if (col != k) swap(m, M + 4 * k, 1, M + 4 * col, 1);
    exchanges |= col << (2 * k);
    if (largest < floor) set(M + 5 * k, floor);
    for (let i = k + 1; i < m; i++) {
      const factor = get(M + i + 4 * k) / get(M + 5 * k);
      for (let j = k + 1; j <= m; j++) set(M + i + 4 * j, get(M + i + 4 * j) - factor * get(M + k + 4 * j));
    }
  }
  for (let k = m - 1; k >= 0; k--) {
    let sum = get(M + k + 4 * m);
    for (let j = k + 1; j < m; j++) sum -= get(M + k + 4 * j) * get(x + j);
    set(x + k, sum / get(M + 5 * k));
  }
  for (let k = m - 1; k >= 0; k--) swap(1, x + k, 1, x + ((exchanges >> (2 * k)) & 3), 1);
}

/** Writes [X; I] with D₁₁·X − X·D₂₂ = −D₁₂, which spans the invariant subspace of D₂₂. Columns lie 4 apart. */
function lowerSubspace(upper: i32, lower: i32, D: i32, floor: f64, basis: i32, work: i32): void {
  const m = upper * lower, M = work, x = work + 20;
  scale(16, 0, M);
  for (let j = 0; j < lower; j++) {
    for (let i = 0; i < upper; i++) {
      const row = M + i + j * upper;
      for (let l = 0; l < upper; l++) set(row + 4 * (l + j * upper), get(D + i + 4 * l));
      for (let l = 0; l < lower; l++) {
        const entry = row + 4 * (i + l * upper);
        set(entry, get(entry) - get(D + upper + l + 4 * (upper + j)));
      }
      set(row + 4 * m, -get(D + i + 4 * (upper + j)));
    }
  }
  solveSmall(m, M, floor, x);
  scale(8, 0, basis);
  copyBlock(upper, lower, x, upper, basis, 4);
  for (let j = 0; j < lower; j++) set(basis + upper + 5 * j, 1);
}

function largestEntry(rows: i32, cols: i32, D: i32): f64 {
  let largest: f64 = 0;
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) largest = max(largest, abs(get(D + i + 4 * j)));
  }
  return largest;
}

/** Swaps the block of order `upper` in row k with the next, unless that would not be backward stable. */
function swapBlocks(n: i32, t: i32, q: i32, k: i32, upper: i32, lower: i32, work: i32): bool {
  const corner = t + k + k * n, m = upper + lower;
  if (m == 2) {
    const a = get(corner), d = get(corner + n + 1);
    if (a == d) return true;
    rotatePlane(n, t, q, k, get(corner + n), d - a);
    set(corner, d);
    set(corner + 1, 0);
    set(corner + n + 1, a);
    return true;
  }
  const D = work, basis = work + 16, taus = work + 24, size = upper + 1;
  copyBlock(m, m, corner, n, D, 4);
  const noise = max(EPSILON * largestEntry(m, m, D), TINY);
  lowerSubspace(upper, lower, D, EPSILON * noise, basis, work + 26);
  for (let j = 0; j < lower; j++) {
    const v = basis + 5 * j, tau = shortReflector(size, v);
    set(taus + j, tau);
    reflectRows(size, v, tau, lower - j - 1, v + 4, 4);
    reflectRows(size, v, tau, m, D + j, 4);
    reflectColumns(size, v, tau, m, D + 4 * j, 4);
  }
  if (!(largestEntry(upper, lower, D + lower) <= 20 * noise)) return false;

  for (let j = 0; j < lower; j++) {
    const v = basis + 5 * j, tau = get(taus + j);
    reflectRows(size, v, tau, n - k - m, corner + j + m * n, n);
    reflectColumns(size, v, tau, k, t + (k + j) * n, n);
    reflectColumns(size, v, tau, n, q + (k + j) * n, n);
    scale(upper, 0, D + lower + 4 * j);
  }
  // A real eigenvalue moves unchanged.
  if (lower == 1) set(D, get(corner + (m - 1) * (n + 1)));
  if (upper == 1) set(D + 5 * (m - 1), get(corner));
  copyBlock(m, m, D, 4, corner, n);
  if (lower == 2) standardiseBlock(n, t, q, k);
  if (upper == 2) standardiseBlock(n, t, q, k + lower);
  return true;
}

/** The order of the diagonal block that ends just above row `end`. */
export function blockAbove(n: i32, t: i32, end: i32): i32 {
  return end >= 2 && get(t + end - 1 + (end - 2) * n) != 0 ? 2 : 1;
}

/** Moves the block of the given order from row k up to row `target`, and says whether it got there. */
export function moveBlockUp(n: i32, t: i32, q: i32, k: i32, order: i32, target: i32, work: i32): bool {
  while (k > target) {
    const upper = blockAbove(n, t, k);
    k -= upper;
    if (!swapBlocks(n, t, q, k, upper, order, work)) return false;
  }
  return true;
}
