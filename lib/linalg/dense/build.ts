import { Check, type VectorLike } from "../../core/check.ts";
import { type MatrixLike, toOperand } from "../arguments.ts";
import { Matrix } from "./matrix.ts";

const check = new Check("make the matrix");

/**
 * A dense matrix from its rows, or a dense copy of any other matrix. A flat array is a column.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { matrix } from "@costate/costate/linalg";
 *
 * assertEquals(matrix([[1, 2], [3, 4]]).times([1, 1]).toArray(), [[3], [7]]);
 * ```
 */
export function matrix(entries: MatrixLike): Matrix {
  return entries instanceof Matrix ? entries.clone() : toOperand(check, entries, {}, "entries").toDense();
}

/** A matrix of zeros, square if `cols` is left out. */
export function zeros(rows: number, cols: number = rows): Matrix {
  return new Matrix(rows, cols);
}

/** The identity matrix of order `n`. */
export function identity(n: number): Matrix {
  const I = new Matrix(check.integer("n", n, { min: 0 }), n);
  for (let i = 0; i < n; i++) I.data[i * (n + 1)] = 1;
  return I;
}

/** The square matrix with `entries` on its diagonal. */
export function diagonal(entries: VectorLike): Matrix {
  const values = entries instanceof Float64Array ? entries : check.vector("entries", entries);
  const D = new Matrix(values.length, values.length);
  values.forEach((value, i) => D.data[i * (D.rows + 1)] = value);
  return D;
}

/** The matrix whose entry (i, j) is `entry(i, j)`. */
export function tabulate(rows: number, cols: number, entry: (i: number, j: number) => number): Matrix {
  const A = new Matrix(rows, cols);
  for (let j = 0; j < cols; j++) {
    for (let i = 0; i < rows; i++) A.data[i + j * rows] = entry(i, j);
  }
  return A;
}
