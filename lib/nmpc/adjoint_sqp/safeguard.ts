// What turns the paper's full steps into a method that converges from afar.
import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { CurvatureControl } from "./curvature.ts";
import type { Interval } from "./interval.ts";
import { MeritSearch } from "./merit.ts";
import { gaveStep, type Subproblem } from "./subproblem.ts";

/** The first and the highest price of a broken constraint, relative to the size of the cost's gradient. */
const FIRST_PRICE = 1e2, HIGHEST_PRICE = 1e7;
/** Iterations in a row without progress after which the solve ends. */
const PATIENCE = 5;

/**
 * Finds a step that lowers the merit function. Where the linearised constraints cannot be met it lets them be broken at
 * a price, as in Fletcher's Sℓ₁QP method, and raises the price until they are met or no step can bring them closer.
 */
export class Safeguard {
  readonly merit: MeritSearch;
  #price = 0;
  #unit = 1;
  #stuck = 0;
  #tiny = 0;

  constructor(readonly subproblem: Subproblem, readonly curvature: CurvatureControl, intervals: readonly Interval[]) {
    this.merit = new MeritSearch(subproblem, intervals);
  }

  restart(): void {
    this.merit.restart();
    this.subproblem.soften(this.#price = this.#stuck = this.#tiny = 0);
  }

  /** With inexact Jacobians: whether the full step will do. */
  acceptsFullStep(tolerance: number): boolean {
    return this.#price === 0 && gaveStep(this.subproblem.solve(tolerance)) && this.merit.search(tolerance, true) === 1;
  }

  /** With exact Jacobians: the share of `merit.direction` to take, or why there is none. */
  findStep(tolerance: number): number | Outcome {
    const { curvature, merit } = this;
    for (let attempt = 0; attempt < 8; attempt++) {
      if (attempt > 0) {
        if (!curvature.bold) curvature.observe(0), curvature.damp();
        curvature.load(true);
      }
      if (!this.#solve(tolerance)) continue;
      if (this.#price > 0 && this.#cannotImprove()) return this.#infeasible();
      const step = merit.search(tolerance, false);
      if (step === 0 || (curvature.bold && step < 0.05)) continue;
      curvature.observe(step);
      this.#tiny = step < 1e-5 ? this.#tiny + 1 : 0;
      if (this.#tiny < PATIENCE) return step;
      break;
    }
    if (this.#price > 0 && !merit.failure) return this.#infeasible();
    const message = merit.failure
      ? `${merit.failure}, on every step tried; bound the variables to where the formulas are defined`
      : "No step lowers the merit function; check that the formulas are smooth, or try a better guess";
    return { status: "breakdown", message };
  }

  #solve(tolerance: number): boolean {
    const { subproblem } = this;
    if (this.#price === 0) {
      const outcome = subproblem.solve(tolerance);
      if (gaveStep(outcome)) return true;
      if (outcome.status === "unbounded" || this.curvature.bold) return false;
      this.#unit = Math.max(maxNorm(subproblem.gradient), subproblem.solver.operators.hessianSize) || 1;
      subproblem.soften(this.#price = FIRST_PRICE * this.#unit);
    }
    return gaveStep(subproblem.solve(tolerance));
  }

  /** Adapts the price to how much closer the step comes to the constraints. */
  #cannotImprove(): boolean {
    const { now, left } = this.merit.infeasibility(), highest = this.#price >= HIGHEST_PRICE * this.#unit;
    this.#stuck = highest && left > 0.999 * now ? this.#stuck + 1 : 0;
    if (left <= 1e-6 * now || left <= 1e-9) this.subproblem.soften(this.#price = this.#stuck = 0);
    else if (left > 0.9 * now && !highest) this.subproblem.soften(this.#price *= 10);
    return this.#stuck >= PATIENCE;
  }

  #infeasible(): Outcome {
    const { form, values } = this.subproblem;
    const excess = values.map((value, i) => Math.max(0, form.lower[i] - value, value - form.upper[i]));
    const worst = form.describeConstraint(excess.indexOf(maxNorm(excess)));
    return {
      status: "infeasible",
      message: `The problem is locally infeasible: no step comes closer to meeting ${worst}. ` +
        "Relax it, lengthen the horizon or try another guess",
    };
  }
}
