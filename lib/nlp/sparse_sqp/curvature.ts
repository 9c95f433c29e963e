// The BFGS update and its safeguards (Gill, Murray and Saunders, 2005, sections 2.9 and 2.10).
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { axpy, dot, maxNorm, norm, scale } from "../../linalg/vector.ts";
import { dampingWeight } from "../../smooth/quasi_newton.ts";
import { type Nlp, Point } from "../shared/nlp.ts";
import type { Hessian } from "./hessian.ts";
import type { SparseQp } from "./qp/solver.ts";

/** 1 − η of equation 2.6, and the largest ‖ω‖. */
const LEAST_CURVATURE = 0.1, MAX_OMEGA = 1e5;

export class CurvatureUpdate {
  readonly #s: Float64Array;
  readonly #y: Float64Array;
  readonly #Hs: Float64Array;
  readonly #v: Float64Array;
  readonly #w: Float64Array;
  readonly #middle: Point;

  constructor(readonly nlp: Nlp, readonly H: Hessian, readonly qp: SparseQp, readonly linear: boolean) {
    const { n, m } = nlp;
    [this.#s, this.#y, this.#Hs, this.#v, this.#w] = [n, n, n, m, m].map((length) => new Float64Array(length));
    this.#middle = new Point(nlp);
  }

  /** Learns from a step of length α. `weight` multiplies the objective. Returns the letters for the log. */
  apply(from: Point, to: Point, multipliers: Float64Array, alpha: number, weight: number): string {
    const { H, qp } = this, s = this.#s, y = this.#y, Hs = this.#Hs;
    let sy = this.#pair(from, to, multipliers, weight), sHs = dot(s, Hs), events = H.fresh ? "s" : "";
    if (!(sHs > 0)) return H.indices.length > 0 ? "n" : "";
    const share = LEAST_CURVATURE / Math.max(alpha, 1e-2);
    if (sy < share * sHs && !this.linear) {
      const measured = this.#visitFirstFeasible(from, to, alpha);
      if (measured) events += "M";
      if (!measured || this.#pair(this.#middle, to, multipliers, weight) < share * dot(s, Hs)) {
        if (measured) this.#pair(from, to, multipliers, weight);
        if (this.#augment(from, to, share * sHs - sy)) events += "m";
      }
      [sy, sHs] = [dot(s, y), dot(s, Hs)];
    }
    // Where the paper skips the update, Powell's damping lets a Hessian that is too large shrink. It is not needed for
    // curvature that is small but clearly positive, unless doubtful multipliers went into it.
    const trusted = (this.linear || H.fresh) && sy > 1e-4 * norm(s) * norm(y);
    const theta = trusted ? 1 : dampingWeight(sy, sHs, 0.99 * LEAST_CURVATURE);
    if (theta < 1) {
      scale(theta, y);
      axpy(1 - theta, Hs, y);
      sy = dot(s, y);
      events += "p";
    }
    if (!(sy > 0 && dot(y, y) / sy < Infinity)) return events + "n";
    if (H.update(s, y) && this.linear) {
      scale(1 / Math.sqrt(sy), y);
      scale(1 / Math.sqrt(sHs), Hs);
      qp.phaseTwo.follow(1, y);
      qp.phaseTwo.follow(-1, Hs);
    } else qp.phaseTwo.current = false;
    return events;
  }

  /** Differentiates at x + αp̄ for the QP's first feasible step p̄, unless that would tell nothing new. */
  #visitFirstFeasible(from: Point, to: Point, alpha: number): boolean {
    const { H, qp, nlp } = this, middle = this.#middle, restoring = H.reach(qp.firstFeasible), whole = H.reach(qp.p);
    if (!(restoring > 1e-3 * whole && restoring < 10 * whole)) return false;
    middle.x.set(from.x);
    axpy(alpha, qp.firstFeasible, middle.x);
    const apart = H.indices.some((j) => Math.abs(middle.x[j] - to.x[j]) > 1e-3 * alpha * whole);
    return apart && nlp.evaluate(middle) && nlp.differentiate(middle);
  }

  /** Sets s, Hs and the change y in the gradient of the Lagrangian, and returns sᵀy. */
  #pair(from: Point, to: Point, multipliers: Float64Array, weight: number): number {
    const s = this.#s, y = this.#y, { nonlinear } = this.H, { linearRows } = this.nlp, curved = this.#v;
    for (let i = 0; i < curved.length; i++) curved[i] = linearRows[i] ? 0 : multipliers[i];
    for (let j = 0; j < s.length; j++) s[j] = to.x[j] - from.x[j], y[j] = weight * (to.g[j] - from.g[j]);
    addTransposedProduct(1, to.J, curved, y);
    addTransposedProduct(-1, from.J, curved, y);
    for (let j = 0; j < s.length; j++) if (!nonlinear[j]) s[j] = y[j] = 0;
    this.H.times(s, this.#Hs);
    return dot(s, y);
  }

  /** Raises sᵀy by `lack`, with the least weights ω on the rows' departure from linearity (equation 2.8). */
  #augment(from: Point, to: Point, lack: number): boolean {
    const s = this.#s, omega = this.#v.fill(0), departure = this.#w;
    addProduct(1, to.J, s, omega);
    addProduct(-1, from.J, s, omega);
    for (let i = 0; i < omega.length; i++) departure[i] = to.c[i] - from.c[i];
    addProduct(-1, from.J, to.x, departure);
    addProduct(1, from.J, from.x, departure);
    for (let i = 0; i < omega.length; i++) omega[i] = this.nlp.linearRows[i] ? 0 : Math.max(0, omega[i] * departure[i]);
    const length = norm(omega);
    if (!(lack <= MAX_OMEGA * length && maxNorm(omega) > 0)) return false;
    for (let i = 0; i < omega.length; i++) departure[i] *= omega[i] / length * lack / length;
    addTransposedProduct(1, to.J, departure, this.#y);
    addTransposedProduct(-1, from.J, departure, this.#y);
    return true;
  }
}
