import type { NonnegativeCone } from "../../convex/interior/nonnegative_cone.ts";

/**
 * Eliminates pairs of rows a − v ≤ ·, −a − v ≤ ·, which bound |a| by v, from a Newton system. Once the sum σ of a
 * pair's two multipliers is known, their difference and v are affine in a. The formulas are in the ratios Σ = s / y and
 * subtract no large terms. `r` is a right-hand side over all rows.
 */
export class AbsoluteRows {
  /** 4 / (Σ₊ + Σ₋): the weight of a² that is left. */
  readonly curvature: Float64Array;
  /** (Σ₊ − Σ₋) / (Σ₊ + Σ₋): how fast v falls with a. */
  readonly slope: Float64Array;
  /** Σ₊Σ₋ / (Σ₊ + Σ₋): how fast v falls with σ. */
  readonly compliance: Float64Array;
  readonly #given: Float64Array;
  readonly #ratios: Float64Array;

  /** Pair j has the rows `start` + 2j and the next. */
  constructor(cone: NonnegativeCone, readonly start: number, readonly count: number) {
    this.curvature = new Float64Array(count);
    this.slope = new Float64Array(count);
    this.compliance = new Float64Array(count);
    this.#given = cone.ratios.subarray(start - cone.start);
    this.#ratios = new Float64Array(2 * count);
  }

  /** Reads the cone's scaling, and adds `slack` to each ratio to bound the weights. */
  update(slack = 0): void {
    const { curvature, slope, compliance } = this, given = this.#given, ratios = this.#ratios;
    for (let j = 0; j < this.count; j++) {
      const plus = ratios[2 * j] = given[2 * j] + slack, minus = ratios[2 * j + 1] = given[2 * j + 1] + slack;
      const inverse = 1 / (plus + minus);
      curvature[j] = 4 * inverse;
      slope[j] = (plus - minus) * inverse;
      compliance[j] = plus * minus * inverse;
    }
  }

  /** The difference of the multipliers at a = 0. */
  difference(j: number, sigma: number, r: Float64Array): number {
    const row = this.start + 2 * j;
    return 0.5 * this.curvature[j] * (r[row + 1] - r[row]) - this.slope[j] * sigma;
  }

  /** The bound v. */
  bound(j: number, a: number, sigma: number, r: Float64Array): number {
    const row = this.start + 2 * j, ratios = this.#ratios;
    const mean = 0.25 * this.curvature[j] * (ratios[2 * j + 1] * r[row] + ratios[2 * j] * r[row + 1]);
    return -this.compliance[j] * sigma - this.slope[j] * a - mean;
  }

  /** Overwrites the pair's entries of `r` with its multipliers. */
  recover(j: number, a: number, sigma: number, r: Float64Array): void {
    const row = this.start + 2 * j, inverse = 0.25 * this.curvature[j], excess = 2 * a - r[row] + r[row + 1];
    r[row] = (sigma * this.#ratios[2 * j + 1] + excess) * inverse;
    r[row + 1] = (sigma * this.#ratios[2 * j] - excess) * inverse;
  }
}
