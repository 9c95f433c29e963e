// The dense active-set QP solver: the dual method, inside proximal steps when H is only semidefinite.
import type { RealMatrix } from "../../linalg/arguments.ts";
import { choleskyFactor } from "../../linalg/dense/cholesky.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { dot, maxNorm, norm } from "../../linalg/vector.ts";
import { symmetricTimes } from "../../smooth/quasi_newton.ts";
import { Constraints, type QpBounds } from "./constraints.ts";
import { DualMethod } from "./dual.ts";

/** What may change between solves without a new factorisation. */
export interface QpVectors extends QpBounds {
  c: Float64Array;
}

/** Minimise ½xᵀHx + cᵀx within the bounds. H is symmetric and semidefinite, or missing. Nothing is checked or changed. */
export interface DenseQp extends QpVectors {
  H?: Matrix;
  A: RealMatrix;
}

export interface ActiveSetOptions {
  /** The `active` of an earlier solve. Any guess is safe. */
  warmStart?: Int8Array;
  /** Default: 200 + 50(n + m). */
  maxIterations?: number;
  /** Asked before each iteration; true ends the solve as "stopped". */
  interrupt?: () => boolean;
}

/** "breakdown" means an indefinite H, or data that are not finite. */
export type ActiveSetStatus = "solved" | "infeasible" | "unbounded" | "iteration-limit" | "stopped" | "breakdown";

/** Hx + c + Aᵀy + z = 0. When "infeasible", y and z are the certificate: Aᵀy + z = 0, with a negative support value. */
export interface ActiveSetSolution {
  status: ActiveSetStatus;
  x: Float64Array;
  y: Float64Array;
  z: Float64Array;
  objective: number;
  /** For the n bounds and then the m rows: 1 if held at the upper bound, −1 at the lower, else 0. */
  active: Int8Array;
  /** When "unbounded", a direction of endless descent from x. */
  ray: Float64Array;
  iterations: number;
}

/** A Cholesky pivot below this share of its diagonal entry marks H as singular. */
const SINGULAR = 1e-12;
/** Proximal weights as shares of the curvature: for a variable that has none, and for one in a singular block. */
const FLAT_WEIGHT = 1e-6, SINGULAR_WEIGHT = 1e-8;
/** Proximal steps end when their term is this small a share of the gradient. */
const STATIONARY = 1e-13;

/** A workspace for QPs of one size. It is its own solution, which the next solve overwrites: `copy()` keeps one. */
export class ActiveSetQp implements ActiveSetSolution {
  status: ActiveSetStatus = "breakdown";
  objective = NaN;
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;
  readonly active: Int8Array;
  readonly ray: Float64Array;
  readonly #constraints: Constraints;
  readonly #dual: DualMethod;
  readonly #H: Matrix;
  readonly #weights: Float64Array;
  readonly #centre: Float64Array;
  readonly #product: Float64Array;
  #convex = false;

  constructor(readonly n: number, readonly m: number) {
    this.#constraints = new Constraints(n, m);
    this.#dual = new DualMethod(this.#constraints);
    this.#H = new Matrix(n, n);
    this.x = this.#dual.x;
    this.z = this.#dual.multipliers.subarray(0, n);
    this.y = this.#dual.multipliers.subarray(n);
    this.active = new Int8Array(n + m);
    [this.ray, this.#weights, this.#centre, this.#product] = Array.from({ length: 4 }, () => new Float64Array(n));
  }

  get iterations(): number {
    return this.#dual.iterations;
  }

  /** Factors H and solves, from nothing active unless there is a warm start. */
  solve(qp: DenseQp, options: ActiveSetOptions = {}): this {
    if (qp.H) this.#H.data.set(qp.H.data);
    else this.#H.data.fill(0);
    this.#constraints.setRows(qp.A);
    this.#convex = Number.isFinite(maxNorm(this.#constraints.norms)) && this.#factor(maxNorm(qp.c));
    this.#centre.fill(0);
    if (!options.warmStart) this.active.fill(0);
    return this.resolve(qp, options);
  }

  /** Solves with the last H and A, from the last factors and active set: O(n²) for each constraint that changes. */
  resolve(qp: QpVectors, options: ActiveSetOptions = {}): this {
    const { maxIterations = 200 + 50 * (this.n + this.m), warmStart = this.active, interrupt } = options;
    const dual = this.#dual, { lower, upper } = this.#constraints, x = this.x;
    this.#constraints.setBounds(qp);
    dual.iterations = 0;
    dual.interrupt = () => dual.iterations >= maxIterations || interrupt?.() === true;
    this.status = "breakdown";
    this.objective = NaN;
    if (!this.#convex || Number.isNaN(maxNorm(lower) + maxNorm(upper))) return this;
    for (let i = 0; i < lower.length; i++) {
      if (lower[i] <= upper[i]) continue;
      // One multiplier for both sides cannot certify crossed bounds.
      dual.multipliers.fill(0);
      this.status = "infeasible";
      return this;
    }
    dual.set.adopt(warmStart);
    this.status = this.#proximalSteps(qp.c);
    if (this.status === "stopped" && dual.iterations >= maxIterations) this.status = "iteration-limit";
    this.active.set(dual.set.sides);
    for (let j = 0; j < this.n; j++) {
      x[j] = this.active[j] > 0
        ? upper[j]
        : this.active[j] < 0
        ? lower[j]
        : Math.min(Math.max(x[j], lower[j]), upper[j]);
    }
    symmetricTimes(this.#H, x, this.#product);
    this.objective = 0.5 * dot(x, this.#product) + dot(qp.c, x);
    if (this.status !== "solved") this.#centre.fill(0);
    return this;
  }

  /** Brings y and z up to date in the middle of a solve, for an `interrupt` that reads them. */
  updateMultipliers(): void {
    this.#dual.updateMultipliers();
  }

  copy(): ActiveSetSolution {
    const { status, objective, iterations } = this,
      [x, y, z, ray] = [this.x, this.y, this.z, this.ray].map((v) => v.slice());
    return { status, x, y, z, objective, active: this.active.slice(), ray, iterations };
  }

  /** Factors H + diag(weights) with the fewest and smallest weights that make it safely definite. */
  #factor(costSize: number): boolean {
    const n = this.n, h = this.#H.data, G = this.#dual.H, weights = this.#weights;
    let largest = 0;
    for (let j = 0; j < n; j++) largest = Math.max(largest, h[j + j * n]);
    const flat = FLAT_WEIGHT * (largest || costSize || 1);
    for (let attempt = 0; attempt < 3; attempt++) {
      G.data.set(h);
      for (let j = 0; j < n; j++) {
        const diagonal = h[j + j * n];
        weights[j] = diagonal <= 0 ? flat : attempt === 0 ? 0 : SINGULAR_WEIGHT * (attempt === 1 ? diagonal : largest);
        G.data[j + j * n] += weights[j];
      }
      const L = choleskyFactor(G);
      if (!L || !weights.every((_, j) => L.data[j + j * n] ** 2 > SINGULAR * G.data[j + j * n])) continue;
      this.#dual.set.clear(L);
      return true;
    }
    return false;
  }

  /** Minimises the objective plus ½Σ wⱼ(xⱼ − centreⱼ)², and moves the centre, until that term exerts no force. */
  #proximalSteps(c: Float64Array): ActiveSetStatus {
    const { n, x, ray } = this, dual = this.#dual, weights = this.#weights, centre = this.#centre, Hx = this.#product;
    for (let steps = 0;; steps++) {
      for (let j = 0; j < n; j++) dual.c[j] = c[j] - weights[j] * centre[j];
      const status = dual.run();
      if (status !== "solved") return status === "interrupted" ? "stopped" : status;
      let force = 0, floor = 0;
      for (let j = 0; j < n; j++) {
        ray[j] = x[j] - centre[j];
        force = Math.max(force, weights[j] * Math.abs(ray[j]));
        floor = Math.max(floor, dual.H.data[j + j * n] * Math.abs(x[j]));
      }
      centre.set(x);
      if (force === 0) return "solved";
      symmetricTimes(this.#H, x, Hx);
      // Rounding in Hx sets a floor when its terms cancel, as they do along a null direction.
      if (force <= STATIONARY * (maxNorm(c) + maxNorm(Hx)) + 10 * Number.EPSILON * floor) return "solved";
      if (steps > 0 && this.#extrapolate(c)) return "unbounded";
      if (dual.interrupt()) return "stopped";
      dual.iterations++;
    }
  }

  /** Moves the centre to the best feasible point along the last step. True if descent along it never ends. */
  #extrapolate(c: Float64Array): boolean {
    const { n, x, ray } = this, constraints = this.#constraints, { lower, upper, norms } = constraints;
    const length = norm(ray), product = this.#product, sides = this.#dual.set.sides;
    const slope = dot(c, ray) + dot(product, ray);
    if (!(slope < 0)) return false;
    symmetricTimes(this.#H, ray, product);
    let size = 0;
    for (let j = 0; j < n; j++) size += this.#H.data[j + j * n] * ray[j] ** 2;
    const curvature = dot(ray, product), flat = maxNorm(product) <= SINGULAR * maxNorm(this.#H.data) * length;
    let step = flat && curvature <= SINGULAR * size + 1e-20 * -slope
      ? Infinity
      : -slope / Math.max(curvature, 1e-16 * size);
    for (let i = 0; i < constraints.count; i++) {
      const rate = constraints.dot(i, ray);
      if (Math.abs(rate) <= (sides[i] === 0 ? 1e-13 : 1e-9) * norms[i] * length) continue;
      step = Math.min(step, Math.max(((rate > 0 ? upper[i] : lower[i]) - constraints.dot(i, x)) / rate, 0));
    }
    if (step === Infinity) return dot(c, ray) < -1e-11 * norm(c) * length;
    if (step > 0) { for (let j = 0; j < n; j++) this.#centre[j] += step * ray[j]; }
    return false;
  }
}

/** Solves one QP in a workspace of its own. */
export function solveDenseQp(qp: DenseQp, options?: ActiveSetOptions): ActiveSetSolution {
  return new ActiveSetQp(qp.c.length, qp.A.rows).solve(qp, options).copy();
}
