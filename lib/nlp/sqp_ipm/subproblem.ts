// The inner loop of Algorithm 2.1: a few primal-dual steps on the quadratic subproblem (8).
import { axpy, dot, norm } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import { PrimalDual } from "./box.ts";
import type { State } from "./state.ts";

/** Steps beyond the limit that a direction is given to turn downhill. */
const EXTRA_STEPS = 20;
const CENTRING = 0.1;
/** Steps this short mean that the linearised rows cannot be met. */
const JAMMED = 1e-6;

export class Subproblem {
  /** Inner steps over the whole solve. */
  steps = 0;
  /** The new w, y and z themselves, not their increments. */
  readonly #inner: PrimalDual;
  readonly #delta: PrimalDual;
  readonly #predictor: PrimalDual;
  readonly #gradient: Float64Array;
  readonly #work: Float64Array;
  readonly #residual: Float64Array;

  constructor(readonly state: State) {
    const { box } = state;
    [this.#inner, this.#delta, this.#predictor] = [0, 1, 2].map(() => new PrimalDual(box));
    [this.#gradient, this.#work] = [0, 1].map(() => new Float64Array(box.n + box.m));
    this.#residual = new Float64Array(box.m);
  }

  /** One Newton step from the outer iterate, whose factors then serve second-order corrections. */
  newtonStep(step: PrimalDual): boolean {
    const { newton, current, mu, rowShift } = this.state;
    this.steps++;
    return newton.factor(current, current.point.J, mu, 0, rowShift) &&
      newton.solve(current.point.g, current.r, mu, step);
  }

  /** Writes the step to the last inner iterate. False if that is not downhill. */
  solve(step: PrimalDual): boolean {
    const { state } = this, { box, newton, current, mu, settings } = state, inner = this.#start(), delta = this.#delta;
    for (let l = 1, shift = 0; l <= settings.innerIterations + EXTRA_STEPS; l++) {
      this.steps++;
      if (!newton.factor(inner, current.point.J, mu, shift, state.rowShift)) return false;
      shift = newton.shift;
      this.#model(this.#difference(step).w, shift);
      const target = this.#direction();
      if (!(target > 0)) return false;
      const tau = Math.min(Math.max(0.99, 1 - target), 1 - 1e-8);
      let primal = this.#descend(box.primalLength(inner, delta, tau), target, shift);
      let dual = box.dualLength(inner, delta, tau);
      if (settings.equalSteps) primal = dual = Math.min(primal, dual);
      axpy(primal, delta.w, inner.w);
      axpy(primal, delta.y, inner.y);
      axpy(dual, delta.z, inner.z);
      box.keepInside(inner.w);
      const solved = Math.min(primal, dual) > 0.999 && box.offCentre(inner, mu) <= 0.5 * mu, jammed = primal < JAMMED;
      if (!solved && !jammed && l < settings.innerIterations) continue;
      const { slope, fall, theta, slack } = state.predict(this.#difference(step));
      if (fall > 0.01 * theta || (slope < slack && !jammed)) return true;
      if (solved || jammed) break;
    }
    return false;
  }

  #start(): PrimalDual {
    const { state } = this, { box, mu, settings: { innerStart } } = state, inner = this.#inner.copyFrom(state.current);
    if (innerStart === "outer") return inner;
    const distance = Math.min(0.1, state.error(mu));
    if (innerStart === "shifted") box.push(inner.w, distance);
    for (let b = 0; b < box.count; b++) {
      const gap = box.gap(inner.w, b);
      inner.z[b] = innerStart === "centered" ? mu / gap : Math.max(inner.z[b], distance / Math.max(1, gap));
    }
    return inner;
  }

  #difference(step: PrimalDual): PrimalDual {
    step.copyFrom(this.#inner);
    for (const part of ["w", "y", "z"] as const) axpy(-1, this.state.current[part], step[part]);
    return step;
  }

  /** The gradient and the residual of the quadratic model at the step d. */
  #model(d: Float64Array, shift: number): void {
    const { current, curvature, box } = this.state, gradient = this.#gradient;
    for (let j = 0; j < box.n; j++) gradient[j] = current.point.g[j] + shift * d[j];
    curvature.addTimes(d, gradient);
    this.state.linearise(current.r, d, this.#residual);
  }

  /** Solves (9), and returns the inner barrier weight, or NaN on failure. */
  #direction(): number {
    const { box, newton, mu, settings: { innerStep } } = this.state, inner = this.#inner, predictor = this.#predictor;
    const g = this.#gradient, r = this.#residual, mean = box.complementarity(inner) / (box.count || 1);
    let target = Math.max(mu, CENTRING * mean), corrects = false;
    if (innerStep !== "central" && mean > 2 * mu) {
      if (!newton.solve(g, r, 0, predictor)) return NaN;
      const reached = this.#delta.copyFrom(inner);
      const primal = box.primalLength(inner, predictor, 1), dual = box.dualLength(inner, predictor, 1);
      axpy(primal, predictor.w, reached.w);
      axpy(dual, predictor.z, reached.z);
      target = Math.max(mu, mean * Math.min(1, box.complementarity(reached) / box.count / mean) ** 3);
      corrects = innerStep === "corrector" && Math.min(primal, dual) > 0.1;
    }
    return newton.solve(g, r, target, this.#delta, corrects ? predictor : undefined) ? target : NaN;
  }

  /** Shortens the inner step until the model's merit function (16) falls: (13). */
  #descend(longest: number, mu: number, shift: number): number {
    const { box, curvature } = this.state, { w } = this.#inner, d = this.#delta.w, work = this.#work.fill(0);
    curvature.addTimes(d, work);
    for (let j = 0; j < box.n; j++) work[j] += shift * d[j];
    const bend = dot(d, work), slope = dot(this.#gradient, d), base = box.barrier(w);
    const reward = 2 * (norm(this.#inner.y) + norm(this.#delta.y)) * norm(this.#residual);
    const rise = (length: number): number => {
      for (let j = 0; j < w.length; j++) work[j] = w[j] + length * d[j];
      return length * (slope - reward + 0.5 * length * bend) + mu * (box.barrier(work) - base);
    };
    const reference = 1e-12 * (1 + Math.abs(mu * base) + Math.abs(this.state.current.point.f));
    const { accepted, step } = lineSearch(rise, 0, 0, {
      initialStep: longest,
      reference,
      shrink: [0.5, 0.5],
      maxTrials: 4,
    });
    // A step that mainly recentres the multipliers need not lower a primal merit function at any length.
    return accepted ? step : longest;
  }
}
