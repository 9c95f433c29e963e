// Real and complex data through one set of real operations. A complex matrix is held stacked, as [Re X; Im X], and its
// embedding is [Re X, −Im X; Im X, Re X]. Then X·Y is embed(X)·Y and XᴴY is embed(X)ᵀ·Y, both stacked.
import { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { column, columns, fromBlocks } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { orthonormalBasis } from "../../linalg/dense/qr.ts";
import { hermitianEigen, type SymmetricEigen, symmetricEigen } from "../../linalg/dense/symmetric_eig.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { withScratch } from "../../linalg/kernels/workspace.ts";
import { orthogonalise } from "../../linalg/krylov/arnoldi.ts";

/** The operations that differ between real matrices and stacked complex ones. */
export interface Field {
  /** Real numbers in a scalar. */
  parts: 1 | 2;
  embed(X: Matrix): Matrix;
  adjoint(X: Matrix): Matrix;
  toComplex(X: Matrix): ComplexMatrix<Matrix>;
  /** An orthonormal basis of the columns, without those whose new part is below `tolerance` times their length. */
  basis(X: Matrix, tolerance: number): Matrix;
  /** The eigenvalues and eigenvectors of a Hermitian matrix. */
  eigen(S: Matrix): SymmetricEigen;
}

export function stack({ re, im }: ComplexMatrix<Matrix>): Matrix {
  return fromBlocks([[re], [im]]);
}

export function unstack(X: Matrix): ComplexMatrix<Matrix> {
  const half = X.rows / 2;
  return new ComplexMatrix(X.slice({ rows: [0, half] }), X.slice({ rows: [half, X.rows] }));
}

/** Writes i·x to y, for stacked columns. */
function turn(x: Float64Array, y: Float64Array): void {
  for (let k = 0, half = x.length / 2; k < half; k++) {
    y[k] = -x[k + half];
    y[k + half] = x[k];
  }
}

function embedComplex(X: Matrix): Matrix {
  const embedding = new Matrix(X.rows, 2 * X.cols);
  embedding.data.set(X.data);
  for (let j = 0; j < X.cols; j++) turn(column(X, j), column(embedding, X.cols + j));
  return embedding;
}

/** Gram-Schmidt against each earlier vector and i times it. */
function complexBasis(X: Matrix, tolerance: number): Matrix {
  const n = X.rows, most = Math.min(X.cols, n / 2), Q = new Matrix(n, most);
  return withScratch((workspace) => {
    const blas = workspace.kernels(blasModule), taken = workspace.allocate(2 * n * most);
    const parts = workspace.allocate(2 * most), work = workspace.allocate(2 * most), { f64 } = workspace;
    let rank = 0;
    for (let j = 0; j < X.cols && rank < most; j++) {
      const q = taken + 2 * n * rank;
      f64.set(column(X, j), q);
      const length = blas.norm(n, q);
      if (rank > 0) orthogonalise(blas, n, 2 * rank, taken, q, parts, work);
      const left = blas.norm(n, q);
      if (!(left > tolerance * length && left > 1e-300)) continue;
      blas.divide(n, left, q);
      column(Q, rank).set(f64.subarray(q, q + n));
      turn(column(Q, rank++), f64.subarray(q + n, q + 2 * n));
    }
    return columns(Q, 0, rank);
  });
}

export const REAL: Field = {
  parts: 1,
  embed: (X) => X,
  adjoint: (X) => X.transpose(),
  toComplex: (X) => new ComplexMatrix(X, new Matrix(X.rows, X.cols)),
  basis: orthonormalBasis,
  eigen: symmetricEigen,
};

export const COMPLEX: Field = {
  parts: 2,
  embed: embedComplex,
  adjoint: (X) => stack(unstack(X).adjoint()),
  toComplex: unstack,
  basis: complexBasis,
  eigen(S: Matrix): SymmetricEigen {
    const { values, vectors } = hermitianEigen(unstack(S));
    return { values, vectors: stack(vectors) };
  },
};
