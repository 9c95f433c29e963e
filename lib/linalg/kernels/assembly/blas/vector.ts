import { address, get, madd, set, sumLanes } from "../memory";

export function dot(n: i32, x: i32, y: i32): f64 {
  let p = address(x), q = address(y), i = 0;
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (; i + 8 <= n; i += 8, p += 64, q += 64) {
    s0 = madd(v128.load(p), v128.load(q), s0);
    s1 = madd(v128.load(p, 16), v128.load(q, 16), s1);
    s2 = madd(v128.load(p, 32), v128.load(q, 32), s2);
    s3 = madd(v128.load(p, 48), v128.load(q, 48), s3);
  }
  for (; i + 2 <= n; i += 2, p += 16, q += 16) s0 = madd(v128.load(p), v128.load(q), s0);
  const sum = sumLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  return i < n ? sum + load<f64>(p) * load<f64>(q) : sum;
}

/** y += alpha·x. */
export function axpy(n: i32, alpha: f64, x: i32, y: i32): void {
  const a = f64x2.splat(alpha);
  let p = address(x), q = address(y), i = 0;
  for (; i + 4 <= n; i += 4, p += 32, q += 32) {
    v128.store(q, madd(a, v128.load(p), v128.load(q)));
    v128.store(q, madd(a, v128.load(p, 16), v128.load(q, 16)), 16);
  }
  for (; i < n; i++, p += 8, q += 8) store<f64>(q, load<f64>(q) + alpha * load<f64>(p));
}

/** x *= alpha. A zero alpha clears x, whatever it held. */
export function scale(n: i32, alpha: f64, x: i32): void {
  if (alpha == 1) return;
  const a = f64x2.splat(alpha);
  let p = address(x), i = 0;
  for (; i + 2 <= n; i += 2, p += 16) v128.store(p, alpha == 0 ? a : f64x2.mul(a, v128.load(p)));
  if (i < n) store<f64>(p, alpha == 0 ? 0 : alpha * load<f64>(p));
}

/** The offset of the first entry of largest modulus. */
export function indexOfLargest(n: i32, x: i32): i32 {
  let where = 0, largest: f64 = -1;
  for (let i = 0; i < n; i++) {
    const size = abs(get(x + i));
    if (size > largest) {
      largest = size;
      where = i;
    }
  }
  return where;
}

/** The Euclidean norm, rescaled when the squares would overflow or underflow. */
export function norm(n: i32, x: i32): f64 {
  const squares = dot(n, x, x);
  if (n == 0 || squares != squares || (squares > 1e-280 && squares < 1e280)) return sqrt(squares);
  const largest = abs(get(x + indexOfLargest(n, x)));
  if (largest == 0 || largest == Infinity) return largest;
  let sum: f64 = 0;
  for (let i = 0; i < n; i++) sum += (get(x + i) / largest) * (get(x + i) / largest);
  return largest * sqrt(sum);
}

/** (x, y) ← (c·x + s·y, c·y − s·x). */
export function rotate(n: i32, x: i32, y: i32, c: f64, s: f64): void {
  const cosine = f64x2.splat(c), sine = f64x2.splat(s), minusSine = f64x2.splat(-s);
  let p = address(x), q = address(y), i = 0;
  for (; i + 2 <= n; i += 2, p += 16, q += 16) {
    const u = v128.load(p), v = v128.load(q);
    v128.store(p, madd(sine, v, f64x2.mul(cosine, u)));
    v128.store(q, madd(minusSine, u, f64x2.mul(cosine, v)));
  }
  if (i < n) {
    const u = load<f64>(p), v = load<f64>(q);
    store<f64>(p, c * u + s * v);
    store<f64>(q, c * v - s * u);
  }
}

/** Exchanges two vectors whose entries lie the given strides apart. */
export function swap(n: i32, x: i32, strideX: i32, y: i32, strideY: i32): void {
  for (let i = 0; i < n; i++, x += strideX, y += strideY) {
    const held = get(x);
    set(x, get(y));
    set(y, held);
  }
}

/** x /= pivot, by its reciprocal unless that would overflow or vanish. */
export function divide(n: i32, pivot: f64, x: i32): void {
  if (abs(pivot) > 1e-290 && abs(pivot) < 1e290) return scale(n, 1 / pivot, x);
  for (let i = 0; i < n; i++) set(x + i, get(x + i) / pivot);
}
