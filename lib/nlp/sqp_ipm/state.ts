// The iterate of one barrier method, with all that is computed from it.
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { axpy, dot, maxNorm } from "../../linalg/vector.ts";
import { Point } from "../shared/nlp.ts";
import { type Acceptance, type Merit, type Prediction, sumOfModuli } from "./acceptance.ts";
import { Box, PrimalDual, type Program } from "./box.ts";
import { Curvature } from "./curvature.ts";
import { KktMatrix } from "./kkt_matrix.ts";
import { NewtonSystem } from "./newton.ts";
import type { SqpIpmSettings } from "./options.ts";

/** A product of gap and multiplier stays within this factor of μ. */
const SPREAD = 1e10;
/** Multipliers this many times the gradient are taken to diverge. */
const RUNAWAY = 1e6;

/** An iterate with the problem's values there. */
export class Iterate extends PrimalDual {
  readonly point: Point;
  /** c(x) − s. */
  readonly r: Float64Array;
  /** The barrier term for μ = 1. */
  barrier = NaN;

  constructor(readonly program: Program, readonly box: Box) {
    super(box);
    this.point = new Point(program);
    this.r = new Float64Array(box.m);
  }

  evaluate(): boolean {
    const { x } = this.point;
    for (let j = 0; j < x.length; j++) x[j] = this.w[j];
    return this.program.evaluate(this.point) && this.settle();
  }

  /** Brings r and the barrier term up to date with w and the point. */
  settle(): boolean {
    const { r, w, point: { c }, box } = this;
    for (let i = 0; i < r.length; i++) r[i] = c[i] - w[box.n + i];
    return Number.isFinite(this.barrier = box.barrier(w));
  }

  assign(other: Iterate): void {
    this.copyFrom(other).point.copyFrom(other.point);
    this.r.set(other.r);
    this.barrier = other.barrier;
  }
}

export class State {
  readonly box: Box;
  readonly curvature: Curvature;
  readonly newton: NewtonSystem;
  current: Iterate;
  trial: Iterate;
  mu = 0.1;
  /** The relative error in values of the objective. */
  precision = 10 * Number.EPSILON;
  #runaway = false;
  readonly #work: Float64Array;
  readonly #rows: Float64Array;

  constructor(readonly program: Program, readonly settings: SqpIpmSettings, public acceptance: Acceptance) {
    const box = this.box = new Box(program);
    this.curvature = new Curvature(program, settings);
    this.newton = new NewtonSystem(
      box,
      new KktMatrix(this.curvature, program.pattern, box.fixed, settings.linearSolver),
    );
    this.current = new Iterate(program, box);
    this.trial = new Iterate(program, box);
    this.#work = new Float64Array(box.n + box.m);
    this.#rows = new Float64Array(box.m);
  }

  /** The share of the distance to a bound that one step may use. */
  get tau(): number {
    return Math.min(Math.max(0.99, 1 - this.mu), 1 - 1e-12);
  }

  get rowShift(): number {
    const { regularization } = this.settings;
    if (regularization === "violation") return 1e-6 * Math.min(1, maxNorm(this.current.r));
    if (regularization !== "automatic") return regularization;
    // Where the rows and bounds leave no interior, the multipliers have no limit unless their steps are damped.
    this.#runaway ||= maxNorm(this.current.y) > RUNAWAY * Math.max(100, maxNorm(this.current.point.g));
    return this.#runaway ? 1e-8 * this.mu ** 0.25 : 0;
  }

  merit({ r, point, barrier }: Iterate): Merit {
    return { theta: this.acceptance.measure(r), phi: point.f + this.mu * barrier };
  }

  predict(step: PrimalDual): Prediction {
    const { current: { point, w, r }, box, mu } = this, { theta, phi } = this.merit(this.current);
    this.curvature.addTimes(step.w, this.#work.fill(0));
    return {
      theta,
      phi,
      slope: dot(point.g, step.w) + mu * box.barrierSlope(w, step.w),
      curvature: dot(step.w, this.#work) + this.newton.shift * dot(step.w, step.w),
      fall: theta - this.acceptance.measure(this.linearise(r, step.w, this.#rows)),
      slack: this.precision * Math.max(Math.abs(phi), Math.abs(point.f)),
    };
  }

  /** out = r + J·dx − ds. */
  linearise(r: Float64Array, d: Float64Array, out: Float64Array): Float64Array {
    for (let i = 0; i < out.length; i++) out[i] = r[i] - d[this.box.n + i];
    addProduct(1, this.current.point.J, d, out);
    return out;
  }

  /** The gradient of the Lagrangian in w, valid until the next call. */
  dualResidual({ point, y, z }: Iterate): Float64Array {
    const { n, m, fixed, index, side, count } = this.box, out = this.#work;
    out.set(point.g);
    addTransposedProduct(1, point.J, y, out);
    for (let i = 0; i < m; i++) out[n + i] = -y[i];
    for (let b = 0; b < count; b++) out[index[b]] -= side[b] * z[b];
    for (let j = 0; j < n + m; j++) if (fixed[j]) out[j] = 0;
    return out;
  }

  /** The KKT norm of the barrier problem, relative to the multipliers where those are large. */
  error(mu: number, at: Iterate = this.current): number {
    const { box } = this, bounds = sumOfModuli(at.z);
    const dualScale = Math.max(1, (bounds + sumOfModuli(at.y)) / (100 * (box.count + box.m) || 1));
    const centring = box.offCentre(at, mu) / Math.max(1, bounds / (100 * box.count || 1));
    return Math.max(maxNorm(this.dualResidual(at)) / dualScale, maxNorm(at.r), centring);
  }

  /** Evaluates the trial point at this length of a step. */
  probe(step: PrimalDual, length: number): boolean {
    const { w } = this.trial, from = this.current.w;
    for (let j = 0; j < w.length; j++) w[j] = from[j] + length * step.w[j];
    return this.trial.evaluate();
  }

  /** Gives the trial point its multipliers and derivatives. False if the latter are not finite. */
  complete(step: PrimalDual, length: number, dualLength = this.box.dualLength(this.current, step, this.tau)): boolean {
    const { box, current, trial, mu } = this;
    if (!this.program.differentiate(trial.point)) return false;
    box.keepInside(trial.w);
    trial.y.set(current.y);
    axpy(length, step.y, trial.y);
    for (let b = 0; b < box.count; b++) {
      const centred = mu / box.gap(trial.w, b);
      trial.z[b] = Math.min(Math.max(current.z[b] + dualLength * step.z[b], centred / SPREAD), centred * SPREAD);
    }
    return true;
  }

  /** Moves to the completed trial point. */
  advance(): void {
    this.curvature.learn(this.current.point, this.trial.point, this.trial.y);
    [this.current, this.trial] = [this.trial, this.current];
  }
}
