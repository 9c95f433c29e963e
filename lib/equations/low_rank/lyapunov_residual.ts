// Norms of Lyapunov residuals, found without forming a matrix of order n.
import { scaled } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { expand, inJointBasis, type SignedFactor } from "./factor.ts";
import type { ShiftedPencil } from "./pencil.ts";

/** ‖L·diag(signs)·Lᵀ‖₂. */
export function factorNorm({ L, signs }: SignedFactor): number {
  return maxNorm(symmetricEigenvalues(expand({ L: inJointBasis([L])[0], signs })));
}

/** ‖A X Eᵀ + E X Aᵀ + B R Bᵀ‖₂ from the data and the factor of X alone. A missing R is the identity. */
export function lyapunovResidualNorm(pencil: ShiftedPencil, { L, signs }: SignedFactor, B: Matrix, R?: Matrix): number {
  const [AL, EL, T] = inJointBasis([pencil.A.times(L), pencil.timesE(L), B]);
  const half = multiply(scaled(AL, undefined, signs), EL, "NT");
  return maxNorm(symmetricEigenvalues(half.plus(half.transpose()).plus(multiply(R ? T.times(R) : T, T, "NT"))));
}
