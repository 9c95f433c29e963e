// Kernels address the workspace as JavaScript does: doubles by their index in `f64`, integers by theirs in `i32`.
// They keep no static data, since all modules share one memory.

/** The byte address of a double. Hot loops walk byte addresses. */
export function address(index: i32): usize {
  return (index as usize) << 3;
}

export function get(index: i32): f64 {
  return load<f64>(address(index));
}

export function set(index: i32, value: f64): void {
  store<f64>(address(index), value);
}

export function getInt(index: i32): i32 {
  return load<i32>((index as usize) << 2);
}

export function setInt(index: i32, value: i32): void {
  store<i32>((index as usize) << 2, value);
}

/** a·b + c in both lanes, fused where the processor can. */
export function madd(a: v128, b: v128, c: v128): v128 {
  return f64x2.relaxed_madd(a, b, c);
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
