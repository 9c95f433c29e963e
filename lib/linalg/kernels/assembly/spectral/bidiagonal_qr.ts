// Singular values of a bidiagonal matrix to high relative accuracy (Demmel and Kahan, 1990).
import { scale } from "../blas/vector";
import { get, set } from "../memory";
import { cosine, flush, makeRotation, NONE, openQueue, queueSize, queueSweep, record, sine } from "./rotations";
import { EPSILON, sortValues } from "./values";

/** The relative change in a singular value that dropping an entry may cause. */
const TOLERANCE = 4 * EPSILON;
/** Entries below this are dropped whatever their neighbours, since relative tests would underflow. */
const FLOOR = 1e-305;
/** A shift costs the small values eps·κ of relative accuracy, so it is used only while κ is below this times n. */
const SHIFTED_CONDITION = 100;

// With step −1 a block is read backwards, which transposes it: the left and right rotations change places.

function zeroShiftSweep(count: i32, d: i32, e: i32, step: i32, left: i32, right: i32): void {
  let c: f64 = 1, leftC: f64 = 1, leftS: f64 = 0;
  for (let i = 0; i < count; i++, d += step, e += step) {
    const r = inline.always(makeRotation(get(d) * c, get(e))), s = sine;
    c = cosine;
    if (i > 0) set(e - step, leftS * r);
    set(d, inline.always(makeRotation(leftC * r, get(d + step) * s)));
    leftC = cosine;
    leftS = sine;
    record(right, i, c, s);
    record(left, i, leftC, leftS);
  }
  const h = get(d) * c;
  set(d, h * leftC);
  set(e - step, h * leftS);
}

function shiftedSweep(shift: f64, count: i32, d: i32, e: i32, step: i32, left: i32, right: i32): void {
  let diagonal = get(d), beside = get(e), bulge = beside;
  let f = (abs(diagonal) - shift) * (copysign(1.0, diagonal) + shift / diagonal);
  for (let i = 0; i < count; i++, d += step, e += step) {
    const r = inline.always(makeRotation(f, bulge)), c = cosine, s = sine;
    if (i > 0) set(e - step, r);
    record(right, i, c, s);
    const above = c * beside - s * diagonal, next = c * get(d + step);
    set(d, inline.always(makeRotation(c * diagonal + s * beside, s * get(d + step))));
    record(left, i, cosine, sine);
    f = cosine * above + sine * next;
    diagonal = cosine * next - sine * above;
    if (i + 1 < count) {
      bulge = sine * get(e + step);
      beside = cosine * get(e + step);
    }
  }
  set(d, diagonal);
  set(e - step, f);
}

/** The smaller singular value of [f g; 0 h], for g ≠ 0. */
function smallerValue(f: f64, g: f64, h: f64): f64 {
  const size = max(max(abs(f), abs(h)), abs(g)), x = abs(f) / size, y = g / size, z = abs(h) / size;
  const larger = 0.5 * (sqrt((x + z) * (x + z) + y * y) + sqrt((x - z) * (x - z) + y * y));
  return size * (x * z / larger);
}

/** The offset of an entry of e that `reciprocalCondition` last found negligible, or −1. */
let negligible = -1;

/** An estimate of σmin/σmax, within a factor of about √n, by the recurrence that also finds negligible entries. */
function reciprocalCondition(count: i32, d: i32, e: i32, step: i32): f64 {
  let mu = abs(get(d)), least = mu, largest = mu;
  negligible = -1;
  for (let i = 0; i < count; i++, d += step, e += step) {
    const beside = abs(get(e)), next = abs(get(d + step));
    if (beside <= TOLERANCE * mu) negligible = i;
    mu = beside == 0 ? next : next * (mu / (mu + beside));
    if (mu < least) least = mu;
    if (next > largest) largest = next;
    if (beside > largest) largest = beside;
  }
  return least / largest;
}

/** Whether errors of eps·σmax leave the small singular values as accurate as `bidiagonalQr` would. */
export function isWellConditioned(n: i32, d: i32, e: i32): bool {
  return reciprocalCondition(n - 1, d, e, 1) * SHIFTED_CONDITION * n > 1;
}

function blockStart(last: i32, e: i32): i32 {
  while (last > 0 && abs(get(e + last - 1)) > FLOOR) last--;
  return last;
}

/**
 * Overwrites d with the singular values, descending, of the upper bidiagonal matrix (d, e), and multiplies U (m × n)
 * and V (n × n) by its singular vectors. `work` takes two queues. Returns whether the iteration converged.
 */
export function bidiagonalQr(m: i32, n: i32, d: i32, e: i32, u: i32, ldu: i32, v: i32, ldv: i32, work: i32): bool {
  const queueU = openQueue(m, n, u, ldu, work), queueV = openQueue(n, n, v, ldv, work + queueSize(n));
  let previousFirst = n, downwards = true, sweepsLeft = 100 * n;
  for (let last = n - 1; last > 0;) {
    const first = blockStart(last, e);
    if (first == last) {
      last--;
      continue;
    }
    if (last < previousFirst) downwards = abs(get(d + first)) >= abs(get(d + last));
    previousFirst = first;
    const count = last - first, start = downwards ? first : last, step = downwards ? 1 : -1;
    const diagonal = d + start, beside = e + (downwards ? first : last - 1);
    const corner = (count - 1) * step;
    if (abs(get(beside + corner)) <= TOLERANCE * abs(get(diagonal + corner + step))) {
      set(beside + corner, 0);
      continue;
    }
    const needsZeroShift = reciprocalCondition(count, diagonal, beside, step) * SHIFTED_CONDITION * n <= 1;
    if (negligible >= 0) {
      set(beside + negligible * step, 0);
      continue;
    }
    if (sweepsLeft-- == 0) return false;
    const left = queueSweep(downwards ? queueU : queueV, start, step, count);
    const right = queueSweep(downwards ? queueV : queueU, start, step, count);
    if (needsZeroShift) {
      zeroShiftSweep(count, diagonal, beside, step, left, right);
    } else {
      const shift = smallerValue(get(diagonal + corner), get(beside + corner), get(diagonal + corner + step));
      shiftedSweep(shift, count, diagonal, beside, step, left, right);
    }
  }
  flush(queueU);
  flush(queueV);
  for (let j = 0; j < n; j++) {
    if (get(d + j) < 0 && v != NONE) scale(n, -1, v + j * ldv);
    set(d + j, abs(get(d + j)));
  }
  sortValues(-1, n, d, m, u, ldu, v, ldv);
  return true;
}
