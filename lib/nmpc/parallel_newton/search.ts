// The length of a step (Deng 2020, §5.4.2). The threads evaluate each trial.
import { lineSearch, type LineSearchOptions, type LineSearchResult } from "../../smooth/line_search.ts";
import { ROUND, type Team } from "./kernel.ts";
import type { NewtonSettings } from "./options.ts";

/** The filter's constants are those of Wächter and Biegler (2006, §2.3). */
const MARGIN = 1e-5, ARMIJO = 1e-4, SLOPE_POWER = 2.3, VIOLATION_POWER = 1.1;
const PENALTY_FACTOR = 1.5, ROUNDING = 100 * Number.EPSILON;

export class StepSearch {
  /** Pairs of violation and cost that a trial must improve on in one or the other. */
  #filter: { violation: number; cost: number }[] = [];
  #firstViolation?: number;
  /** The weight of each defect and side in the merit function (5.14). */
  readonly #penalties: Float64Array;
  readonly #largest: Float64Array;

  constructor(readonly team: Team, readonly kind: NewtonSettings["lineSearch"]) {
    this.#penalties = new Float64Array(team.intervals[0].violation.length);
    this.#largest = this.#penalties.slice();
  }

  /** The problem or its barrier weight has changed. */
  reset(): void {
    if (this.#filter.length > 0) this.#filter = [];
    this.#firstViolation = undefined;
    this.#penalties.fill(0);
  }

  /** A step of at most `longest`, or 0 if none will do. Where the filter fails, the merit function decides. */
  find(longest: number): number {
    if (this.kind === "none") return longest;
    let result = this.kind === "filter" ? this.#byFilter(longest) : undefined;
    if (!result?.accepted) {
      this.#filter = [];
      result = this.#byMerit(longest);
    }
    return result.accepted ? result.step : 0;
  }

  #sum(field: "merit" | "slope" | "trialMerit"): number {
    let sum = 0;
    for (const interval of this.team.intervals) sum += interval[field][0];
    return sum;
  }

  #violation(field: "violation" | "trialViolation", weights?: Float64Array): number {
    let sum = 0;
    for (const interval of this.team.intervals) {
      const sizes = interval[field];
      for (let i = 0; i < sizes.length; i++) sum += weights ? weights[i] * sizes[i] : sizes[i];
    }
    return sum;
  }

  #try(step: number): number {
    this.team.controls.step[0] = step;
    this.team.pool.run(ROUND.try);
    return this.#sum("trialMerit");
  }

  /** The violation that rounding alone causes. */
  #noise(weights?: Float64Array): number {
    const { intervals, shape: { nx } } = this.team;
    let sum = 0;
    for (const { v, c } of intervals) {
      for (let i = 0; i < nx; i++) sum += Math.abs(v[i]) * (weights?.[i] ?? 1);
      for (let i = 0; i < 2 * c.length; i++) sum += Math.abs(c[i >> 1]) * (weights?.[nx + i] ?? 1);
    }
    return ROUNDING * sum;
  }

  #byFilter(longest: number): LineSearchResult {
    const cost = this.#sum("merit"), slope = this.#sum("slope"), violation = this.#violation("violation");
    const unit = Math.max(1, this.#firstViolation ??= violation), slack = ROUNDING * Math.abs(cost);
    const own = { violation: (1 - MARGIN) * violation, cost: cost - MARGIN * violation }, noise = this.#noise();
    let forCost = false;
    const accept = (step: number, trial: number): boolean => {
      const left = this.#violation("trialViolation");
      const beats = (entry: typeof own): boolean =>
        left <= Math.max(entry.violation, noise) || trial <= entry.cost + slack;
      if (!(left <= 1e4 * unit) || !this.#filter.every(beats)) return false;
      forCost = slope < 0 && violation <= 1e-4 * unit && step * (-slope) ** SLOPE_POWER > violation ** VIOLATION_POWER;
      return forCost ? trial <= cost + ARMIJO * step * slope + slack : beats(own);
    };
    const options: LineSearchOptions = { initialStep: longest, shrink: [0.5, 0.5], maxTrials: 12, accept };
    const result = lineSearch((step) => this.#try(step), cost, slope, options);
    if (result.accepted && !forCost) this.#filter.push(own);
    return result;
  }

  #byMerit(longest: number): LineSearchResult {
    const { intervals, shape: { nx, nc } } = this.team, penalties = this.#penalties, largest = this.#largest.fill(0);
    for (const { lambda, dLambda, z, dZ, mu, dMu } of intervals) {
      for (let i = 0; i < nx; i++) largest[i] = Math.max(largest[i], Math.abs(lambda[i] + dLambda[i]));
      for (let i = 0; i < 2 * nc; i++) {
        largest[nx + i] = Math.max(largest[nx + i], Math.abs(z[i] + dZ[i]), Math.abs(mu[i >> 1] + dMu[i >> 1]));
      }
    }
    // A penalty falls only by half at a time, and all rise together if the direction would not descend.
    largest.forEach((size, i) => penalties[i] = Math.max(PENALTY_FACTOR * size, penalties[i] / 2));
    const costSlope = this.#sum("slope"), violation = this.#violation("violation");
    const shortfall = 1.1 * costSlope - this.#violation("violation", penalties);
    if (shortfall > 0 && violation > this.#noise()) penalties.forEach((_, i) => penalties[i] += shortfall / violation);
    const penalty = this.#violation("violation", penalties), merit = this.#sum("merit") + penalty;
    const meritAt = (step: number): number => this.#try(step) + this.#violation("trialViolation", penalties);
    const reference = merit + ROUNDING * Math.abs(merit) + this.#noise(penalties);
    return lineSearch(meritAt, merit, costSlope - penalty, { initialStep: longest, reference, maxTrials: 30 });
  }
}
