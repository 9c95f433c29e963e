import { type Complex, modulus } from "../../../core/complex.ts";
import type { RealMatrix } from "../../../linalg/arguments.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { identity } from "../../../linalg/dense/build.ts";
import { sparseIdentity, Triplets } from "../../../linalg/sparse/build.ts";
import { factorize, type ShiftedPencil } from "../pencil.ts";
import { ritzValues, uninverted } from "../spectrum.ts";
import type { Supply } from "./supply.ts";

/**
 * Ritz values of the even pencil (22) of Massoudi, Opmeer and Reis (2017), by Arnoldi's method on its inverse about
 * `center`. Its stable eigenvalues are the poles of the optimal closed loop. `pencil` is (Aᵀ, Eᵀ).
 */
export function evenPencilValues(
  pencil: ShiftedPencil,
  { kind, B, Ct, S, R }: Supply,
  center: number,
  steps: number,
  seed: number,
): Complex[] {
  // In the bounded real case the outputs are unknowns too, which keeps the dense CᵀC out of the matrix.
  const n = pencil.order, outputs = 2 * n + B.cols, order = outputs + (kind === "bounded-real" ? Ct.cols : 0);
  const Et = pencil.E ?? sparseIdentity(n), skew = new Triplets(order, order), symmetric = new Triplets(order, order);
  skew.addBlock(0, n, Et.transpose());
  skew.addBlock(n, 0, Et, -1);
  const addMirrored = (top: number, left: number, block: RealMatrix): void => {
    symmetric.addBlock(top, left, block);
    symmetric.addBlock(left, top, block.transpose());
  };
  addMirrored(n, 0, pencil.A);
  addMirrored(0, 2 * n, B);
  addMirrored(n, 2 * n, multiply(Ct, S));
  symmetric.addBlock(2 * n, 2 * n, R);
  if (order > outputs) {
    addMirrored(n, outputs, Ct);
    symmetric.addBlock(outputs, outputs, identity(Ct.cols), -1);
  }
  const mass = skew.toSparse(), lu = factorize(symmetric.toSparse().minus(mass.times(center)));
  if (lu.singular) return [];
  const inverted = ritzValues((x) => lu.solve(mass.times(x)), order, steps, seed);
  // The infinite eigenvalues go to zero, but they are defective, so rounding moves them far from it.
  const floor = 1e-7 * Math.max(...inverted.map(modulus));
  return inverted.filter((theta) => modulus(theta) > floor).map((theta) => uninverted(theta, center));
}
