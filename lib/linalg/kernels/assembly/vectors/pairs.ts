// Loops walk byte offsets two entries at a time. A last pair may be read past the end, but only its first lane counts.
import { address } from "../memory";

/** The pair at byte offset p of a vector. */
export function pair(vector: i32, p: usize): v128 {
  return v128.load(address(vector) + p);
}

export function put(vector: i32, p: usize, end: usize, value: v128): void {
  if (p + 8 < end) v128.store(address(vector) + p, value);
  else v128.store64_lane(address(vector) + p, value, 0);
}

/** The value, with zero in a lane that is past the end. */
export function within(p: usize, end: usize, value: v128): v128 {
  return p + 8 < end ? value : f64x2.replace_lane(value, 1, 0);
}

export function largerLane(value: v128): f64 {
  return max(f64x2.extract_lane(value, 0), f64x2.extract_lane(value, 1));
}
