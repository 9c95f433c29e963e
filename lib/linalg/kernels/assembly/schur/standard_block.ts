// A standard 2 × 2 block is upper triangular, or has equal diagonal entries and off-diagonal ones of opposite sign.
import { rotate } from "../blas/vector";
import { get, set } from "../memory";

function hypot(x: f64, y: f64): f64 {
  const largest = max(abs(x), abs(y)), ratio = min(abs(x), abs(y)) / largest;
  return largest == 0 ? 0 : largest * sqrt(1 + ratio * ratio);
}

/** The similarity in the plane (k, k + 1) by the rotation whose first column lies along (x, y). */
export function rotatePlane(n: i32, t: i32, q: i32, k: i32, x: f64, y: f64): void {
  const largest = max(abs(x), abs(y)), length = hypot(x / largest, y / largest);
  const c = x / largest / length, s = y / largest / length, first = q ? 0 : k, end = q ? n : k + 2;
  for (let j = k, p = t + k + k * n; j < end; j++, p += n) {
    const upper = get(p), lower = get(p + 1);
    set(p, c * upper + s * lower);
    set(p + 1, c * lower - s * upper);
  }
  rotate(k + 2 - first, t + first + k * n, t + first + (k + 1) * n, c, s);
  if (q) rotate(n, q + k * n, q + (k + 1) * n, c, s);
}

/** Brings the block in rows k and k + 1 to standard form. */
export function standardiseBlock(n: i32, t: i32, q: i32, k: i32): void {
  const block = t + k + k * n, a = get(block), c = get(block + 1), b = get(block + n), d = get(block + n + 1);
  if (c == 0) return;
  const half = 0.5 * (a - d), coupling = sqrt(abs(b)) * sqrt(abs(c)), opposite = (b < 0) != (c < 0);
  if (opposite && abs(half) < coupling) {
    if (half == 0) return;
    const sum = b + c;
    rotatePlane(n, t, q, k, hypot(sum, a - d) + abs(sum), sum < 0 ? a - d : d - a);
    set(block, d + half);
    set(block + n + 1, d + half);
    // Rounding may have made the pair real.
    standardiseBlock(n, t, q, k);
    return;
  }
  const root = opposite ? sqrt(abs(half) - coupling) * sqrt(abs(half) + coupling) : hypot(half, coupling);
  const offset = half + copysign(root, half), shift = offset == 0 ? 0 : b / offset * c;
  rotatePlane(n, t, q, k, offset, c);
  set(block, a + shift);
  set(block + 1, 0);
  set(block + n, b - c);
  set(block + n + 1, d - shift);
}

/** Writes the first `count` eigenvalues of a standard quasi-triangular T, real and imaginary parts in turn. */
export function readEigenvalues(n: i32, t: i32, count: i32, values: i32): void {
  for (let k = 0; k < count; k++) {
    const entry = t + k + k * n;
    let im: f64 = 0;
    if (k + 1 < count && get(entry + 1) != 0) {
      const product = abs(get(entry + 1) * get(entry + n));
      im = product > 1e-280 && product < 1e280 ? sqrt(product) : sqrt(abs(get(entry + 1))) * sqrt(abs(get(entry + n)));
    } else if (k > 0 && get(entry - n) != 0) {
      im = -get(values + 2 * k - 1);
    }
    set(values + 2 * k, get(entry));
    set(values + 2 * k + 1, im);
  }
}
