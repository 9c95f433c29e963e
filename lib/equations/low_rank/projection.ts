// Small models of the pencil, from which shifts and unstable eigenvalues are read.
import { type Complex, conjugate } from "../../core/complex.ts";
import { column, fromBlocks, scaled } from "../../linalg/dense/blocks.ts";
import { choleskyFactor, solveWithCholesky } from "../../linalg/dense/cholesky.ts";
import { complexEigenvalues, eigenDecomposition, eigenvalues } from "../../linalg/dense/eig.ts";
import { identity } from "../../linalg/dense/build.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms, thinQr } from "../../linalg/dense/qr.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import { maxNorm, norm } from "../../linalg/vector.ts";
import { COMPLEX, unstack } from "./field.ts";
import type { ShiftedPencil } from "./pencil.ts";
import type { Shift } from "./step.ts";

/**
 * An eigenvalue of a projected pencil, as the shift that removes it, and the size of the residual's part along its
 * eigenvectors. On real data it has Im ≥ 0. On complex data it is conjugated, as a shift α removes the eigenvalue ᾱ.
 */
export interface Mode {
  value: Shift;
  weight: number;
}

/** The change from A to A + U·Vᵀ. */
export interface Feedback {
  U: Matrix;
  V: Matrix;
}

/** Blocks of Krylov vectors that stand in for the factor before the first step. */
const STARTING_BLOCKS = 3;

/** Columns whose new part is below this share of their length add only rounding error to a projection. */
const DEPENDENT = 1e-12;

function normalized(X: Matrix): Matrix {
  return scaled(X, undefined, columnNorms(X).map((size) => size > 1e-300 ? 1 / size : 0));
}

/**
 * The map that takes a residual to the coordinates of the basis Q, so that E·Q goes to an identity. It is Galerkin's
 * if E is symmetric positive definite, which keeps real spectra real, and least squares otherwise, which cannot break down.
 */
function testMap(pencil: ShiftedPencil, Q: Matrix): (X: Matrix) => Matrix {
  if (!pencil.E) return (X) => multiply(Q, X, "TN");
  const EQ = pencil.timesE(Q), L = pencil.symmetricMass ? choleskyFactor(multiply(Q, EQ, "TN")) : undefined;
  if (L) return (X) => solveWithCholesky(L, multiply(Q, X, "TN"));
  const { Q: P, R } = thinQr(EQ);
  return (X) => solveTriangular(R, multiply(P, X, "TN"));
}

/** The eigenvalues of H, each weighted by the part of w along it. A conjugate pair is listed once. */
function weightedModes(H: Matrix, w: Matrix): Mode[] {
  if (!Number.isFinite(maxNorm(H.data))) return [];
  const { values, vectors } = eigenDecomposition(H), basis = new Matrix(H.rows, H.rows);
  const spans: { value: Complex; start: number; end: number }[] = [];
  let filled = 0;
  values.forEach((value, j) => {
    if (!(value.im >= 0)) return;
    const start = filled;
    column(basis, filled++).set(column(vectors.re, j));
    if (value.im > 0) column(basis, filled++).set(column(vectors.im, j));
    spans.push({ value, start, end: filled });
  });
  const lu = new DenseLu(basis), parts = lu.singular ? undefined : lu.solve(w).transpose();
  const usable = parts && Number.isFinite(parts.norm());
  return spans.map(({ value, start, end }) => ({
    value,
    weight: usable ? norm(parts.data.subarray(start * w.cols, end * w.cols)) : 1,
  }));
}

function removing(value: Complex): Shift {
  return { ...conjugate(value), alone: true };
}

/** As {@linkcode weightedModes} for an embedding. Lifting the spectrum above the real axis parts it from its mirror image. */
function complexModes(H: Matrix, w: Matrix): Mode[] {
  const lift = 2 * H.norm(), order = H.rows / 2;
  const lifted = H.plus(COMPLEX.embed(fromBlocks([[new Matrix(order, order)], [identity(order).times(lift)]])));
  return weightedModes(lifted, w).map(({ value, weight }) => ({
    value: removing({ re: value.re, im: value.im - lift }),
    weight,
  }));
}

/**
 * The Ritz values of (A + U·Vᵀ, E) on the span of `recent` and E⁻¹W, weighted by how much of the residual factor W
 * lies along each.
 */
export function residualModes(pencil: ShiftedPencil, recent: Matrix, W: Matrix, feedback?: Feedback): Mode[] {
  const blocks = [normalized(pencil.solveE(W)), normalized(recent)];
  for (let k = 0, block = blocks[0]; recent.cols === 0 && k < STARTING_BLOCKS; k++) {
    blocks.push(block = normalized(pencil.solveE(pencil.A.times(block))));
  }
  const space = fromBlocks([blocks]), complex = pencil.field.parts === 2;
  const Q = complex ? COMPLEX.embed(COMPLEX.basis(space, DEPENDENT)) : thinQr(space).Q;
  const project = testMap(pencil, Q), H = project(pencil.A.times(Q));
  if (complex) return complexModes(H, project(W));
  return weightedModes(feedback ? H.plus(project(feedback.U).times(multiply(feedback.V, Q, "TN"))) : H, project(W));
}

/** UᴴAU and UᴴEU in the pencil's field, and the embedding of U, an orthonormal basis of `space`. */
export function galerkinPencil(pencil: ShiftedPencil, space: Matrix): { U: Matrix; A: Matrix; E: Matrix } {
  const basis = pencil.field.basis(space, DEPENDENT), U = pencil.field.embed(basis);
  return { U, A: multiply(U, pencil.A.times(basis), "TN"), E: multiply(U, pencil.timesE(basis), "TN") };
}

/** The Ritz values on `space`, conjugated for complex data. There are none if the projected E is singular. */
export function galerkinValues(pencil: ShiftedPencil, space: Matrix): Shift[] {
  const { A, E } = galerkinPencil(pencil, space), lu = new DenseLu(pencil.field.embed(E));
  if (lu.singular) return [];
  const H = lu.solve(A);
  return pencil.field.parts === 1 ? eigenvalues(H) : complexEigenvalues(unstack(H)).map(removing);
}
