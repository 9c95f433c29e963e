// One-sided Jacobi, whose accuracy does not depend on the scaling of the columns (Demmel and Veselić, 1992).
import { dot, rotate, scale } from "../blas/vector";
import { get, set } from "../memory";
import { NONE } from "./rotations";
import { EPSILON, sortValues } from "./values";

/** Entries near 1 are raised by 2⁴⁸⁰, so that squares stay in range over 280 decades. */
const RAISE: f64 = 3.1217485503159922e144;
/** A column whose squared norm is below this counts as zero. */
const FLOOR = 1e-280;
const MAX_SWEEPS = 60;

/** Makes column i orthogonal to each later column in turn. Returns whether any needed it. */
function orthogonalizeColumn(n: i32, i: i32, a: i32, squares: i32, v: i32): bool {
  const tolerance = EPSILON * max(2, 0.5 * sqrt(n as f64)), x = a + i * n;
  let rotated = false;
  for (let j = i + 1; j < n; j++) {
    const y = a + j * n, xx = get(squares + i), yy = get(squares + j);
    if (xx < FLOOR || yy < FLOOR) continue;
    const xy = dot(n, x, y);
    if (abs(xy) <= tolerance * sqrt(xx) * sqrt(yy)) continue;
    const zeta = (xx - yy) / (2 * xy);
    const t = abs(zeta) > 1e8 ? 0.5 / zeta : 1 / (zeta + copysign(sqrt(1 + zeta * zeta), zeta));
    const c = 1 / sqrt(1 + t * t), gain = t * xy;
    rotate(n, x, y, c, c * t);
    if (v != NONE) rotate(n, v + i * n, v + j * n, c, c * t);
    // A norm that shrinks far would be lost to cancellation.
    set(squares + i, -gain > 0.5 * xx ? dot(n, x, x) : xx + gain);
    set(squares + j, gain > 0.5 * yy ? dot(n, y, y) : yy - gain);
    rotated = true;
  }
  return rotated;
}

/**
 * Overwrites the n × n matrix A, of norm near 1, with its left singular vectors, zero where the value d is zero, and
 * multiplies V by the right ones. Returns whether the iteration converged.
 */
export function jacobi(n: i32, a: i32, d: i32, v: i32): bool {
  scale(n * n, RAISE, a);
  for (let sweep = 0, rotated = true; rotated; sweep++) {
    if (sweep == MAX_SWEEPS) return false;
    for (let j = 0; j < n; j++) set(d + j, dot(n, a + j * n, a + j * n));
    sortValues(-1, n, d, n, a, n, v, n);
    rotated = false;
    for (let i = 0; i < n - 1; i++) if (orthogonalizeColumn(n, i, a, d, v)) rotated = true;
  }
  for (let j = 0; j < n; j++) {
    const size = get(d + j) < FLOOR ? 0 : sqrt(get(d + j));
    scale(n, size == 0 ? 0 : 1 / size, a + j * n);
    set(d + j, size / RAISE);
  }
  return true;
}
