import { compress, forEachEntry } from "../../linalg/sparse/build.ts";
import { analyzeLdl, SparseLdl } from "../../linalg/sparse/ldl.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";

/** Small, so that the pivots of one element are not put off until a dense row is reached. */
const PIVOTING = { threshold: 1e-9, tiny: 1e-30 };

/** A matrix whose first row is row `top` of the whole. What falls above the diagonal is ignored. */
export type Placed = readonly [top: number, block: SparseMatrix];

/** The symmetric matrix [H Aᵀ; A −D], as a diagonal plus blocks whose values are read at each `factor`. */
export class NewtonMatrix {
  readonly diagonal: Float64Array;
  readonly #lower: SparseMatrix;
  readonly #places: Int32Array[];
  readonly #ldl: SparseLdl;
  #lastShift = 0;
  /** The signs of the pivots, for as long as the analysed order gives them. That saves equilibrating and searching. */
  #signs: Int8Array | undefined;

  /** H has order n. Equations have almost no D, and so need `pivoting`. */
  constructor(readonly n: number, size: number, readonly blocks: readonly Placed[], pivoting: boolean) {
    const rows = Array.from({ length: size }, (_, i) => i), cols = rows.slice();
    for (const [top, block] of blocks) {
      forEachEntry(block, (i, j) => void (top + i >= j && (rows.push(top + i), cols.push(j))));
    }
    const { columnStarts, rowIndices } = this.#lower = compress(size, size, rows, cols, new Float64Array(rows.length));
    this.#places = blocks.map(([top, block]) => {
      const places = new Int32Array(block.values.length).fill(-1);
      for (let j = 0; j < n; j++) {
        for (let k = block.columnStarts[j], place = columnStarts[j]; k < block.columnStarts[j + 1]; k++) {
          while (rowIndices[place] < top + block.rowIndices[k]) place++;
          if (top + block.rowIndices[k] >= j) places[k] = place;
        }
      }
      return places;
    });
    if (!pivoting) this.#signs = new Int8Array(size).fill(-1).fill(1, 0, n);
    this.diagonal = new Float64Array(size);
    this.#ldl = new SparseLdl(analyzeLdl(this.#lower));
  }

  /** Factors, with the diagonal of H raised if the inertia shows that a row of the safe set is not convex. */
  factor(): boolean {
    const { values, columnStarts } = this.#lower, { diagonal, n } = this;
    values.fill(0);
    for (let j = 0; j < diagonal.length; j++) values[columnStarts[j]] = diagonal[j];
    this.blocks.forEach(([, { values: entries }], b) => {
      const places = this.#places[b];
      for (let k = 0; k < places.length; k++) if (places[k] >= 0) values[places[k]] += entries[k];
    });
    if (this.#signs) {
      const { finite, regularized } = this.#ldl.factor(values, { signs: this.#signs, tiny: 1e-300 });
      if (finite && regularized === 0) return true;
      this.#signs = undefined;
    }
    for (let shift = 0; shift < 1e20;) {
      const { finite, positive, negative } = this.#ldl.factor(values, PIVOTING);
      if (!finite) return false;
      if (positive >= n && negative <= diagonal.length - n) return this.#lastShift = shift || this.#lastShift, true;
      const next = shift ? 10 * shift : Math.max(this.#lastShift / 10, 1e-10);
      for (let j = 0; j < n; j++) values[columnStarts[j]] += next * diagonal[j] - shift * diagonal[j];
      shift = next;
    }
    return false;
  }

  /** Makes every later factorisation choose its pivots. */
  choosePivots(): void {
    this.#signs = undefined;
  }

  solve(v: Float64Array): void {
    this.#ldl.solve(v);
  }
}
