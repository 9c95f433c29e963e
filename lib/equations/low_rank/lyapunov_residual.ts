// Norms of Lyapunov residuals, found without forming a matrix of order n. An embedding has the norm of its matrix.
import { scaled } from "../../linalg/dense/blocks.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { LyapunovEquation } from "./block_adi.ts";
import { expand, inJointBasis, type SignedFactor } from "./factor.ts";
import type { Field } from "./field.ts";

function embedded(field: Field, { L, signs }: SignedFactor): SignedFactor {
  return { L: field.embed(L), signs: new Float64Array(field.parts * L.cols).map((_, j) => signs[j % L.cols]) };
}

/** ‖L·diag(signs)·Lᴴ‖₂. */
export function factorNorm(field: Field, factor: SignedFactor): number {
  const { L, signs } = embedded(field, factor);
  return maxNorm(symmetricEigenvalues(expand({ L: inJointBasis([L])[0], signs })));
}

/** ‖A X Eᴴ + E X Aᴴ + B R Bᴴ‖₂ from the data and the factor of X alone. */
export function lyapunovResidualNorm({ pencil, B, R }: LyapunovEquation, factor: SignedFactor): number {
  const { field } = pencil, { L, signs } = embedded(field, factor);
  const [AL, EL, T] = inJointBasis([pencil.A.times(L), pencil.timesE(L), field.embed(B)]);
  const half = multiply(scaled(AL, undefined, signs), EL, "NT");
  const constant = multiply(R ? T.times(field.embed(R)) : T, T, "NT");
  return maxNorm(symmetricEigenvalues(half.plus(half.transpose()).plus(constant)));
}
