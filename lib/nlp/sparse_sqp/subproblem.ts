// The QP subproblem of one major iteration, and elastic mode (Gill, Murray and Saunders, 2005, 2.4, 2.11 and 4.7).
import { maxNorm } from "../../linalg/vector.ts";
import type { Nlp, Point } from "../shared/nlp.ts";
import type { Hessian } from "./hessian.ts";
import { missedBy } from "./merit.ts";
import type { SparseSqpSettings } from "./options.ts";
import type { Effort } from "./qp/phase_two.ts";
import type { QpSettings, QpStatus } from "./qp/phases.ts";
import { SparseQp } from "./qp/solver.ts";

/** The largest γ, as a multiple of the largest 1 + ‖∇f‖∞ in elastic mode, and whatever the gradient. */
const MAX_ELASTIC_WEIGHT = 1e10, MAX_GAMMA = 1e40;

/** As a multiple of 1 + ‖x‖∞. */
const LONGEST_STEP = 1e6;

export class Subproblem {
  readonly qp: SparseQp;
  /** Whether all rows are linear. */
  readonly linear: boolean;
  /** The cost of a unit of violation of a nonlinear row; Infinity before elastic mode. */
  gamma = Infinity;
  /** What multiplies the objective. Once a ray is known it is 0, as only a feasible point is then lacking. */
  weight = 1;
  ray: Float64Array | undefined;
  /** The letters for the log of the last solve. */
  events = "";
  #largestGamma = Infinity;
  #raises = 0;
  readonly #zero: Float64Array;

  constructor(
    readonly nlp: Nlp,
    readonly H: Hessian,
    readonly options: SparseSqpSettings,
    settings: QpSettings,
    first: Point,
  ) {
    this.linear = !nlp.linearRows.includes(0);
    this.qp = new SparseQp(first.J, H, settings);
    this.#zero = new Float64Array(nlp.n);
    this.#linearize(first);
  }

  solve(point: Point, effort: Effort): QpStatus {
    const { qp, H } = this;
    this.events = "";
    this.#linearize(point);
    this.#stiffen(point);
    // The gradient is small near the objective's own minimum, however strongly the objective pulls elsewhere.
    this.#largestGamma = Math.max(this.#largestGamma, Math.min(MAX_ELASTIC_WEIGHT * maxNorm(point.g), MAX_GAMMA));
    for (let mended = false;;) {
      const status = qp.solve(this.weight ? point.g : this.#zero, effort),
        found = status === "solved" || status === "truncated";
      if (status === "interrupted") return status;
      if (found && !this.#multipliersAreLarge(point)) return status;
      if ((found || status === "infeasible") && this.enterElasticMode(point)) this.events += found ? "e" : "i";
      else if (status === "unbounded" && this.weight && H.reach(qp.phases.p) <= 1e-9 * maxNorm(qp.phases.p)) {
        // The ray moves only variables that enter linearly, so it holds for the problem itself unless it breaks a row.
        this.events += "u";
        if (this.#rayKeepsRows()) {
          const length = maxNorm(qp.phases.p.subarray(0, this.nlp.n));
          this.ray = qp.phases.p.slice(0, this.nlp.n).map((entry) => entry / length);
          this.weight = 0;
        } else if (!this.raiseGamma()) return "failed";
      } else if (mended) return "failed";
      else {
        mended = true;
        this.events += "R";
        H.reset();
        this.#stiffen(point);
        qp.forgetBasis();
      }
    }
  }

  /** False if it is already on, or cannot help. */
  enterElasticMode({ g }: Point): boolean {
    if (this.linear || this.#largestGamma < Infinity) return false;
    const scale = 1 + maxNorm(g), { elasticWeight } = this.options;
    this.#largestGamma = Math.max(MAX_ELASTIC_WEIGHT, elasticWeight) * scale;
    this.#setGamma(elasticWeight * scale);
    return true;
  }

  get canRaiseGamma(): boolean {
    return this.gamma < this.#largestGamma;
  }

  /** Multiplies γ by 10, 100, 1000 and so on in turn (equation 2.10). False if it is at its largest. */
  raiseGamma(): boolean {
    if (!this.canRaiseGamma) return false;
    this.#setGamma(Math.min(this.gamma * 10 ** ++this.#raises, this.#largestGamma));
    return true;
  }

  /** The share of the rows' violation that the QP's step leaves in the linearised rows; 0 outside elastic mode. */
  violationKept({ c }: Point): number {
    const { qp, nlp: { n, rowLower, rowUpper } } = this;
    let before = 0, after = 0;
    for (let i = 0; i < c.length; i++) {
      before += missedBy(c[i], rowLower[i], rowUpper[i]);
      if (qp.phases.gradient[n + i] !== 0) after += missedBy(c[i] + qp.Ap[i], rowLower[i], rowUpper[i]);
    }
    return after && after / before;
  }

  #linearize({ x, c, J }: Point): void {
    const { qp, nlp } = this;
    if (this.linear) qp.set.A = J;
    else qp.setMatrix(J);
    qp.setBounds(0, x, nlp.lower, nlp.upper);
    qp.setBounds(nlp.n, c, nlp.rowLower, nlp.rowUpper);
  }

  /** With the identity for H, a steep objective would ask for a step too long for the QP's arithmetic. */
  #stiffen({ x, g }: Point): void {
    const { H } = this, curvature = H.reach(g) / (LONGEST_STEP * (1 + H.reach(x)));
    if (!H.fresh || curvature <= 1) return;
    H.reset(g.map(() => curvature));
    H.fresh = true;
  }

  #setGamma(gamma: number): void {
    this.gamma = gamma;
    this.nlp.linearRows.forEach((linear, i) => this.qp.phases.elastic[i] = linear ? Infinity : gamma);
  }

  #multipliersAreLarge({ g }: Point): boolean {
    const limit = this.options.elasticWeight * (1 + maxNorm(g));
    return this.#largestGamma === Infinity && this.qp.y.some((y, i) => !this.nlp.linearRows[i] && Math.abs(y) > limit);
  }

  #rayKeepsRows(): boolean {
    const { set: { lower, upper }, phases: { p } } = this.qp, small = 1e-9 * maxNorm(p);
    return this.gamma === Infinity ||
      p.every((rate, j) => Math.abs(rate) <= small || (rate > 0 ? upper[j] === Infinity : lower[j] === -Infinity));
  }
}
