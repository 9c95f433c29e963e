import { Check } from "../core/check.ts";
import { type ComplexMatrixLike, toRealOrComplex } from "../linalg/arguments.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { SparseMatrix } from "../linalg/sparse/matrix.ts";
import { combine } from "../linalg/sparse/sum.ts";
import { math, type Mathjs } from "./mathjs.ts";

/** @ignore It is documented by mathjs. */
type MatrixOfMathjs = Mathjs.Matrix;
type Entry = number | Mathjs.Complex;

function sparseMathjs(pattern: SparseMatrix, values: Entry[]): Mathjs.Matrix {
  const { rows, cols, rowIndices, columnStarts } = pattern;
  const json = { mathjs: "SparseMatrix", values, index: [...rowIndices], ptr: [...columnStarts], size: [rows, cols] };
  return (math.reviver as unknown as (key: string, value: unknown) => Mathjs.Matrix)("", json);
}

/**
 * A mathjs matrix with the same entries, sparse if the given one is. No call is needed the other way: every matrix
 * argument may be a mathjs matrix.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { matrix, toMathjs } from "@costate/costate";
 *
 * assertEquals(toMathjs(matrix([[1, 2, 3]])).size(), [1, 3]);
 * ```
 */
export function toMathjs(m: ComplexMatrixLike): MatrixOfMathjs {
  const A = toRealOrComplex(new Check("convert to mathjs"), "m", m);
  if (A instanceof SparseMatrix) return sparseMathjs(A, [...A.values]);
  if (A instanceof ComplexMatrix && A.re instanceof SparseMatrix && A.im instanceof SparseMatrix) {
    const re = combine(1, A.re, 0, A.im), im = combine(0, A.re, 1, A.im);
    return sparseMathjs(re, Array.from(re.values, (value, k) => math.complex(value, im.values[k])));
  }
  const rows: Entry[][] = A instanceof ComplexMatrix
    ? A.toArray().map((row) => row.map(({ re, im }) => math.complex(re, im)))
    : A.toArray();
  return A.rows === 0 ? math.zeros(0, A.cols) as Mathjs.Matrix : math.matrix(rows);
}
