// The line search, with the limits on the step and on the violation (Gill, Murray and Saunders, 2005, 2.8, 6.2 and 6.4).
import { dot } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import { type Nlp, Point } from "../shared/nlp.ts";
import type { Hessian } from "./hessian.ts";
import { type Merit, missedBy } from "./merit.ts";
import type { SparseSqpSettings } from "./options.ts";
import type { SparseQp } from "./qp/solver.ts";

/** A step is lengthened by this factor while the slope at its end is still this share of the first. */
const EXTENSION = 4, STEEP = 0.9;

export class Search {
  /** The letters for the log of the last search. */
  events = "";
  readonly #allowed: Float64Array;
  readonly #spare: Point;

  constructor(
    readonly nlp: Nlp,
    readonly settings: SparseSqpSettings,
    readonly H: Hessian,
    readonly linear: boolean,
    first: Point,
  ) {
    const { rowLower, rowUpper } = nlp;
    this.#allowed = first.c.map((c, i) => settings.violationLimit * Math.max(1, missedBy(c, rowLower[i], rowUpper[i])));
    this.#spare = new Point(nlp);
  }

  /** The step that was taken, or 0. It leaves `trial` evaluated and differentiated there. */
  run(point: Point, qp: SparseQp, merit: Merit, trial: Point): number {
    const { nlp, H } = this, { value, slope, rounding } = merit;
    const limit = this.settings.stepLimit * (1 + H.reach(point.x)) / H.reach(qp.p);
    this.events = limit < 1 ? "l" : "";
    if (!(slope <= rounding)) return 0;
    const meritAt = (step: number, at: Point = trial): number => {
      for (let j = 0; j < nlp.n; j++) at.x[j] = step === 1 ? this.#fullStep(point, qp, j) : point.x[j] + step * qp.p[j];
      if (!nlp.evaluate(at)) return this.events = "d", NaN;
      const within = at.c.every((c, i) => missedBy(c, nlp.rowLower[i], nlp.rowUpper[i]) <= this.#allowed[i]);
      return within ? merit.at(step, at) : NaN;
    };
    for (let initialStep = Math.min(1, limit), tries = 0; tries < 5; tries++) {
      const found = lineSearch(meritAt, value, slope, {
        initialStep,
        reference: value + rounding,
        retreat: 0.1,
        minStep: 1e-10 * Math.min(initialStep, this.#relativeStep(point, qp)),
      });
      if (!found.accepted) return 0;
      let { step, merit: reached } = found;
      const longest = this.linear && step === 1 ? this.#longestStep(point, qp) : 0;
      // The slope at the end of the step is that of the interpolating parabola.
      while (step < longest && -slope > rounding && 2 * (reached - value) / step - slope < STEEP * slope) {
        const longer = Math.min(EXTENSION * step, longest), further = meritAt(longer, this.#spare);
        if (!(further < reached)) break;
        [step, reached] = [longer, further];
        trial.copyFrom(this.#spare);
      }
      if (nlp.differentiate(trial)) {
        // When the values differ by no more than rounding, only the slope can show that the step went too far.
        const last = this.linear && value - reached <= rounding && slope < 0 ? dot(trial.g, qp.p) : 0;
        if (last <= Math.abs(slope) || tries > 0) return step;
        initialStep = step * slope / (slope - last);
      } else [this.events, initialStep] = ["d", 0.5 * Math.min(step, 1)];
    }
    return 0;
  }

  /** The step at which some variable that is not zero has moved by its own size. */
  #relativeStep({ x }: Point, { p }: SparseQp): number {
    return x.reduce((least, value, j) => value === 0 ? least : Math.min(least, Math.abs(value / p[j])), Infinity);
  }

  /** x + p, exactly on a bound that the QP reached. */
  #fullStep({ x }: Point, { p, set }: SparseQp, j: number): number {
    return p[j] <= set.lower[j] ? this.nlp.lower[j] : p[j] >= set.upper[j] ? this.nlp.upper[j] : x[j] + p[j];
  }

  /** How far the bounds and the linear rows let the step be lengthened, within reason. */
  #longestStep(point: Point, { set: { x: p, lower, upper }, phases }: SparseQp): number {
    let longest = 1e3 * Math.max(1, this.settings.stepLimit * (1 + this.H.reach(point.x)) / this.H.reach(p));
    const slack = phases.ratio.tolerance;
    for (let j = 0; j < p.length; j++) {
      if (p[j] !== 0) longest = Math.min(longest, (p[j] > 0 ? upper[j] + slack : lower[j] - slack) / p[j]);
    }
    return longest > 1.1 ? Math.min(longest, 1e6) : 0;
  }
}
