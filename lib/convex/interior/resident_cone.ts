import { NonnegativeCone } from "./nonnegative_cone.ts";
import type { ResidentVectors } from "./resident_vectors.ts";

/** Inequalities whose work in each iteration runs in the kernels. */
export class ResidentCone extends NonnegativeCone {
  readonly #ratios: number;

  constructor(start: number, size: number, readonly vectors: ResidentVectors) {
    super(start, size, vectors.zeros(size));
    this.#ratios = vectors.at(this.ratios);
  }

  override margin(v: Float64Array): number {
    return this.vectors.kernels.margin(this.size, this.#at(v));
  }

  override updateScaling(s: Float64Array, y: Float64Array): boolean {
    return Boolean(this.vectors.kernels.updateScaling(this.size, this.#at(s), this.#at(y), this.#ratios));
  }

  override correctorOffset(
    s: Float64Array,
    ds: Float64Array,
    dy: Float64Array,
    weight: number,
    target: number,
    offset: Float64Array,
  ): void {
    const { size, vectors: { kernels } } = this, out = this.#at(offset);
    kernels.correctorOffset(size, this.#at(s), this.#at(ds), this.#at(dy), this.#ratios, weight, target, out);
  }

  override slackStep(dy: Float64Array, offset: Float64Array, ds: Float64Array): void {
    this.vectors.kernels.slackStep(this.size, this.#at(dy), this.#at(offset), this.#ratios, this.#at(ds));
  }

  override primalStepLength(s: Float64Array, ds: Float64Array, limit: number): number {
    return this.vectors.kernels.stepLength(this.size, this.#at(s), this.#at(ds), limit);
  }

  #at(v: Float64Array): number {
    return this.vectors.at(v) + this.start;
  }
}
