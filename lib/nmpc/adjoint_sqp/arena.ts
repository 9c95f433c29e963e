import { blasModule, type Kernels } from "../../linalg/kernels/wasm/blas.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";

/**
 * Vectors that live in kernel memory, so that SIMD products need no copies. The memory never grows, which keeps the views
 * valid. The products are those of ./rank_one.ts, and take only vectors from here.
 */
export class Arena {
  readonly #free: Float64Array;
  readonly #kernels: Kernels;
  #used = 0;

  constructor(capacity: number) {
    const workspace = new Workspace(), start = workspace.allocateZeros(capacity);
    this.#kernels = workspace.kernels(blasModule);
    this.#free = workspace.f64.subarray(start, start + capacity);
  }

  /** Zero vectors of the given lengths, and before them one that spans them all. */
  take(...lengths: number[]): Float64Array[] {
    const first = this.#used, parts = lengths.map((length) => this.#free.subarray(this.#used, this.#used += length));
    return [this.#free.subarray(first, this.#used), ...parts];
  }

  addTimes(out: Float64Array, factor: number, M: Float64Array, x: Float64Array): void {
    this.#kernels.gemv(false, out.length, x.length, factor, at(M), out.length, at(x), 1, at(out));
  }

  addTransposeTimes(out: Float64Array, factor: number, M: Float64Array, x: Float64Array): void {
    this.#kernels.gemv(true, x.length, out.length, factor, at(M), x.length, at(x), 1, at(out));
  }

  addOuter(M: Float64Array, factor: number, x: Float64Array, y: Float64Array): void {
    this.#kernels.rankOneUpdate(x.length, y.length, factor, at(x), at(y), 1, at(M), x.length);
  }
}

function at(vector: Float64Array): number {
  return vector.byteOffset / 8;
}
