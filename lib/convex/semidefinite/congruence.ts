import { Matrix } from "../../linalg/dense/matrix.ts";
import { semidefiniteModule } from "../../linalg/kernels/wasm/semidefinite.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";

/**
 * Overwrites the symmetric matrix of order n at `s` with Tᵀ·S·T, or T·S·Tᵀ if `transposed`. The result has order k,
 * for which there must be room, and is exactly symmetric.
 */
export function transform(workspace: Workspace, n: number, t: number, s: number, transposed: boolean, k = n): void {
  const work = workspace.allocate(2 * n * k);
  workspace.kernels(semidefiniteModule).transform(n, k, t, s, transposed, work);
  workspace.top = work;
}

/** Tᵀ·S·T, or T·S·Tᵀ if `transposed`, for a symmetric S. */
export function congruence(T: Matrix, S: Matrix, transposed = false): Matrix {
  const n = S.rows, k = transposed ? T.rows : T.cols;
  if (n * k === 0) return new Matrix(k, k);
  return withScratch((workspace) => {
    const t = workspace.put(T.data), s = workspace.allocate(Math.max(n, k) ** 2);
    workspace.f64.set(S.data, s);
    transform(workspace, n, t, s, transposed, k);
    return new Matrix(k, k, workspace.take(s, k * k));
  });
}
