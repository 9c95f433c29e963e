// The augmented Lagrangian of Schittkowski (2010), (9), and Lehmann (2011), (4.18), for rows with two bounds.
import { addProduct } from "../../linalg/sparse/product.ts";
import { dot } from "../../linalg/vector.ts";
import type { Nlp, Point } from "../shared/nlp.ts";

/** A merit function of x and the multipliers y, along the step to x + d and to the multipliers `target`. */
export class AugmentedLagrangian {
  readonly y: Float64Array;
  readonly target: Float64Array;
  readonly penalties: Float64Array;
  /** J d. */
  readonly rates: Float64Array;
  #objectiveRate = 0;

  constructor(readonly nlp: Pick<Nlp, "m" | "rowLower" | "rowUpper">) {
    [this.y, this.target, this.rates] = Array.from({ length: 3 }, () => new Float64Array(nlp.m));
    this.penalties = new Float64Array(nlp.m).fill(1);
  }

  aim({ g, J }: Point, d: Float64Array, target: Float64Array): void {
    this.target.set(target);
    this.#objectiveRate = dot(g, d);
    addProduct(1, J, d, this.rates.fill(0));
  }

  /** The row's value less the bound that it is drawn to, or −y/ρ if it is drawn to none. */
  residual(i: number, c: number, y: number = this.y[i]): number {
    return Math.min(Math.max(-y / this.penalties[i], c - this.nlp.rowUpper[i]), c - this.nlp.rowLower[i]);
  }

  /** The merit at a point whose multipliers have gone this share of the way to the target. */
  value({ f, c }: Point, step = 0): number {
    let sum = 0;
    for (let i = 0; i < c.length; i++) {
      const y = this.y[i] + step * (this.target[i] - this.y[i]), r = this.residual(i, c[i], y);
      sum += r * (y + 0.5 * this.penalties[i] * r);
    }
    return f + sum;
  }

  /** The derivative along the step, at its start. */
  slope({ c }: Point): number {
    let sum = this.#objectiveRate;
    for (let i = 0; i < c.length; i++) {
      const y = this.y[i], r = this.residual(i, c[i]);
      sum += (y + this.penalties[i] * r) * this.rates[i] + r * (this.target[i] - y);
    }
    return sum;
  }

  advance(step: number): void {
    for (let i = 0; i < this.y.length; i++) this.y[i] += step * (this.target[i] - this.y[i]);
  }
}

/** Σ |weightᵢ| times the amount by which row i misses its bounds. */
export function weightedViolation({ rowLower, rowUpper }: Nlp, c: Float64Array, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < c.length; i++) sum += Math.abs(weights[i]) * Math.max(0, rowLower[i] - c[i], c[i] - rowUpper[i]);
  return sum;
}
