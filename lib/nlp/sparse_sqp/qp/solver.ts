// Minimise gᵀp + ½pᵀHp + Σ elasticᵢ·(violation of row i) within bounds on p and on A p. Each solve starts from the
// working set that the last one left.
import type { SparseMatrix } from "../../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../../linalg/vector.ts";
import { findFeasiblePoint } from "./phase_one.ts";
import { type Effort, PhaseTwo } from "./phase_two.ts";
import { Phases, type QpSettings, type QpStatus } from "./phases.ts";
import { chooseBasis, factorBasis, nullSpaceGrowth, satisfyRows } from "./repair.ts";
import type { HessianOperator } from "./subspace.ts";
import { AT_LOWER, AT_UPPER, BASIC, HELD, SUPERBASIC, WorkingSet } from "./working_set.ts";

const MAX_RESTARTS = 30;
/** B is chosen anew when Z has grown by this factor since it was last chosen. */
const GROWTH_FACTOR = 10;
/** How much the crash dislikes a variable that has a bound, and one that is on it. */
const BOUNDED_WEIGHT = 0.1, ON_BOUND_WEIGHT = 1e-3;

export class SparseQp {
  readonly set: WorkingSet;
  readonly phases: Phases;
  readonly phaseTwo: PhaseTwo;
  /** The step, and A times it. */
  readonly p: Float64Array;
  readonly Ap: Float64Array;
  /** The first feasible step of the last solve. */
  readonly firstFeasible: Float64Array;
  /** Multipliers, with g + Hp + Aᵀy + z = 0. */
  readonly y: Float64Array;
  readonly z: Float64Array;
  #growth = 1;

  constructor(A: SparseMatrix, H: HessianOperator, settings: QpSettings) {
    const { n, m, x } = this.set = new WorkingSet(A);
    this.phases = new Phases(this.set, settings);
    this.phaseTwo = new PhaseTwo(this.phases, H);
    [this.p, this.Ap] = [x.subarray(0, n), x.subarray(n)];
    [this.firstFeasible, this.z, this.y] = [n, n, m].map((length) => new Float64Array(length));
  }

  /** Sets the matrix. If the same rows are to be used again, leaving this out keeps the factors. */
  setMatrix(A: SparseMatrix): void {
    this.set.A = A;
    this.set.factors.stale = true;
    this.phaseTwo.current = false;
  }

  /** Sets the bounds on the step from the values `at` of the variables, or of the rows if `offset` is n. */
  setBounds(offset: number, at: Float64Array, lower: Float64Array, upper: Float64Array): void {
    if (offset === this.set.n) this.phases.rowSize = maxNorm(at);
    for (let j = 0; j < at.length; j++) {
      this.set.lower[offset + j] = lower[j] - at[j];
      this.set.upper[offset + j] = upper[j] - at[j];
    }
  }

  /**
   * A first working set. Equations are active, and so are the rows whose `sides` are not zero. Of the variables that are
   * between their bounds and not basic, the `curved` ones become superbasic.
   */
  crash(curved: Uint8Array, sides?: Float64Array): void {
    const { set } = this, { n, m, state, lower, upper } = set;
    set.x.fill(0);
    for (let j = 0; j < n; j++) {
      set.hold(j);
      if (state[j] === HELD && curved[j]) state[j] = SUPERBASIC;
    }
    for (let i = 0; i < m; i++) {
      const side = lower[n + i] === upper[n + i] ? -1 : sides?.[i] ?? 0;
      state[n + i] = side < 0 ? AT_LOWER : side > 0 ? AT_UPPER : BASIC;
    }
    chooseBasis(set, (j) => {
      if (lower[j] === 0 || upper[j] === 0) return lower[j] === upper[j] ? 0 : ON_BOUND_WEIGHT;
      return lower[j] === -Infinity && upper[j] === Infinity ? 1 : BOUNDED_WEIGHT;
    });
    this.phaseTwo.current = false;
  }

  solve(g: Float64Array, effort: Effort): QpStatus {
    const { set, phases, phaseTwo } = this;
    let status: QpStatus = "restart";
    set.x.fill(0);
    phases.pricing.reset();
    if (set.factors.stale) this.#renewBasis();
    for (let restarts = 0; status === "restart"; restarts++) {
      const { minors } = phases, { repairs } = set.counts;
      this.#placeOnBounds();
      if (restarts > MAX_RESTARTS || !satisfyRows(set)) return "failed";
      status = findFeasiblePoint(phases);
      if (restarts > 0 || phases.minors > minors || set.counts.repairs > repairs) phaseTwo.current = false;
      if (status !== "solved") continue;
      if (restarts === 0) this.firstFeasible.set(this.p);
      status = phaseTwo.minimize(g, effort);
    }
    if (status === "solved" || status === "truncated") this.#readMultipliers();
    else phaseTwo.current = false;
    return status;
  }

  /** Goes back to the basis of slacks, which cannot be singular. */
  forgetBasis(): void {
    const { set } = this;
    for (const j of set.basic) set.state[j] = HELD;
    set.state.fill(BASIC, set.n);
    set.collect();
    this.phaseTwo.current = false;
  }

  #renewBasis(): void {
    const { set, phases: { p, gradient } } = this;
    this.phaseTwo.current = false;
    set.strictness = 0;
    const repaired = factorBasis(set);
    if (set.m === 0 || set.superbasic.length === 0) return;
    if (!repaired && nullSpaceGrowth(set, p, gradient) <= GROWTH_FACTOR * this.#growth) return;
    chooseBasis(set, (j) => set.state[j] <= SUPERBASIC ? 1 : 0);
    factorBasis(set);
    this.#growth = Math.min(Math.max(1, nullSpaceGrowth(set, p, gradient)), 1e4);
  }

  /** Puts each variable that is not basic where its state says, and corrects states that no longer fit the bounds. */
  #placeOnBounds(): void {
    const { set, phases } = this, { x, lower, upper, state } = set;
    for (let j = 0; j < x.length; j++) {
      if (state[j] === BASIC) continue;
      const bound = state[j] === AT_LOWER ? lower[j] : state[j] === AT_UPPER ? upper[j] : NaN;
      if (Number.isFinite(bound)) x[j] = bound;
      else {
        if (!phases.isElastic(j)) x[j] = Math.min(Math.max(x[j], lower[j]), upper[j]);
        if (state[j] !== SUPERBASIC) set.hold(j);
        else if (lower[j] === upper[j] && x[j] === lower[j]) {
          set.superbasic.splice(set.superbasic.indexOf(j), 1);
          state[j] = AT_LOWER;
          this.phaseTwo.current = false;
        }
      }
    }
    phases.ratio.reset();
  }

  /** A multiplier of the wrong sign, or of a variable that is free to move, is error and is dropped. */
  #readMultipliers(): void {
    const { set, phases: { gradient, elastic, pricing: { pi } }, y, z } = this, { n, m, state, lower, upper } = set;
    const signed = (j: number, value: number): number =>
      state[j] === (value > 0 ? AT_UPPER : AT_LOWER) || lower[j] === upper[j] ? value : 0;
    for (let i = 0; i < m; i++) {
      y[i] = gradient[n + i] || Math.min(Math.max(signed(n + i, 0 - pi[i]), -elastic[i]), elastic[i]);
    }
    for (let j = 0; j < n; j++) z[j] = signed(j, set.columnDot(j, pi) - gradient[j]);
  }
}
