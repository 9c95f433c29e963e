import { gemmLower } from "../blas/gemm";
import { gemv } from "../blas/gemv";
import { solveLeft, solveRight } from "../blas/triangular";
import { axpy, divide, swap } from "../blas/vector";
import { get, getInt, set, setInt } from "../memory";

const LEAF = 24;

/** A = L·Lᵀ in the lower triangle. Returns how many pivots were positive before the first that was not: n on success. */
export function factorCholesky(n: i32, a: i32, lda: i32): i32 {
  if (n <= LEAF) {
    for (let j = 0; j < n; j++) {
      const diagonal = a + j + j * lda;
      for (let l = 0; l < j; l++) axpy(n - j, -get(a + j + l * lda), a + j + l * lda, diagonal);
      if (!(get(diagonal) > 0 && get(diagonal) < Infinity)) return j;
      set(diagonal, sqrt(get(diagonal)));
      divide(n - j - 1, get(diagonal), diagonal + 1);
    }
    return n;
  }
  const split = n / 24 * 12, rest = n - split, corner = a + split + split * lda;
  const done = factorCholesky(split, a, lda);
  if (done < split) return done;
  solveRight(true, true, false, rest, split, a, lda, a + split, lda);
  gemmLower(false, true, rest, rest, split, -1, a + split, lda, a + split, lda, 1, corner, lda);
  return split + factorCholesky(rest, corner, lda);
}

/** B ← (L·Lᵀ)⁻¹·B for `count` columns. */
export function solveCholesky(n: i32, count: i32, l: i32, ldl: i32, b: i32, ldb: i32): void {
  solveLeft(true, false, false, n, count, l, ldl, b, ldb);
  solveLeft(true, true, false, n, count, l, ldl, b, ldb);
}

/** Exchanges indices j < p of a symmetric matrix held in its lower triangle. */
function swapSymmetric(n: i32, a: i32, j: i32, p: i32): void {
  swap(j, a + j, n, a + p, n);
  swap(1, a + j + j * n, 1, a + p + p * n, 1);
  swap(p - j - 1, a + j + 1 + j * n, 1, a + p + (j + 1) * n, n);
  swap(n - p - 1, a + p + 1 + j * n, 1, a + p + 1 + p * n, 1);
}

/**
 * Columns `first` up to `last` of Cholesky with diagonal pivoting (Lucas, 2004), then the update of the rest. Stops
 * before a pivot that is at most `floor`, and returns the first column not done. `work` takes 2n doubles.
 */
export function pivotedCholeskyPanel(n: i32, first: i32, last: i32, floor: f64, a: i32, order: i32, work: i32): i32 {
  const pivots = work, row = work + n;
  for (let i = first; i < n; i++) set(pivots + i, get(a + i + i * n));
  let j = first;
  for (; j < last; j++) {
    let best = j;
    for (let i = j + 1; i < n; i++) if (get(pivots + i) > get(pivots + best)) best = i;
    const pivot = get(pivots + best), diagonal = a + j + j * n;
    if (!(pivot > floor)) break;
    if (best != j) {
      swapSymmetric(n, a, j, best);
      set(pivots + best, get(pivots + j));
      const held = getInt(order + j);
      setInt(order + j, getInt(order + best));
      setInt(order + best, held);
    }
    for (let l = first; l < j; l++) set(row + l, get(a + j + l * n));
    gemv(false, n - j - 1, j - first, -1, a + j + 1 + first * n, n, row + first, 1, diagonal + 1);
    set(diagonal, sqrt(pivot));
    divide(n - j - 1, sqrt(pivot), diagonal + 1);
    for (let i = j + 1; i < n; i++) set(pivots + i, get(pivots + i) - get(a + i + j * n) * get(a + i + j * n));
  }
  const panel = a + j + first * n;
  gemmLower(false, true, n - j, n - j, j - first, -1, panel, n, panel, n, 1, a + j + j * n, n);
  return j;
}
