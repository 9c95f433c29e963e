// Whole decompositions, each in one call, since small ones are asked for many thousands of times.
import { copyBlock } from "../blas/block";
import { scale } from "../blas/vector";
import { applyReflectors, BLOCK, formQ } from "../factor/householder";
import { get, set } from "../memory";
import { bidiagonalQr, isWellConditioned } from "./bidiagonal_qr";
import { bidiagonalize } from "./bidiagonalize";
import { divideBidiagonal, divideSize, divideTridiagonal } from "./divide_and_conquer";
import { jacobi } from "./jacobi";
import { NONE, queueSize } from "./rotations";
import { tridiagonalQr } from "./tridiagonal_qr";
import { tridiagonalize } from "./tridiagonalize";
import { normalizer, sortValues } from "./values";

/** The order from which divide and conquer finds vectors faster than the QR iteration. */
const DIVIDE_FROM = 36;

/** Doubles of `work` that the first two drivers take for an m × n matrix with m ≥ n. */
export function workSize(vectors: bool, m: i32, n: i32): i32 {
  const block = min(BLOCK, n), reducing = 4 * (m + n), reflecting = block * (m + n + block);
  const iterating = max(2 * queueSize(n), n * n + divideSize(n));
  return 3 * n + (vectors ? max(reducing, max(reflecting, iterating)) : reducing);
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

function setIdentity(m: i32, n: i32, a: i32): void {
  scale(m * n, 0, a);
  for (let j = 0; j < n; j++) set(a + j + j * m, 1);
}

/** Writes the n × n product of the n − 1 reflectors stored below the subdiagonal of A. */
function formBorderedQ(n: i32, a: i32, tau: i32, q: i32, work: i32): void {
  setIdentity(n, n, q);
  formQ(n - 1, n - 1, n - 1, a + 1, n, tau, q + n + 1, n, work);
}

/** Multiplies the n × n matrix C from the left by the same product. */
function applyBorderedQ(n: i32, a: i32, tau: i32, c: i32, work: i32): void {
  applyReflectors(true, false, n - 1, n, n - 1, a + 1, n, tau, c + 1, n, work);
}

/**
 * The eigenvalues d, ascending, and unless `z` is 0 the eigenvectors, from the lower triangle of A, which is destroyed.
 * Returns false if A is not finite or the iteration fails.
 */
export function symmetricEigen(n: i32, a: i32, d: i32, z: i32, work: i32): bool {
  const e = work, tau = e + n, rest = tau + n, factor = normalize(true, n, n, a);
  if (factor == 0) return false;
  tridiagonalize(n, a, d, e, tau, rest);
  if (z != NONE && n >= DIVIDE_FROM) {
    setIdentity(n, n, z);
    if (!divideTridiagonal(n, d, e, z, n, rest)) return false;
    sortValues(1, n, d, n, z, n, NONE, 0);
    applyBorderedQ(n, a, tau, z, rest);
  } else {
    if (z != NONE) formBorderedQ(n, a, tau, z, rest);
    if (!tridiagonalQr(n, d, e, z, n, rest)) return false;
  }
  scale(n, 1 / factor, d);
  return true;
}

/**
 * The singular values d, descending, and unless `u` and `v` are 0 the thin factors, for m ≥ n. A is destroyed, and `p`
 * takes n² doubles. Returns false if A is not finite or the iteration fails.
 */
export function singularValueDecomposition(m: i32, n: i32, a: i32, d: i32, u: i32, v: i32, p: i32, work: i32): bool {
  const e = work, tauQ = e + n, tauP = tauQ + n, rest = tauP + n, factor = normalize(false, m, n, a);
  if (factor == 0) return false;
  bidiagonalize(m, n, a, p, d, e, tauQ, tauP, rest);
  if (u != NONE && n >= DIVIDE_FROM && isWellConditioned(n, d, e)) {
    const squareU = rest;
    setIdentity(n, n, squareU);
    setIdentity(n, n, v);
    divideBidiagonal(n, n, d, e, squareU, v, n, squareU + n * n);
    sortValues(-1, n, d, n, squareU, n, v, n);
    scale(m * n, 0, u);
    copyBlock(n, n, squareU, n, u, m);
    applyReflectors(true, false, m, n, n, a, m, tauQ, u, m, rest);
    applyBorderedQ(n, p, tauP, v, rest);
  } else {
    if (u != NONE) {
      formQ(m, n, n, a, m, tauQ, u, m, rest);
      formBorderedQ(n, p, tauP, v, rest);
    }
    if (!bidiagonalQr(m, n, d, e, u, m, v, n, rest)) return false;
  }
  scale(n, 1 / factor, d);
  return true;
}

/**
 * The singular values d, descending, of an n × n matrix with graded columns, and unless `v` is 0 its right vectors.
 * A becomes the left vectors of the values that are not zero. Returns false if A is not finite or the iteration fails.
 */
export function jacobiSvd(n: i32, a: i32, d: i32, v: i32): bool {
  const factor = normalize(false, n, n, a);
  if (v != NONE) setIdentity(n, n, v);
  if (factor == 0 || !jacobi(n, a, d, v)) return false;
  scale(n, 1 / factor, d);
  return true;
}
