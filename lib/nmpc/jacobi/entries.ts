import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";

/** Some entries of the stage matrices, as triples of a row, a column and a place in the values. */
export type Entries = Int32Array;

/** The square or oblong block of D with its first entry at (`top`, `left`). */
export function blockOf(D: SparseMatrix, top: number, rows: number, left: number, cols: number): Entries {
  const triples: number[] = [];
  let place = 0;
  forEachEntry(D, (i, j) => {
    if (i >= top && i < top + rows && j >= left && j < left + cols) triples.push(i - top, j - left, place);
    place++;
  });
  return Int32Array.from(triples);
}

/** y −= block · x. */
export function subtractProduct(block: Entries, values: Float64Array, x: Float64Array, y: Float64Array): void {
  for (let q = 0; q < block.length; q += 3) y[block[q]] -= values[block[q + 2]] * x[block[q + 1]];
}
