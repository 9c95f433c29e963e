import { SparseMatrix } from "./matrix.ts";

/** alpha·A + beta·B on the union of the two patterns, whatever the values: a zero factor still adds its pattern. */
export function combine(alpha: number, A: SparseMatrix, beta: number, B: SparseMatrix): SparseMatrix {
  const columnStarts = new Int32Array(A.cols + 1), most = A.values.length + B.values.length;
  const rowIndices = new Int32Array(most), values = new Float64Array(most);
  let stored = 0;
  for (let j = 0, a = 0, b = 0; j < A.cols; j++) {
    const endA = A.columnStarts[j + 1], endB = B.columnStarts[j + 1];
    for (; a < endA || b < endB; stored++) {
      const rowA = a < endA ? A.rowIndices[a] : A.rows, rowB = b < endB ? B.rowIndices[b] : A.rows;
      rowIndices[stored] = Math.min(rowA, rowB);
      values[stored] = (rowA <= rowB ? alpha * A.values[a++] : 0) + (rowB <= rowA ? beta * B.values[b++] : 0);
    }
    columnStarts[j + 1] = stored;
  }
  return new SparseMatrix(A.rows, A.cols, columnStarts, rowIndices.slice(0, stored), values.slice(0, stored));
}
