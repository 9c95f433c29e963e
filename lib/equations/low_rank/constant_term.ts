// The constant term B R Bᴴ as W·diag(signs)·Wᴴ, the form in which both ADI methods keep their residual.
import { scaled, selectColumns } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { narrowed, type SignedFactor, signedFactor } from "./factor.ts";
import type { Field } from "./field.ts";

/** B in the eigenbasis of R, each column weighted by the root of its eigenvalue. A missing R is the identity. */
export function inEigenbasis(field: Field, B: Matrix, R?: Matrix): SignedFactor {
  if (!R) return { L: B, signs: new Float64Array(B.cols).fill(1) };
  const { L, signs } = signedFactor(R, 0, field);
  return { L: field.embed(B).times(L), signs };
}

/**
 * The same matrix from orthogonal columns, largest first, without the eigenvalues up to `tolerance` times the largest:
 * the rank truncation in section 3.1 of Smith and Werner.
 */
export function compressed(field: Field, { L, signs }: SignedFactor, tolerance: number): SignedFactor {
  if (L.cols === 0) return { L, signs };
  const Q = L.cols * field.parts < L.rows ? field.embed(field.basis(L, 4 * Number.EPSILON)) : undefined;
  const T = Q ? multiply(Q, L, "TN") : L;
  const core = signedFactor(field.embed(scaled(T, undefined, signs)).times(field.adjoint(T)), tolerance, field);
  return { L: Q ? Q.times(core.L) : core.L, signs: core.signs };
}

/** The same matrix from at most as many columns as it has rows. */
export function atMostSquare(field: Field, factor: SignedFactor): SignedFactor {
  if (field.parts === 1) return narrowed(factor);
  return 2 * factor.L.cols > factor.L.rows ? compressed(field, factor, 0) : factor;
}

/** At most `count` leading left singular vectors of X, not normalised. */
export function leadingColumns(field: Field, X: Matrix, count: number): Matrix {
  const { L } = compressed(field, inEigenbasis(field, X), Number.EPSILON);
  return selectColumns(L, [...Array(Math.min(count, L.cols)).keys()]);
}
