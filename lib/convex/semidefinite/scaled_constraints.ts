import { column } from "../../linalg/dense/blocks.ts";
import { pivotedCholesky } from "../../linalg/dense/cholesky.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { norm } from "../../linalg/vector.ts";
import type { SchurBlock } from "./schur_block.ts";

/** Rows of A on which WᵀW is diagonal, with that diagonal as `ratios`. */
export interface WeightedRows {
  start: number;
  size: number;
  ratios: Float64Array;
}

/** What goes into a dense complement. */
export interface ComplementTerms {
  H: SparseMatrix | undefined;
  At: SparseMatrix;
  blocks: readonly SchurBlock[];
  weighted: readonly WeightedRows[];
}

/** The least share of its own norm by which a column is kept apart from the others. */
const LEAST_SEPARATION = 1e-14;

/** A matrix F with FᵀF = H + Aᵀ(WᵀW)⁻¹A: the rows of W⁻ᵀA above a square root of H, and the damping. */
export function scaledConstraints({ H, At, blocks, weighted }: ComplementTerms, damping: Float64Array): Matrix {
  const n = At.rows, root = H?.values.length ? pivotedCholesky(H.toDense()) : undefined;
  const heights = blocks.map(({ cone: { order } }) => order * (order + 1) / 2);
  const rows = [...heights, ...weighted.map(({ size }) => size)].reduce((sum, h) => sum + h, n + (root?.rank ?? 0));
  const F = new Matrix(rows, n);
  let top = 0;
  blocks.forEach((block, k) => {
    block.writeScaled(F, top);
    top += heights[k];
  });
  for (const { start, size, ratios } of weighted) {
    for (let r = 0; r < size; r++, top++) {
      for (let k = At.columnStarts[start + r]; k < At.columnStarts[start + r + 1]; k++) {
        F.set(top, At.rowIndices[k], At.values[k] / Math.sqrt(ratios[r]));
      }
    }
  }
  for (let l = 0; root && l < root.rank; l++, top++) root.order.forEach((j, i) => F.set(top, j, root.L.get(i, l)));
  for (let j = 0; j < n; j++) {
    F.set(top + j, j, (Math.sqrt(damping[j]) || LEAST_SEPARATION) * norm(column(F, j)) || Math.sqrt(damping[j]));
  }
  return F;
}
