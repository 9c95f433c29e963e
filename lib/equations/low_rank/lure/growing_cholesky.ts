// The Cholesky factor of Algorithms 2 and 3 of Massoudi, Opmeer and Reis (2017), which grows by a block in each step.
import { column, scaled, selectColumns } from "../../../linalg/dense/blocks.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { symmetricEigen } from "../../../linalg/dense/symmetric_eig.ts";
import { dot } from "../../../linalg/vector.ts";

/** A pivot below this share of the terms that make it up is zero. */
const ZERO_PIVOT = 1e-13;

/** A pivot below minus this share, and below the noise that earlier small pivots cause, is negative. */
const NEGATIVE_PIVOT = 1e-9;

/** A new block column of G. For a block row Y of any right-hand side, G⁻ᵀ gives (Yᵀ − earlier·G12)·inverse, transposed. */
export interface CholeskyBlock {
  /** One row for each pivot kept before this block. */
  G12: Matrix;
  /** Takes the place of G22⁻¹, with one column for each pivot kept. */
  inverse: Matrix;
  /** The same for the zero pivots, as if each were as large as a zero pivot can be. */
  dropped: Matrix;
}

/** P = GᵀG for a positive semidefinite P. Zero pivots are dropped, so G may have fewer rows than columns. */
export class GrowingCholesky {
  readonly #blocks: CholeskyBlock[] = [];
  #rank = 0;
  #leastPivot = 1;

  /**
   * Borders P with P12 and P22, or returns `undefined` if that makes it indefinite. `terms` holds the size of what
   * was summed to give each diagonal entry of P22.
   */
  extend(P12: Matrix, P22: Matrix, terms: Float64Array): CholeskyBlock | undefined {
    const G12 = this.#forwardSolve(P12), units = terms.map((size) => size > 0 ? 1 / Math.sqrt(size) : 1);
    const { values, vectors } = symmetricEigen(scaled(P22.minus(multiply(G12, G12, "TN")), units, units));
    if (values[0] < -Math.max(NEGATIVE_PIVOT, 100 * Number.EPSILON / this.#leastPivot)) return undefined;
    // A negative pivot that passed is noise, and so is a positive one of its size.
    const floor = Math.max(ZERO_PIVOT, -values[0]);
    const inverseOn = (pivots: number[]): Matrix =>
      scaled(selectColumns(vectors, pivots), units, pivots.map((j) => 1 / Math.sqrt(Math.max(values[j], floor))));
    const all = [...values.keys()], kept = all.filter((j) => values[j] > floor);
    const block = { G12, inverse: inverseOn(kept), dropped: inverseOn(all.filter((j) => !kept.includes(j))) };
    this.#blocks.push(block);
    this.#rank += kept.length;
    this.#leastPivot = Math.min(this.#leastPivot, ...kept.map((j) => values[j]));
    return block;
  }

  /** G⁻ᵀ·Y. */
  #forwardSolve(Y: Matrix): Matrix {
    const X = new Matrix(this.#rank, Y.cols);
    for (let j = 0; j < Y.cols; j++) {
      const x = column(X, j), y = column(Y, j);
      let top = 0;
      for (const { G12, inverse } of this.#blocks) {
        for (let i = 0; i < G12.cols; i++) {
          const entry = y[top++] - dot(column(G12, i), x);
          for (let k = 0; k < inverse.cols; k++) x[G12.rows + k] += entry * inverse.data[i + k * inverse.rows];
        }
      }
    }
    return X;
  }
}
