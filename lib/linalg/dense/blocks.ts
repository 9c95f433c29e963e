// Taking dense matrices apart and putting them together, for callers whose shapes are already known to agree.
import { Matrix } from "./matrix.ts";

/** Column `j` as a view: writing to it changes the matrix. */
export function column(A: Matrix, j: number): Float64Array {
  return A.data.subarray(j * A.rows, (j + 1) * A.rows);
}

/** Columns `start` up to `end` as a view. */
export function columns(A: Matrix, start: number, end: number): Matrix {
  return new Matrix(A.rows, end - start, A.data.subarray(start * A.rows, end * A.rows));
}

/** A vector as a one-column matrix that shares its storage. */
export function asColumn(x: Float64Array): Matrix {
  return new Matrix(x.length, 1, x);
}

/** A copy of the listed columns. */
export function selectColumns(A: Matrix, indices: ArrayLike<number>): Matrix {
  const selection = new Matrix(A.rows, indices.length);
  for (let j = 0; j < indices.length; j++) selection.data.set(column(A, indices[j]), j * A.rows);
  return selection;
}

/** A copy of the listed rows. */
export function selectRows(A: Matrix, indices: ArrayLike<number>): Matrix {
  const m = indices.length, selection = new Matrix(m, A.cols);
  for (let j = 0; j < A.cols; j++) {
    for (let i = 0; i < m; i++) selection.data[i + j * m] = A.data[indices[i] + j * A.rows];
  }
  return selection;
}

/** Writes `block` into `A` with its first entry at (`top`, `left`). */
export function setBlock(A: Matrix, top: number, left: number, block: Matrix): void {
  for (let j = 0; j < block.cols; j++) A.data.set(column(block, j), top + (left + j) * A.rows);
}

/** The block matrix with the given rows of blocks. `0` is a zero block, sized by its neighbours. */
export function fromBlocks(grid: readonly (readonly (Matrix | 0)[])[]): Matrix {
  const heights = grid.map((row) => row.find((block) => block !== 0)?.rows ?? 0);
  const widths = grid[0].map((_, j) => grid.map((row) => row[j]).find((block) => block !== 0)?.cols ?? 0);
  const total = (sizes: number[]): number => sizes.reduce((sum, size) => sum + size, 0);
  const A = new Matrix(total(heights), total(widths));
  for (let i = 0, top = 0; i < grid.length; top += heights[i++]) {
    for (let j = 0, left = 0; j < widths.length; left += widths[j++]) {
      const block = grid[i][j];
      if (block === 0) continue;
      if (block.rows !== heights[i] || block.cols !== widths[j]) {
        const seen = `${block.rows} × ${block.cols}`;
        throw new TypeError(`Cannot join as block (${i}, ${j}) must be ${heights[i]} × ${widths[j]}: it is ${seen}`);
      }
      setBlock(A, top, left, block);
    }
  }
  return A;
}

export function diagonalOf(A: Matrix): Float64Array {
  return new Float64Array(Math.min(A.rows, A.cols)).map((_, i) => A.data[i * (A.rows + 1)]);
}

/** (A + Aᵀ) / 2. */
export function symmetricPart(A: Matrix): Matrix {
  const S = A.transpose();
  for (let k = 0; k < S.data.length; k++) S.data[k] = 0.5 * S.data[k] + 0.5 * A.data[k];
  return S;
}

/** diag(rowFactors)·A·diag(columnFactors), where a missing side is left as it is. */
export function scaled(A: Matrix, rowFactors?: ArrayLike<number>, columnFactors?: ArrayLike<number>): Matrix {
  const S = new Matrix(A.rows, A.cols);
  for (let j = 0, k = 0; j < A.cols; j++) {
    const factor = columnFactors ? columnFactors[j] : 1;
    for (let i = 0; i < A.rows; i++, k++) S.data[k] = (rowFactors ? rowFactors[i] : 1) * A.data[k] * factor;
  }
  return S;
}
