// The step that joins two solved halves in divide and conquer (Gu and Eisenstat, 1995, for both problems). It finds the
// eigenvectors of D + z·zᵀ, or the singular vectors of D + e·zᵀ, where e is the unit vector of the one zero in D.
import { copyBlock } from "../blas/block";
import { gemm } from "../blas/gemm";
import { dot, norm, rotate, scale } from "../blas/vector";
import { address, get, getInt, set, setInt } from "../memory";
import { cosine, makeRotation, NONE, sine } from "./rotations";
import { poleGaps, secularRoot } from "./secular";
import { EPSILON, largestModulus } from "./values";

/** The halves in which a column of the vectors can be nonzero. */
const TOP = 1, BOTTOM = 2, BOTH = 3;
/** Whatever is smaller than this, in a matrix of norm near 1, is dropped before its powers underflow. */
const FLOOR = 1e-60;

/** Doubles of `work` that `merge` takes. */
export function mergeSize(n: i32): i32 {
  return 7 * n + 2 * n * n + 2 * n * (n / 2 + 2);
}

/** Lists the indices of d by ascending value. */
function sortIndices(n: i32, d: i32, order: i32): void {
  for (let j = 0; j < n; j++) insertIndex(j, d, order);
}

function insertIndex(j: i32, d: i32, order: i32): void {
  const value = get(d + j);
  let i = j;
  for (; i > 0 && get(d + getInt(order + i - 1)) > value; i--) setInt(order + i, getInt(order + i - 1));
  setInt(order + i, j);
}

/**
 * Strikes from `order` the columns that need no update: those with a negligible z, and one of each two with nearly the
 * same d, after a rotation that clears its z. Returns how many are kept.
 */
function deflate(n: i32, d: i32, z: i32, u: i32, rowsV: i32, v: i32, ld: i32, order: i32, halves: i32): i32 {
  const singular = u != NONE, length = norm(n, z), effect = singular ? 1 : length;
  const tolerance = max(FLOOR, 2 * EPSILON * max(largestModulus(n, d), effect * length));
  // The zero of the singular value problem comes first, and always stays.
  const fixed = singular ? 1 : 0;
  let kept = fixed;
  for (let i = fixed; i < n; i++) {
    const j = getInt(order + i);
    if (abs(get(z + j)) * effect <= tolerance) continue;
    if (kept > fixed) {
      const previous = getInt(order + kept - 1), gap = get(d + j) - get(d + previous);
      const r = makeRotation(get(z + j), get(z + previous)), c = cosine, s = sine;
      if (abs(gap * c * s) <= tolerance) {
        rotate(rowsV, v + j * ld, v + previous * ld, c, s);
        if (singular) rotate(n, u + j * ld, u + previous * ld, c, s);
        set(z + j, r);
        set(d + j, get(d + previous) + c * c * gap);
        set(d + previous, get(d + previous) + s * s * gap);
        setInt(halves + j, getInt(halves + j) | getInt(halves + previous));
        kept--;
      }
    }
    setInt(order + kept++, j);
  }
  return kept;
}

/** x ← x·top/bottom, entry by entry. */
function multiplyByRatios(n: i32, top: i32, bottom: i32, x: i32): void {
  if (n & 1) set(x, get(x) * (get(top) / get(bottom)));
  for (let i = address(n & 1), end = address(n); i < end; i += 16) {
    const ratio = f64x2.div(v128.load(address(top) + i), v128.load(address(bottom) + i));
    v128.store(address(x) + i, f64x2.mul(v128.load(address(x) + i), ratio));
  }
}

/** The squares of the z for which the computed roots are exact. Vectors made from that z are orthogonal. */
function exactWeights(squared: bool, k: i32, poles: i32, gaps: i32, weights: i32, work: i32): void {
  for (let i = 0; i < k; i++) set(weights + i, 1);
  for (let j = 0; j < k; j++) {
    poleGaps(squared, k, poles, j, work);
    set(work + j, -1);
    multiplyByRatios(k, gaps + j * k, work, weights);
  }
}

/** The unit vector along numerators/gaps, with entry i in row `places[i]`. A left singular vector starts with −1. */
function formVector(left: bool, k: i32, numerators: i32, gaps: i32, places: i32, x: i32): void {
  for (let i = 0; i < k; i++) set(x + getInt(places + i), get(numerators + i) / get(gaps + i));
  if (left) set(x + getInt(places), -1);
  scale(k, 1 / norm(k, x), x);
}

/** Gives the kept columns of one kind the places from `next` on, and returns the next free place. */
function place(kind: i32, k: i32, order: i32, halves: i32, places: i32, next: i32): i32 {
  for (let i = 0; i < k; i++) if (getInt(halves + getInt(order + i)) == kind) setInt(places + i, next++);
  return next;
}

/** Multiplies m rows of the kept columns of Q by S. Only the columns placed in [first, end) are nonzero there. */
// deno-fmt-ignore
function updateRows(
  m: i32, k: i32, q: i32, ld: i32, order: i32, places: i32, first: i32, end: i32, s: i32, work: i32,
): void {
  if (m == 0) return;
  const gathered = work, product = work + m * k;
  for (let i = 0; i < k; i++) {
    const at = getInt(places + i);
    if (at >= first && at < end) copyBlock(m, 1, q + getInt(order + i) * ld, m, gathered + (at - first) * m, m);
  }
  gemm(false, false, m, k, end - first, 1, gathered, m, s + first, k, 0, product, m);
  for (let i = 0; i < k; i++) copyBlock(m, 1, product + i * m, m, q + getInt(order + i) * ld, m);
}

/**
 * Overwrites the n numbers d with the new values, unsorted, and updates V (rowsV × n) and U (n × n). U is NONE for the
 * eigenproblem. Both are block diagonal, split after `split` rows and columns, but for column split − 1 of V in the
 * singular value problem, which belongs to the zero.
 */
export function merge(n: i32, split: i32, d: i32, z: i32, u: i32, rowsV: i32, v: i32, ld: i32, work: i32): void {
  const singular = u != NONE, order = 2 * work, halves = order + n, places = halves + n;
  for (let j = 0; j < n; j++) setInt(halves + j, j < split ? TOP : BOTTOM);
  if (singular) setInt(halves + split - 1, BOTH);
  sortIndices(n, d, order);
  const k = deflate(n, d, z, u, rowsV, v, ld, order, halves);
  if (k == 0) return;

  const poles = work + 2 * n, keptZ = poles + k, weights = keptZ + k, gaps = weights + k;
  const S = gaps + k * k, rest = S + k * k;
  for (let i = 0; i < k; i++) {
    const j = getInt(order + i);
    set(poles + i, get(d + j));
    set(keptZ + i, get(z + j));
    set(weights + i, get(z + j) * get(z + j));
  }
  const totalWeight = dot(k, keptZ, keptZ);
  for (let j = 0; j < k; j++) {
    set(d + getInt(order + j), secularRoot(singular, k, j, poles, weights, totalWeight, gaps + j * k));
  }
  exactWeights(singular, k, poles, gaps, weights, rest);
  for (let i = 0; i < k; i++) set(keptZ + i, copysign(sqrt(abs(get(weights + i))), get(keptZ + i)));

  const topOnly = place(TOP, k, order, halves, places, 0), inTop = place(BOTH, k, order, halves, places, topOnly);
  place(BOTTOM, k, order, halves, places, inTop);
  for (let side = 0, sides = singular ? 2 : 1; side < sides; side++) {
    const left = side == 1, q = left ? u : v;
    for (let i = 0; left && i < k; i++) set(keptZ + i, get(keptZ + i) * get(poles + i));
    for (let j = 0; j < k; j++) formVector(left, k, keptZ, gaps + j * k, places, S + j * k);
    updateRows(split, k, q, ld, order, places, 0, inTop, S, rest);
    updateRows((left ? n : rowsV) - split, k, q + split, ld, order, places, topOnly, k, S, rest);
  }
}
