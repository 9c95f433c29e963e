// Why a Riccati equation has no stabilising solution. Each reason is confirmed by a rank test before it is given.
import { type Complex, modulus } from "../../core/complex.ts";
import { Random } from "../../core/random.ts";
import { asColumn, columns, fromBlocks, scaled } from "../../linalg/dense/blocks.ts";
import { identity, zeros } from "../../linalg/dense/build.ts";
import { eigenvalues } from "../../linalg/dense/eig.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import { singularValues, thinSvd } from "../../linalg/dense/svd.ts";
import type { RiccatiData, StableSubspace } from "./hamiltonian.ts";
import { showEigenvalue } from "./refinement.ts";
import { instability } from "./schur_pencil.ts";

/** How many suspects get a rank test, each of which costs a factorisation. */
const SUSPECTS = 4;

/** A real matrix with the singular values of M − z·N. */
function shifted(M: Matrix, N: Matrix, z: Complex): Matrix {
  const re = M.minus(N.times(z.re));
  return z.im === 0 ? re : fromBlocks([[re, N.times(z.im)], [N.times(-z.im), re]]);
}

/** An upper bound on the least singular value, by a step of inverse iteration; it is sharp if that value is tiny. */
function leastSingularValue(M: Matrix): number {
  const factors = new DenseLu(M);
  if (factors.singular) return 0;
  const x = factors.solve(asColumn(new Random().normals(M.rows)));
  return 1 / factors.solve(x.times(1 / x.norm()), true).norm() || 0;
}

/** A point of the imaginary axis, or the unit circle, that is an eigenvalue of M − λN up to rounding errors. */
export function boundaryEigenvalue(
  { M, N, values }: Omit<StableSubspace, "basis">,
  discrete: boolean,
): Complex | undefined {
  const size = M.norm() + (discrete ? N.norm() : 0),
    distance = (z: Complex): number => Math.abs(instability(z, discrete));
  // Rounding moves an eigenvalue in a Jordan block of order four by about 1e-4.
  const near = values.filter((z) => z.im >= 0 && distance(z) <= 1e-3 * (discrete ? 1 : size));
  return near.sort((a, b) => distance(a) - distance(b)).slice(0, SUSPECTS)
    .map((z) => discrete ? { re: z.re / modulus(z), im: z.im / modulus(z) } : { re: 0, im: z.im })
    .find((z) => leastSingularValue(shifted(M, N, z)) <= 2 * Number.EPSILON * size);
}

/** The test of Popov, Belevitch and Hautus: whether [A − zI, B] loses rank. */
function isUncontrollable({ A, B }: RiccatiData, z: Complex): boolean {
  const n = A.rows, size = A.norm() || 1;
  const inputs = scaled(B, undefined, columnNorms(B).map((length) => length > 0 ? size / length : 0));
  const values = singularValues(shifted(fromBlocks([[A, inputs]]), fromBlocks([[identity(n), zeros(n, B.cols)]]), z));
  return values[values.length - 1] <= 100 * Number.EPSILON * size;
}

function notStabilisable(z: Complex, noise: number): string {
  return `the system is not stabilisable, as the input cannot move the eigenvalue ${showEigenvalue(z, noise)}`;
}

/** What an eigenvalue of the pencil on the boundary of stability says about the problem. */
export function explainBoundary(data: RiccatiData, z: Complex): string {
  const noise = Math.sqrt(Number.EPSILON) * (data.discrete ? 1 : data.A.norm());
  const distance = (value: Complex): number => Math.hypot(value.re - z.re, value.im - z.im);
  const pole = eigenvalues(data.A).reduce((best, value) => distance(value) < distance(best) ? value : best);
  const isPole = distance(pole) <= 100 * noise;
  if (isPole && isUncontrollable(data, pole)) return notStabilisable(pole, noise);
  const name = showEigenvalue(z, isPole ? noise : 0);
  const place = data.discrete
    ? `the symplectic pencil has the eigenvalue ${name} on the unit circle`
    : `the Hamiltonian has the eigenvalue${z.im === 0 || name === "0" ? " " : "s ±"}${name} on the imaginary axis`;
  return `${place}, to working precision; ${
    isPole ? "the cost may not see that mode of A" : "check that [Q S; Sᵀ R] is positive definite"
  }`;
}

/** An unstable mode that the input cannot move. Its left eigenvectors are the U2·v with U1·v = 0. */
export function explainUnstable(data: RiccatiData, { U1, U2 }: { U1: Matrix; U2: Matrix }): string | undefined {
  const { values, V } = thinSvd(U1), rank = values.filter((value) => value > 1e-8).length;
  const W = multiply(U2, columns(V, rank, V.cols)), { A, discrete } = data;
  const hints = eigenvalues(multiply(W, multiply(A, W), "TN")).filter((z) => z.im >= 0);
  const poles = eigenvalues(A).filter((z) => z.im >= 0 && instability(z, discrete) >= 0);
  const distance = (z: Complex): number => Math.min(...hints.map(({ re, im }) => Math.hypot(re - z.re, im - z.im)));
  const suspects = [...poles.sort((a, b) => distance(a) - distance(b)).slice(0, SUSPECTS), ...hints.slice(0, SUSPECTS)];
  const stuck = suspects.find((z) => instability(z, discrete) >= 0 && isUncontrollable(data, z));
  return stuck && notStabilisable(stuck, 0);
}
