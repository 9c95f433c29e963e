// The choice among the eigenvectors of R: section 4.2 of Smith and Werner. The residual factor W is kept in their
// basis, so a direction is one of its columns.
import { COMPLEX, stack } from "../field.ts";
import { DenseLu } from "../../../linalg/dense/lu.ts";
import type { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { columnNorms } from "../../../linalg/dense/qr.ts";
import type { ShiftedPencil } from "../pencil.ts";
import { galerkinPencil } from "../projection.ts";
import type { Shift } from "../step.ts";

/**
 * How tangential ADI picks an eigenvector t of R: by the largest update (A + αE)⁻¹Wt, estimated on the newest columns
 * (`"projected"`) or computed (`"full"`); by the largest Wt (`"residual"`); or in turn (`"cyclic"`).
 */
export type DirectionRule = "projected" | "full" | "residual" | "cyclic";

/** Equation (26). The result is `undefined` if A + αE is singular. */
export function fullScores(pencil: ShiftedPencil, shift: Shift, W: Matrix): Float64Array | undefined {
  const V = pencil.solveStacked(shift, W);
  return V && columnNorms(V);
}

/** Equation (27) and Algorithm 8. The result is `undefined` if the projected A + αE is singular. */
export function projectedScores(
  pencil: ShiftedPencil,
  shift: Shift,
  W: Matrix,
  recent: Matrix,
): Float64Array | undefined {
  const { field } = pencil, { U, A, E } = galerkinPencil(pencil, recent);
  const lu = new DenseLu(COMPLEX.embed(stack(field.toComplex(A).plus(field.toComplex(E).times(shift)))));
  return lu.singular ? undefined : columnNorms(lu.solve(stack(field.toComplex(multiply(U, W, "TN")))));
}

/** A chosen column of W below this share of the largest gives way to the largest. */
const STARVED = 0.1;

function largest(scores: Float64Array): number {
  return scores.reduce((best, score, j) => score > scores[best] ? j : best, 0);
}

/**
 * The column with the best score, or the largest, as in (28), if there are no scores. A projection sees only the part
 * of W inside the newest columns and can starve a direction, which `guard` prevents.
 */
export function bestColumn(W: Matrix, scores: Float64Array | undefined, guard: boolean): number {
  const sizes = columnNorms(W), heaviest = largest(sizes), best = scores ? largest(scores) : heaviest;
  return sizes[best] <= (guard ? STARVED * sizes[heaviest] : 0) ? heaviest : best;
}
