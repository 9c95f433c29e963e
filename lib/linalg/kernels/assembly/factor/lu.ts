import { gemm } from "../blas/gemm";
import { gemv } from "../blas/gemv";
import { solveLeft, solveVector } from "../blas/triangular";
import { divide, indexOfLargest, swap } from "../blas/vector";
import { get, getInt, set, setInt } from "../memory";

const LEAF = 12;

/** In each of n columns, exchanges row i with row pivots[i] for i = first, …, last − 1, or in reverse. */
export function swapRows(reverse: bool, n: i32, a: i32, lda: i32, pivots: i32, first: i32, last: i32): void {
  for (let j = 0; j < n; j++, a += lda) {
    for (let step = first; step < last; step++) {
      const i = reverse ? first + last - 1 - step : step, other = a + getInt(pivots + i), held = get(a + i);
      set(a + i, get(other));
      set(other, held);
    }
  }
}

function factorPanel(m: i32, n: i32, a: i32, lda: i32, pivots: i32): void {
  for (let j = 0; j < n; j++) {
    const column = a + j * lda;
    solveVector(true, false, true, min(j, m), a, lda, column);
    if (j >= m) continue;
    gemv(false, m - j, j, -1, a + j, lda, column, 1, column + j);
    const best = j + indexOfLargest(m - j, column + j);
    setInt(pivots + j, best);
    if (best != j) swap(n, a + j, lda, a + best, lda);
    if (get(column + j) != 0) divide(m - j - 1, get(column + j), column + j + 1);
  }
}

/** LU with partial pivoting in place, by halving the columns (Toledo, 1997). A zero pivot stays on the diagonal. */
export function factorLu(m: i32, n: i32, a: i32, lda: i32, pivots: i32): void {
  const steps = min(m, n);
  if (steps <= LEAF) return factorPanel(m, n, a, lda, pivots);
  const split = (steps + LEAF) / (2 * LEAF) * LEAF, right = a + split * lda;
  factorLu(m, split, a, lda, pivots);
  swapRows(false, n - split, right, lda, pivots, 0, split);
  solveLeft(true, false, true, split, n - split, a, lda, right, lda);
  gemm(false, false, m - split, n - split, split, -1, a + split, lda, right, lda, 1, right + split, lda);
  factorLu(m - split, n - split, right + split, lda, pivots + split);
  for (let i = split; i < steps; i++) setInt(pivots + i, getInt(pivots + i) + split);
  swapRows(false, split, a, lda, pivots, split, steps);
}

/** B ← op(A)⁻¹·B for `count` columns, from the factors that `factorLu` left. */
export function solveLu(transpose: bool, n: i32, count: i32, a: i32, lda: i32, pivots: i32, b: i32, ldb: i32): void {
  if (!transpose) swapRows(false, count, b, ldb, pivots, 0, n);
  solveLeft(!transpose, transpose, !transpose, n, count, a, lda, b, ldb);
  solveLeft(transpose, transpose, transpose, n, count, a, lda, b, ldb);
  if (transpose) swapRows(true, count, b, ldb, pivots, 0, n);
}
