// The state that all trust-region methods share: the iterate, the quasi-Newton matrix, the region and the merit functions.
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { identity, type Matrix } from "../../linalg/mod.ts";
import { addTransposedProduct } from "../../linalg/sparse/product.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { dampedBfgsUpdate, POWELL_DAMPING, resetToIdentity } from "../../smooth/quasi_newton.ts";
import type { NlpRow } from "../result.ts";
import type { Model } from "../shared/model.ts";
import { type Nlp, Point } from "../shared/nlp.ts";
import { gradientScaling, ScaledNlp } from "../shared/scaling.ts";
import { enlargeSmallFunctions } from "../shared/units.ts";
import { AugmentedLagrangian, ExactPenalty } from "./merit.ts";
import { Region } from "./region.ts";
import { Step, Subproblems } from "./subproblems.ts";

export interface EngineSettings {
  radius: number;
  memory: number;
  /** Whether binary variables get an L1 region. */
  binaryBall?: boolean;
  /** Whether slopes in the integers cost evaluations, and so are worth keeping across continuous steps. */
  carrySlopes?: boolean;
}

/** A feasible iterate this large in scaled units, or an objective this low, counts as divergence. */
const FAR = 1e11, LOW = -1e20;

/** Difference steps made for a size of 1 would cross much of a range such as 0 to 10⁻⁵ farad. */
export function fitDifferencesToRanges({ differences, start, lower, upper }: Model): void {
  differences.typicalSize ??= start.map((value, j) => {
    const range = upper[j] - lower[j] || 1;
    return range >= 1 ? 1 : Math.max(Math.abs(value) || range, range / 100);
  });
}

/** Measures continuous variables by their starting sizes, or their ranges if those are less, and shrinks steep functions. */
export function scaleProblem(model: Model, first: Point, wanted: boolean): ScaledNlp {
  const sizes = first.x.map((value, j) =>
    wanted ? Math.min(Math.max(1, Math.abs(value)), model.upper[j] - model.lower[j] || 1) : 1
  );
  for (const j of model.integer) sizes[j] = 1;
  const scaling = gradientScaling(first, wanted ? 100 : Infinity, sizes);
  if (wanted) enlargeSmallFunctions(model, first, scaling);
  return new ScaledNlp(model, scaling);
}

export class Engine {
  point: Point;
  trial: Point;
  spare: Point;
  step: Step;
  otherStep: Step;
  readonly B: Matrix;
  readonly region: Region;
  readonly subproblems: Subproblems;
  readonly lagrangian: AugmentedLagrangian;
  readonly penalty: ExactPenalty;
  readonly tolerance: number;
  /** What the last iteration did, for the history. */
  move = "start";
  /** Whether the iterate's slopes in the integers come from an earlier point. */
  staleSlopes = false;
  readonly #work: Float64Array[];

  /** `nlp` is `scaled`, or that with further rows. The variables in `integer` only take whole steps. */
  constructor(
    readonly scaled: ScaledNlp,
    readonly run: Run<NlpRow>,
    readonly settings: EngineSettings,
    readonly nlp: Nlp = scaled,
    integer: Int32Array = nlp.integer,
  ) {
    [this.point, this.trial, this.spare] = [new Point(nlp), new Point(nlp), new Point(nlp)];
    [this.step, this.otherStep] = [new Step(nlp), new Step(nlp)];
    this.B = identity(nlp.n);
    this.region = new Region(nlp, settings.radius, integer, settings.binaryBall ?? false);
    this.subproblems = new Subproblems(nlp, this.B, this.region);
    this.lagrangian = new AugmentedLagrangian(nlp);
    this.penalty = new ExactPenalty(nlp, settings.memory);
    this.tolerance = run.settings.tolerance;
    this.#work = Array.from({ length: 3 }, () => new Float64Array(nlp.n));
  }

  /** The least change in f that matters: the tolerance, relative to |f| or its floor. */
  negligible(f: number = this.point.f): number {
    return Math.max(this.tolerance, this.scaled.model.noise) * Math.max(this.scaled.objectiveFloor, Math.abs(f));
  }

  /** How far rounding and noise can move a merit function near the iterate. */
  get valueError(): number {
    const { point: { f, c, x, g }, step: { y }, scaled: { model, scaling } } = this;
    let size = Math.abs(f), terms = 0;
    for (let i = 0; i < c.length; i++) size += Math.abs(y[i] * c[i]);
    for (let j = 0; j < x.length; j++) terms += Math.abs(g[j] * x[j]);
    return 10 * Number.EPSILON * (size + terms) + 2 * model.noise * Math.max(scaling.objective, size);
  }

  /** Whether row values meet their bounds to `share` of the tolerance, as the user's units measure it. */
  satisfies(c: Float64Array, share = 1): boolean {
    const { scaled } = this, allowed = share * this.tolerance + scaled.model.noise;
    for (let i = 0; i < c.length; i++) {
      const unit = Math.max(i < scaled.m ? scaled.rowFloor(i) : 1, Math.abs(c[i]));
      if (!(Math.abs(this.subproblems.shortfall(c, i)) <= allowed * unit)) return false;
    }
    return true;
  }

  /** Evaluates x + d. False if it is undefined there. */
  evaluate({ d }: Step, trial: Point = this.trial): boolean {
    const { x } = this.point, { outerLower, outerUpper } = this.region;
    for (let j = 0; j < x.length; j++) {
      // A step to a bound must land on it exactly.
      const toLower = d[j] <= outerLower[j] - x[j], toUpper = d[j] >= outerUpper[j] - x[j];
      trial.x[j] = toLower ? outerLower[j] : toUpper ? outerUpper[j] : x[j] + d[j];
    }
    return this.nlp.evaluate(trial);
  }

  /** Differentiates the trial point. After a step that left the integers, their missing slopes are only carried over. */
  differentiateTrial(movesIntegers: boolean): boolean {
    const { nlp, point, trial, scaled: { model: { differences } } } = this, { integers } = differences;
    const carry = !movesIntegers && this.settings.carrySlopes === true;
    if (carry) differences.integers = "skip";
    const defined = nlp.differentiate(trial);
    differences.integers = integers;
    if (defined) this.staleSlopes = carry;
    if (!carry) return defined;
    for (const j of nlp.integer) {
      trial.g[j] = point.g[j];
      for (let k = point.J.columnStarts[j]; k < point.J.columnStarts[j + 1]; k++) trial.J.values[k] = point.J.values[k];
    }
    return defined;
  }

  /** Moves to the differentiated trial point, and updates B by (6.2)-(6.4) with the multipliers y. */
  advance(y: Float64Array = this.step.y): void {
    const { point, trial } = this, [s, change, work] = this.#work;
    for (let j = 0; j < s.length; j++) {
      s[j] = trial.x[j] - point.x[j];
      change[j] = trial.g[j] - point.g[j];
    }
    addTransposedProduct(1, trial.J, y, change);
    addTransposedProduct(-1, point.J, y, change);
    if (this.scaled.model.differences.integers === "skip") { for (const j of this.region.integer) change[j] = 0; }
    dampedBfgsUpdate(this.B, s, change, POWELL_DAMPING, work);
    this.penalty.remember(point);
    [this.point, this.trial] = [trial, point];
  }

  /** Starts afresh at x, but keeps B. False, with nothing changed, if the functions are undefined there. */
  jumpTo(x: Float64Array, move: string): boolean {
    const { nlp, trial } = this;
    trial.x.set(x);
    if (!nlp.evaluate(trial) || !nlp.differentiate(trial)) return false;
    [this.point, this.trial] = [trial, this.point];
    this.staleSlopes = false;
    this.reopen(move);
    return true;
  }

  /** Gives the radii and the penalties their first values. */
  reopen(move: string): void {
    this.region.reopen();
    this.penalty.reset();
    this.lagrangian.reset();
    this.move = move;
  }

  resetHessian(): void {
    resetToIdentity(this.B);
  }

  /** Adds the iterate to the history, and returns the reason to end the whole solve, if there is one. */
  record(): Outcome | undefined {
    const { run, point, region, move } = this, iteration = run.history.length;
    const early = run.record({ iteration, ...this.nlp.progress(point), radius: region.radius, move });
    const diverged = point.f < LOW || (maxNorm(point.x) > FAR && point.f < -Math.sqrt(FAR));
    if (!diverged || !this.satisfies(point.c)) return early;
    return { status: "unbounded", message: "The objective keeps improving as feasible iterates grow; add bounds" };
  }
}
