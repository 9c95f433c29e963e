import type { Cone } from "./cone.ts";

/** Inequalities: s ≥ 0 and y ≥ 0. */
export class NonnegativeCone implements Cone {
  readonly degree: number;

  /** `ratios` is for the diagonal of WᵀW, s / y, counted from the cone's first row. */
  constructor(readonly start: number, readonly size: number, readonly ratios: Float64Array = new Float64Array(size)) {
    this.degree = size;
  }

  margin(v: Float64Array): number {
    let least = Infinity;
    for (let i = this.start, end = i + this.size; i < end; i++) least = Math.min(least, v[i]);
    return least;
  }

  shift(v: Float64Array, amount: number): void {
    if (amount === 0) return;
    for (let i = this.start, end = i + this.size; i < end; i++) v[i] += amount;
  }

  resetScaling(): void {
    this.ratios.fill(1);
  }

  updateScaling(s: Float64Array, y: Float64Array): boolean {
    const { start, size, ratios } = this;
    for (let k = 0; k < size; k++) {
      if (!(s[start + k] > 0 && y[start + k] > 0)) return false;
      ratios[k] = s[start + k] / y[start + k];
    }
    return true;
  }

  correctorOffset(
    s: Float64Array,
    ds: Float64Array,
    dy: Float64Array,
    weight: number,
    target: number,
    offset: Float64Array,
  ): void {
    const { start, size, ratios } = this;
    for (let k = 0, i = start; k < size; k++, i++) {
      offset[i] = s[i] + (weight * ds[i] * dy[i] - target) * ratios[k] / s[i];
    }
  }

  slackStep(dy: Float64Array, offset: Float64Array, ds: Float64Array): void {
    const { start, size, ratios } = this;
    for (let k = 0, i = start; k < size; k++, i++) ds[i] = -offset[i] - ratios[k] * dy[i];
  }

  primalStepLength(s: Float64Array, ds: Float64Array, limit: number): number {
    // The unary plus lets V8 keep the running minimum unboxed.
    let length = +limit;
    for (let i = this.start, end = i + this.size; i < end; i++) if (s[i] + length * ds[i] < 0) length = -s[i] / ds[i];
    return length;
  }

  dualStepLength(y: Float64Array, dy: Float64Array, limit: number): number {
    return this.primalStepLength(y, dy, limit);
  }
}
