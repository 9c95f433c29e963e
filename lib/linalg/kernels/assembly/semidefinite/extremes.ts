// The two ends of a symmetric spectrum, by bisection on the tridiagonal form (Barth, Martin and Wilkinson, 1967).
import { get, set } from "../memory";
import { tridiagonalize } from "../spectral/tridiagonalize";

/** An end is wanted to this share of its size. */
const ACCURACY = 1e-9;

/** Whether T − σI is positive definite in the first lane, and −T − σI in the second, as masks. `e` holds squares. */
function definite(n: i32, d: i32, e: i32, shifts: v128): v128 {
  const signs = f64x2(1, -1), zero = f64x2.splat(0);
  let pivots = f64x2.sub(f64x2.mul(signs, f64x2.splat(get(d))), shifts), positive = f64x2.gt(pivots, zero);
  for (let i = 1; i < n; i++) {
    const diagonal = f64x2.sub(f64x2.mul(signs, f64x2.splat(get(d + i))), shifts);
    pivots = f64x2.sub(diagonal, f64x2.div(f64x2.splat(get(e + i - 1)), pivots));
    positive = v128.and(positive, f64x2.gt(pivots, zero));
  }
  return positive;
}

/**
 * Writes a lower bound on the least eigenvalue and an upper bound on the greatest to `ends`, each within 1e-9 times
 * the larger of 1 and its size. The lower triangle of A is read and destroyed. `work` takes 7n. False on overflow or NaN.
 */
export function extremeEigenvalues(n: i32, a: i32, ends: i32, work: i32): bool {
  const d = work, e = d + n, tau = e + n;
  tridiagonalize(n, a, d, e, tau, tau + n);
  set(e + n - 1, 0);
  let radius: f64 = 0, above: f64 = 0;
  for (let i = 0; i < n; i++) {
    const below = abs(get(e + i));
    radius = max(radius, abs(get(d + i)) + above + below);
    set(e + i, below * below);
    above = below;
  }
  if (!isFinite(radius * radius)) return false;
  let low = f64x2.splat(-radius), high = f64x2.splat(radius);
  while (true) {
    const allowed = f64x2.mul(f64x2.splat(ACCURACY), f64x2.max(f64x2.splat(1), f64x2.abs(low)));
    if (!v128.any_true(f64x2.gt(f64x2.sub(high, low), allowed))) break;
    const middle = f64x2.mul(f64x2.splat(0.5), f64x2.add(low, high)), below = definite(n, d, e, middle);
    low = v128.bitselect(middle, low, below);
    high = v128.bitselect(high, middle, below);
  }
  set(ends, f64x2.extract_lane(low, 0));
  set(ends + 1, -f64x2.extract_lane(low, 1));
  return true;
}
