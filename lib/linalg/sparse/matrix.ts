import { Check } from "../../core/check.ts";
import { DISPLAY, type MimeBundle } from "../../core/display.ts";
import { count, formatNumber } from "../../core/format.ts";
import { type MatrixLike, toOperand } from "../arguments.ts";
import { Matrix } from "../dense/matrix.ts";
import { matrixBundle } from "../display.ts";
import { checkIndex, checkSameShape } from "../shape.ts";
import { norm } from "../vector.ts";
import { sparseTimesDense, sparseTimesSparse } from "./product.ts";
import { combine } from "./sum.ts";

const adding = new Check("add"), multiplying = new Check("multiply");

/** A sparse real matrix in compressed columns. Make one with `sparse`. Indices start at zero. */
export class SparseMatrix {
  /**
   * Wraps the three arrays as they are, without copies or checks.
   *
   * @param rows Number of rows.
   * @param cols Number of columns.
   * @param columnStarts Column j is stored from `columnStarts[j]` up to `columnStarts[j + 1]`.
   * @param rowIndices The row of each stored entry, strictly ascending within a column.
   * @param values The value of each stored entry, which may be zero.
   */
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly columnStarts: Int32Array,
    readonly rowIndices: Int32Array,
    readonly values: Float64Array,
  ) {}

  /** The entry in row `i` and column `j`. */
  get(i: number, j: number): number {
    checkIndex(this, i, j);
    for (let low = this.columnStarts[j], high = this.columnStarts[j + 1]; low < high;) {
      const middle = (low + high) >>> 1, row = this.rowIndices[middle];
      if (row === i) return this.values[middle];
      if (row < i) low = middle + 1;
      else high = middle;
    }
    return 0;
  }

  /** The rows, as plain arrays with the zeros written out. */
  toArray(): number[][] {
    return this.toDense().toArray();
  }

  /** A dense copy. */
  toDense(): Matrix {
    const { rows, cols, columnStarts, rowIndices, values } = this, A = new Matrix(rows, cols);
    for (let j = 0; j < cols; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) A.data[rowIndices[k] + j * rows] = values[k];
    }
    return A;
  }

  /** The transpose. */
  transpose(): SparseMatrix {
    const { rows, cols, columnStarts, rowIndices, values } = this;
    const starts = new Int32Array(rows + 1);
    for (let k = 0; k < values.length; k++) starts[rowIndices[k] + 1]++;
    for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
    const T = new SparseMatrix(cols, rows, starts, new Int32Array(values.length), new Float64Array(values.length));
    const next = starts.slice();
    for (let j = 0; j < cols; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        const place = next[rowIndices[k]]++;
        T.rowIndices[place] = j;
        T.values[place] = values[k];
      }
    }
    return T;
  }

  /** The multiple, or the product with another sparse matrix. */
  times(other: number | SparseMatrix): SparseMatrix;
  /** The product with a dense matrix or a vector, which is dense. */
  times(other: Matrix | ArrayLike<number> | ArrayLike<ArrayLike<number>>): Matrix;
  /** The product, which is sparse if `other` is. */
  times(other: MatrixLike): Matrix | SparseMatrix;
  times(other: MatrixLike): Matrix | SparseMatrix {
    if (typeof other === "number") {
      const values = this.values.map((value) => other * value);
      return new SparseMatrix(this.rows, this.cols, this.columnStarts, this.rowIndices, values);
    }
    const B = toOperand(multiplying, other, { rows: this.cols });
    return B instanceof Matrix ? sparseTimesDense(this, B) : sparseTimesSparse(this, B);
  }

  /** The sum with another sparse matrix. */
  plus(other: SparseMatrix): SparseMatrix;
  /** The sum, which is sparse if `other` is. */
  plus(other: MatrixLike): Matrix | SparseMatrix;
  plus(other: MatrixLike): Matrix | SparseMatrix {
    const B = toOperand(adding, other, this);
    checkSameShape(this, B);
    return B instanceof Matrix ? B.plus(this) : combine(1, this, 1, B);
  }

  /** The difference from another sparse matrix. */
  minus(other: SparseMatrix): SparseMatrix;
  /** The difference, which is sparse if `other` is. */
  minus(other: MatrixLike): Matrix | SparseMatrix;
  minus(other: MatrixLike): Matrix | SparseMatrix {
    return this.plus(toOperand(adding, other, this).times(-1));
  }

  /** The sum of the diagonal. */
  trace(): number {
    let sum = 0;
    for (let i = 0; i < Math.min(this.rows, this.cols); i++) sum += this.get(i, i);
    return sum;
  }

  /** The Frobenius norm. */
  norm(): number {
    return norm(this.values);
  }

  /** The matrix as a notebook shows it. */
  [DISPLAY](): MimeBundle {
    const title = `sparse matrix with ${count(this.values.length, "stored entry", "stored entries")}`;
    return matrixBundle(title, this, (i, j) => this.get(i, j) === 0 ? "·" : formatNumber(this.get(i, j), 6));
  }
}
