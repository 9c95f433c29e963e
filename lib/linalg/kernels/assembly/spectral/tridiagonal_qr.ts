// The implicit symmetric QR iteration with Wilkinson's shift (Golub and Van Loan, Matrix Computations, section 8.3).
import { get, set } from "../memory";
import { cosine, flush, makeRotation, NONE, openQueue, queueSweep, record, sine } from "./rotations";
import { EPSILON, largestModulus, sortValues } from "./values";

/** After this many sweeps without a new eigenvalue, entries are negligible beside ‖T‖ rather than their neighbours. */
const PATIENCE = 30;

/** Chases a bulge along `count` off-diagonal entries. With step −1 the block is read backwards, which makes it QL. */
function sweep(count: i32, d: i32, e: i32, step: i32, pairs: i32): void {
  const last = get(d + count * step), coupling = get(e + (count - 1) * step);
  const gap = (get(d + (count - 1) * step) - last) / (2 * coupling);
  const shift = last - coupling / (gap + copysign(sqrt(gap * gap + 1), gap));
  let diagonal = get(d), f = diagonal - shift, bulge = get(e), beside = bulge;
  for (let i = 0; i < count; i++, d += step, e += step) {
    const r = inline.always(makeRotation(f, bulge)), c = cosine, s = sine, next = get(d + step);
    if (i > 0) set(e - step, r);
    record(pairs, i, c, s);
    const t = s * (next - diagonal) + 2 * c * beside;
    set(d, diagonal + s * t);
    diagonal = next - s * t;
    f = c * t - beside;
    if (i + 1 < count) {
      bulge = s * get(e + step);
      beside = c * get(e + step);
    }
  }
  set(d, diagonal);
  set(e - step, f);
}

/** The first row of the unreduced block that ends at row `last`. */
function blockStart(last: i32, d: i32, e: i32, floor: f64): i32 {
  for (let i = last - 1; i >= 0; i--) {
    const entry = get(e + i);
    if (entry * entry <= 0.25 * EPSILON * EPSILON * abs(get(d + i) * get(d + i + 1)) + floor) {
      set(e + i, 0);
      return i + 1;
    }
  }
  return 0;
}

/**
 * Overwrites d with the eigenvalues, ascending, of the tridiagonal matrix (d, e) of norm near 1, and multiplies the
 * n × n matrix Z by its eigenvectors. `work` takes a queue. Returns whether the iteration converged.
 */
export function tridiagonalQr(n: i32, d: i32, e: i32, z: i32, ldz: i32, work: i32): bool {
  const queue = openQueue(n, n, z, ldz, work);
  const roundoff = EPSILON * max(largestModulus(n, d), largestModulus(n - 1, e));
  let previousFirst = n, previousLast = n, stalled = 0, downwards = true;
  for (let last = n - 1; last > 0;) {
    const first = blockStart(last, d, e, stalled < PATIENCE ? 1e-300 : roundoff * roundoff);
    if (first == last) {
      last--;
      continue;
    }
    stalled = first == previousFirst && last == previousLast ? stalled + 1 : 0;
    if (stalled > 10 * PATIENCE) return false;
    // A graded block keeps its small eigenvalues if it is swept from its large end.
    if (last < previousFirst) downwards = abs(get(d + first)) >= abs(get(d + last));
    previousFirst = first;
    previousLast = last;
    const count = last - first, start = downwards ? first : last, step = downwards ? 1 : -1;
    sweep(count, d + start, e + (downwards ? first : last - 1), step, queueSweep(queue, start, step, count));
  }
  flush(queue);
  sortValues(1, n, d, n, z, ldz, NONE, 0);
  return true;
}
