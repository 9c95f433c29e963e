// The two merit functions of Exler (2013), with the rules for their penalties.
import { largestViolation, type Nlp, type Point } from "../shared/nlp.ts";
import type { Step } from "./subproblems.ts";

/** The actual over the predicted decrease. It tends to 1 where both are lost in the `error` of the values. */
function decreaseRatio(actual: number, predicted: number, error: number): number {
  return predicted + error > 0 && Number.isFinite(actual) ? (actual + error) / (predicted + error) : -Infinity;
}

/** Φ of (4.1), written for rows with two bounds. */
export class AugmentedLagrangian {
  /** The thesis starts at 1000. That costs many short steps along curved constraints. */
  sigma = 1;
  readonly v: Float64Array;
  /** v + w, the multipliers that go with the step. */
  readonly next: Float64Array;
  /** The decrease that the model Ψ promises (4.23). */
  predicted = 0;
  /**
   * In the thesis one early spike in σ can force short steps for ever. We lower it once it has been far above need for
   * this many steps in a row, and wait longer each time, so that it cannot oscillate at a fixed pace.
   */
  #patience = 3;
  #excessive = 0;

  constructor(readonly nlp: Nlp) {
    this.v = new Float64Array(nlp.m);
    this.next = new Float64Array(nlp.m);
  }

  reset(): void {
    this.sigma = 1;
    this.v.fill(0);
  }

  /** Sets the dual step (4.12), and raises σ until the model promises enough (4.24). */
  prepare({ c }: Point, step: Step, relaxed: boolean): void {
    const { nlp: { m, rowLower, rowUpper }, v, next } = this, gain = step.curvature + 2 * step.boundary;
    let needed = 1;
    for (let i = 0; i < m; i++) {
      const bound = Math.min(Math.max(c[i], rowLower[i]), rowUpper[i]), w = step.y[i] - v[i];
      const left = relaxed && c[i] !== bound ? Math.min(Math.max((step.c[i] - bound) / (c[i] - bound), 0), 1) : 0;
      next[i] = v[i] + w * (1 - left);
      if (gain > 0) needed = Math.max(needed, 2 * m * w * w * (1 - left * left) / gain);
    }
    this.sigma = Math.max(this.sigma, needed);
    this.#excessive = this.sigma > 10 * needed ? this.#excessive + 1 : 0;
    if (this.#excessive >= this.#patience) {
      this.sigma = Math.sqrt(this.sigma * needed);
      this.#excessive = 0;
      this.#patience++;
    }
    this.predicted = this.rowTerms(c, v) - this.rowTerms(step.c, next) - step.change;
  }

  /** (4.26). */
  ratio(point: Point, trial: Point, error: number): number {
    const actual = point.f - trial.f + this.rowTerms(point.c, this.v) - this.rowTerms(trial.c, this.next);
    return decreaseRatio(actual, this.predicted, error);
  }

  /** Φ − f. */
  rowTerms(c: Float64Array, v: Float64Array): number {
    const { nlp: { m, rowLower, rowUpper }, sigma } = this;
    let sum = 0;
    for (let i = 0; i < m; i++) {
      const shifted = c[i] + v[i] / sigma, gap = c[i] - (shifted <= rowLower[i] ? rowLower[i] : rowUpper[i]);
      sum += shifted > rowLower[i] && shifted < rowUpper[i]
        ? -(v[i] ** 2) / (2 * sigma)
        : gap * (v[i] + sigma * gap / 2);
    }
    return sum;
  }
}

/** σ̄. The thesis has 10²⁰, but beyond this the scaled objective is lost in the rounding of the QP. */
const LARGEST_PENALTY = 1e12;

/** P = f + σ‖violation‖∞, compared with its largest value at the last `memory` iterates (5.15). */
export class ExactPenalty {
  sigma = 0;
  #zeta = 0;
  readonly #recent: { f: number; violation: number }[] = [];

  constructor(readonly nlp: Nlp, public memory: number) {
    this.reset();
  }

  get exhausted(): boolean {
    return this.sigma >= LARGEST_PENALTY;
  }

  reset(): void {
    this.sigma = 1000;
    this.#zeta = 0.05;
    this.forget();
  }

  forget(): void {
    this.#recent.length = 0;
  }

  /** Notes an iterate that is being left. */
  remember(point: Point): void {
    this.#recent.push({ f: point.f, violation: this.violation(point) });
    while (this.#recent.length >= this.memory) this.#recent.shift();
  }

  violation({ c }: Point): number {
    return largestViolation(c, this.nlp.rowLower, this.nlp.rowUpper);
  }

  value(point: Point): number {
    return point.f + this.sigma * this.violation(point);
  }

  predicted(point: Point, step: Step): number {
    return this.sigma * (this.violation(point) - step.violation) - step.change;
  }

  /** Step 2 of Algorithms 3.3 and 5.2. `consistent` says that the step meets the linearised rows. */
  raise(point: Point, step: Step, consistent: boolean, radius: number, tolerance: number): void {
    const violation = this.violation(point);
    const weak = this.predicted(point, step) < this.#zeta * this.sigma * Math.min(radius, violation);
    if (!consistent && violation - step.violation < tolerance) this.#multiply(10, 10);
    if (weak && violation > tolerance) this.#multiply(2, 4);
  }

  /** For a zero step at an infeasible point, where nothing else can change: three rounds of `raise` at once. */
  escalate(): void {
    this.#multiply(1000, 1000);
  }

  /** (5.15), which is (3.47) for a memory of 1. */
  ratio(point: Point, trial: Point, predicted: number, error: number): number {
    let reference = this.value(point);
    for (const { f, violation } of this.#recent) reference = Math.max(reference, f + this.sigma * violation);
    return decreaseRatio(reference - this.value(trial), predicted, error);
  }

  #multiply(sigmaFactor: number, zetaDivisor: number): void {
    this.sigma = Math.min(sigmaFactor * this.sigma, LARGEST_PENALTY);
    this.#zeta /= zetaDivisor;
  }
}
