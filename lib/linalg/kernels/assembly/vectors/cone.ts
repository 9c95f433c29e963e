// The operations of convex/interior/nonnegative_cone.ts.
import { address, get, madd } from "../memory";
import { pair, put, within } from "./pairs";

export function margin(n: i32, v: i32): f64 {
  let least = f64x2.splat(n & 1 ? get(v + n - 1) : Infinity), unordered = f64x2.splat(0);
  for (let i = 0; i + 1 < n; i += 2) {
    const entry = pair(v + i, 0);
    least = f64x2.pmin(least, entry);
    unordered = v128.or(unordered, f64x2.ne(entry, entry));
  }
  return v128.any_true(unordered) ? NaN : min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
}

export function updateScaling(n: i32, s: i32, y: i32, ratios: i32): bool {
  const end = address(n), zero = f64x2.splat(0);
  let outside = zero;
  for (let p: usize = 0; p < end; p += 16) {
    const slack = pair(s, p),
      multiplier = pair(y, p),
      inside = v128.and(f64x2.gt(slack, zero), f64x2.gt(multiplier, zero));
    outside = v128.or(outside, within(p, end, v128.not(inside)));
    put(ratios, p, end, f64x2.div(slack, multiplier));
  }
  return !v128.any_true(outside);
}

// deno-fmt-ignore
export function correctorOffset(
  n: i32, s: i32, ds: i32, dy: i32, ratios: i32, weight: f64, target: f64, offset: i32,
): void {
  const end = address(n), weights = f64x2.splat(weight), targets = f64x2.splat(target);
  for (let p: usize = 0; p < end; p += 16) {
    const slack = pair(s, p), miss = f64x2.sub(f64x2.mul(f64x2.mul(weights, pair(ds, p)), pair(dy, p)), targets);
    put(offset, p, end, f64x2.add(slack, f64x2.div(f64x2.mul(miss, pair(ratios, p)), slack)));
  }
}

export function slackStep(n: i32, dy: i32, offset: i32, ratios: i32, ds: i32): void {
  const end = address(n);
  for (let p: usize = 0; p < end; p += 16) {
    put(ds, p, end, f64x2.neg(madd(pair(ratios, p), pair(dy, p), pair(offset, p))));
  }
}

export function stepLength(n: i32, s: i32, ds: i32, limit: f64): f64 {
  const zero = f64x2.splat(0);
  let length = limit, lengths = f64x2.splat(limit);
  for (let i = 0; i < n; i += 2) {
    if (!v128.any_true(f64x2.lt(madd(lengths, pair(ds + i, 0), pair(s + i, 0)), zero))) continue;
    for (let j = i; j < min(n, i + 2); j++) {
      if (get(s + j) + length * get(ds + j) < 0) length = -get(s + j) / get(ds + j);
    }
    lengths = f64x2.splat(length);
  }
  return length;
}
