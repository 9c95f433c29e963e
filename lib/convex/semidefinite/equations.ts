// Equations E·dx = f beside a dense complement M. Adding EᵀD⁻¹E to M changes no solution and makes it definite, and the
// multipliers then follow from a QR factorisation of L⁻¹Eᵀ, where L is the Cholesky factor of that sum.
import { asColumn, scaled } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms, pivotedQr, thinQr } from "../../linalg/dense/qr.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { axpy } from "../../linalg/vector.ts";
import type { Cone } from "../interior/cone.ts";
import type { WeightedRows } from "./orthogonal_factors.ts";

/** Equations that are closer than this to being dependent are left to the sparse system, which regularises them. */
const INDEPENDENCE = 1e-8;

export class Equations {
  /** The rows of E, with the diagonal of D as their ratios. */
  readonly groups: WeightedRows[];
  readonly #rows: number[];
  readonly #Et: Matrix;
  #factors = { Q: new Matrix(0, 0), R: new Matrix(0, 0) };

  constructor(readonly At: SparseMatrix, cones: readonly Cone[]) {
    this.groups = cones.map(({ start, size }) => ({ start, size, ratios: new Float64Array(size) }));
    this.#rows = cones.flatMap(({ start, size }) => Array.from({ length: size }, (_, r) => start + r));
    this.#Et = new Matrix(At.rows, this.#rows.length);
    this.#rows.forEach((row, j) => {
      for (let k = At.columnStarts[row]; k < At.columnStarts[row + 1]; k++) {
        this.#Et.set(At.rowIndices[k], j, At.values[k]);
      }
    });
  }

  independent(): boolean {
    const Et = this.#Et, unit = scaled(Et, undefined, columnNorms(Et).map((length) => 1 / (length || 1)));
    return Et.cols === 0 || pivotedQr(unit, INDEPENDENCE, "truncated").rank === Et.cols;
  }

  /** Chooses D so that each equation weighs about as much as the diagonal entries of M that it touches. */
  weigh({ rows: n, data }: Matrix): void {
    const { columnStarts, rowIndices, values } = this.At;
    for (const { start, size, ratios } of this.groups) {
      for (let r = 0; r < size; r++) {
        let logarithms = 0, terms = 0;
        for (let k = columnStarts[start + r]; k < columnStarts[start + r + 1]; k++) {
          const logarithm = Math.log(values[k] ** 2 / data[rowIndices[k] * (n + 1)]);
          if (!Number.isFinite(logarithm)) continue;
          logarithms += logarithm;
          terms++;
        }
        ratios[r] = Math.exp(logarithms / (terms || 1));
      }
    }
  }

  factor(L: Matrix): void {
    if (this.#rows.length > 0) this.#factors = thinQr(solveTriangular(L, this.#Et, { lower: true }));
  }

  /** Between the two triangular solves: corrects g = L⁻¹(rx + EᵀD⁻¹f), and overwrites f in y with the multipliers. */
  impose(g: Float64Array, y: Float64Array): void {
    if (this.#rows.length === 0) return;
    const { Q, R } = this.#factors, f = asColumn(Float64Array.from(this.#rows, (row) => y[row]));
    const excess = multiply(Q, asColumn(g), "TN").minus(solveTriangular(R, f, { transposed: true }));
    axpy(-1, multiply(Q, excess).data, g);
    solveTriangular(R, excess).data.forEach((multiplier, k) => y[this.#rows[k]] = multiplier);
  }
}
