// The kernels are generic in their scalar T: f64 for real numbers, and v128 for complex ones, real part first.
// Blocks of scalars are known by their byte address, and their strides are in bytes too.
import { madd } from "../memory";

export function isComplex<T>(): bool {
  return sizeof<T>() == 16;
}

/** The bytes that `count` scalars take. */
export function bytes<T>(count: i32): usize {
  return (count as usize) * sizeof<T>();
}

/** |re| + |im|, which is within √2 of the modulus. */
export function magnitude<T>(p: usize): f64 {
  return isComplex<T>() ? abs(load<f64>(p)) + abs(load<f64>(p, 8)) : abs(load<f64>(p));
}

export function timesI(z: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(z, z, 1, 0), f64x2(-1, 1));
}

/** A scalar in a vector register. A real one has zero in the second lane. */
export function read<T>(p: usize): v128 {
  return isComplex<T>() ? v128.load(p) : v128.load64_zero(p);
}

export function write<T>(p: usize, value: v128): void {
  if (isComplex<T>()) v128.store(p, value);
  else store<f64>(p, f64x2.extract_lane(value, 0));
}

/** c − a·b for the scalar b at the given address, where a and c hold one complex number or two real ones. */
export function minusProduct<T>(c: v128, a: v128, b: usize): v128 {
  const real = f64x2.relaxed_nmadd(a, v128.load64_splat(b), c);
  return isComplex<T>() ? f64x2.relaxed_nmadd(timesI(a), v128.load64_splat(b, 8), real) : real;
}

/** Divides `count` scalars by the one at `pivot`. */
export function divideBy<T>(count: i32, x: usize, pivot: usize): void {
  const end = x + bytes<T>(count), size = magnitude<T>(pivot);
  if (isComplex<T>()) {
    const sizes = f64x2.splat(size), re = load<f64>(pivot) / size, im = load<f64>(pivot, 8) / size;
    const square = re * re + im * im, a = f64x2.splat(re / square), b = f64x2.splat(-im / square);
    for (; x < end; x += 16) {
      const z = f64x2.div(v128.load(x), sizes);
      v128.store(x, madd(timesI(z), b, f64x2.mul(z, a)));
    }
  } else {
    const divisor = v128.load64_splat(pivot);
    for (; x + 8 < end; x += 16) v128.store(x, f64x2.div(v128.load(x), divisor));
    if (x < end) store<f64>(x, load<f64>(x) / load<f64>(pivot));
  }
}

/** The largest magnitude among `count` scalars, passing over NaN. */
export function largestMagnitude<T>(count: i32, x: usize): f64 {
  const end = x + bytes<T>(count);
  let largest = f64x2.splat(0);
  for (; x + 8 < end; x += 16) {
    const sizes = f64x2.abs(v128.load(x));
    largest = f64x2.pmax(largest, isComplex<T>() ? f64x2.add(sizes, v128.shuffle<f64>(sizes, sizes, 1, 0)) : sizes);
  }
  if (x < end) largest = f64x2.pmax(largest, f64x2.abs(v128.load64_zero(x)));
  return f64x2.extract_lane(f64x2.pmax(largest, v128.shuffle<f64>(largest, largest, 1, 0)), 0);
}

/** Exchanges two runs of `count` values that lie the given strides apart. */
export function exchange<T>(count: i32, x: usize, strideX: usize, y: usize, strideY: usize): void {
  for (let i = 0; i < count; i++, x += strideX, y += strideY) {
    const held = load<T>(x);
    store<T>(x, load<T>(y));
    store<T>(y, held);
  }
}

/** Bytes beyond which a call to the engine's own copy or fill is faster than a loop. */
export const LONG_RUN: usize = 192;

/** Copies a multiple of 8 bytes from the end down, so the target may overlap the source from above. */
export function copyDown(to: usize, from: usize, length: usize): void {
  if (length > LONG_RUN) return memory.copy(to, from, length);
  for (; length >= 16; length -= 16) v128.store(to + length - 16, v128.load(from + length - 16));
  if (length > 0) store<u64>(to, load<u64>(from));
}
