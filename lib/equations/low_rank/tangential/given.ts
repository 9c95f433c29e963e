// Directions that the caller gives, for Algorithms 3 and 4 of Smith and Werner.
import type { Check } from "../../../core/check.ts";
import { formatNumber } from "../../../core/format.ts";
import { columns, scaled } from "../../../linalg/dense/blocks.ts";
import type { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { columnNorms } from "../../../linalg/dense/qr.ts";
import { dot } from "../../../linalg/vector.ts";
import { signedFactor } from "../factor.ts";
import type { Field } from "../field.ts";

/**
 * A direction where R is diag(signs). A step solves for W·t, adds columns with the weight `sign`, and spreads the
 * change in W·t over W by the row `spread`.
 */
export interface Direction {
  t: Matrix;
  sign: number;
  spread: Matrix;
}

/** A tᴴR⁻¹t below this share of its terms has lost half its digits, and the step would magnify W by the inverse. */
const ISOTROPIC = 1e-8;

/** The direction t, scaled to |tᴴ·diag(signs)·t| = 1, or `undefined` if that product vanishes. */
export function direction(field: Field, t: Matrix, signs: Float64Array): Direction | undefined {
  const signed = scaled(t, t.data.map((_, i) => signs[i % signs.length])), weight = dot(t.data, signed.data);
  if (!(Math.abs(weight) > ISOTROPIC * t.norm() ** 2)) return undefined;
  const sign = Math.sign(weight), unit = 1 / Math.sqrt(Math.abs(weight));
  return { t: t.times(unit), sign, spread: field.adjoint(signed.times(sign * unit)) };
}

/** The columns of T as directions in the weighted eigenbasis of R, which must be invertible. */
export function givenDirections(check: Check, field: Field, T: Matrix, R?: Matrix): Direction[] {
  const m = T.rows / field.parts, root = R && signedFactor(R, m * Number.EPSILON, field);
  if (T.cols === 0) throw check.rangeError("directions must have at least one column: it has none");
  if (root && root.L.cols < m) {
    throw check.rangeError(`R must be invertible when directions are given: its rank is ${root.L.cols} of ${m}`);
  }
  const signs = root?.signs ?? new Float64Array(m).fill(1);
  const inverse = root && field.embed(scaled(root.L, undefined, columnNorms(root.L).map((size) => size ** -2)));
  const coordinates = inverse ? multiply(inverse, T, "TN") : T;
  return Array.from({ length: T.cols }, (_, j) => {
    const found = direction(field, columns(coordinates, j, j + 1), signs);
    if (found) return found;
    const seen = `for column ${j} it is below ${formatNumber(ISOTROPIC)} of its terms`;
    throw check.rangeError(`each of the directions t must have tᴴR⁻¹t ≠ 0: ${seen}`);
  });
}
