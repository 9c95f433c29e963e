// The slack form: unknowns w = (x, s), equations c(x) − s = 0, and bounds on w. The slack of an equation is fixed.
import type { Nlp } from "../shared/nlp.ts";

/** What the iteration needs of a problem. */
export type Program = Omit<Nlp, "start" | "integer" | "linearRows" | "linearOffsets" | "residuals" | "progress">;

/** A slope of this times μ keeps the barrier from driving a variable with one bound to infinity. */
const DAMPING = 1e-5;

/** An iterate or a step: w, the multipliers y of the rows, and one multiplier z for each finite bound. */
export class PrimalDual {
  readonly w: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;

  constructor({ n, m, count }: Box) {
    this.w = new Float64Array(n + m);
    this.y = new Float64Array(m);
    this.z = new Float64Array(count);
  }

  copyFrom({ w, y, z }: PrimalDual): this {
    this.w.set(w);
    this.y.set(y);
    this.z.set(z);
    return this;
  }
}

/** The finite bounds of w as one list. Bound b asks that side·(w[index] − limit) > 0. */
export class Box {
  readonly n: number;
  readonly m: number;
  readonly count: number;
  readonly index: Int32Array;
  readonly side: Int8Array;
  readonly limit: Float64Array;
  readonly damping: Float64Array;
  readonly fixed: Uint8Array;
  readonly #lower: Float64Array;
  readonly #upper: Float64Array;

  constructor({ n, m, lower, upper, rowLower, rowUpper }: Program) {
    const join = (first: Float64Array, second: Float64Array): Float64Array => {
      const both = new Float64Array(n + m);
      both.set(first);
      both.set(second, n);
      return both;
    };
    const low = this.#lower = join(lower, rowLower), high = this.#upper = join(upper, rowUpper);
    const index: number[] = [], side: number[] = [];
    this.fixed = new Uint8Array(n + m);
    for (let j = 0; j < n + m; j++) {
      const width = high[j] - low[j];
      if (width < Infinity && width <= 16 * Number.EPSILON * Math.abs(low[j])) this.fixed[j] = 1;
      else {
        if (low[j] > -Infinity) side[index.push(j) - 1] = 1;
        if (high[j] < Infinity) side[index.push(j) - 1] = -1;
      }
    }
    [this.n, this.m, this.count] = [n, m, index.length];
    this.index = Int32Array.from(index);
    this.side = Int8Array.from(side);
    this.limit = new Float64Array(this.count).map((_, b) => (side[b] > 0 ? low : high)[index[b]]);
    this.damping = this.limit.map((_, b) => high[index[b]] - low[index[b]] === Infinity ? DAMPING : 0);
  }

  /** Widens the bounds of inequality i by `margin(i)`, so that rows which meet in a face still leave an interior. */
  relaxRows(margin: (i: number) => number): void {
    const { index, side, limit, n } = this;
    for (let b = 0; b < this.count; b++) if (index[b] >= n) limit[b] -= side[b] * margin(index[b] - n);
  }

  gap(w: Float64Array, b: number): number {
    return this.side[b] * (w[this.index[b]] - this.limit[b]);
  }

  /** Moves w off each bound by a share of the bound's size, or of the range if that is less. */
  push(w: Float64Array, share: number): void {
    const low = this.#lower, high = this.#upper;
    for (let j = 0; j < w.length; j++) if (this.fixed[j]) w[j] = low[j];
    for (let b = 0; b < this.count; b++) {
      const j = this.index[b], least = share * Math.min(Math.max(1, Math.abs(this.limit[b])), high[j] - low[j]);
      if (this.gap(w, b) < least) w[j] = this.limit[b] + this.side[b] * least;
    }
    this.keepInside(w);
  }

  /** Where rounding has put w on a bound, the bound gives way by a rounding error. Evaluations still respect the true one. */
  keepInside(w: Float64Array): void {
    for (let b = 0; b < this.count; b++) {
      const least = Math.max(2 * Number.EPSILON * Math.abs(this.limit[b]), 1e-40);
      if (this.gap(w, b) < least) this.limit[b] = w[this.index[b]] - 2 * this.side[b] * least;
    }
  }

  /** The barrier term for μ = 1. */
  barrier(w: Float64Array): number {
    let sum = 0;
    for (let b = 0; b < this.count; b++) {
      const gap = Math.max(this.gap(w, b), Number.EPSILON * Math.abs(this.limit[b]));
      sum += this.damping[b] * gap - Math.log(gap);
    }
    return sum;
  }

  barrierSlope(w: Float64Array, step: Float64Array): number {
    let sum = 0;
    for (let b = 0; b < this.count; b++) {
      sum += (this.damping[b] - 1 / this.gap(w, b)) * this.side[b] * step[this.index[b]];
    }
    return sum;
  }

  /** The sum of the products of gaps and multipliers. */
  complementarity({ w, z }: PrimalDual): number {
    let sum = 0;
    for (let b = 0; b < this.count; b++) sum += z[b] * this.gap(w, b);
    return sum;
  }

  /** The largest distance of such a product from μ. */
  offCentre({ w, z }: PrimalDual, mu: number): number {
    let largest = 0;
    for (let b = 0; b < this.count; b++) largest = Math.max(largest, Math.abs(z[b] * this.gap(w, b) - mu));
    return largest;
  }

  /** The longest step up to 1 that uses at most the share τ of each gap: (11). */
  primalLength({ w }: PrimalDual, step: PrimalDual, tau: number): number {
    let length = 1;
    for (let b = 0; b < this.count; b++) {
      const approach = -this.side[b] * step.w[this.index[b]], room = tau * this.gap(w, b);
      if (length * approach > room) length = room / approach;
    }
    return length;
  }

  dualLength({ z }: PrimalDual, step: PrimalDual, tau: number): number {
    let length = 1;
    for (let b = 0; b < this.count; b++) if (-length * step.z[b] > tau * z[b]) length = -tau * z[b] / step.z[b];
    return length;
  }

  /** Writes the multipliers of the bounds on x, with the signs of the result. */
  signedMultipliers({ z }: PrimalDual, out: Float64Array): Float64Array {
    out.fill(0);
    for (let b = 0; b < this.count && this.index[b] < this.n; b++) out[this.index[b]] -= this.side[b] * z[b];
    return out;
  }
}
