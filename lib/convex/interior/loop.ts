// Mehrotra's (1992) predictor-corrector method with the scaling of Nesterov and Todd (1997). The homogeneous embedding
// is that of Goulart and Chen (2024), which admits a quadratic objective.
import { axpy, dot } from "../../linalg/vector.ts";
import type { Cone } from "./cone.ts";
import type { NewtonSystem } from "./newton_system.ts";
import { Point } from "./point.ts";
import { PLAIN_VECTORS, type Vectors } from "./vectors.ts";

/** The variants of the method. They may be changed between solves. */
export interface LoopOptions {
  /** Embeds the problem so that an infeasible one converges to a certificate, at a third solve per iteration. */
  homogeneous?: boolean;
  /** Lets (x, s) and y take steps of different lengths. Ignored under the embedding. */
  separateSteps?: boolean;
  /** The share of the way to the boundary that a step goes. @default {0.99} */
  stepFraction?: number;
  /** In place of `stepFraction`: the step, from the longest that the cones allow (at most 2) and the predictor's μ. */
  stepRule?: (longest: number, predictedMu: number) => number;
}

/**
 * The iteration and its workspace, which serves any number of solves. Call `coldStart` or `warmStart`, then `step`
 * until satisfied; `iterate` in termination.ts does so. The products and residuals always belong to `point`.
 */
export class InteriorPoint {
  readonly vectors: Vectors;
  readonly point: Point;
  readonly Hx: Float64Array;
  readonly Ax: Float64Array;
  readonly Aty: Float64Array;
  /** A x + s − τ b. */
  readonly primalResidual: Float64Array;
  /** H x + Aᵀy + τ c. */
  readonly dualResidual: Float64Array;
  xHx = 0;
  cx = 0;
  by = 0;
  sy = 0;
  /** The mean complementarity product. */
  mu = 0;
  /** The shorter of the last step's two lengths. */
  stepLength = 0;
  /** The last step. Without the embedding it tends to a certificate when there is no solution. */
  readonly direction: Point;
  readonly #degree: number;
  readonly #offset: Float64Array;
  readonly #needsPrimalEquation: boolean;
  /** How x and y respond to a unit change of τ, and the pivot of τ's own equation. */
  readonly #xPerTau: Float64Array;
  readonly #yPerTau: Float64Array;
  #tauPivot = 1;

  /** The cones must cover the rows of `system.b`. */
  constructor(readonly system: NewtonSystem, readonly cones: readonly Cone[], public options: LoopOptions = {}) {
    const n = system.c.length, m = system.b.length, vectors = this.vectors = system.vectors ?? PLAIN_VECTORS;
    this.point = new Point(n, m, vectors);
    this.direction = new Point(n, m, vectors);
    this.Hx = vectors.zeros(n);
    this.Aty = vectors.zeros(n);
    this.dualResidual = vectors.zeros(n);
    this.#xPerTau = vectors.zeros(n);
    this.Ax = vectors.zeros(m);
    this.primalResidual = vectors.zeros(m);
    this.#offset = vectors.zeros(m);
    this.#yPerTau = vectors.zeros(m);
    this.#degree = cones.reduce((sum, cone) => sum + cone.degree, 0);
    this.#needsPrimalEquation = cones.some((cone) => !cone.slackStep);
  }

  /** Starts from least-squares estimates, moved into the cones as in Mehrotra (1992, §7). False if factoring fails. */
  coldStart(): boolean {
    const { system, cones, point: { x, s, y } } = this;
    for (const cone of cones) cone.resetScaling();
    if (!system.factor()) return false;
    x.fill(0);
    s.set(system.b);
    if (system.applyH) axpy(-1, system.c, x);
    system.solve(x, s, true);
    y.set(s);
    for (let i = 0; i < s.length; i++) s[i] = -s[i];
    if (!system.applyH) {
      const unused = this.direction.x.fill(0);
      axpy(-1, system.c, unused);
      system.solve(unused, y.fill(0), true);
    }
    this.#enterCones(s, 1.5, 1e-2);
    this.#enterCones(y, 1.5, 1e-2);
    this.#clearEquationSlacks();
    const e = this.#offset.fill(0);
    for (const cone of cones) cone.shift(e, 1);
    const half = dot(s, y) / 2, slackShift = half / dot(e, y), multiplierShift = half / dot(e, s);
    for (const cone of cones) {
      cone.shift(s, slackShift);
      cone.shift(y, multiplierShift);
    }
    this.#begin();
    return true;
  }

  /**
   * Starts from what the caller has written to `point.x`, `point.s` and `point.y`, with no factorisation. Each cone's
   * s and y are shifted, if need be, until their least eigenvalue is `margin`.
   */
  warmStart(margin = 0): void {
    const { s, y } = this.point;
    for (const cone of this.cones) {
      if (cone.degree === 0) continue;
      cone.shift(s, Math.max(0, margin - cone.margin(s)));
      cone.shift(y, Math.max(0, margin - cone.margin(y)));
    }
    this.#clearEquationSlacks();
    this.#begin();
  }

  /** One iteration: a factorisation and two solves, or three under the embedding. False leaves the point as it was. */
  step(): boolean {
    const { system, cones, point, direction, mu } = this, { s, y } = point;
    const { homogeneous = false, separateSteps = false, stepFraction = 0.99, stepRule } = this.options;
    const separate = separateSteps && !homogeneous;
    for (const cone of cones) if (!cone.updateScaling(s, y)) return false;
    if (!system.factor()) return false;
    if (homogeneous) this.#solveForTau();

    // The predictor aims at μ = 0, and how far it gets decides the centring σ.
    this.#offset.set(s);
    this.#solveNewton(1, point.tau * point.kappa, this.#degree > 0);
    let primal = this.#primalLength(1), dual = this.#dualLength(1);
    if (!separate) primal = dual = Math.min(primal, dual);
    const predictedMu = Math.max(0, this.#muAfter(primal, dual));
    const sigma = mu > 0 ? Math.min(1, predictedMu / mu) ** 3 : 0;

    // The corrector's second-order term describes a full step, and misleads when the predictor is blocked early.
    if (mu > 0) {
      const reach = Math.min(primal, dual), weight = reach < 0.1 ? Math.max(reach, primal * dual) : 1;
      for (const cone of cones) cone.correctorOffset(s, direction.s, direction.y, weight, sigma * mu, this.#offset);
      const tauOffset = point.tau * point.kappa + weight * direction.tau * direction.kappa - sigma * mu;
      this.#solveNewton(homogeneous ? 1 - sigma : 1, tauOffset, false);
    }

    primal = stepRule?.(this.#primalLength(2), predictedMu) ?? stepFraction * this.#primalLength(1 / stepFraction);
    dual = stepRule?.(this.#dualLength(2), predictedMu) ?? stepFraction * this.#dualLength(1 / stepFraction);
    if (!separate) primal = dual = Math.min(primal, dual);
    const size = this.vectors.dot(direction.x, direction.x) + this.vectors.dot(direction.y, direction.y);
    if (!Number.isFinite(primal + dual + size)) return false;
    point.advance(direction, primal, dual);
    this.stepLength = Math.min(primal, dual);
    this.evaluate();
    return true;
  }

  /** Brings the products and residuals up to date with `point`. */
  evaluate(): void {
    const { system, vectors, Hx, Ax, Aty, primalResidual, dualResidual, point: { x, s, y, tau, kappa } } = this;
    const { b, c } = system;
    system.applyH?.(x, Hx);
    system.applyA(x, Ax);
    system.applyAt(y, Aty);
    vectors.addToSum(Hx, Aty, tau, c, dualResidual);
    vectors.addToSum(Ax, s, -tau, b, primalResidual);
    this.xHx = system.applyH ? vectors.dot(x, Hx) : 0;
    this.cx = vectors.dot(c, x);
    this.by = vectors.dot(b, y);
    this.sy = vectors.dot(s, y);
    this.mu = (this.sy + tau * kappa) / this.#products;
  }

  get #products(): number {
    return Math.max(1, this.#degree + (this.options.homogeneous ? 1 : 0));
  }

  get #gapResidual(): number {
    return this.cx + this.by + this.point.kappa + this.xHx / this.point.tau;
  }

  #begin(): void {
    const { point, direction } = this;
    point.tau = 1;
    point.kappa = !this.options.homogeneous ? 0 : this.#degree > 0 ? dot(point.s, point.y) / this.#degree : 1;
    direction.x.fill(0);
    direction.y.fill(0);
    this.stepLength = 0;
    this.evaluate();
  }

  #enterCones(v: Float64Array, overshoot: number, least: number): void {
    let margin = Infinity;
    for (const cone of this.cones) margin = Math.min(margin, cone.margin(v));
    const amount = Math.max(0, least - (margin < 0 ? overshoot * margin : margin));
    for (const cone of this.cones) cone.shift(v, amount);
  }

  #clearEquationSlacks(): void {
    for (const cone of this.cones) if (cone.degree === 0) this.point.s.fill(0, cone.start, cone.start + cone.size);
  }

  /** The derivative of cᵀx + bᵀy + xᵀHx / τ along (dx, dy). */
  #gapSlope(dx: Float64Array, dy: Float64Array): number {
    const { system, point } = this;
    return dot(system.c, dx) + dot(system.b, dy) + (system.applyH ? 2 * dot(this.Hx, dx) / point.tau : 0);
  }

  /**
   * The response to τ has the right-hand side (−c, b). Solving for its difference from (x, y) / τ instead leaves a
   * right-hand side that vanishes at the solution, and the error of the solve with it.
   */
  #solveForTau(): void {
    const { x, s, y, tau, kappa } = this.point, u = this.#xPerTau, v = this.#yPerTau;
    for (let j = 0; j < u.length; j++) u[j] = -this.dualResidual[j];
    for (let i = 0; i < v.length; i++) v[i] = 2 * s[i] - this.primalResidual[i];
    this.system.solve(u, v, false);
    this.#tauPivot = (2 * kappa - this.#gapResidual - this.#gapSlope(u, v)) / tau;
    for (let j = 0; j < u.length; j++) u[j] = (u[j] + x[j]) / tau;
    for (let i = 0; i < v.length; i++) v[i] = (v[i] + y[i]) / tau;
  }

  /** The step that removes this share of the residuals and meets the complementarity offsets. */
  #solveNewton(share: number, tauOffset: number, rough: boolean): void {
    const { system, direction, primalResidual, dualResidual, point: { tau, kappa } } = this, offset = this.#offset;
    const { x: dx, s: ds, y: dy } = direction;
    this.vectors.scale(-share, dualResidual, dx);
    this.vectors.add(offset, -share, primalResidual, dy);
    system.solve(dx, dy, rough);
    direction.tau = direction.kappa = 0;
    if (this.options.homogeneous) {
      direction.tau = (share * this.#gapResidual - tauOffset / tau + this.#gapSlope(dx, dy)) / this.#tauPivot;
      direction.kappa = -(tauOffset + kappa * direction.tau) / tau;
      axpy(direction.tau, this.#xPerTau, dx);
      axpy(direction.tau, this.#yPerTau, dy);
    }
    if (this.#needsPrimalEquation) {
      system.applyA(dx, ds);
      for (let i = 0; i < ds.length; i++) ds[i] = direction.tau * system.b[i] - share * primalResidual[i] - ds[i];
    }
    for (const cone of this.cones) cone.slackStep?.(dy, offset, ds);
  }

  #primalLength(limit: number): number {
    const { point, direction } = this;
    if (direction.tau < 0) limit = Math.min(limit, -point.tau / direction.tau);
    for (const cone of this.cones) limit = cone.primalStepLength(point.s, direction.s, limit);
    return limit;
  }

  #dualLength(limit: number): number {
    const { point, direction } = this;
    if (direction.kappa < 0) limit = Math.min(limit, -point.kappa / direction.kappa);
    for (const cone of this.cones) limit = cone.dualStepLength(point.y, direction.y, limit);
    return limit;
  }

  #muAfter(primal: number, dual: number): number {
    const { point: { s, y, tau, kappa }, direction } = this, { s: ds, y: dy } = direction;
    const own = (tau + primal * direction.tau) * (kappa + dual * direction.kappa);
    return (own + this.vectors.dotAfter(s, primal, ds, y, dual, dy)) / this.#products;
  }
}
