import { Check, isArrayLike } from "../../core/check.ts";
import { describe } from "../../core/format.ts";
import { type MatrixLike, type RealMatrix, toOperand } from "../arguments.ts";
import { SparseMatrix } from "./matrix.ts";

/** Most rows or columns of a sparse matrix: its index arrays then take 1 GiB. */
export const MAX_SPARSE_ORDER = 2 ** 28;

/** Collects entries in any order; those at the same place add up. Indices are not checked. */
export class Triplets {
  readonly #rowIndices: number[] = [];
  readonly #columnIndices: number[] = [];
  readonly #values: number[] = [];

  constructor(readonly rows: number, readonly cols: number) {}

  add(i: number, j: number, value: number): void {
    this.#rowIndices.push(i);
    this.#columnIndices.push(j);
    this.#values.push(value);
  }

  /** Adds factor·block with its first entry at (`top`, `left`). The zeros of a dense block are left out. */
  addBlock(top: number, left: number, block: RealMatrix, factor = 1): void {
    forEachEntry(block, (i, j, value) => this.add(top + i, left + j, factor * value));
  }

  toSparse(): SparseMatrix {
    return compress(this.rows, this.cols, this.#rowIndices, this.#columnIndices, this.#values);
  }
}

/** Visits the stored entries of a sparse matrix or the nonzero ones of a dense one, column by column. */
export function forEachEntry(A: RealMatrix, visit: (i: number, j: number, value: number) => void): void {
  for (let j = 0; j < A.cols; j++) {
    if (A instanceof SparseMatrix) {
      for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) visit(A.rowIndices[k], j, A.values[k]);
    } else {
      for (let i = 0; i < A.rows; i++) if (A.data[i + j * A.rows] !== 0) visit(i, j, A.data[i + j * A.rows]);
    }
  }
}

/** A stable counting sort of `order` by `keys`, each below `size`. */
function sortedBy(keys: ArrayLike<number>, size: number, order: Int32Array): Int32Array {
  const next = new Int32Array(size + 1), sorted = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) next[keys[k] + 1]++;
  for (let i = 0; i < size; i++) next[i + 1] += next[i];
  for (let k = 0; k < order.length; k++) sorted[next[keys[order[k]]]++] = order[k];
  return sorted;
}

/** Compressed columns from three parallel lists, in linear time. Entries at the same place add up. */
export function compress(
  rows: number,
  cols: number,
  is: ArrayLike<number>,
  js: ArrayLike<number>,
  entries: ArrayLike<number>,
): SparseMatrix {
  const order = sortedBy(js, cols, sortedBy(is, rows, new Int32Array(entries.length).map((_, k) => k)));
  const columnStarts = new Int32Array(cols + 1);
  const rowIndices = new Int32Array(order.length), values = new Float64Array(order.length);
  let stored = 0;
  for (let j = 0, k = 0; j < cols; j++) {
    for (; k < order.length && js[order[k]] === j; k++) {
      if (stored === columnStarts[j] || rowIndices[stored - 1] !== is[order[k]]) rowIndices[stored++] = is[order[k]];
      values[stored - 1] += entries[order[k]];
    }
    columnStarts[j + 1] = stored;
  }
  return new SparseMatrix(rows, cols, columnStarts, rowIndices.slice(0, stored), values.slice(0, stored));
}

/** The matrix itself if it is sparse, or else its nonzero entries. */
export function asSparse(A: RealMatrix): SparseMatrix {
  if (A instanceof SparseMatrix) return A;
  const triplets = new Triplets(A.rows, A.cols);
  triplets.addBlock(0, 0, A);
  return triplets.toSparse();
}

export function sparseIdentity(n: number): SparseMatrix {
  const counting = new Int32Array(n + 1).map((_, i) => i);
  return new SparseMatrix(n, n, counting, counting.slice(0, n), new Float64Array(n).fill(1));
}

/** A sparse matrix given entry by entry. */
export interface SparseEntries {
  /** Number of rows. */
  rows: number;
  /** Number of columns. */
  cols: number;
  /** Each is `[i, j, value]`, counting from zero. Entries at the same place add up. */
  entries: readonly ArrayLike<number>[];
}

/**
 * A sparse matrix from a list of entries, or from any other matrix.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { sparse } from "@costate/costate/linalg";
 *
 * const A = sparse({ rows: 2, cols: 2, entries: [[0, 1, 3], [0, 1, 4], [1, 0, -1]] });
 * assertEquals(A.toArray(), [[0, 7], [-1, 0]]);
 * ```
 */
export function sparse(source: SparseEntries | MatrixLike): SparseMatrix {
  const check = new Check("make the sparse matrix");
  if (typeof source !== "object" || source === null || isArrayLike(source) || "toArray" in source) {
    return asSparse(toOperand(check, source, {}, "source"));
  }
  const { rows, cols, entries } = check.fields("the matrix", source as SparseEntries, ["rows", "cols", "entries"]);
  const size = { min: 0, max: MAX_SPARSE_ORDER }, rowRule = { min: 0, below: rows }, colRule = { min: 0, below: cols };
  const triplets = new Triplets(check.integer("rows", rows, size), check.integer("cols", cols, size));
  for (const [k, entry] of check.array("entries", entries).entries()) {
    if (!isArrayLike(entry) || entry.length !== 3) {
      throw check.typeError(`entries[${k}] must be [i, j, value]: it is ${describe(entry)}`);
    }
    triplets.add(
      check.integer(`the row of entries[${k}]`, entry[0], rowRule),
      check.integer(`the column of entries[${k}]`, entry[1], colRule),
      check.number(`the value of entries[${k}]`, entry[2]),
    );
  }
  return triplets.toSparse();
}
