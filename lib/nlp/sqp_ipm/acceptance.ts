// Rules that accept or reject a trial point from its violation θ and its barrier objective φ.
import { norm } from "../../linalg/vector.ts";

export interface Merit {
  theta: number;
  phi: number;
}

/** The point that a line search leaves, and what the model predicts for the whole step. */
export interface Prediction extends Merit {
  /** The derivative of φ. */
  slope: number;
  /** dᵀHd. */
  curvature: number;
  /** The fall of the linearised violation. */
  fall: number;
  /** A rise of φ that rounding or noise can explain. */
  slack: number;
}

export interface Acceptance {
  /** θ for the rows' residual. */
  measure(r: Float64Array): number;
  /** Prepares a line search, and returns the shortest step worth trying. */
  begin(from: Prediction): number;
  accepts(from: Prediction, length: number, trial: Merit): boolean;
  /** Learns from the step that was taken. */
  commit(from: Prediction, length: number, trial: Merit): void;
  /** Whether restoration may end at this point. */
  admits(trial: Merit): boolean;
  /** Forbids a return to this point. */
  exclude(point: Merit): void;
  /** Forgets what held only for the last barrier weight. */
  reset(): void;
}

const ARMIJO = 1e-8, THETA_MARGIN = 1e-5, PHI_MARGIN = 1e-8, THETA_POWER = 1.1, PHI_POWER = 2.3;

export function sumOfModuli(v: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < v.length; i++) sum += Math.abs(v[i]);
  return sum;
}

/** The filter of Wächter and Biegler (2006, section 2.3). */
export class Filter implements Acceptance {
  readonly measure = sumOfModuli;
  #entries: Merit[] = [];
  /** The first violation, or 1 if that is more. */
  #scale = 0;
  /** Whether the last rejection was by an old entry, and in how many searches in a row that has been so. */
  #blocked = false;
  #blockedSearches = 0;
  #resets = 0;

  /** No violation may exceed the first by more than `growth`. */
  constructor(readonly growth: number) {}

  begin({ theta, slope }: Prediction): number {
    this.#scale ||= Math.max(1, theta);
    this.#blocked = false;
    if (!(slope < 0)) return 0.05 * THETA_MARGIN;
    const switching = theta <= 1e-4 * this.#scale ? theta ** THETA_POWER / (-slope) ** PHI_POWER : Infinity;
    return 0.05 * Math.min(THETA_MARGIN, PHI_MARGIN * theta / -slope, switching);
  }

  accepts(from: Prediction, length: number, trial: Merit): boolean {
    const rise = trial.phi - from.phi;
    const better = from.theta <= 1e-4 * this.#scale && this.#aimsAtObjective(from, length)
      ? rise <= ARMIJO * length * from.slope + from.slack
      : trial.theta < (1 - THETA_MARGIN) * from.theta || rise <= from.slack - PHI_MARGIN * from.theta;
    const plausible = trial.theta <= this.growth * this.#scale && rise <= 1e5 * Math.max(10, Math.abs(from.phi));
    if (better && plausible && this.admits({ theta: trial.theta, phi: trial.phi - from.slack })) return true;
    this.#blocked = better && plausible;
    return false;
  }

  commit(from: Prediction, length: number, trial: Merit): void {
    const armijo = trial.phi - from.phi <= ARMIJO * length * from.slope + from.slack;
    if (!(armijo && this.#aimsAtObjective(from, length))) this.exclude(from);
    this.#blockedSearches = this.#blocked ? this.#blockedSearches + 1 : 0;
    if (this.#blockedSearches >= 5 && this.#resets++ < 5) this.reset();
  }

  admits({ theta, phi }: Merit): boolean {
    return this.#entries.every((entry) => theta <= entry.theta || phi <= entry.phi);
  }

  exclude(point: Merit): void {
    const theta = (1 - THETA_MARGIN) * point.theta, phi = point.phi - PHI_MARGIN * point.theta;
    this.#entries = [...this.#entries.filter((entry) => entry.theta < theta || entry.phi < phi), { theta, phi }];
  }

  reset(): void {
    this.#entries = [];
    this.#blockedSearches = 0;
  }

  #aimsAtObjective({ theta, slope }: Prediction, length: number): boolean {
    return slope < 0 && length * (-slope) ** PHI_POWER > theta ** THETA_POWER;
  }
}

/**
 * The flexible penalty function (17), which accepts a step that is good for some weight between two, with the updates
 * of Curtis and Nocedal (2008). With the two weights tied it is the ℓ₂ penalty function (15).
 */
export class Penalty implements Acceptance {
  readonly measure = norm;
  #low = 0;
  #high = 0;
  /** The least weight for which the step is downhill enough. */
  #needed = 0;

  constructor(readonly first: number, readonly flexible: boolean) {
    this.reset();
  }

  begin({ slope, curvature, fall }: Prediction): number {
    this.#needed = fall > 0 ? (slope + 0.5 * Math.max(curvature, 0)) / (0.9 * fall) : 0;
    if (this.#high < this.#needed) this.#high = 1.1 * this.#needed;
    if (!this.flexible) this.#low = this.#high;
    return 1e-9;
  }

  accepts(from: Prediction, length: number, trial: Merit): boolean {
    return this.#passes(this.#low, from, length, trial) || this.#passes(this.#high, from, length, trial);
  }

  commit(from: Prediction, length: number, trial: Merit): void {
    if (this.#passes(this.#low, from, length, trial) || !(trial.theta < from.theta)) return;
    const balance = (trial.phi - from.phi) / (from.theta - trial.theta);
    this.#low = Math.min(this.#high, this.#low + Math.max(0.1 * (balance - this.#low), 1e-4));
  }

  admits(): boolean {
    return true;
  }

  exclude(): void {}

  reset(): void {
    this.#high = this.first;
    this.#low = this.flexible ? 1e-8 * this.first : this.first;
  }

  /** Armijo's test (14). */
  #passes(weight: number, from: Prediction, length: number, trial: Merit): boolean {
    const slope = Math.min(0, from.slope - Math.max(this.#low, this.#needed) * from.fall);
    return trial.phi - from.phi + weight * (trial.theta - from.theta) <= ARMIJO * length * slope + from.slack;
  }
}
