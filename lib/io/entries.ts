import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import type { RealMatrix } from "../linalg/arguments.ts";
import { compress } from "../linalg/sparse/build.ts";
import { SparseMatrix } from "../linalg/sparse/matrix.ts";
import type { InputFile } from "./input_file.ts";

/** A real matrix from one part, and a complex one from two. */
export function joinParts([re, im]: readonly RealMatrix[]): RealMatrix | ComplexMatrix {
  return im ? new ComplexMatrix(re, im) : re;
}

/** A sparse matrix from checked indices and the values of its one or two parts. Entries at the same place add up. */
export function sparseFromEntries(
  file: InputFile,
  [rows, cols]: readonly number[],
  is: Int32Array,
  js: Int32Array,
  parts: readonly Float64Array[],
): RealMatrix | ComplexMatrix {
  const ordered = is.every((i, k) => k === 0 || js[k] > js[k - 1] || (js[k] === js[k - 1] && i > is[k - 1]));
  file.reserveNumbers(ordered ? cols : rows + cols);
  if (!ordered) return joinParts(parts.map((values) => compress(rows, cols, is, js, values)));
  // Most files are in column order already. Their values are kept bit for bit, even a zero's sign.
  const starts = new Int32Array(cols + 1);
  for (const j of js) starts[j + 1]++;
  for (let j = 0; j < cols; j++) starts[j + 1] += starts[j];
  return joinParts(parts.map((values) => new SparseMatrix(rows, cols, starts, is.slice(), values.slice())));
}

/** The entries of a matrix that a file may give only once each: readers disagree on whether repeats add or replace. */
export class UniqueEntries {
  readonly #is: number[] = [];
  readonly #js: number[] = [];
  readonly #values: number[] = [];

  add(i: number, j: number, value: number): void {
    this.#is.push(i);
    this.#js.push(j);
    this.#values.push(value);
  }

  /** The matrix without its zeros. `repeated` makes the error for a place that was given twice. */
  toSparse(rows: number, cols: number, repeated: (i: number, j: number) => Error): SparseMatrix {
    const [is, js, values] = [this.#is, this.#js, this.#values], A = compress(rows, cols, is, js, values);
    if (A.values.length < values.length) {
      const counts = compress(rows, cols, is, js, values.map(() => 1)), k = counts.values.findIndex((n) => n > 1);
      throw repeated(counts.rowIndices[k], counts.columnStarts.findIndex((start) => start > k) - 1);
    }
    if (!values.includes(0)) return A;
    const nonzero = (list: number[]): number[] => list.filter((_, k) => values[k] !== 0);
    return compress(rows, cols, nonzero(is), nonzero(js), nonzero(values));
  }
}
