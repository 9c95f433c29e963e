import { estimateOneNorm } from "../sparse/norm_estimate.ts";
import { scaled } from "./blocks.ts";
import { DenseLu } from "./lu.ts";
import type { Matrix } from "./matrix.ts";

/** Powers of two that bring the largest entry of each row, then of each column, near one. */
function equilibration({ rows, cols, data }: Matrix): [Float64Array, Float64Array] {
  const inverse = (size: number): number => size > 0 ? 2 ** Math.min(1000, -Math.round(Math.log2(size))) : 1;
  const rowSizes = new Float64Array(rows), columnSizes = new Float64Array(cols);
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++, k++) rowSizes[i] = Math.max(rowSizes[i], Math.abs(data[k]));
  }
  const rowFactors = rowSizes.map(inverse);
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++, k++) columnSizes[j] = Math.max(columnSizes[j], rowFactors[i] * Math.abs(data[k]));
  }
  return [rowFactors, columnSizes.map(inverse)];
}

/** The LU factors of a square matrix after scaling, so that the choice of units cannot make it look singular. */
export class EquilibratedLu {
  readonly #rowFactors: Float64Array;
  readonly #columnFactors: Float64Array;
  readonly #factors: DenseLu;

  constructor(A: Matrix) {
    [this.#rowFactors, this.#columnFactors] = equilibration(A);
    this.#factors = new DenseLu(scaled(A, this.#rowFactors, this.#columnFactors));
  }

  /** An estimate for the scaled matrix; 0 if a pivot is zero or not finite. */
  reciprocalCondition(): number {
    const n = this.#rowFactors.length;
    if (n === 0) return 1;
    if (this.#factors.singular) return 0;
    return 1 / estimateOneNorm(n, false, ([x], transposed) => [this.#factors.solve(x, transposed)]) || 0;
  }

  /** A⁻¹·B, or A⁻ᵀ·B. */
  solve(B: Matrix, transposed = false): Matrix {
    const [before, after] = transposed
      ? [this.#columnFactors, this.#rowFactors]
      : [this.#rowFactors, this.#columnFactors];
    return scaled(this.#factors.solve(scaled(B, before), transposed), after);
  }
}
