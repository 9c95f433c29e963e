import { nativeFor } from "../kernels/native.ts";
import { factorModule } from "../kernels/wasm/factor.js";
import { withScratch } from "../kernels/workspace.ts";
import { checkInnerSizes } from "../shape.ts";
import { diagonalOf } from "./blocks.ts";
import { Matrix } from "./matrix.ts";
import { lowerTriangle, upperTriangle } from "./triangular.ts";

/** L and U in one matrix, and the row that each step swapped in. */
function factor(A: Matrix): [Matrix, Int32Array] {
  const { rows: m, cols: n } = A, steps = Math.min(m, n), native = nativeFor(m * n * steps);
  if (native) {
    const factors = A.clone();
    return [factors, native.lu(m, n, factors.data)];
  }
  return withScratch((workspace) => {
    const a = workspace.put(A.data), swaps = workspace.allocateInts(steps);
    workspace.kernels(factorModule).factorLu(m, n, a, m, swaps);
    return [new Matrix(m, n, workspace.take(a, m * n)), workspace.takeInts(swaps, steps)];
  });
}

/**
 * LU with partial pivoting. Each solve copies the factors into a workspace: a loop that solves many single vectors
 * should keep them in its own and call the `factorLu` and `solveLu` kernels.
 */
export class DenseLu {
  /** Whether a pivot is zero or not finite. */
  readonly singular: boolean;
  readonly #factors: Matrix;
  readonly #swaps: Int32Array;

  constructor(A: Matrix) {
    [this.#factors, this.#swaps] = factor(A);
    this.singular = this.pivots().some((pivot) => pivot === 0 || !Number.isFinite(pivot));
  }

  /** A⁻¹·B, or A⁻ᵀ·B. */
  solve(B: Matrix, transposed = false): Matrix {
    checkInnerSizes(this.#factors, B);
    return withScratch((workspace) => {
      const a = workspace.put(this.#factors.data), swaps = workspace.putInts(this.#swaps), b = workspace.put(B.data);
      workspace.kernels(factorModule).solveLu(transposed, B.rows, B.cols, a, B.rows, swaps, b, B.rows);
      return new Matrix(B.rows, B.cols, workspace.take(b, B.data.length));
    });
  }

  /** The diagonal of U. */
  pivots(): Float64Array {
    return diagonalOf(this.#factors);
  }

  /** L and U, whose product has row `rowOrder[i]` of A as its row i. */
  triangles(): { L: Matrix; U: Matrix; rowOrder: Int32Array } {
    const L = lowerTriangle(this.#factors), rowOrder = new Int32Array(L.rows).map((_, i) => i);
    this.#swaps.forEach((other, i) => {
      L.data[i + i * L.rows] = 1;
      [rowOrder[i], rowOrder[other]] = [rowOrder[other], rowOrder[i]];
    });
    return { L, U: upperTriangle(this.#factors), rowOrder };
  }
}
