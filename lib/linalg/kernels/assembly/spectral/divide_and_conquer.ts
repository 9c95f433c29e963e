// Divide and conquer turns most of the work on the vectors into matrix products. The values come out unsorted.
import { rotate } from "../blas/vector";
import { get, set } from "../memory";
import { merge, mergeSize } from "./merge";
import { cosine, makeRotation, NONE, sine } from "./rotations";
import { tridiagonalQr } from "./tridiagonal_qr";

const LEAF = 20;

/** Doubles of `work` that either method takes, besides a queue of rotations. */
export function divideSize(n: i32): i32 {
  return n + 1 + mergeSize(n);
}

/** The eigenvalues d and eigenvectors Z of the tridiagonal matrix (d, e) (Cuppen, 1981). Z starts as the identity. */
export function divideTridiagonal(n: i32, d: i32, e: i32, z: i32, ld: i32, work: i32): bool {
  if (n <= LEAF) return tridiagonalQr(n, d, e, z, ld, work);
  const split = n / 2, coupling = get(e + split - 1), root = sqrt(abs(coupling));
  set(d + split - 1, get(d + split - 1) - abs(coupling));
  set(d + split, get(d + split) - abs(coupling));
  if (!divideTridiagonal(split, d, e, z, ld, work)) return false;
  if (!divideTridiagonal(n - split, d + split, e + split, z + split * (ld + 1), ld, work)) return false;
  for (let j = 0; j < split; j++) set(work + j, root * get(z + split - 1 + j * ld));
  for (let j = split; j < n; j++) set(work + j, copysign(root, coupling) * get(z + split + j * ld));
  merge(n, split, d, work, NONE, n, z, ld, work + n);
  return true;
}

/**
 * The SVD of the upper bidiagonal matrix (d, e) with n rows and n or n + 1 columns (Gu and Eisenstat, 1995). It must be
 * far from rank-deficient. U and V start as the identity; an extra column of V ends as the null vector.
 */
export function divideBidiagonal(n: i32, cols: i32, d: i32, e: i32, u: i32, v: i32, ld: i32, work: i32): void {
  if (n == 0) return;
  const middle = n / 2, split = middle + 1, corner = split * (ld + 1), z = work;
  divideBidiagonal(middle, split, d, e, u, v, ld, work);
  divideBidiagonal(n - split, cols - split, d + split, e + split, u + corner, v + corner, ld, work);
  for (let j = 0; j < split; j++) set(z + j, get(d + middle) * get(v + middle + j * ld));
  for (let j = split; j < cols; j++) set(z + j, get(e + middle) * get(v + split + j * ld));
  set(d + middle, 0);
  if (cols > n) {
    // Of the two halves' null vectors, one combination is a null vector of the whole.
    set(z + middle, makeRotation(get(z + middle), get(z + n)));
    rotate(cols, v + middle * ld, v + n * ld, cosine, sine);
  }
  merge(n, split, d, z, u, cols, v, ld, work + cols);
}
