// Symmetric and Hermitian eigenproblems. Only the lower triangle is read; if it is not finite, the answer is all NaN.
import type { ComplexMatrix } from "../complex_matrix.ts";
import { spectralModule } from "../kernels/wasm/spectral.js";
import { withScratch } from "../kernels/workspace.ts";
import { HermitianReduction } from "./hermitian_reduction.ts";
import { Matrix } from "./matrix.ts";

/** A = vectors · diag(values) · vectorsᴴ, with the values ascending and the vectors orthonormal. */
export interface SymmetricEigen<Vectors = Matrix> {
  values: Float64Array;
  vectors: Vectors;
}

/** The eigenvalues. The eigenvectors are written to `vectors`, if that is given. */
function decompose(A: Matrix, vectors?: Matrix): Float64Array {
  const n = A.rows;
  if (n === 0) return new Float64Array(0);
  return withScratch((workspace) => {
    const kernels = workspace.kernels(spectralModule);
    const a = workspace.put(A.data), d = workspace.allocate(n), z = vectors ? workspace.allocate(n * n) : 0;
    const work = workspace.allocate(kernels.workSize(z !== 0, n, n));
    if (!kernels.symmetricEigen(n, a, d, z, work)) workspace.f64.fill(NaN, d, work);
    vectors?.data.set(workspace.f64.subarray(z, z + n * n));
    return workspace.take(d, n);
  });
}

export function symmetricEigen(A: Matrix): SymmetricEigen {
  const vectors = new Matrix(A.rows, A.rows);
  return { values: decompose(A, vectors), vectors };
}

/** The eigenvalues alone, ascending. */
export function symmetricEigenvalues(A: Matrix): Float64Array {
  return decompose(A);
}

/** As {@linkcode symmetricEigen}. The imaginary part of the diagonal is taken as zero. */
export function hermitianEigen(A: ComplexMatrix<Matrix>): SymmetricEigen<ComplexMatrix<Matrix>> {
  const reduction = new HermitianReduction(A), { values, vectors } = symmetricEigen(reduction.T);
  return { values, vectors: reduction.unitary().times(vectors) };
}
