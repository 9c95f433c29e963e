// The primal-dual system (9), reduced to (19), with the inertia correction of Wächter and Biegler (2006, section 3.1).
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import type { Box, PrimalDual } from "./box.ts";
import type { KktMatrix } from "./kkt_matrix.ts";

const FIRST_SHIFT = 1e-4, LEAST_SHIFT = 1e-20, LARGEST_SHIFT = 1e30;
/** Relative residuals: above the first the pivots are tightened, and above the second the matrix counts as singular. */
const ACCURATE = 1e-8, USABLE = 1e-5;

export class NewtonSystem {
  /** What the present factors add to the Hessian's diagonal, and take from that of the rows. */
  shift = 0;
  #rowShift = 0;
  #lastShift = 0;
  #mu = 0;
  /** How many factorisations in a row found the Jacobian's rank deficient. */
  #deficient = 0;
  #at!: PrimalDual;
  #J!: SparseMatrix;
  /** Multiplier over gap, summed for each entry of w. */
  readonly #sigma: Float64Array;
  readonly #diagonal: Float64Array;
  readonly #force: Float64Array;
  readonly #rhs: Float64Array;
  readonly #solution: Float64Array;
  readonly #targets: Float64Array;
  readonly #rowChange: Float64Array;

  constructor(readonly box: Box, readonly matrix: KktMatrix) {
    [this.#sigma, this.#diagonal, this.#force, this.#rhs, this.#solution] = Array.from(
      { length: 5 },
      () => new Float64Array(box.n + box.m),
    );
    this.#targets = new Float64Array(box.count);
    this.#rowChange = new Float64Array(box.m);
  }

  /** Factors at an iterate, with shifts of at least the given ones. False if no shift makes the model convex. */
  factor(at: PrimalDual, J: SparseMatrix, mu: number, shift: number, rowShift: number): boolean {
    const { box } = this, sigma = this.#sigma.fill(0);
    for (let b = 0; b < box.count; b++) sigma[box.index[b]] += at.z[b] / box.gap(at.w, b);
    [this.#at, this.#J, this.#mu, this.shift] = [at, J, mu, shift];
    // A rank that was deficient three times running is tested again only now and then.
    const assumed = this.#deficient >= 3 && this.#deficient % 10 !== 0;
    this.#rowShift = Math.max(rowShift, assumed ? this.#singularShift : 0);
    const convex = this.#correctInertia();
    this.#deficient = this.#rowShift > rowShift ? this.#deficient + 1 : 0;
    return convex;
  }

  /**
   * The step towards products μ of gaps and multipliers, for the objective's gradient g and the rows' residual r. A
   * `predictor` adds its second-order term. False if the system cannot be solved.
   */
  solve(g: Float64Array, r: Float64Array, mu: number, step: PrimalDual, predictor?: PrimalDual): boolean {
    const { box } = this, { n, m, index, side, fixed } = box, { w, y, z } = this.#at;
    const force = this.#force, rhs = this.#rhs, solution = this.#solution, targets = this.#targets;
    for (let j = 0; j < n; j++) force[j] = -g[j];
    addTransposedProduct(-1, this.#J, y, force);
    force.set(y, n);
    for (let b = 0; b < box.count; b++) {
      targets[b] = predictor ? mu - side[b] * predictor.w[index[b]] * predictor.z[b] : mu;
      force[index[b]] += side[b] * (targets[b] / box.gap(w, b) - mu * box.damping[b]);
    }
    for (;;) {
      for (let j = 0; j < n; j++) rhs[j] = fixed[j] ? 0 : force[j];
      for (let i = 0; i < m; i++) rhs[n + i] = force[n + i] * this.#compliance(n + i) - r[i];
      const error = this.matrix.solve(rhs, solution);
      if (error <= ACCURATE) break;
      // Woodbury's formula cancels when old pairs hold far more curvature than is left, which no shift should hide.
      if (this.matrix.curvature.dropStalePairs()) {
        if (this.#correctInertia()) continue;
        return false;
      }
      if (!this.matrix.tighten()) {
        if (error <= USABLE) break;
        if (!this.#raiseShifts(true)) return false;
      }
      if (!this.#correctInertia()) return false;
    }
    addProduct(1, this.#J, solution, this.#rowChange.fill(0));
    for (let j = 0; j < n; j++) step.w[j] = solution[j];
    for (let i = 0; i < m; i++) {
      const dy = step.y[i] = solution[n + i], compliance = this.#compliance(n + i);
      // (18) cancels badly for a slack far from its bounds, which the linearised row gives instead.
      step.w[n + i] = compliance > 1
        ? this.#rowChange[i] + r[i] - this.#rowShift * dy
        : compliance * (force[n + i] + dy);
    }
    for (let b = 0; b < box.count; b++) {
      step.z[b] = (targets[b] - z[b] * side[b] * step.w[index[b]]) / box.gap(w, b) - z[b];
    }
    return true;
  }

  /** Sets y to the multipliers that best balance g and z, or to zero if those are not modest. It spoils the factors. */
  estimateMultipliers({ y, z }: PrimalDual, g: Float64Array, J: SparseMatrix): void {
    const { n, m, fixed, index, side, count } = this.box, rhs = this.#rhs.fill(0), diagonal = this.#diagonal.fill(1);
    if (m === 0) return;
    for (let j = 0; j < n; j++) rhs[j] = fixed[j] ? 0 : -g[j];
    for (let b = 0; b < count; b++) rhs[index[b]] += side[b] * z[b];
    for (let i = n; i < n + m; i++) diagonal[i] = fixed[i] ? -1e-12 : -1;
    this.matrix.factor(J, diagonal, false);
    const error = this.matrix.solve(rhs, this.#solution);
    y.set(this.#solution.subarray(n));
    if (!(error <= USABLE && y.every((value) => Math.abs(value) <= 1e3))) y.fill(0);
  }

  get #singularShift(): number {
    return 1e-8 * this.#mu ** 0.25;
  }

  /** How far slack j moves for a unit change of its row's multiplier. */
  #compliance(j: number): number {
    return this.box.fixed[j] ? 0 : 1 / Math.max(this.#sigma[j] + this.shift, 1e-30);
  }

  #correctInertia(): boolean {
    const { n, m, fixed } = this.box, diagonal = this.#diagonal;
    for (;;) {
      for (let j = 0; j < n; j++) diagonal[j] = fixed[j] ? 1 : this.#sigma[j] + this.shift;
      for (let i = n; i < n + m; i++) diagonal[i] = -this.#compliance(i) - this.#rowShift;
      const { negative, zero } = this.matrix.factor(this.#J, diagonal, true);
      if (negative === m && zero === 0) break;
      // No shift of the Hessian can supply missing negative eigenvalues; only rounding can have lost them.
      if (negative < m && this.#rowShift > 0 && this.matrix.tighten()) continue;
      if (!this.#raiseShifts(negative < m)) return false;
    }
    if (this.shift > 0) this.#lastShift = this.shift;
    this.matrix.includeUpdate();
    return true;
  }

  #raiseShifts(singular: boolean): boolean {
    const last = this.#lastShift;
    if (singular && this.box.m > 0 && this.#rowShift < this.#singularShift) this.#rowShift = this.#singularShift;
    else if (this.shift === 0) this.shift = last === 0 ? FIRST_SHIFT : Math.max(LEAST_SHIFT, last / 3);
    else this.shift *= last === 0 || this.shift > 1e5 * last ? 100 : 8;
    return this.shift <= LARGEST_SHIFT;
  }
}
