// The Newton system (23) of Vandenberghe, Boyd and Nouralishahi, reduced to the LQ problem (25) and its border (19).
import { columnNorms } from "../../linalg/dense/qr.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { axpy } from "../../linalg/vector.ts";
import { Refinement } from "../interior/refinement.ts";
import { AbsoluteRows } from "../robust/absolute_rows.ts";
import type { RobustSystem } from "../robust/driver.ts";
import { unitsOf } from "./plan.ts";
import type { Tracking } from "./problem.ts";
import { TrackingProgram } from "./program.ts";

// When inputs outnumber the weighted outputs, Rₑ is singular but for the barrier, which rounding swamps near the
// solution. Regularising caps the weights of the outputs, and gives each input a share of the heaviest.
const LEAST_RATIO = 1e-6, DAMPING = 2e-14;

/**
 * At each time the bounds v₀ = w − Σ vᵢ, v₁, …, v_p add up to w. Eliminating them leaves the multipliers of the first
 * pair with the sum σ = θ(f − eᵀx − w), where θ and e come from the scaling and f from the right-hand side.
 */
export class TrackingSystem extends TrackingProgram implements RobustSystem {
  careful = false;
  regularized = false;
  readonly #pairs: AbsoluteRows;
  readonly #refinement: Refinement;
  readonly #theta: Float64Array;
  readonly #f: Float64Array;
  /** The weight of each stage variable and row in the LQ problem. */
  readonly #weights: Float64Array;
  /** How the stage variables and rows, and the costates, respond to a unit rise of the peak. */
  readonly #border: Float64Array;
  readonly #borderCostates: Float64Array;
  #borderPivot = 1;
  readonly #leastRatio: number;
  /** ‖cᵢ‖², and the same for the columns of B. */
  readonly #outputSquares: Float64Array;
  readonly #inputSquares: Float64Array;

  constructor(problem: Tracking, workspace: Workspace) {
    super(problem, workspace);
    const N = this.layout.horizon;
    this.#pairs = new AbsoluteRows(this.inequalities, this.firstPair, N * (this.p + 1));
    this.#refinement = new Refinement(this);
    this.#outputSquares = columnNorms(problem.C.transpose()).map((size) => size * size);
    this.#inputSquares = columnNorms(problem.B).map((size) => size * size);
    this.#leastRatio = LEAST_RATIO * (problem.objective === "quadratic" ? 1 : unitsOf(problem)[0]);
    this.#theta = new Float64Array(N);
    this.#f = new Float64Array(N);
    this.#weights = new Float64Array(this.values.length);
    this.#border = new Float64Array(this.values.length);
    this.#borderCostates = new Float64Array(this.layout.stateCount);
  }

  /** The share of θ that is left once a time's own w is eliminated. */
  #share(theta: number): number {
    const { objective } = this.problem;
    return objective === "peak" ? 1 : objective === "l1" ? 0 : 1 / (theta + 1);
  }

  factor(): boolean {
    const { layout, recursion, values, z, rows, places, p, inequalities: { ratios } } = this;
    const pairs = this.#pairs, { curvature, slope, compliance } = pairs, weights = this.#weights.fill(0);
    pairs.update(this.regularized ? this.#leastRatio : 0);
    values.fill(0);
    for (let i = 0; i < places.length; i++) weights[places[i]] += 1 / ratios[i];
    // Q(t) of (26) is Σ curvatureᵢ cᵢcᵢᵀ + θ eeᵀ with e = Σ slopeᵢ cᵢ, which the recursion takes as weighted rows.
    let heaviest = 0;
    for (let t = 0, pair = 0; t < layout.horizon; t++) {
      const first = layout.rowStart[t + 1], firstWeight = z.length + first;
      let total = 0, load = 0, alongE = 0;
      for (let i = 0; i <= p; i++, pair++) {
        rows[first + i] = slope[pair];
        weights[firstWeight + i] = curvature[pair];
        total += compliance[pair];
        load += curvature[pair] * this.#outputSquares[i];
        alongE += slope[pair] * slope[pair] * this.#outputSquares[i];
      }
      const theta = this.#theta[t] = 1 / total;
      weights[firstWeight + p + 1] = theta * this.#share(theta);
      heaviest = Math.max(heaviest, load + weights[firstWeight + p + 1] * alongE);
    }
    for (let t = 0; this.regularized && t < layout.horizon; t++) {
      for (let j = 0, u = layout.inputStart(t); j < layout.inputs[t]; j++) {
        weights[u + j] += DAMPING * heaviest * this.#inputSquares[j];
      }
    }
    this.stageRows.addTransposed(rows, z);
    for (let t = 1; t <= layout.horizon; t++) recursion.loadRow(t, p + 1, z);
    recursion.factor(weights.subarray(0, z.length), weights.subarray(z.length));
    return this.strideW > 0 || this.#solveBorder();
  }

  /** Solves the LQ problem whose linear term is in `values`, and leaves its variables and rows there. */
  #solveLq(offsets: Float64Array | undefined, costates: Float64Array): void {
    const { layout: { horizon, rowStart }, z, rows, p } = this, { slope } = this.#pairs;
    for (let t = 1, pair = 0; t <= horizon; t++) {
      const first = rowStart[t], alongE = rows[first + p + 1];
      for (let i = 0; i <= p; i++) rows[first + i] += slope[pair++] * alongE;
    }
    this.stageRows.addTransposed(rows, z);
    this.recursion.solve(z, offsets, z, costates);
    this.stageRows.multiply(z, rows);
    for (let t = 1, pair = 0; t <= horizon; t++) {
      const first = rowStart[t];
      let alongE = 0;
      for (let i = 0; i <= p; i++) alongE += slope[pair++] * rows[first + i];
      rows[first + p + 1] = alongE;
    }
  }

  #solveBorder(): boolean {
    const { layout, values, rows, p } = this, weights = this.#weights;
    values.fill(0);
    for (let t = 0; t < layout.horizon; t++) rows[layout.rowStart[t + 1] + p + 1] = this.#theta[t];
    this.#solveLq(undefined, this.#borderCostates);
    this.#border.set(values);
    // The pivot γ + dᵀx of (19) cancels near the solution. It is also this sum of squares, which does not.
    for (let t = 0; t < layout.horizon; t++) rows[layout.rowStart[t + 1] + p + 1] += 1;
    let pivot = 0;
    for (let i = 0; i < values.length; i++) pivot += weights[i] * values[i] * values[i];
    this.#borderPivot = pivot;
    return pivot > 0;
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    if (this.careful && !rough) this.#refinement.solve(x, y);
    else this.solveOnce(x, y);
  }

  solveOnce(x: Float64Array, y: Float64Array): void {
    const { layout, rows, values, p } = this, costates = y.subarray(0, layout.stateCount);
    this.#reduce(x, y);
    for (let i = 0; i < costates.length; i++) costates[i] = -costates[i];
    this.#solveLq(costates, costates);
    let peak = 0;
    if (this.strideW === 0) {
      for (let t = 0; t < layout.horizon; t++) {
        peak += this.#theta[t] * (this.#f[t] - rows[layout.rowStart[t + 1] + p + 1]);
      }
      peak = x[this.firstW] = (peak + x[this.firstW]) / this.#borderPivot;
      axpy(peak, this.#border, values);
      axpy(peak, this.#borderCostates, costates);
    }
    this.#recover(x, y, peak);
  }

  /** σ at time t + 1, given f − eᵀx less the peak. `x` still holds the right-hand side of that time's own w. */
  #sigma(t: number, mismatch: number, x: Float64Array): number {
    const theta = this.#theta[t], share = this.#share(theta), own = this.strideW ? x[this.firstW + t] : 0;
    return share === 0 ? -own : theta * share * (mismatch - own);
  }

  /** Writes the linear term of the LQ problem to `values`. */
  #reduce(x: Float64Array, y: Float64Array): void {
    const { layout, values, z, rows, places, signs, p, inequalities: { ratios, start } } = this, pairs = this.#pairs;
    for (let j = 0; j < z.length; j++) z[j] = -x[j];
    rows.fill(0);
    for (let i = 0; i < places.length; i++) values[places[i]] -= signs[i] * y[start + i] / ratios[i];
    for (let t = 0, pair = 0, v = z.length; t < layout.horizon; t++) {
      const first = layout.rowStart[t + 1];
      let f = 0;
      for (let i = 0; i <= p; i++, pair++) {
        const lead = i > 0 ? -x[v++] : 0;
        f += pairs.bound(pair, 0, lead, y);
        rows[first + i] = pairs.difference(pair, lead, y);
      }
      this.#f[t] = f;
      rows[first + p + 1] = -this.#sigma(t, f, x);
    }
  }

  #recover(x: Float64Array, y: Float64Array, peak: number): void {
    const { layout, values, z, rows, places, signs, p, inequalities: { ratios, start } } = this, pairs = this.#pairs;
    x.set(z);
    for (let i = 0; i < places.length; i++) y[start + i] = (signs[i] * values[places[i]] - y[start + i]) / ratios[i];
    for (let t = 0, pair = 0, v = z.length; t < layout.horizon; t++) {
      const first = layout.rowStart[t + 1], sigma = this.#sigma(t, this.#f[t] - rows[first + p + 1] - peak, x);
      let w = 0;
      for (let i = 0; i <= p; i++, pair++) {
        const sum = i > 0 ? sigma - x[v] : sigma, bound = pairs.bound(pair, rows[first + i], sum, y);
        pairs.recover(pair, rows[first + i], sum, y);
        if (i > 0) x[v++] = bound;
        w += bound;
      }
      if (this.strideW > 0) x[this.firstW + t] = w;
    }
  }
}
