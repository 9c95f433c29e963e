// The penalties, Algorithm 2.1 and the non-monotone test (11) of Schittkowski (2010).
import { lineSearch, RecentMerits } from "../../smooth/line_search.ts";
import type { Nlp, Point } from "../shared/nlp.ts";
import type { Direction } from "./direction.ts";
import { AugmentedLagrangian } from "./merit.ts";
import type { NoisySettings } from "./options.ts";

/** t − 1, by which the first merit is inflated for want of earlier ones. */
const FIRST_ALLOWANCE = 0.1;
const LARGEST_PENALTY = 1e16;
/** No variable moves by more than this multiple of max(1, ‖x‖∞) in one step. */
const LONGEST_MOVE = 10;

export class Search {
  readonly merit: AugmentedLagrangian;
  /** The last step accepted, and whether only the non-monotone test accepted it. */
  step = 0;
  nonMonotone = false;
  readonly #recent: RecentMerits;
  #count = 0;

  constructor(readonly nlp: Nlp, readonly settings: NoisySettings) {
    this.merit = new AugmentedLagrangian(nlp);
    this.#recent = new RecentMerits(settings.nonMonotone + 1);
  }

  /** Forgets the multipliers, the penalties and the past merits. */
  reset(): void {
    this.merit.y.fill(0);
    this.merit.penalties.fill(1);
    this.#recent.clear();
  }

  /** Leaves the accepted point in `trial`, evaluated. `error` is that of the merit's values. */
  run(point: Point, direction: Direction, error: number, trial: Point): boolean {
    const { merit, nlp, settings: { maxTrials, nonMonotone } } = this, { d } = direction;
    const slope = this.#descend(point, direction), start = merit.value(point);
    this.#recent.push(this.#count === 1 ? start + FIRST_ALLOWANCE * Math.abs(start) : start);
    if (!(slope < error)) return false;
    let longest = 0, size = 1;
    for (let j = 0; j < nlp.n; j++) {
      longest = Math.max(longest, Math.abs(d[j]));
      size = Math.max(size, Math.abs(point.x[j]));
    }
    const meritAt = (step: number): number => {
      for (let j = 0; j < nlp.n; j++) trial.x[j] = point.x[j] + step * d[j];
      return nlp.evaluate(trial) ? merit.value(trial, step) : NaN;
    };
    const initialStep = Math.min(1, LONGEST_MOVE * size / longest);
    // A step that promises less than the error would pass the monotone test only by luck.
    const minStep = Math.max(0.5 * error / Math.abs(slope), 1e-13 * size / longest);
    const references = nonMonotone > 0 ? [start, start + 2 * error, this.#recent.largest] : [start];
    for (const [k, reference] of references.entries()) {
      if (k === 2 && reference <= references[1]) break;
      const options = { initialStep, maxTrials, reference, minStep: k === 0 ? minStep : 1e-4 * initialStep };
      const { accepted, step } = lineSearch(meritAt, start, slope, options);
      if (!accepted) continue;
      merit.advance(this.step = step);
      this.nonMonotone = k > 0;
      return true;
    }
    return false;
  }

  /** Sets the penalties so that the direction is one of descent, (10), and returns the slope. */
  #descend(point: Point, { d, y, relaxation, curvature }: Direction): number {
    const { merit } = this, { penalties } = merit, count = ++this.#count;
    // The multipliers of a relaxed subproblem reflect its weight ϱ more than the problem.
    merit.aim(point, d, relaxation > 0 ? merit.y : y);
    for (let i = 0; i < y.length; i++) {
      const decayed = Math.min(penalties[i], count * Math.sqrt(penalties[i]));
      const needed = 2 * y.length * (merit.target[i] - merit.y[i]) ** 2 / curvature;
      penalties[i] = Math.min(Math.max(decayed, needed || 0), LARGEST_PENALTY);
    }
    for (let round = 0; round < 12 && relaxation > 0 && merit.slope(point) > -0.5 * curvature; round++) {
      for (let i = 0; i < y.length; i++) penalties[i] = Math.min(10 * penalties[i], LARGEST_PENALTY);
    }
    return merit.slope(point);
  }
}
