// The reduced-Hessian active-set method from a feasible point (Gill, Murray and Saunders, 2005, section 4). An elastic
// slack has a piecewise linear cost, and moves within one piece at a time.
import { axpy, dot, maxNorm } from "../../../linalg/vector.ts";
import { ConjugateGradients } from "./conjugate_gradients.ts";
import type { Phases, QpStatus } from "./phases.ts";
import { CholeskyFactor, QuasiNewtonFactor } from "./reduced_factor.ts";
import type { HessianOperator, Subspace } from "./subspace.ts";
import { AT_LOWER, AT_UPPER, BASIC, HELD, SUPERBASIC } from "./working_set.ts";

const UNBOUNDED_STEP = 1e18;
/** In a batch, variables are released whose slopes are at least this share of the steepest. */
const BATCH_SHARE = 0.1;

/** When to stop: at the relative tolerance, or at the first subspace minimiser past either limit (section 6.3). */
export interface Effort {
  tolerance: number;
  minors: number;
  newSuperbasics: number;
}

export class PhaseTwo {
  /** Whether the factor still belongs to the working set and to H. */
  current = false;
  readonly #factor: CholeskyFactor | QuasiNewtonFactor;
  readonly #iterative: ConjugateGradients;
  #subspace: Subspace;
  readonly #reduced: Float64Array;
  readonly #direction: Float64Array;
  readonly #Hp: Float64Array;

  constructor(readonly phases: Phases, readonly H: HessianOperator) {
    const { set, settings: { mode } } = phases;
    this.#factor = this.#subspace = new (mode === "quasi-newton" ? QuasiNewtonFactor : CholeskyFactor)(set, H);
    this.#iterative = new ConjugateGradients(set, H);
    [this.#reduced, this.#direction, this.#Hp] = [0, 0, 0].map(() => new Float64Array(set.n + set.m));
  }

  get usesCg(): boolean {
    return this.#subspace === this.#iterative;
  }

  /** Keeps the factor current through a change sign·v vᵀ of H. */
  follow(sign: 1 | -1, v: Float64Array): void {
    this.current &&= !this.usesCg && !this.phases.set.factors.stale && this.#factor.modify(sign, v);
  }

  minimize(cost: Float64Array, effort: Effort): QpStatus {
    const { phases, H } = this, { set, pricing, ratio, gradient, p, elastic } = phases, { x, superbasic } = set;
    const reduced = this.#reduced, direction = this.#direction, Hp = this.#Hp;
    H.times(x, gradient);
    for (let j = 0; j < set.n; j++) gradient[j] += cost[j];
    for (let j = 0; j < x.length; j++) this.#setPiece(j, phases.isElastic(j) ? phases.side(j) : 0);
    if (!this.current) this.#startSubspace();
    const lastMinor = phases.minors + effort.minors, mostSuperbasics = superbasic.length + effort.newSuperbasics;
    for (let fullSteps = 0, change = 0, progressed = false;;) {
      const reason = phases.upkeep();
      if (reason) return reason;
      set.reduce(gradient, reduced, pricing.pi);
      const error = pricing.subspaceError(gradient, reduced);
      if (!(error < Infinity)) return "failed";
      let entering = -1;
      if (error === 0 || fullSteps >= this.#subspace.patience || (fullSteps > 0 && error <= effort.tolerance)) {
        entering = pricing.scan(gradient, effort.tolerance, elastic, 2);
        if (entering < 0) return "solved";
        const spent = phases.minors >= lastMinor || (!this.usesCg && superbasic.length >= mostSuperbasics);
        if (spent && progressed) return "truncated";
        this.#release(entering);
        set.reduce(gradient, reduced, pricing.pi);
        fullSteps = 0;
      }

      this.#subspace.direction(reduced, direction);
      set.expand(direction, p);
      H.times(p, Hp);
      let slope = 0;
      for (let k = 0; k < superbasic.length; k++) slope += reduced[k] * direction[k];
      const curvature = dot(p, Hp), length = maxNorm(p);
      if (!(slope <= 0 && length < Infinity)) return "failed";
      const step = slope === 0 ? 0 : ratio.step(x, p, curvature > 0 ? -slope / curvature : Infinity);
      const blocking = slope === 0 ? -1 : ratio.blocking;
      if (!(step * length < UNBOUNDED_STEP)) return "unbounded";

      axpy(step, p, x);
      axpy(step, Hp, gradient);
      change += step * (slope + 0.5 * step * curvature);
      const degenerate = step * length <= ratio.tolerance;
      progressed ||= !degenerate;
      this.#subspace.moved(direction, Hp, curvature, blocking >= 0);
      if (blocking >= 0) this.#block(blocking);
      if (blocking >= 0 && blocking === entering && degenerate) pricing.bounces[entering]++;
      fullSteps = blocking >= 0 ? 0 : fullSteps + 1;
      phases.count(2, step, change);
    }
  }

  #startSubspace(): void {
    const { set, settings: { mode, maxReducedHessian } } = this.phases;
    this.#subspace = mode === "cg" || set.superbasic.length > maxReducedHessian ? this.#iterative : this.#factor;
    this.#subspace.start();
    this.current = true;
  }

  /** Confines variable j to the piece below, within or above its bounds. */
  #setPiece(j: number, side: number): void {
    const { set: { n, lower, upper }, ratio, gradient, elastic } = this.phases;
    ratio.floor[j] = side < 0 ? -Infinity : side > 0 ? upper[j] : lower[j];
    ratio.ceiling[j] = side > 0 ? Infinity : side < 0 ? lower[j] : upper[j];
    if (j >= n) gradient[j] = side && side * elastic[j - n];
  }

  #release(steepest: number): void {
    const { set, pricing: { candidates, slopes }, settings } = this.phases, { state, lower, upper } = set;
    if (!this.usesCg && set.superbasic.length >= settings.maxReducedHessian) {
      (this.#subspace = this.#iterative).start();
    }
    for (const j of candidates) {
      if (this.#subspace.batch ? Math.abs(slopes[j] / slopes[steepest]) < BATCH_SHARE : j !== steepest) continue;
      const outwards = state[j] === (slopes[j] > 0 ? AT_LOWER : AT_UPPER) ||
        (lower[j] === upper[j] && state[j] !== HELD);
      if (outwards) this.#setPiece(j, -Math.sign(slopes[j]));
      state[j] = SUPERBASIC;
      set.superbasic.push(j);
      this.#subspace.add();
    }
  }

  /** Makes j nonbasic. If it is basic, the superbasic variable with the largest pivot takes its place. */
  #block(j: number): void {
    const { set, p, ratio } = this.phases, { state, superbasic } = set, row = this.#reduced;
    let k = 0;
    if (state[j] === BASIC) {
      const position = set.basic.indexOf(j), alone = superbasic.length === 1;
      if (!alone) set.pivotRow(position, row);
      for (let l = 1; l < superbasic.length; l++) if (Math.abs(row[l]) > Math.abs(row[k])) k = l;
      this.#subspace.remove(k, row);
      set.enter(superbasic[k], position, alone ? p : undefined);
    } else this.#subspace.remove(k = superbasic.indexOf(j));
    superbasic.splice(k, 1);
    state[j] = (p[j] > 0 ? ratio.ceiling[j] : ratio.floor[j]) === set.lower[j] ? AT_LOWER : AT_UPPER;
    this.#setPiece(j, 0);
  }
}
