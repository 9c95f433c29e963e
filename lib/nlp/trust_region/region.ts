// The trust region: a box for continuous and integer steps, and an L1 ball for binary ones.
import { maxNorm } from "../../linalg/vector.ts";
import type { Nlp } from "../shared/nlp.ts";

/** Δmin and Δmax of Exler (2013). After an accepted step the radius lies between them. */
const LEAST_RADIUS = 1e-5, LARGEST_RADIUS = 1e10;

export class Region {
  radius = 0;
  integerRadius = 0;
  binaryRadius = 0;
  /** The bounds on x. Branching tightens them. */
  readonly outerLower: Float64Array;
  readonly outerUpper: Float64Array;
  /** The bounds on the step, as `centre` last set them. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The integer variables that share the L1 ball, and the rest. */
  readonly binary: Int32Array;
  readonly general: Int32Array;

  constructor(nlp: Nlp, readonly initialRadius: number, readonly integer: Int32Array, binaryBall: boolean) {
    [this.outerLower, this.lower] = [nlp.lower.slice(), nlp.lower.slice()];
    [this.outerUpper, this.upper] = [nlp.upper.slice(), nlp.upper.slice()];
    const isBinary = (j: number): boolean => binaryBall && nlp.upper[j] - nlp.lower[j] === 1;
    this.binary = integer.filter(isBinary);
    this.general = integer.filter((j) => !isBinary(j));
    this.reopen();
  }

  reopen(): void {
    this.radius = this.initialRadius;
    this.integerRadius = this.binaryRadius = Math.ceil(this.initialRadius);
  }

  /** Intersects the region around x with the bounds. */
  centre(x: Float64Array): void {
    for (let j = 0; j < x.length; j++) this.#limit(x, j, this.radius);
    for (const j of this.general) this.#limit(x, j, this.integerRadius);
    for (const j of this.binary) this.#limit(x, j, Math.min(1, this.binaryRadius));
  }

  /** Until the next `centre`, the integers step by their entries of d, or not at all. */
  holdIntegers(d?: Float64Array): void {
    for (const j of this.integer) this.lower[j] = this.upper[j] = d ? d[j] : 0;
  }

  movesIntegers(d: Float64Array): boolean {
    return this.integer.some((j) => d[j] !== 0);
  }

  /** (4.27). */
  adaptToLagrangian(ratio: number, d: Float64Array): void {
    if (!(ratio >= 0.1)) this.radius = maxNorm(d) / 2;
    else this.#clamp(ratio > 0.75 ? 2 * this.radius : this.radius);
  }

  /** (5.13), which is (3.49) when there are no integers. */
  adaptContinuous(ratio: number, d: Float64Array, accepted: boolean): void {
    if (!(ratio >= 0.25)) this.radius = Math.min(maxNorm(d) / 2, this.radius);
    else if (ratio > 0.75) this.radius = Math.max(2 * maxNorm(d), this.radius);
    if (accepted) this.#clamp(this.radius);
  }

  /** (5.14), for each of the two kinds of integer. */
  adaptIntegers(ratio: number, d: Float64Array): void {
    const adapted = (radius: number, length: number): number =>
      !(ratio >= 0.25) ? Math.floor(length / 2) : ratio > 0.75 ? Math.max(2 * length, radius, 1) : radius;
    this.integerRadius = adapted(
      this.integerRadius,
      this.general.reduce((most, j) => Math.max(most, Math.abs(d[j])), 0),
    );
    this.binaryRadius = adapted(this.binaryRadius, this.binary.reduce((sum, j) => sum + Math.abs(d[j]), 0));
  }

  #clamp(radius: number): void {
    this.radius = Math.min(Math.max(radius, LEAST_RADIUS), LARGEST_RADIUS);
  }

  #limit(x: Float64Array, j: number, radius: number): void {
    this.lower[j] = Math.max(this.outerLower[j] - x[j], -radius);
    this.upper[j] = Math.min(this.outerUpper[j] - x[j], radius);
  }
}
