// What the two phases of the active-set method share.
import { maxNorm } from "../../../linalg/vector.ts";
import { Pricing } from "./pricing.ts";
import { RatioTest } from "./ratio_test.ts";
import { factorBasis, rowsHold } from "./repair.ts";
import type { WorkingSet } from "./working_set.ts";

/** "truncated" is a feasible point short of the optimum, and "restart" asks for the basic variables to be set afresh. */
export type QpStatus = "solved" | "truncated" | "infeasible" | "unbounded" | "interrupted" | "failed" | "restart";

/** One minor iteration. */
export interface MinorRow {
  /** Counted over the whole solve. */
  minor: number;
  /** Phase 1 seeks a feasible point. */
  phase: 1 | 2;
  /** The step along the search direction. */
  step: number;
  /** The sum of the infeasibilities before the step, or in phase 2 the change in the objective so far. */
  objective: number;
  /** The number of superbasic variables. */
  superbasics: number;
}

export interface QpSettings {
  feasibilityTolerance: number;
  pricingSections: number;
  mode: "cholesky" | "quasi-newton" | "cg";
  /** With more superbasic variables, conjugate gradients take over. */
  maxReducedHessian: number;
  /** Asked now and then, with the number of minor iterations so far. */
  interrupted(minors: number): boolean;
  onMinor?: (row: MinorRow) => void;
}

export class Phases {
  minors = 0;
  /** The largest value of a row at the point from which the step is taken. */
  rowSize = 0;
  readonly pricing: Pricing;
  readonly ratio: RatioTest;
  /** The gradient of the present phase's objective, and the search direction. */
  readonly gradient: Float64Array;
  readonly p: Float64Array;
  /** By row, the cost of a unit of violation; Infinity for a row that must hold. */
  readonly elastic: Float64Array;

  constructor(readonly set: WorkingSet, readonly settings: QpSettings) {
    const vector = (): Float64Array => new Float64Array(set.n + set.m);
    this.pricing = new Pricing(set, settings.pricingSections);
    this.ratio = new RatioTest(vector(), vector(), settings.feasibilityTolerance);
    [this.gradient, this.p] = [vector(), vector()];
    this.elastic = new Float64Array(set.m).fill(Infinity);
  }

  /** An infeasibility that cannot be removed is put down to rounding up to this size. */
  get forgiven(): number {
    return 100 * this.ratio.tolerance + 1e-14 * (this.rowSize + maxNorm(this.set.x.subarray(this.set.n)));
  }

  isElastic(j: number): boolean {
    return j >= this.set.n && this.elastic[j - this.set.n] < Infinity;
  }

  /** −1 or 1 if variable j is below or above its bounds by more than the tolerance, and otherwise 0. */
  side(j: number): number {
    const { x, lower, upper } = this.set, { tolerance } = this.ratio;
    return x[j] < lower[j] - tolerance ? -1 : x[j] > upper[j] + tolerance ? 1 : 0;
  }

  /** The upkeep before an iteration. It returns the reason, if any, why the phase cannot go on. */
  upkeep(): QpStatus | undefined {
    if (this.settings.interrupted(this.minors)) return "interrupted";
    if (this.ratio.exhausted) return "restart";
    if (this.set.factors.stale && (factorBasis(this.set) || !rowsHold(this.set))) return "restart";
  }

  count(phase: 1 | 2, step: number, objective: number): void {
    this.minors++;
    this.settings.onMinor?.({ minor: this.minors, phase, step, objective, superbasics: this.set.superbasic.length });
  }
}
