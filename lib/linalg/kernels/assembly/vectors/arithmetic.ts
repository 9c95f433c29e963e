import { address, madd, sumLanes } from "../memory";
import { largerLane, pair, put, within } from "./pairs";

export function dot(n: i32, x: i32, y: i32): f64 {
  const end = address(n);
  let first = f64x2.splat(0), second = first, p: usize = 0;
  for (; p + 32 <= end; p += 32) {
    first = madd(pair(x, p), pair(y, p), first);
    second = madd(pair(x, p + 16), pair(y, p + 16), second);
  }
  for (; p < end; p += 16) first = f64x2.add(first, within(p, end, f64x2.mul(pair(x, p), pair(y, p))));
  return sumLanes(f64x2.add(first, second));
}

/** (x + a·dx)ᵀ(y + b·dy). */
export function dotAfter(n: i32, x: i32, a: f64, dx: i32, y: i32, b: f64, dy: i32): f64 {
  const end = address(n), aa = f64x2.splat(a), bb = f64x2.splat(b);
  let sum = f64x2.splat(0);
  for (let p: usize = 0; p < end; p += 16) {
    const product = f64x2.mul(madd(aa, pair(dx, p), pair(x, p)), madd(bb, pair(dy, p), pair(y, p)));
    sum = f64x2.add(sum, within(p, end, product));
  }
  return sumLanes(sum);
}

/** The largest magnitude. NaN is passed over, unless `keepNaN`. */
export function largest(n: i32, x: i32, keepNaN: bool): f64 {
  const end = address(n);
  let size = f64x2.splat(0), unordered = size;
  for (let p: usize = 0; p < end; p += 16) {
    const entry = within(p, end, f64x2.abs(pair(x, p)));
    size = f64x2.pmax(size, entry);
    unordered = v128.or(unordered, f64x2.ne(entry, entry));
  }
  return keepNaN && v128.any_true(unordered) ? NaN : largerLane(size);
}

/** Σ|x|, or Σ|x·y| unless y is 0. */
export function absoluteSum(n: i32, x: i32, y: i32): f64 {
  const end = address(n);
  let sum = f64x2.splat(0);
  for (let p: usize = 0; p < end; p += 16) {
    sum = f64x2.add(sum, within(p, end, f64x2.abs(y ? f64x2.mul(pair(x, p), pair(y, p)) : pair(x, p))));
  }
  return sumLanes(sum);
}

/** out ← a·x. */
export function scale(n: i32, a: f64, x: i32, out: i32): void {
  const end = address(n), aa = f64x2.splat(a);
  for (let p: usize = 0; p < end; p += 16) put(out, p, end, f64x2.mul(aa, pair(x, p)));
}

/** out ← y + a·x. */
export function add(n: i32, y: i32, a: f64, x: i32, out: i32): void {
  const end = address(n), aa = f64x2.splat(a);
  for (let p: usize = 0; p < end; p += 16) put(out, p, end, madd(aa, pair(x, p), pair(y, p)));
}

/** out ← y + z + a·x. */
export function addToSum(n: i32, y: i32, z: i32, a: f64, x: i32, out: i32): void {
  const end = address(n), aa = f64x2.splat(a);
  for (let p: usize = 0; p < end; p += 16) put(out, p, end, madd(aa, pair(x, p), f64x2.add(pair(y, p), pair(z, p))));
}
