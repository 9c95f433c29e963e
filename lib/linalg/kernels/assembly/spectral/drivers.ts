// Whole decompositions, each in one call, since small ones are asked for many thousands of times.
import { scale } from "../blas/vector";
import { BLOCK, formQ } from "../factor/householder";
import { get, set } from "../memory";
import { bidiagonalQr } from "./bidiagonal_qr";
import { bidiagonalize } from "./bidiagonalize";
import { NONE, queueSize } from "./rotations";
import { tridiagonalQr } from "./tridiagonal_qr";
import { tridiagonalize } from "./tridiagonalize";
import { normalizer } from "./values";

/** Doubles of `work` that either driver takes for an m × n matrix with m ≥ n. */
export function workSize(m: i32, n: i32): i32 {
  const block = min(BLOCK, n);
  return 3 * n + max(2 * queueSize(n), max(4 * (m + n), block * (m + n + block)));
}

/** The largest of `largest` and the moduli in x. NaN wins. */
function widen(largest: f64, n: i32, x: i32): f64 {
  for (let i = 0; i < n; i++) {
    const size = abs(get(x + i));
    if (size > largest || size != size) largest = size;
  }
  return largest;
}

/** Scales A, or its lower triangle, to entries near 1. Returns the factor, or 0 if an entry is not finite. */
function normalize(lower: bool, m: i32, n: i32, a: i32): f64 {
  const skip = lower ? 1 : 0;
  let largest: f64 = 0;
  for (let j = 0; j < n; j++) largest = widen(largest, m - skip * j, a + j * (m + skip));
  if (!isFinite(largest)) return 0;
  const factor = normalizer(largest);
  for (let j = 0; j < n; j++) scale(m - skip * j, factor, a + j * (m + skip));
  return factor;
}

/** Writes the n × n product of the n − 1 reflectors stored below the subdiagonal of A. */
function formBorderedQ(n: i32, a: i32, tau: i32, q: i32, work: i32): void {
  for (let j = 0; j < n; j++) {
    set(q + j, 0);
    set(q + j * n, j == 0 ? 1 : 0);
  }
  formQ(n - 1, n - 1, n - 1, a + 1, n, tau, q + n + 1, n, work);
}

/**
 * The eigenvalues d, ascending, and unless `z` is 0 the eigenvectors, from the lower triangle of A, which is destroyed.
 * Returns false if A is not finite or the iteration fails.
 */
export function symmetricEigen(n: i32, a: i32, d: i32, z: i32, work: i32): bool {
  const e = work, tau = e + n, rest = tau + n, factor = normalize(true, n, n, a);
  if (factor == 0) return false;
  tridiagonalize(n, a, d, e, tau, rest);
  if (z != NONE) formBorderedQ(n, a, tau, z, rest);
  const converged = tridiagonalQr(n, d, e, z, n, rest);
  scale(n, 1 / factor, d);
  return converged;
}

/**
 * The singular values d, descending, and unless `u` and `v` are 0 the thin factors, for m ≥ n. A is destroyed, and `p`
 * takes n² doubles. Returns false if A is not finite or the iteration fails.
 */
export function singularValueDecomposition(m: i32, n: i32, a: i32, d: i32, u: i32, v: i32, p: i32, work: i32): bool {
  const e = work, tauQ = e + n, tauP = tauQ + n, rest = tauP + n, factor = normalize(false, m, n, a);
  if (factor == 0) return false;
  bidiagonalize(m, n, a, p, d, e, tauQ, tauP, rest);
  if (u != NONE) {
    formQ(m, n, n, a, m, tauQ, u, m, rest);
    formBorderedQ(n, p, tauP, v, rest);
  }
  const converged = bidiagonalQr(m, n, d, e, u, m, v, n, rest);
  scale(n, 1 / factor, d);
  return converged;
}
