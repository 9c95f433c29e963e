import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { Conic } from "./problem.ts";

function sameList(u: Int32Array, v: Int32Array): boolean {
  return u === v || (u.length === v.length && u.every((entry, k) => entry === v[k]));
}

function samePattern(M: SparseMatrix, N: SparseMatrix): boolean {
  return sameList(M.columnStarts, N.columnStarts) && sameList(M.rowIndices, N.rowIndices);
}

/** Whether two programs differ only in their numbers. */
export function sameStructure(p: Conic, q: Conic): boolean {
  return p.blocks.length === q.blocks.length && samePattern(p.A, q.A) && samePattern(p.H, q.H) &&
    p.blocks.every(({ kind, size }, k) => kind === q.blocks[k].kind && size === q.blocks[k].size);
}
