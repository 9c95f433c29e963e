import { Matrix } from "../../linalg/dense/matrix.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";

/** From this order on and up to this share of nonzero entries, it pays to skip the zeros of S. */
const SPARSE_ORDER = 32, SPARSE_SHARE = 0.12;

function isSparse(f64: Float64Array, s: number, n: number): boolean {
  let room = n < SPARSE_ORDER ? 0 : SPARSE_SHARE * n * n;
  for (let at = s, end = s + n * n; at < end && room > 0; at++) if (f64[at] !== 0) room--;
  return room > 0;
}

/**
 * Overwrites the symmetric matrix of order n at `s` with Tᵀ·S·T, or T·S·Tᵀ if `transposed`. The result has order k,
 * for which there must be room, and is exactly symmetric.
 */
export function transform(workspace: Workspace, n: number, t: number, s: number, transposed: boolean, k = n): void {
  const { axpy, gemm, gemmLower, transposeBlock } = workspace.kernels(blasModule), half = workspace.allocate(n * k);
  const sparse = isSparse(workspace.f64, s, n), wide = sparse && !transposed ? workspace.allocate(n * k) : t;
  const stride = transposed ? k : n, { f64 } = workspace;
  if (sparse) {
    if (!transposed) transposeBlock(n, k, t, n, wide, k);
    f64.fill(0, half, half + n * k);
    for (let j = 0, at = s; j < n; j++) {
      for (let i = 0; i < n; i++, at++) if (f64[at] !== 0) axpy(k, f64[at], wide + i * k, half + j * k);
    }
    gemmLower(false, true, k, k, n, 1, half, k, wide, k, 0, s, k);
  } else {
    gemm(false, transposed, n, k, n, 1, s, n, t, stride, 0, half, n);
    gemmLower(!transposed, false, k, k, n, 1, t, stride, half, n, 0, s, k);
  }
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
