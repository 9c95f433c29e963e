// The augmented Lagrangian merit function (Gill, Murray and Saunders, 2005, section 2.7), with y = −π:
// M = f + yᵀ(c − s) + ½Σρᵢ(cᵢ − sᵢ)² over the nonlinear rows, plus γ times the violation by s in elastic mode.
import { dot, norm } from "../../linalg/vector.ts";
import type { Nlp, Point } from "../shared/nlp.ts";
import type { SparseQp } from "./qp/solver.ts";

/** The relative error that is assumed in a computed value: the guide's ε^0.8. */
const FUNCTION_PRECISION = Number.EPSILON ** 0.8;

export function missedBy(value: number, lower: number, upper: number): number {
  return Math.max(lower - value, value - upper, 0);
}

/** The slack that minimises M. With no penalty that is the bound on which y pushes: c itself would let M rise and cycle. */
function bestSlack(c: number, y: number, rho: number, gamma: number, lower: number, upper: number): number {
  if (rho === 0) {
    const pushed = y > 0 ? upper : y < 0 ? lower : NaN;
    return Number.isFinite(pushed) ? pushed : Math.min(Math.max(c, lower), upper);
  }
  const free = c + y / rho, give = gamma / rho;
  return free > upper ? Math.max(upper, free - give) : free < lower ? Math.min(lower, free + give) : free;
}

export class Merit {
  readonly y: Float64Array;
  readonly rho: Float64Array;
  /** M and its slope at the start of the present search, and the size of M's rounding error. */
  value = 0;
  slope = 0;
  rounding = 0;
  readonly #rows: Int32Array;
  readonly #s: Float64Array;
  readonly #ds: Float64Array;
  readonly #dy: Float64Array;
  #weight = 1;
  /** The terms that are linear in the step: their value at 0 and their slope. */
  #linear = 0;
  #linearSlope = 0;
  #damping = 1;
  #trend = 0;

  constructor(readonly nlp: Nlp, readonly firstPenalty: number, readonly noise: number) {
    [this.y, this.rho, this.#s, this.#ds, this.#dy] = [0, 0, 0, 0, 0].map(() => new Float64Array(nlp.m));
    this.#rows = Int32Array.from(nlp.linearRows.keys()).filter((i) => !nlp.linearRows[i]);
    this.resetPenalties();
  }

  resetPenalties(): void {
    for (const i of this.#rows) this.rho[i] = this.firstPenalty;
    [this.#damping, this.#trend] = [1, 0];
  }

  /** Sets up the search towards the QP's solution. γ is Infinity outside elastic mode, and `weight` multiplies f. */
  aim(point: Point, qp: SparseQp, pHp: number, gamma: number, weight: number): void {
    const { y, rho, nlp: { rowLower, rowUpper, linearRows } } = this, { c } = point, s = this.#s;
    let slope = weight * dot(point.g, qp.p), size = Math.abs(weight * point.f), quartic = 0, drift = 0;
    [this.#linear, this.#linearSlope, this.#weight] = [0, 0, weight];
    for (let i = 0; i < c.length; i++) {
      const lower = rowLower[i], upper = rowUpper[i];
      this.#dy[i] = qp.y[i] - y[i];
      if (linearRows[i]) {
        // Removing what rounding left of a linear row's violation may cost a little of f.
        const cost = Math.abs(qp.y[i]) * missedBy(c[i], lower, upper);
        this.#linear += cost, this.#linearSlope -= cost;
        continue;
      }
      s[i] = bestSlack(c[i], y[i], rho[i], gamma, lower, upper);
      const r = c[i] - s[i];
      this.#ds[i] = r + qp.Ap[i];
      if (gamma < Infinity) {
        const cost = gamma * missedBy(s[i], lower, upper), elastic = qp.phases.gradient[this.nlp.n + i] !== 0;
        this.#linear += cost;
        this.#linearSlope += (elastic ? gamma * missedBy(c[i] + qp.Ap[i], lower, upper) : 0) - cost;
      }
      slope += (qp.y[i] - 2 * y[i]) * r;
      drift += 2 * this.#dy[i] * r;
      quartic += r ** 4;
      size += Math.abs(y[i] * c[i]);
    }
    slope += this.#linearSlope;
    this.rounding = FUNCTION_PRECISION * (size + this.#linear) + 2 * this.noise * Math.max(1, size);
    // After an exact QP the second figure is never the smaller. Penalties cannot make up for an inexact one.
    const excess = Math.min(slope + 0.5 * pHp, drift - 0.5 * pHp);
    this.#updatePenalties(c, excess > this.rounding && quartic > 0 ? excess / quartic : 0);
    for (const i of this.#rows) slope -= rho[i] * (c[i] - s[i]) ** 2;
    this.slope = slope;
    this.value = this.at(0, point);
  }

  /** M after a step of length α, which led to the evaluated point. */
  at(alpha: number, { f, c }: Point): number {
    let sum = this.#weight * f + this.#linear + Math.min(alpha, 1) * this.#linearSlope;
    for (const i of this.#rows) {
      const r = c[i] - this.#s[i] - alpha * this.#ds[i];
      sum += r * (this.y[i] + alpha * this.#dy[i] + 0.5 * this.rho[i] * r);
    }
    return sum;
  }

  advance(alpha: number): void {
    for (let i = 0; i < this.y.length; i++) this.y[i] += Math.min(alpha, 1) * this.#dy[i];
  }

  /** Equation 2.4, where the least penalties that give descent are ρ*ᵢ = factor·(cᵢ − sᵢ)². */
  #updatePenalties(c: Float64Array, factor: number): void {
    const { rho } = this, before = norm(rho);
    for (const i of this.#rows) {
      const least = factor * (c[i] - this.#s[i]) ** 2, damped = least + this.#damping;
      rho[i] = Math.max(least, rho[i] < 4 * damped ? rho[i] : Math.sqrt(rho[i] * damped));
    }
    const trend = Math.sign(norm(rho) - before);
    if (trend * this.#trend < 0) this.#damping *= 2;
    this.#trend = trend || this.#trend;
  }
}
