import { analyzeLdl, SparseLdl } from "../../linalg/sparse/ldl.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";

/** Added to each pivot, with its sign, when the order is fixed and when pivots are chosen. */
const STATIC_REGULARIZATION = 1e-9;
const PIVOTED_REGULARIZATION = 1e-13;
const MOST_REFINEMENTS = 6;

/**
 * Solves with a symmetric matrix [P Bᵀ; B −N], where P and N are semidefinite. The factors are those of a regularised
 * matrix in a fixed order, and refinement removes the regularisation. Once that falls short, pivots are chosen for
 * stability, which costs more and needs far less regularisation.
 */
export class QuasidefiniteSolver {
  /** The largest residuals wanted in the first `split` equations and in the rest. */
  firstAccuracy = 1e-8;
  secondAccuracy = 1e-8;
  /** Multiplies the regularisation of the first `split` unknowns and divides that of the rest. */
  balance = 1;
  /** Whether pivots are being chosen. */
  pivoting = false;
  readonly #ldl: SparseLdl;
  readonly #regularized: Float64Array;
  readonly #rightSide: Float64Array;
  readonly #residual: Float64Array;
  readonly #trial: Float64Array;

  /** `lower` is the lower triangle with all of its diagonal. Its values are read at each `factor`. */
  constructor(readonly lower: SparseMatrix, readonly signs: Int8Array, readonly split: number) {
    this.#ldl = new SparseLdl(analyzeLdl(lower));
    this.#regularized = new Float64Array(lower.values.length);
    this.#rightSide = new Float64Array(lower.cols);
    this.#residual = new Float64Array(lower.cols);
    this.#trial = new Float64Array(lower.cols);
  }

  /** Forgets what the last problem taught. */
  reset(): void {
    this.pivoting = false;
    this.firstAccuracy = this.secondAccuracy = this.balance = 1;
  }

  factor(): boolean {
    const { lower: { values, columnStarts, cols }, signs, pivoting } = this, regularized = this.#regularized;
    const shift = pivoting ? PIVOTED_REGULARIZATION : STATIC_REGULARIZATION;
    regularized.set(values);
    const first = shift * this.balance, second = shift / this.balance;
    for (let j = 0; j < cols; j++) regularized[columnStarts[j]] += signs[j] * (j < this.split ? first : second);
    if (pivoting) return this.#ldl.factor(regularized, { tiny: 1e-30 }).finite;
    if (this.#ldl.factor(regularized, { signs, tiny: Math.min(first, second) / 100, replacement: 1e-5 }).finite) {
      return true;
    }
    this.pivoting = true;
    return this.factor();
  }

  /** v ← K⁻¹v. A rough solve accepts a residual a hundred times larger. */
  solve(v: Float64Array, rough: boolean): void {
    this.#rightSide.set(v);
    const goal = rough ? 100 : 1;
    if (this.#refinedSolve(v, goal) <= 300 * goal || this.pivoting) return;
    this.pivoting = true;
    if (this.factor()) this.#refinedSolve(v, goal);
  }

  #refinedSolve(v: Float64Array, goal: number): number {
    const trial = this.#trial, residual = this.#residual;
    v.set(this.#rightSide);
    this.#ldl.solve(v);
    let error = this.#measure(v);
    for (let round = 0; round < MOST_REFINEMENTS && error > goal; round++) {
      this.#ldl.solve(residual);
      for (let i = 0; i < v.length; i++) trial[i] = v[i] + residual[i];
      const previous = error, next = this.#measure(trial);
      if (!(next < previous)) break;
      v.set(trial);
      error = next;
      if (next > previous / 3) break;
    }
    return error;
  }

  /** Computes the residual of v and returns its size as a multiple of the accuracy wanted. */
  #measure(v: Float64Array): number {
    const { lower: { cols, columnStarts, rowIndices, values }, split } = this;
    const residual = this.#residual, rightSide = this.#rightSide;
    residual.set(rightSide);
    let first = 0, second = 0;
    for (let j = 0; j < cols; j++) {
      const vj = v[j], end = columnStarts[j + 1];
      let k = columnStarts[j], sum = values[k] * vj;
      for (k++; k < end; k++) {
        const i = rowIndices[k];
        sum += values[k] * v[i];
        residual[i] -= values[k] * vj;
      }
      const size = Math.abs(residual[j] -= sum) - 1e-14 * Math.abs(rightSide[j]);
      if (j < split) first = Math.max(first, size);
      else second = Math.max(second, size);
    }
    return Math.max(first / this.firstAccuracy, second / this.secondAccuracy);
  }
}
