// Real and complex data through one set of real operations. A complex matrix is held stacked, as [Re X; Im X], and its
// embedding is [Re X, −Im X; Im X, Re X]. Then X·Y is embed(X)·Y and XᴴY is embed(X)ᵀ·Y, both stacked.
import type { Complex } from "../../core/complex.ts";
import { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { column, columns, fromBlocks } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { orthonormalBasis } from "../../linalg/dense/qr.ts";
import { hermitianEigen, type SymmetricEigen, symmetricEigen } from "../../linalg/dense/symmetric_eig.ts";
import { axpy, dot, norm, scale } from "../../linalg/vector.ts";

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

/** z·X for a stacked X. */
export function timesScalar({ re, im }: Complex, X: Matrix): Matrix {
  const product = new Matrix(X.rows, X.cols), half = X.rows / 2;
  for (let top = 0; top < X.data.length; top += X.rows) {
    for (let k = top; k < top + half; k++) {
      product.data[k] = re * X.data[k] - im * X.data[k + half];
      product.data[k + half] = re * X.data[k + half] + im * X.data[k];
    }
  }
  return product;
}

const I = { re: 0, im: 1 };

/** Modified Gram-Schmidt, done twice, against each vector and i times it. */
function complexBasis(X: Matrix, tolerance: number): Matrix {
  const Q = new Matrix(X.rows, X.cols), taken: Float64Array[] = [];
  let rank = 0;
  for (let j = 0; j < X.cols && 2 * rank < X.rows; j++) {
    const q = column(Q, rank);
    q.set(column(X, j));
    const length = norm(q);
    for (let pass = 0; pass < 2; pass++) for (const u of taken) axpy(-dot(u, q), u, q);
    const left = norm(q);
    if (!(left > tolerance * length && left > 1e-300)) continue;
    scale(1 / left, q);
    taken.push(q, timesScalar(I, columns(Q, rank, ++rank)).data);
  }
  return columns(Q, 0, rank);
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
  embed: (X) => fromBlocks([[X, timesScalar(I, X)]]),
  adjoint: (X) => stack(unstack(X).adjoint()),
  toComplex: unstack,
  basis: complexBasis,
  eigen(S: Matrix): SymmetricEigen {
    const { values, vectors } = hermitianEigen(unstack(S));
    return { values, vectors: stack(vectors) };
  },
};
