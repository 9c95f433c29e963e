// Bidiagonalisation can lose the small singular values of a matrix whose rows or columns differ widely in size. QR with
// sorted rows and pivoted columns moves all the grading into the rows of a triangle (Drmač and Veselić, 2008).
import { inversePermutation } from "../sparse/graph.ts";
import { selectRows } from "./blocks.ts";
import type { Matrix } from "./matrix.ts";
import { pivotedQr } from "./qr.ts";

/** Below this ratio between two rows or two columns, too few digits are at stake to pay for the slower method. */
const WIDE_SPREAD = 1e5;

/** The 1-norms of the rows, followed by those of the columns. */
function lineSizes({ rows, cols, data }: Matrix): number[] {
  const sizes = new Array<number>(rows + cols).fill(0);
  for (let j = 0; j < cols; j++) {
    let sum = 0;
    for (let i = 0; i < rows; i++) {
      const size = Math.abs(data[i + j * rows]);
      sizes[i] += size;
      sum += size;
    }
    sizes[rows + j] = sum;
  }
  return sizes;
}

/** The largest of the sizes in a range over the smallest that is not zero. */
function spread(sizes: readonly number[], start: number, end: number): number {
  let largest = 0, least = Infinity;
  for (let i = start; i < end; i++) {
    largest = Math.max(largest, sizes[i]);
    if (sizes[i] > 0) least = Math.min(least, sizes[i]);
  }
  return largest / least;
}

function isUpperBidiagonal({ rows, data }: Matrix): boolean {
  return data.every((entry, k) => entry === 0 || [0, 1].includes(Math.floor(k / rows) - k % rows));
}

/** Q has orthonormal columns, and A is Q·R with the columns taken in the order `positions`. */
export interface GradedQr {
  Q: Matrix;
  R: Matrix;
  positions: Int32Array;
}

/** The factors of a graded matrix that is not wide. Nothing if it is evenly scaled, bidiagonal or not finite. */
export function gradedQr(A: Matrix): GradedQr | undefined {
  const { rows, cols } = A, sizes = lineSizes(A);
  const graded = Math.max(spread(sizes, 0, rows), spread(sizes, rows, rows + cols)) > WIDE_SPREAD;
  if (!graded || !sizes.every(Number.isFinite) || isUpperBidiagonal(A)) return undefined;
  const rowOrder = new Int32Array(rows).map((_, i) => i).sort((i, j) => sizes[j] - sizes[i]);
  const { Q, R, order } = pivotedQr(selectRows(A, rowOrder));
  return { Q: selectRows(Q, inversePermutation(rowOrder)), R, positions: inversePermutation(order) };
}
