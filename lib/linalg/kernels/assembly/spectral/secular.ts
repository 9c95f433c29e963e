// The roots of f(λ) = 1 + Σ wᵢ/(pᵢ − λ), for positive weights and poles that strictly ascend. The poles are the numbers
// d, or their squares if `squared`. A root is held as its offset from the nearer pole, so that every pᵢ − λ is accurate.
import { address, get, madd, set, sumLanes } from "../memory";
import { EPSILON } from "./values";

/** Far more than interpolation needs, and enough for bisection alone to resolve an offset of eps² times the gap. */
const MAX_STEPS = 200;

/** Writes pᵢ − p[origin] for all n poles. */
export function poleGaps(squared: bool, n: i32, d: i32, origin: i32, gaps: i32): void {
  const pole = get(d + origin);
  for (let i = 0; i < n; i++) {
    const other = get(d + i);
    set(gaps + i, squared ? (other - pole) * (other + pole) : other - pole);
  }
}

/** The derivative of the sum that `partialSum` returned last. */
let slope: f64 = 0;

function partialSum(n: i32, gaps: i32, w: i32, offset: f64): f64 {
  const shift = f64x2.splat(offset), one = f64x2.splat(1);
  let sum = f64x2.splat(0), derivative = sum;
  if (n & 1) {
    const inverse = 1 / (get(gaps) - offset), term = get(w) * inverse;
    sum = f64x2(term, 0);
    derivative = f64x2(term * inverse, 0);
  }
  for (let i = address(n & 1), end = address(n); i < end; i += 16) {
    const inverse = f64x2.div(one, f64x2.sub(v128.load(address(gaps) + i), shift));
    const term = f64x2.mul(v128.load(address(w) + i), inverse);
    sum = f64x2.add(sum, term);
    derivative = madd(term, inverse, derivative);
  }
  slope = sumLanes(derivative);
  return sumLanes(sum);
}

/** The positive root of c − near/x + far/(gap − x): the one below `gap` if that is positive. */
function modelRoot(c: f64, near: f64, far: f64, gap: f64): f64 {
  const b = c * gap + near + far, skew = c * gap - near + far;
  const radical = copysign(sqrt(skew * skew + 4 * near * far), gap);
  return b * gap > 0 ? 2 * near * gap / (b + radical) : (b - radical) / (2 * c);
}

/**
 * Returns root j of n, or its square root if `squared`, and writes each pᵢ − λ to `gaps`. Each step solves a model with
 * two poles that matches f and its slope on either side (the "middle way" of Li, 1993), inside a shrinking bracket.
 */
export function secularRoot(squared: bool, n: i32, j: i32, d: i32, w: i32, totalWeight: f64, gaps: i32): f64 {
  const outermost = j == n - 1, split = outermost ? j : j + 1;
  let origin = j;
  poleGaps(squared, n, d, origin, gaps);
  let offset = outermost ? totalWeight : 0.5 * get(gaps + split), low: f64 = 0, high = offset;
  for (let step = 0; step < MAX_STEPS && n > 1; step++) {
    const psi = partialSum(split, gaps, w, offset), psiSlope = slope;
    const phi = partialSum(n - split, gaps + split, w + split, offset), phiSlope = slope, f = 1 + psi + phi;
    if (abs(f) <= EPSILON * (1 + abs(psi) + abs(phi))) break;
    if (step == 0 && f < 0 && !outermost) {
      poleGaps(squared, n, d, ++origin, gaps);
      low = offset = -offset;
      high = 0;
    }
    if (f < 0) low = offset;
    else high = offset;

    // The first model takes the two poles at their own weights, which finds a root that hugs one of them.
    const leftGap = get(gaps + split - 1), rightGap = get(gaps + split);
    const toLeft = leftGap - offset, toRight = rightGap - offset;
    const left = step == 0 ? get(w + split - 1) : toLeft * toLeft * psiSlope;
    const right = step == 0 ? get(w + split) : toRight * toRight * phiSlope;
    const c = f - left / toLeft - right / toRight;
    let next = outermost
      ? modelRoot(c, right, left, leftGap)
      : origin == j
      ? modelRoot(c, left, right, rightGap)
      : -modelRoot(-c, right, left, -leftGap);
    if (step > 0 && abs(next - offset) <= 2 * EPSILON * abs(offset)) break;
    if (!(next > low && next < high)) next = 0.5 * (low + high);
    if (next == low || next == high) break;
    offset = next;
  }
  for (let i = 0; i < n; i++) set(gaps + i, get(gaps + i) - offset);
  const pole = get(d + origin);
  return squared ? sqrt(pole * pole + offset) : pole + offset;
}
