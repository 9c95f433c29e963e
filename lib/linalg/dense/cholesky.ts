import { nativeFor } from "../kernels/native.ts";
import { factorModule } from "../kernels/wasm/factor.js";
import { withScratch } from "../kernels/workspace.ts";
import { maxNorm } from "../vector.ts";
import { diagonalOf } from "./blocks.ts";
import { Matrix } from "./matrix.ts";
import { lowerTriangle, solveTriangular } from "./triangular.ts";

/** The lower triangle L with A = L·Lᵀ, or `undefined` if A is not positive definite. Reads the lower triangle. */
export function choleskyFactor(A: Matrix): Matrix | undefined {
  const n = A.rows, native = nativeFor(n ** 3);
  if (native) {
    const L = lowerTriangle(A);
    return native.cholesky(n, L.data) ? L : undefined;
  }
  return withScratch((workspace) => {
    const a = workspace.put(A.data);
    if (workspace.kernels(factorModule).factorCholesky(n, a, n) < n) return undefined;
    return lowerTriangle(new Matrix(n, n, workspace.f64.subarray(a, a + n * n)));
  });
}

/** (L·Lᵀ)⁻¹·B. */
export function solveWithCholesky(L: Matrix, B: Matrix): Matrix {
  return solveTriangular(L, solveTriangular(L, B, { lower: true }), { lower: true, transposed: true });
}

/** A, with its rows and columns taken in `order`, is L·Lᵀ plus a remainder in the last n − rank of them. */
export interface PivotedCholesky {
  /** n × rank, with zeros above the diagonal. */
  L: Matrix;
  order: Int32Array;
  rank: number;
  /** The largest modulus in the remainder. If that is well above the smallest pivot allowed, A is indefinite. */
  remainder: number;
}

const PANEL = 48;

/** Cholesky with diagonal pivoting, which stops at pivots of at most `tolerance` times the largest diagonal entry. */
export function pivotedCholesky(A: Matrix, tolerance: number = A.rows * Number.EPSILON): PivotedCholesky {
  const n = A.rows, floor = tolerance * maxNorm(diagonalOf(A));
  return withScratch((workspace) => {
    const a = workspace.put(A.data), work = workspace.allocate(2 * n);
    const order = workspace.putInts(new Int32Array(n).map((_, i) => i));
    let rank = 0;
    for (let last = 0; rank === last && rank < n;) {
      last = Math.min(rank + PANEL, n);
      rank = workspace.kernels(factorModule).pivotedCholeskyPanel(n, rank, last, floor, a, order, work);
    }
    const factors = new Matrix(n, n, workspace.f64.subarray(a, a + n * n));
    let remainder = 0;
    for (let j = rank; j < n; j++) {
      remainder = Math.max(remainder, maxNorm(factors.data.subarray(j + j * n, n + j * n)));
    }
    return { L: lowerTriangle(factors, rank), order: workspace.takeInts(order, n), rank, remainder };
  });
}
