import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { ConeBlock, Conic } from "../conic/problem.ts";
import type { Qp } from "./problem.ts";

const NONE = -1;
/** A bound that lies further out counts as infinite, since its square would overflow. */
const FARTHEST = 1e150;

/** A QP as a conic program: equations first, then a row for each finite side of the other rows and bounds. */
export class ConicForm {
  readonly conic: Conic;
  /** For the rows of A and then the variables, the conic row of the equation, the upper side and the lower side. */
  readonly #equation: Int32Array;
  readonly #upper: Int32Array;
  readonly #lower: Int32Array;

  constructor(readonly qp: Qp) {
    const { H, c, A } = qp, m = A.rows, total = m + c.length, b = new Float64Array(2 * total);
    const low = new Float64Array(total), high = new Float64Array(total);
    low.set(qp.rowLower), low.set(qp.lower, m), high.set(qp.rowUpper), high.set(qp.upper, m);
    const equation = this.#equation = new Int32Array(total).fill(NONE);
    const upper = this.#upper = equation.slice(), lower = this.#lower = equation.slice();
    let rows = 0;
    for (let i = 0; i < total; i++) if (low[i] === high[i]) b[equation[i] = rows++] = high[i];
    const equations = rows;
    for (let i = 0; i < total; i++) {
      if (low[i] === high[i]) continue;
      if (high[i] < FARTHEST) b[upper[i] = rows++] = high[i];
      if (low[i] > -FARTHEST) b[lower[i] = rows++] = -low[i];
    }
    const blocks: ConeBlock[] = [
      { kind: "zero", start: 0, size: equations, order: equations },
      { kind: "nonnegative", start: equations, size: rows - equations, order: rows - equations },
    ];
    this.conic = { H, c, A: this.#stack(rows), b: b.slice(0, rows), blocks: blocks.filter(({ size }) => size > 0) };
  }

  /** The multipliers of the rows and of the bounds, from those of the conic rows. */
  multipliers(conicY: Float64Array): { y: Float64Array; z: Float64Array } {
    const at = (row: number): number => row === NONE ? 0 : conicY[row], all = new Float64Array(this.#upper.length);
    for (let i = 0; i < all.length; i++) all[i] = at(this.#equation[i]) + at(this.#upper[i]) - at(this.#lower[i]);
    return { y: all.slice(0, this.qp.A.rows), z: all.slice(this.qp.A.rows) };
  }

  #stack(rows: number): SparseMatrix {
    const { rows: m, cols: n, columnStarts, rowIndices, values } = this.qp.A;
    const equation = this.#equation, upper = this.#upper, lower = this.#lower, capacity = 2 * (values.length + n);
    const starts = new Int32Array(n + 1), indices = new Int32Array(capacity), entries = new Float64Array(capacity);
    let next = 0;
    for (let j = 0; j < n; starts[++j] = next) {
      // The place after the column's last entry stands for the variable's own bound.
      const end = columnStarts[j + 1];
      for (let k = columnStarts[j]; k <= end; k++) {
        const row = equation[k < end ? rowIndices[k] : m + j];
        if (row !== NONE) indices[next] = row, entries[next++] = k < end ? values[k] : 1;
      }
      for (let k = columnStarts[j]; k <= end; k++) {
        const i = k < end ? rowIndices[k] : m + j, value = k < end ? values[k] : 1;
        if (upper[i] !== NONE) indices[next] = upper[i], entries[next++] = value;
        if (lower[i] !== NONE) indices[next] = lower[i], entries[next++] = -value;
      }
    }
    return new SparseMatrix(rows, n, starts, indices.slice(0, next), entries.slice(0, next));
  }
}
