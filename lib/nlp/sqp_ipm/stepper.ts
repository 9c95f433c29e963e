// One outer iteration: the direction, and the line search with its safeguards (Wächter and Biegler, 2006, sections 2.4 and 3).
import { maxNorm } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import { type Prediction, sumOfModuli } from "./acceptance.ts";
import { PrimalDual } from "./box.ts";
import { Iterate, type State } from "./state.ts";
import { Subproblem } from "./subproblem.ts";

const MAX_CORRECTIONS = 4;
/** After this many shortened steps in a row, a few full ones are taken on trust. */
const WATCHDOG_TRIGGER = 10, WATCHDOG_STEPS = 3;
const MAX_SOFT_STEPS = 10;
/** This many line searches in a row that each keep less than the share CRAWL of their step count as a failure. */
const MAX_CRAWLS = 15, CRAWL = 0.01;

export class Stepper {
  /** The length of the last step. */
  length = 0;
  /** Whether the last step was lost in rounding. */
  tiny = false;
  readonly subproblem: Subproblem;
  readonly #step: PrimalDual;
  readonly #corrected: PrimalDual;
  readonly #residual: Float64Array;
  #shortened = 0;
  #softSteps = 0;
  #crawls = 0;
  #watch: { from: Prediction; length: number; steps: number } | undefined;
  #saved: Iterate | undefined;

  constructor(readonly state: State) {
    this.subproblem = new Subproblem(state);
    this.#step = new PrimalDual(state.box);
    this.#corrected = new PrimalDual(state.box);
    this.#residual = new Float64Array(state.box.m);
  }

  /** For a new barrier weight, or after restoration. */
  reset(): void {
    this.#watch = undefined;
    this.#shortened = this.#softSteps = this.#crawls = 0;
    this.tiny = false;
  }

  /** Moves to the next iterate. False if no acceptable one was found. */
  advance(): boolean {
    const { state, subproblem } = this, step = this.#step;
    if (this.#crawls >= MAX_CRAWLS) return false;
    state.curvature.evaluate(state.current.point, state.current.y);
    if (state.settings.innerIterations > 1 && !this.#watch && subproblem.solve(step) && this.#search(false)) {
      return true;
    }
    if (!subproblem.newtonStep(step)) return this.#watch ? this.#retreat() : false;
    if (this.#watch || (this.#shortened >= WATCHDOG_TRIGGER && state.curvature.isExact)) return this.#trust();
    return this.#search(true) || this.#softStep();
  }

  #search(mayCorrect: boolean): boolean {
    const { state } = this, { acceptance, settings, box, current } = state, step = this.#step;
    const from = state.predict(step), minStep = acceptance.begin(from), share = 1 / settings.backtracking;
    const longest = box.primalLength(current, step, state.tau);
    this.tiny = maxNorm(current.r) <= 1e-4 &&
      step.w.every((d, j) => Math.abs(d) <= 10 * Number.EPSILON * Math.abs(current.w[j]) + 1e-30);
    let taken = step, length = longest;
    const accept = (alpha: number): boolean => {
      length = alpha;
      if (this.tiny || acceptance.accepts(from, alpha, state.merit(state.trial))) return state.complete(step, alpha);
      if (!mayCorrect || alpha < longest || !(length = this.#correct(from, longest))) return false;
      taken = this.#corrected;
      return true;
    };
    const { accepted, step: alpha, trials } = lineSearch((alpha) => state.probe(step, alpha) ? 0 : NaN, 0, 0, {
      initialStep: longest,
      shrink: [share, share],
      retreat: share,
      maxTrials: settings.maxTrials,
      minStep,
      accept,
    });
    if (!accepted) return false;
    acceptance.commit(from, alpha, state.merit(state.trial));
    this.#shortened = trials > 1 && taken === step ? this.#shortened + 1 : 0;
    this.#softSteps = 0;
    this.#crawls = alpha < CRAWL * longest && from.theta > 0 ? this.#crawls + 1 : 0;
    return this.#take(length);
  }

  /** Second-order corrections of a rejected first trial. Returns the length of the one that is accepted, or 0. */
  #correct(from: Prediction, longest: number): number {
    const { state } = this, { current, trial, acceptance } = state, r = this.#residual, step = this.#corrected;
    let { theta } = state.merit(trial);
    if (theta < from.theta || theta === 0) return 0;
    r.set(current.r);
    for (let k = 0, length = longest; k < MAX_CORRECTIONS; k++) {
      for (let i = 0; i < r.length; i++) r[i] = length * r[i] + trial.r[i];
      if (!state.newton.solve(current.point.g, r, state.mu, step)) break;
      if (!state.probe(step, length = state.box.primalLength(current, step, state.tau))) break;
      const merit = state.merit(trial);
      if (acceptance.accepts(from, longest, merit)) return state.complete(step, length) ? length : 0;
      if (merit.theta > 0.99 * theta) break;
      theta = merit.theta;
    }
    return 0;
  }

  /** The watchdog: full steps, of which one must soon be acceptable from where they began. */
  #trust(): boolean {
    const { state } = this, { acceptance } = state, step = this.#step;
    const length = state.box.primalLength(state.current, step, state.tau);
    if (!this.#watch) {
      (this.#saved ??= new Iterate(state.program, state.box)).assign(state.current);
      this.#watch = { from: state.predict(step), length, steps: 0 };
      acceptance.begin(this.#watch.from);
    }
    const watch = this.#watch;
    if (!state.probe(step, length)) return this.#retreat();
    const merit = state.merit(state.trial), accepted = acceptance.accepts(watch.from, watch.length, merit);
    if ((!accepted && ++watch.steps > WATCHDOG_STEPS) || !state.complete(step, length)) return this.#retreat();
    if (accepted) {
      acceptance.commit(watch.from, watch.length, merit);
      this.reset();
    }
    return this.#take(length);
  }

  /** Whether the iterate was taken on trust, and may yet be given up. */
  get tentative(): boolean {
    return this.#watch !== undefined;
  }

  #retreat(): boolean {
    this.state.current.assign(this.#saved!);
    this.#watch = undefined;
    this.#shortened = 0;
    return this.advance();
  }

  /** Where the line search fails, a full step will do if it lowers the primal-dual error. */
  #softStep(): boolean {
    const { state } = this, { box, current, trial, tau, mu } = state, step = this.#step;
    const length = Math.min(box.primalLength(current, step, tau), box.dualLength(current, step, tau));
    const error = (at: Iterate): number =>
      at.z.reduce((sum, z, b) => sum + Math.abs(z * box.gap(at.w, b) - mu), sumOfModuli(at.r)) +
      sumOfModuli(state.dualResidual(at));
    if (++this.#softSteps > MAX_SOFT_STEPS || !state.probe(step, length)) return false;
    if (maxNorm(trial.r) > 1e3 * Math.max(maxNorm(current.r), mu)) return false;
    return state.complete(step, length, length) && error(trial) <= 0.9999 * error(current) && this.#take(length);
  }

  #take(length: number): true {
    this.length = length;
    this.state.advance();
    return true;
  }
}
