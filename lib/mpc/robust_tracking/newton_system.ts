// The Newton system (23) of Vandenberghe, Boyd and Nouralishahi, reduced to the LQ problem (25) and its border (19).
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { axpy } from "../../linalg/vector.ts";
import { Refinement } from "../interior/refinement.ts";
import { AbsoluteRows } from "../robust/absolute_rows.ts";
import type { RobustSystem } from "../robust/driver.ts";
import type { Tracking } from "./problem.ts";
import { TrackingProgram } from "./program.ts";

/**
 * At each time the bounds v₀ = w − Σ vᵢ, v₁, …, v_p add up to w. Eliminating them leaves the multipliers of the first
 * pair with the sum σ = θ(f − eᵀx − w), where θ and e come from the scaling and f from the right-hand side.
 */
export class TrackingSystem extends TrackingProgram implements RobustSystem {
  careful = false;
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

  constructor(problem: Tracking, workspace?: Workspace) {
    super(problem, workspace);
    const N = this.layout.horizon;
    this.#pairs = new AbsoluteRows(this.inequalities, this.firstPair, N * (this.p + 1));
    this.#refinement = new Refinement(this);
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
    const { layout, stages, recursion, places, p, inequalities: { ratios }, problem: { C } } = this;
    const pairs = this.#pairs, { curvature, slope, compliance } = pairs, weights = this.#weights.fill(0);
    pairs.update();
    for (let i = 0; i < places.length; i++) weights[places[i]] += 1 / ratios[i];
    // Q(t) of (26) is Σ curvatureᵢ cᵢcᵢᵀ + θ eeᵀ, which the recursion takes as weighted rows.
    for (let t = 0, pair = 0; t < layout.horizon; t++, pair += p + 1) {
      const first = layout.variableCount + layout.rowStart[t + 1], { rows: height, data } = stages[t + 1].C!;
      let total = 0;
      for (let i = 0; i <= p; i++) {
        weights[first + i] = curvature[pair + i];
        total += compliance[pair + i];
      }
      const theta = this.#theta[t] = 1 / total;
      weights[first + p + 1] = theta * this.#share(theta);
      for (let j = 0, entries = C.data, k = 0; j < C.cols; j++) {
        let e = 0;
        for (let i = 0; i <= p; i++) e += slope[pair + i] * entries[k++];
        data[p + 1 + j * height] = e;
      }
    }
    recursion.load(stages, "rows");
    recursion.factor(weights.subarray(0, layout.variableCount), weights.subarray(layout.variableCount));
    return this.strideW > 0 || this.#solveBorder();
  }

  #solveBorder(): boolean {
    const { layout, recursion, values, z, rows, p } = this, weights = this.#weights;
    values.fill(0);
    for (let t = 0; t < layout.horizon; t++) rows[layout.rowStart[t + 1] + p + 1] = this.#theta[t];
    recursion.addRowsTransposed(rows, z);
    recursion.solve(z, undefined, z, this.#borderCostates);
    recursion.multiplyRows(z, rows);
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
    const { layout, recursion, z, rows, values, p } = this, costates = y.subarray(0, layout.stateCount);
    this.#reduce(x, y);
    recursion.addRowsTransposed(rows, z);
    for (let i = 0; i < costates.length; i++) costates[i] = -costates[i];
    recursion.solve(z, costates, z, costates);
    recursion.multiplyRows(z, rows);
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
