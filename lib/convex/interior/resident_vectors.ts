import { type Kernels, vectorsModule } from "../../linalg/kernels/wasm/vectors.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";
import type { Vectors } from "./vectors.ts";

/**
 * Vectors in a kernel memory of their own, for systems whose factorisation costs no more than the passes over them.
 * The memory is sized once, because growing it would empty every view. Pages that are never touched cost nothing.
 */
export class ResidentVectors implements Vectors {
  readonly kernels: Kernels;
  readonly #memory: Float64Array;
  readonly #bottom: number;
  readonly #end: number;
  #top: number;

  constructor(capacity: number) {
    const workspace = new Workspace();
    // The kernels may read one entry past the last vector.
    this.#top = this.#bottom = workspace.allocate(capacity + 2);
    this.#end = this.#bottom + capacity;
    this.#memory = workspace.f64;
    this.kernels = workspace.kernels(vectorsModule);
  }

  zeros(length: number): Float64Array {
    const start = this.#top;
    this.#top += length + length % 2;
    if (this.#top > this.#end) throw new Error("The resident vectors need more room than was reserved");
    return this.#memory.subarray(start, start + length);
  }

  /** Copies integers in, with a spare zero after them, and returns their index in the workspace's `i32`. */
  putInts(values: Int32Array): number {
    const { buffer, byteOffset } = this.zeros(1 + (values.length >> 1));
    new Int32Array(buffer, byteOffset, values.length).set(values);
    return byteOffset / 4;
  }

  /** The index by which the kernels know a vector. */
  at({ byteOffset }: Float64Array): number {
    const index = byteOffset >>> 3;
    if (index < this.#bottom) throw new Error("A kernel was given a vector that is not resident");
    return index;
  }

  dot(x: Float64Array, y: Float64Array): number {
    return this.kernels.dot(x.length, this.at(x), this.at(y));
  }

  dotAfter(x: Float64Array, a: number, dx: Float64Array, y: Float64Array, b: number, dy: Float64Array): number {
    return this.kernels.dotAfter(x.length, this.at(x), a, this.at(dx), this.at(y), b, this.at(dy));
  }

  maxNorm(x: Float64Array): number {
    return this.kernels.largest(x.length, this.at(x), true);
  }

  /** The largest magnitude in a range of entries, with NaN passed over. */
  largest(x: Float64Array, start: number, end: number): number {
    return this.kernels.largest(end - start, this.at(x) + start, false);
  }

  /** Σ|x|, or Σ|x·y|. */
  absoluteSum(x: Float64Array, y?: Float64Array): number {
    return this.kernels.absoluteSum(x.length, this.at(x), y ? this.at(y) : 0);
  }

  scale(a: number, x: Float64Array, out: Float64Array): void {
    this.kernels.scale(out.length, a, this.at(x), this.at(out));
  }

  add(y: Float64Array, a: number, x: Float64Array, out: Float64Array): void {
    this.kernels.add(out.length, this.at(y), a, this.at(x), this.at(out));
  }

  addToSum(y: Float64Array, z: Float64Array, a: number, x: Float64Array, out: Float64Array): void {
    this.kernels.addToSum(out.length, this.at(y), this.at(z), a, this.at(x), this.at(out));
  }
}
