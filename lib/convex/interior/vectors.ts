import { dot, maxNorm } from "../../linalg/vector.ts";

/** Where the loop's vectors live, and the arithmetic on them. Every argument must come from the same `zeros`. */
export interface Vectors {
  zeros(length: number): Float64Array;
  dot(x: Float64Array, y: Float64Array): number;
  /** (x + a·dx)ᵀ(y + b·dy). */
  dotAfter(x: Float64Array, a: number, dx: Float64Array, y: Float64Array, b: number, dy: Float64Array): number;
  maxNorm(x: Float64Array): number;
  /** out ← a·x, over the length of `out`, as are the next two. */
  scale(a: number, x: Float64Array, out: Float64Array): void;
  /** out ← y + a·x. */
  add(y: Float64Array, a: number, x: Float64Array, out: Float64Array): void;
  /** out ← y + z + a·x. */
  addToSum(y: Float64Array, z: Float64Array, a: number, x: Float64Array, out: Float64Array): void;
}

/** Ordinary arrays, which take any `Float64Array` as an argument. They do where the factorisation dominates. */
export const PLAIN_VECTORS: Vectors = {
  zeros: (length) => new Float64Array(length),
  dot,
  maxNorm,
  dotAfter(x, a, dx, y, b, dy) {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += (x[i] + a * dx[i]) * (y[i] + b * dy[i]);
    return sum;
  },
  scale(a, x, out) {
    for (let i = 0; i < out.length; i++) out[i] = a * x[i];
  },
  add(y, a, x, out) {
    for (let i = 0; i < out.length; i++) out[i] = y[i] + a * x[i];
  },
  addToSum(y, z, a, x, out) {
    for (let i = 0; i < out.length; i++) out[i] = y[i] + z[i] + a * x[i];
  },
};
