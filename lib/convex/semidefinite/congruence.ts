import { Matrix } from "../../linalg/dense/matrix.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";

/**
 * Overwrites the symmetric matrix of order n at `s` with Tᵀ·S·T, or T·S·Tᵀ if `transposed`. The result has order k,
 * for which there must be room, and is exactly symmetric.
 */
export function transform(workspace: Workspace, n: number, t: number, s: number, transposed: boolean, k = n): void {
  const { gemm, gemmLower } = workspace.kernels(blasModule), half = workspace.allocate(n * k);
  const stride = transposed ? k : n, { f64 } = workspace;
  gemm(false, transposed, n, k, n, 1, s, n, t, stride, 0, half, n);
  gemmLower(!transposed, false, k, k, n, 1, t, stride, half, n, 0, s, k);
  for (let j = 1; j < k; j++) {
    for (let i = 0; i < j; i++) f64[s + i + j * k] = f64[s + j + i * k];
  }
  workspace.top = half;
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
