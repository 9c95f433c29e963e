import { Check } from "../../core/check.ts";
import { DISPLAY, type MimeBundle } from "../../core/display.ts";
import { formatNumber } from "../../core/format.ts";
import { type MatrixLike, toOperand } from "../arguments.ts";
import { matrixBundle } from "../display.ts";
import { checkIndex, checkSameShape } from "../shape.ts";
import { denseTimesSparse } from "../sparse/product.ts";
import { norm } from "../vector.ts";
import { multiply } from "./product.ts";

/** 4 GiB of doubles, which is all that the kernels can address. */
const MAX_ENTRIES = 2 ** 29;

const making = new Check("make the matrix"), adding = new Check("add"), multiplying = new Check("multiply");
const slicing = new Check("slice the matrix");

/** A dense real matrix. Make one with `matrix`, `zeros`, `identity` or `diagonal`. Indices start at zero. */
export class Matrix {
  /** Number of rows. */
  readonly rows: number;
  /** Number of columns. */
  readonly cols: number;
  /** The entries, column by column: entry (i, j) is `data[i + j * rows]`. */
  readonly data: Float64Array;

  /** Wraps `data` without copying it, or starts from zeros. */
  constructor(rows: number, cols: number, data?: Float64Array) {
    this.rows = rows >>> 0 === rows ? rows : making.integer("rows", rows, { min: 0, max: MAX_ENTRIES });
    this.cols = cols >>> 0 === cols ? cols : making.integer("cols", cols, { min: 0, max: MAX_ENTRIES });
    if (rows * cols > MAX_ENTRIES) {
      throw making.rangeError(`a dense matrix must fit in 4 GiB: this one is ${rows} × ${cols}`);
    }
    if (data !== undefined && !(data instanceof Float64Array && data.length === rows * cols)) {
      throw making.typeError(`data must be a Float64Array of ${rows} × ${cols} entries`);
    }
    this.data = data ?? new Float64Array(rows * cols);
  }

  /** The entry in row `i` and column `j`. */
  get(i: number, j: number): number {
    checkIndex(this, i, j);
    return this.data[i + j * this.rows];
  }

  /** Overwrites the entry in row `i` and column `j`. */
  set(i: number, j: number, value: number): void {
    checkIndex(this, i, j);
    this.data[i + j * this.rows] = typeof value === "number" ? value : making.number("value", value);
  }

  /** The rows, as plain arrays. */
  toArray(): number[][] {
    const { rows, cols, data } = this;
    return Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => data[i + j * rows]));
  }

  /** A copy that shares no storage with this matrix. */
  clone(): Matrix {
    return new Matrix(this.rows, this.cols, this.data.slice());
  }

  /** A copy of the block in the given ranges, each `[start, end]` with the end left out. A missing range takes all. */
  slice(ranges: { rows?: readonly [number, number]; cols?: readonly [number, number] }): Matrix {
    slicing.fields("ranges", ranges, ["rows", "cols"]);
    const [[top, bottom], [left, right]] = (["rows", "cols"] as const).map((side) => {
      const { 0: start, 1: end, length } = slicing.array(side, ranges[side] ?? [0, this[side]]);
      if (length !== 2) throw slicing.typeError(`${side} must be a start and an end: it has length ${length}`);
      slicing.integer(`${side}[0]`, start, { min: 0, max: this[side] });
      return [start, slicing.integer(`${side}[1]`, end, { min: start, max: this[side] })];
    });
    const block = new Matrix(bottom - top, right - left);
    for (let j = left; j < right; j++) {
      block.data.set(this.data.subarray(top + j * this.rows, bottom + j * this.rows), (j - left) * block.rows);
    }
    return block;
  }

  /** The transpose. */
  transpose(): Matrix {
    const { rows, cols, data } = this, T = new Matrix(cols, rows);
    for (let first = 0; first < cols; first += 16) {
      const last = Math.min(first + 16, cols);
      for (let i = 0; i < rows; i++) {
        for (let j = first; j < last; j++) T.data[j + i * cols] = data[i + j * rows];
      }
    }
    return T;
  }

  // Repeats a signature of SparseMatrix, so that "dense or sparse, times dense" has the type Matrix.
  /** The product with a dense matrix or a vector. */
  times(other: Matrix | ArrayLike<number> | ArrayLike<ArrayLike<number>>): Matrix;
  /** The matrix product, or the multiple if `other` is a number. */
  times(other: MatrixLike): Matrix;
  times(other: MatrixLike): Matrix {
    if (typeof other === "number") {
      const multiple = new Matrix(this.rows, this.cols);
      for (let k = 0; k < this.data.length; k++) multiple.data[k] = other * this.data[k];
      return multiple;
    }
    const B = toOperand(multiplying, other, { rows: this.cols });
    return B instanceof Matrix ? multiply(this, B) : denseTimesSparse(this, B);
  }

  /** The sum. */
  plus(other: MatrixLike): Matrix {
    return this.#plusMultiple(1, other);
  }

  /** The difference. */
  minus(other: MatrixLike): Matrix {
    return this.#plusMultiple(-1, other);
  }

  /** The sum of the diagonal. */
  trace(): number {
    let sum = 0;
    for (let i = 0; i < Math.min(this.rows, this.cols); i++) sum += this.data[i * (this.rows + 1)];
    return sum;
  }

  /** The Frobenius norm. */
  norm(): number {
    return norm(this.data);
  }

  /** This matrix itself, so that dense and sparse ones can be treated alike. */
  toDense(): Matrix {
    return this;
  }

  /** The matrix as a notebook shows it. */
  [DISPLAY](): MimeBundle {
    return matrixBundle("matrix", this, (i, j) => formatNumber(this.get(i, j), 6));
  }

  #plusMultiple(factor: number, other: MatrixLike): Matrix {
    const B = toOperand(adding, other, this);
    checkSameShape(this, B);
    const sum = new Matrix(this.rows, this.cols), b = B.toDense().data;
    for (let k = 0; k < b.length; k++) sum.data[k] = this.data[k] + factor * b[k];
    return sum;
  }
}
