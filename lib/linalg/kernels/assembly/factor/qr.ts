import { norm, swap } from "../blas/vector";
import { get, getInt, set, setInt } from "../memory";
import { BLOCK, makeReflector, reflectBlock, reflectLeft } from "./householder";

const LEAF = 12;

/** Householder QR in place: R on and above the diagonal, the reflectors below. `work` is as for `reflectBlock`. */
export function factorQr(m: i32, n: i32, a: i32, lda: i32, tau: i32, work: i32): void {
  const steps = min(m, n), width = n <= LEAF ? 1 : n <= 2 * BLOCK ? LEAF : BLOCK;
  for (let j = 0; j < steps; j += width) {
    const size = min(width, steps - j), panel = a + j + j * lda;
    if (size == 1) set(tau + j, makeReflector(m - j, panel));
    else factorQr(m - j, size, panel, lda, tau + j, work);
    if (j + size < n) {
      reflectBlock(true, true, m - j, n - j - size, size, panel, lda, tau + j, panel + size * lda, lda, work);
    }
  }
}

/**
 * Step j of QR with column pivoting. `norms` holds what is left of each column's norm, and after those n numbers the
 * norm when it was last computed in full.
 */
export function pivotedQrStep(m: i32, n: i32, j: i32, a: i32, tau: i32, order: i32, norms: i32): void {
  let best = j;
  for (let l = j + 1; l < n; l++) if (get(norms + l) > get(norms + best)) best = l;
  swap(m, a + j * m, 1, a + best * m, 1);
  swap(2, norms + j, n, norms + best, n);
  const held = getInt(order + j);
  setInt(order + j, getInt(order + best));
  setInt(order + best, held);

  const pivot = a + j + j * m;
  set(tau + j, makeReflector(m - j, pivot));
  reflectLeft(m - j, n - j - 1, pivot, get(tau + j), pivot + m, m);
  for (let l = j + 1; l < n; l++) {
    const size = get(norms + l);
    if (size == 0) continue;
    const share = abs(get(a + j + l * m)) / size, remaining = size * sqrt(max(0, (1 - share) * (1 + share)));
    // Downdating cancels, so a norm that has shrunk far is computed again (Drmač and Bujanović, 2008).
    const stale = remaining <= 1.3e-4 * get(norms + n + l);
    set(norms + l, stale ? norm(m - j - 1, a + j + 1 + l * m) : remaining);
    if (stale) set(norms + n + l, get(norms + l));
  }
}
