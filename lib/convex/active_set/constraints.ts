import type { RealMatrix } from "../../linalg/arguments.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";

/** The bounds on x and on A·x. Infinite ones are allowed, and equal ones make an equality. */
export interface QpBounds {
  lower: Float64Array;
  upper: Float64Array;
  rowLower: Float64Array;
  rowUpper: Float64Array;
}

/**
 * The n bounds and then the m rows, as one list of two-sided constraints. Only nonzero coefficients are stored, so a
 * bound costs one operation wherever a dense row costs n.
 */
export class Constraints {
  readonly count: number;
  readonly starts: Int32Array;
  columns = new Int32Array(0);
  values = new Float64Array(0);
  /** Euclidean norms of the rows; 1 for an empty row. */
  readonly norms: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  constructor(readonly n: number, readonly m: number) {
    this.count = n + m;
    this.starts = new Int32Array(n + m + 1);
    this.norms = new Float64Array(n + m);
    this.lower = new Float64Array(n + m);
    this.upper = new Float64Array(n + m);
  }

  setRows(A: RealMatrix): void {
    const { n, m, starts } = this, capacity = n + (A instanceof Matrix ? m * n : A.values.length);
    if (this.values.length < capacity) {
      this.columns = new Int32Array(capacity);
      this.values = new Float64Array(capacity);
    }
    const { columns, values } = this;
    for (let j = 0; j < n; j++) {
      starts[j] = columns[j] = j;
      values[j] = 1;
    }
    if (A instanceof Matrix) {
      let stored = starts[n] = n;
      for (let i = 0; i < m; i++) {
        for (let j = 0; j < n; j++) {
          if (A.data[i + j * m] === 0) continue;
          columns[stored] = j;
          values[stored++] = A.data[i + j * m];
        }
        starts[n + i + 1] = stored;
      }
    } else {
      const T = A.transpose();
      columns.set(T.rowIndices, n);
      values.set(T.values, n);
      for (let i = 0; i <= m; i++) starts[n + i] = n + T.columnStarts[i];
    }
    for (let i = 0; i < this.count; i++) {
      let squares = 0;
      for (let k = starts[i]; k < starts[i + 1]; k++) squares += values[k] * values[k];
      this.norms[i] = squares === 0 ? 1 : Math.sqrt(squares);
    }
  }

  setBounds({ lower, upper, rowLower, rowUpper }: QpBounds): void {
    this.lower.set(lower);
    this.upper.set(upper);
    this.lower.set(rowLower, this.n);
    this.upper.set(rowUpper, this.n);
  }

  isEquality(i: number): boolean {
    return this.lower[i] === this.upper[i];
  }

  /** The b of side·aᵢᵀx ≤ b, where side is 1 for the upper bound and −1 for the lower. */
  limit(i: number, side: number): number {
    return side > 0 ? this.upper[i] : -this.lower[i];
  }

  /** aᵢᵀx, with x read from `offset` on. */
  dot(i: number, x: Float64Array, offset = 0): number {
    const { columns, values } = this;
    let sum = 0;
    for (let k = this.starts[i], end = this.starts[i + 1]; k < end; k++) sum += values[k] * x[offset + columns[k]];
    return sum;
  }

  /** Σ|aᵢⱼxⱼ|, which bounds the rounding error of `dot` when multiplied by a few ε. */
  size(i: number, x: Float64Array): number {
    const { columns, values } = this;
    let sum = 0;
    for (let k = this.starts[i], end = this.starts[i + 1]; k < end; k++) sum += Math.abs(values[k] * x[columns[k]]);
    return sum;
  }

  /** out += alpha·aᵢ. */
  addTo(i: number, alpha: number, out: Float64Array): void {
    const { columns, values } = this;
    for (let k = this.starts[i], end = this.starts[i + 1]; k < end; k++) out[columns[k]] += alpha * values[k];
  }
}
