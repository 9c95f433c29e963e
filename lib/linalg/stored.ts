// Lets `saveWarmStart` and `loadWarmStart` handle matrices. The core cannot import them, so they are entered from here.
import { STORED_CLASSES } from "../core/warm_start.ts";
import { ComplexMatrix } from "./complex_matrix.ts";
import { Matrix } from "./dense/matrix.ts";
import { SparseMatrix } from "./sparse/matrix.ts";

function isReal(value: unknown): value is Matrix | SparseMatrix {
  return value instanceof Matrix || value instanceof SparseMatrix;
}

function buildSparse([rows, cols, starts, indices, values]: unknown[]): SparseMatrix {
  const damaged = new SyntaxError("a sparse matrix is damaged");
  if (!(starts instanceof Int32Array && indices instanceof Int32Array && values instanceof Float64Array)) throw damaged;
  if (typeof rows !== "number" || rows !== rows >>> 0 || cols !== starts.length - 1) throw damaged;
  if (starts[0] !== 0 || starts[cols] !== indices.length || indices.length !== values.length) throw damaged;
  for (let j = 0; j < cols; j++) {
    if (starts[j + 1] < starts[j]) throw damaged;
    for (let k = starts[j], last = -1; k < starts[j + 1]; last = indices[k++]) {
      if (!(indices[k] > last && indices[k] < rows)) throw damaged;
    }
  }
  return new SparseMatrix(rows, cols, starts, indices, values);
}

STORED_CLASSES.set("Matrix", {
  matches: (value) => value instanceof Matrix,
  parts: ({ rows, cols, data }: Matrix) => [rows, cols, data],
  build: ([rows, cols, data]) => new Matrix(rows as number, cols as number, (data ?? null) as Float64Array),
}).set("SparseMatrix", {
  matches: (value) => value instanceof SparseMatrix,
  parts: (A: SparseMatrix) => [A.rows, A.cols, A.columnStarts, A.rowIndices, A.values],
  build: buildSparse,
}).set("ComplexMatrix", {
  matches: (value) => value instanceof ComplexMatrix,
  parts: ({ re, im }: ComplexMatrix) => [re, im],
  build([re, im]): ComplexMatrix {
    if (isReal(re) && isReal(im)) return new ComplexMatrix(re, im);
    throw new SyntaxError("a complex matrix is damaged");
  },
});
