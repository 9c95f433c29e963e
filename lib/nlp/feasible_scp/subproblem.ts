// Subproblem (7.8) of Lehmann (2011), by a primal-dual barrier method. It is elastic like (7.17), but with an exact
// penalty, so that one solve serves whether or not the models are consistent. Its rows are nonlinear, which rules out
// the conic interior-point loop.
import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import type { Point } from "../shared/nlp.ts";
import type { Approximation } from "./approximation.ts";
import { BarrierPoint, type Pairs, pairs } from "./barrier_point.ts";
import type { ExactRows } from "./safe_rows.ts";

const MOST_NEWTON_STEPS = 150, TO_BOUNDARY = 0.99, BARRIER_FACTOR = 0.1;
/** A curved row of the safe set must keep this share of the slack that its linearisation promises. */
const KEPT_SLACK = 0.2;
/** A step cut to this share shows that the iterate hugs a curved edge, from which a larger barrier weight frees it. */
const JAMMED = 0.1, MOST_RAISES = 3;

/** What is asked of one solve. */
export interface Demands {
  /** The cost of a violation, as a multiple of the objective's steepest slope over the row's. */
  elasticWeight: number;
  /** The duality gap to reach, as a share of the gain that the step promises. */
  gapShare: number;
  /** A barrier weight that is small enough in any case. */
  leastBarrier: number;
  interrupt(): boolean;
}

function longestStep(values: Float64Array, changes: Float64Array): number {
  let step = 1;
  for (let k = 0; k < values.length; k++) {
    if (step * changes[k] < -TO_BOUNDARY * values[k]) step = -TO_BOUNDARY * values[k] / changes[k];
  }
  return step;
}

export class Subproblem {
  readonly at: BarrierPoint;
  /** The decrease of the objective, plus the worth of the violations, that the last step promises. */
  gain = 0;
  mu = 0;
  newtonSteps = 0;
  /** Rows of the safe set that start on their boundary are moved out by this much, until they hold strictly. */
  readonly #shifts: Float64Array;
  /** The share of the longest step within the bounds that the last search kept. */
  #cut = 1;
  readonly #trial: { d: Float64Array; values: Float64Array; slack: Pairs };

  constructor(readonly models: Approximation, readonly exact: ExactRows) {
    const { d, values } = this.at = new BarrierPoint(models, exact);
    this.#shifts = new Float64Array(exact.count);
    this.#trial = { d: d.slice(), values: values.slice(), slack: pairs(d.length, models.sides.length, exact.count) };
  }

  /** Starts from the last multipliers. False if the barrier method did not finish; `at` is then its last iterate. */
  solve(point: Point, demands: Demands): boolean {
    const { at } = this, count = at.slack.all.length;
    this.#start(point, demands);
    let raises = 0;
    for (this.newtonSteps = 1; this.newtonSteps <= MOST_NEWTON_STEPS && !demands.interrupt(); this.newtonSteps++) {
      const { mu } = this;
      if (!at.findStep(point.x, mu)) return false;
      const decrement = at.penalty(at.values, at.slack) - at.slope(mu), step = this.#search(point.x, decrement);
      if (step === 0) return false;
      const dualStep = longestStep(at.dual.all, at.dDual.all), reach = Math.min(step, dualStep);
      at.moveDuals(dualStep);
      this.gain = Math.abs(at.values.at(-1)!);
      this.models.sides.forEach(({ equation }, i) => {
        const c = this.models.constants[i];
        if (equation || c > 0) this.gain += Math.abs(at.y[i] * (c - at.values[i]));
      });
      const goal = Math.max(demands.gapShare * this.gain / count, demands.leastBarrier), inside = this.#tighten();
      if (this.#cut < JAMMED && raises++ < MOST_RAISES) this.mu /= BARRIER_FACTOR;
      else if (mu > 2 * goal) {
        if (reach > 0.5 && decrement <= 10 * count * mu) this.mu = Math.max(BARRIER_FACTOR * mu, goal);
      } else if (inside && reach > 0.9 && decrement <= count * mu) return true;
    }
    return false;
  }

  /** Makes the next solve start afresh. */
  forget(): void {
    this.gain = 0;
    this.at.forget();
  }

  /** Whether side i is left violated because its weight is too low or the models are inconsistent. */
  isStretched(i: number): boolean {
    return Math.abs(this.at.y[i]) > 0.9 * this.at.weights[i];
  }

  #start({ x, g }: Point, { elasticWeight, leastBarrier }: Demands): void {
    const { at: { d, y, values, weights, slack, dual }, models, exact } = this;
    const { lower, upper } = models.asymptotes, last = models.sides.length;
    const reachOf = (A: SparseMatrix, out = new Float64Array(A.rows)): Float64Array => {
      forEachEntry(A, (i, j, value) => out[i] += 0.1 * Math.abs(value) * (upper[j] - lower[j]));
      return out;
    };
    const reach = reachOf(models.slopes), steepest = maxNorm(g) || 1;
    const mu = this.mu = Math.max((this.gain || reach[last] || 1) / slack.all.length, 100 * leastBarrier);
    const centred = (old: number, gap: number, range: number): number =>
      Math.min(mu / gap, Math.max(old, mu / (range || 1)));
    for (let j = 0; j < d.length; j++) {
      const width = upper[j] - lower[j];
      d[j] = lower[j] === 0 ? 1e-4 * width : upper[j] === 0 ? -1e-4 * width : 0;
      slack.lower[j] = d[j] - lower[j] || 1;
      slack.upper[j] = upper[j] - d[j] || 1;
      dual.lower[j] = centred(dual.lower[j], slack.lower[j], 0.1 * width);
      dual.upper[j] = centred(dual.upper[j], slack.upper[j], 0.1 * width);
    }
    models.values(d, values);
    weights.fill(0);
    forEachEntry(models.slopes, (i, _, value) => weights[i] = Math.max(weights[i], Math.abs(value)));
    models.sides.forEach(({ equation }, i) => {
      const c = values[i], weight = weights[i] = elasticWeight * steepest / (weights[i] || 1);
      if (Math.abs(y[i]) > 0.5 * weight) y[i] = 0.5 * weight * Math.sign(y[i]);
      if (!equation) y[i] = Math.min(Math.max(y[i], mu / (Math.max(Math.abs(c), reach[i]) || 1)), 0.5 * weight);
      dual.s[i] = equation ? weight + y[i] : y[i];
      dual.t[i] = weight - y[i];
      slack.s[i] = equation ? mu / dual.s[i] : Math.max(Math.abs(c), c < 0 ? 0.01 * mu / y[i] : mu / y[i]);
      slack.t[i] = mu / dual.t[i];
    });
    exact.values(x, d, slack.safe);
    exact.differentiate(x, d);
    reachOf(exact.J).forEach((range, i) => {
      const e = slack.safe[i];
      this.#shifts[i] = e < 0 ? 0 : e + 1e-3 * (range || 1);
      slack.safe[i] = this.#shifts[i] - e;
      dual.safe[i] = centred(dual.safe[i], slack.safe[i], range);
    });
  }

  /** Takes back as much of the shifts as the slacks allow. True once none is left. */
  #tighten(): boolean {
    const shifts = this.#shifts, { safe } = this.at.slack;
    for (let i = 0; i < shifts.length; i++) {
      const cut = Math.min(shifts[i], 0.9 * safe[i]);
      shifts[i] -= cut;
      safe[i] -= cut;
    }
    return maxNorm(shifts) === 0;
  }

  /** Moves the primal variables by a step that lowers the barrier function plus the penalty, and returns its length. */
  #search(x: Float64Array, decrement: number): number {
    const { at, mu } = this, { d, values, slack } = this.#trial, old = at.slack.all, change = at.dSlack.all;
    const before = at.values.at(-1)! + at.penalty(at.values, at.slack), initialStep = longestStep(old, change);
    const { arc, arcSlack } = at, linear = old.length - slack.safe.length;
    const staysSafe = (step: number, bend: number): boolean => {
      for (let j = 0; j < d.length; j++) d[j] = at.d[j] + step * at.dd[j] + bend * arc[j];
      this.exact.values(x, d, slack.safe);
      let safe = true;
      for (let i = 0; i < slack.safe.length; i++) {
        slack.safe[i] = this.#shifts[i] - slack.safe[i];
        const promised = at.slack.safe[i] + Math.min(step * at.dSlack.safe[i], 0);
        safe &&= slack.safe[i] >= KEPT_SLACK * promised;
      }
      return safe;
    };
    const curved = !staysSafe(initialStep, 0);
    if (curved) at.findArc(initialStep, slack.safe);
    const meritAt = (step: number): number => {
      const bend = curved ? step * step : 0;
      for (let k = 0; k < linear; k++) {
        slack.all[k] = old[k] + step * change[k] + bend * arcSlack.all[k];
        if (!(slack.all[k] > 0.5 * (1 - TO_BOUNDARY) * old[k])) return NaN;
      }
      if ((curved || step < initialStep) && !staysSafe(step, bend)) return NaN;
      this.models.values(d, values);
      let logarithms = 0;
      for (let k = 0; k < old.length; k++) logarithms += Math.log(slack.all[k] / old[k]);
      const elastic = step * at.elasticCost(at.dSlack) + bend * at.elasticCost(arcSlack);
      return values.at(-1)! + at.penalty(values, slack) - before + elastic - mu * logarithms;
    };
    const options = { initialStep, reference: mu, retreat: 0.6, maxTrials: 50 };
    const { accepted, step } = lineSearch(meritAt, 0, -decrement, options);
    this.#cut = step / initialStep;
    if (!accepted) return 0;
    at.d.set(d);
    at.values.set(values);
    at.slack.all.set(slack.all);
    return step;
  }
}
