// Steps 1 and 2 of Algorithm 16 of Lehmann (2011): choose the rows, fit the models, and solve the subproblem.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { Model } from "../shared/model.ts";
import type { Point } from "../shared/nlp.ts";
import { Approximation, type Side } from "./approximation.ts";
import { Asymptotes } from "./asymptotes.ts";
import type { ScpSettings } from "./options.ts";
import { ExactRows } from "./safe_rows.ts";
import { Subproblem } from "./subproblem.ts";

const FIRST_WEIGHT = 1e3, LAST_WEIGHT = 1e11;
/** Subproblems with more variables than this are solved only as accurately as their step deserves. */
const LARGE = 200;

export class Direction {
  readonly asymptotes: Asymptotes;
  readonly y: Float64Array;
  readonly z: Float64Array;
  /** Whether the step leaves a model violated. */
  elastic = false;
  /** Whether the subproblem was solved. */
  exact = false;
  newtonSteps = 0;
  subproblem!: Subproblem;
  readonly #safeRows: ExactRows;
  readonly #sides: Side[] = [];
  readonly #pinned: Set<number>;
  #weight = FIRST_WEIGHT;

  constructor(readonly model: Model, readonly settings: ScpSettings, readonly interrupt: () => boolean) {
    this.asymptotes = new Asymptotes(model, settings);
    this.y = new Float64Array(model.m);
    this.z = new Float64Array(model.n);
    this.#safeRows = new ExactRows(model);
    this.#pinned = new Set(settings.pinnedRows(model.m));
    for (let row = 0; row < model.firstSafeRow; row++) {
      const lower = model.rowLower[row], upper = model.rowUpper[row], equation = lower === upper;
      const straight = equation || model.linearRows[row] === 1;
      if (upper < Infinity) this.#sides.push({ row, sign: 1, bound: upper, equation, straight });
      if (lower > -Infinity && !equation) this.#sides.push({ row, sign: -1, bound: lower, equation, straight });
    }
  }

  get d(): Float64Array {
    return this.subproblem.at.d;
  }

  /** Whether the violations already cost as much as they ever will. */
  get exhausted(): boolean {
    return this.#weight >= LAST_WEIGHT;
  }

  /** Moves the asymptotes and fits the models of the active set (7.4). */
  fit(point: Point, B?: Matrix): void {
    const { activeWithin, convexity } = this.settings, last: Subproblem | undefined = this.subproblem;
    if (B) this.asymptotes.reset();
    this.asymptotes.update(point.x);
    const held = new Set(last?.models.sides.filter((_, i) => last.at.y[i] ** 2 > last.mu));
    const sides = this.#sides.filter((side) =>
      side.equation || side.sign * (point.c[side.row] - side.bound) >= -activeWithin || held.has(side) ||
      this.#pinned.has(side.row)
    );
    const same = last?.models.sides.length === sides.length && sides.every((side, i) => side === last.models.sides[i]);
    if (same && last.models.B === B) return last.models.fit(point, convexity, B);
    const models = new Approximation(this.model.pattern, sides, this.asymptotes);
    models.fit(point, convexity, B);
    this.subproblem = new Subproblem(models, this.#safeRows);
    if (!last) return;
    this.subproblem.gain = last.gain;
    const { y, dual } = this.subproblem.at;
    sides.forEach(({ row, sign }, i) => y[i] = sign * this.y[row]);
    for (const kind of ["lower", "upper", "safe"] as const) dual[kind].set(last.at.dual[kind]);
  }

  /** Solves the subproblem, and raises the cost of violations while the step does little about them. */
  find(point: Point): void {
    const { model, subproblem, y, z } = this, { at, models: { sides, constants } } = subproblem;
    const { tolerance } = model.settings, count = at.slack.all.length;
    const size = point.g.reduce((sum, slope, j) => sum + Math.abs(slope * point.x[j]), 0);
    // Differences need some room between the point and the edge of the safe set.
    const nearEdge = subproblem.mu === 0 || at.dual.safe.some((dual, i) => dual > at.slack.safe[i]);
    const room = model.usesDifferences && model.safeSet && nearEdge ? 0.2 * tolerance : 0;
    const leastBarrier = Math.max((1e-3 * tolerance + 1e-13 * size) / count, room);
    const demands = { gapShare: model.n > LARGE ? 0.1 : 1e-6, leastBarrier, interrupt: this.interrupt };
    for (this.newtonSteps = 0;; this.#weight *= 100) {
      this.exact = subproblem.solve(point, { ...demands, elasticWeight: this.#weight });
      this.newtonSteps += subproblem.newtonSteps;
      if (!this.exact && !this.interrupt()) {
        subproblem.forget();
        this.exact = subproblem.solve(point, { ...demands, elasticWeight: this.#weight });
        this.newtonSteps += subproblem.newtonSteps;
      }
      let before = 0, after = 0;
      sides.forEach(({ equation }, i) => {
        before += at.weights[i] * Math.max(constants[i], equation ? -constants[i] : 0);
        if (subproblem.isStretched(i)) after += at.weights[i] * Math.abs(at.values[i]);
      });
      this.elastic = after > 0;
      if (after <= 0.9 * before || this.exhausted || this.interrupt()) break;
    }
    y.fill(0).set(at.dual.safe, model.firstSafeRow);
    sides.forEach(({ row, sign }, i) => y[row] += sign * at.y[i]);
    const { lower, upper } = this.asymptotes;
    for (let j = 0; j < model.n; j++) {
      z[j] = (upper[j] === model.upper[j] - point.x[j] ? at.dual.upper[j] : 0) -
        (lower[j] === model.lower[j] - point.x[j] ? at.dual.lower[j] : 0);
    }
  }
}
