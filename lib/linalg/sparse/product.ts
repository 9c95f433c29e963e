import { Matrix } from "../dense/matrix.ts";
import { checkInnerSizes } from "../shape.ts";
import { Triplets } from "./build.ts";
import type { SparseMatrix } from "./matrix.ts";

/** y += alpha·A·x. */
export function addProduct(alpha: number, A: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { cols, columnStarts, rowIndices, values } = A;
  for (let j = 0, k = 0; j < cols; j++) {
    const factor = alpha * x[j];
    for (const end = columnStarts[j + 1]; k < end; k++) y[rowIndices[k]] += values[k] * factor;
  }
}

/** y += alpha·Aᵀ·x. */
export function addTransposedProduct(alpha: number, A: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { cols, columnStarts, rowIndices, values } = A;
  for (let j = 0, k = 0; j < cols; j++) {
    let sum = 0;
    for (const end = columnStarts[j + 1]; k < end; k++) sum += values[k] * x[rowIndices[k]];
    y[j] += alpha * sum;
  }
}

/** A·B, or Aᵀ·B if `transposed`. */
export function sparseTimesDense(A: SparseMatrix, B: Matrix, transposed = false): Matrix {
  const m = transposed ? A.cols : A.rows, k = transposed ? A.rows : A.cols;
  checkInnerSizes({ rows: m, cols: k }, B);
  const C = new Matrix(m, B.cols), add = transposed ? addTransposedProduct : addProduct;
  for (let j = 0; j < B.cols; j++) add(1, A, B.data.subarray(j * k, (j + 1) * k), C.data.subarray(j * m, (j + 1) * m));
  return C;
}

export function denseTimesSparse(A: Matrix, B: SparseMatrix): Matrix {
  checkInnerSizes(A, B);
  const m = A.rows, a = A.data, C = new Matrix(m, B.cols), c = C.data;
  for (let j = 0; j < B.cols; j++) {
    for (let k = B.columnStarts[j]; k < B.columnStarts[j + 1]; k++) {
      const from = B.rowIndices[k] * m, factor = B.values[k];
      for (let i = 0; i < m; i++) c[i + j * m] += a[from + i] * factor;
    }
  }
  return C;
}

/** Gustavson's (1978) product, a column at a time. */
export function sparseTimesSparse(A: SparseMatrix, B: SparseMatrix): SparseMatrix {
  checkInnerSizes(A, B);
  const C = new Triplets(A.rows, B.cols), sums = new Float64Array(A.rows);
  const lastColumn = new Int32Array(A.rows).fill(-1), touched = new Int32Array(A.rows);
  for (let j = 0; j < B.cols; j++) {
    let found = 0;
    for (let k = B.columnStarts[j]; k < B.columnStarts[j + 1]; k++) {
      const l = B.rowIndices[k];
      for (let p = A.columnStarts[l]; p < A.columnStarts[l + 1]; p++) {
        const i = A.rowIndices[p];
        if (lastColumn[i] !== j) {
          lastColumn[i] = j;
          touched[found++] = i;
          sums[i] = 0;
        }
        sums[i] += A.values[p] * B.values[k];
      }
    }
    for (let k = 0; k < found; k++) C.add(touched[k], j, sums[touched[k]]);
  }
  return C.toSparse();
}
