import type { Check } from "../../core/check.ts";
import { formatNumber } from "../../core/format.ts";
import { SYMMETRY_TOLERANCE } from "../../linalg/arguments.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import type { ConeBlock, Conic } from "../conic/problem.ts";

/**
 * The program with each matrix of its semidefinite cones exactly symmetric. One that is not symmetric up to rounding
 * is refused by name: reading one triangle, or the symmetric part, would solve some other problem.
 */
export function symmetrizeBlocks(check: Check, problem: Conic): Conic {
  const { A, b } = problem, blocks = problem.blocks.filter(({ kind }) => kind === "semidefinite");
  if (blocks.length === 0) return problem;
  const all = new Int32Array(b.length).map((_, i) => i), mirror = all.slice();
  const owner = new Int32Array(b.length).fill(-1);
  blocks.forEach(({ start, order, size }, k) => {
    owner.fill(k, start, start + size);
    for (let l = 0; l < size; l++) mirror[start + l] = start + Math.floor(l / order) + l % order * order;
  });

  const largest = new Float64Array(blocks.length);
  /** Whether a column, whose entries lie in `rows`, is exactly symmetric. */
  const isExact = (column: Float64Array, rows: Int32Array, name: (row: number) => string): boolean => {
    if (rows.every((i) => column[i] === column[mirror[i]])) return true;
    largest.fill(0);
    for (const i of rows) if (owner[i] >= 0) largest[owner[i]] = Math.max(largest[owner[i]], Math.abs(column[i]));
    const i = rows.find((i) => Math.abs(column[i] - column[mirror[i]]) > SYMMETRY_TOLERANCE * largest[owner[i]]);
    if (i === undefined) return false;
    const { start, order }: ConeBlock = blocks[owner[i]];
    const show = (row: number): string =>
      `${name(row)}, its entry (${(row - start) % order}, ${Math.floor((row - start) / order)}), is ` +
      formatNumber(column[row], 12);
    const cone = `the semidefinite cone in rows ${start} to ${start + order * order - 1}`;
    throw check.rangeError(`the matrix of ${cone} must be symmetric: ${show(i)}, but ${show(mirror[i])}`);
  };

  let exact = isExact(b, all, (row) => `b[${row}]`);
  const { columnStarts, rowIndices, values } = A, column = new Float64Array(b.length);
  for (let j = 0; j < A.cols; j++) {
    const rows = rowIndices.subarray(columnStarts[j], columnStarts[j + 1]);
    rows.forEach((i, k) => column[i] = values[columnStarts[j] + k]);
    exact = isExact(column, rows, (row) => `A[${row}][${j}]`) && exact;
    for (const i of rows) column[i] = 0;
  }
  if (exact) return problem;

  const halves = new Triplets(A.rows, A.cols);
  for (let j = 0, k = 0; j < A.cols; j++) {
    for (; k < columnStarts[j + 1]; k++) {
      for (const i of [rowIndices[k], mirror[rowIndices[k]]]) halves.add(i, j, values[k] / 2);
    }
  }
  return { ...problem, A: halves.toSparse(), b: b.map((entry, i) => entry / 2 + b[mirror[i]] / 2) };
}
