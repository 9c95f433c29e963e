// The congruences that give a constraint another pair (A, B) and leave x and P as they are.
import type { Complex } from "../../core/complex.ts";
import { balance } from "../../linalg/dense/balance.ts";
import { column, fromBlocks, scaled } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { eigenDecomposition } from "../../linalg/dense/eig.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import { realSchur } from "../../linalg/dense/schur.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { ExplicitNullSpace, lyapunovGrowth } from "./explicit.ts";
import { ModalNullSpace } from "./modal.ts";
import { type NullSpace, throughFrame } from "./null_space.ts";
import type { Pair } from "./problem.ts";

/** A continuous-time pair whose 𝒦(P) is Tᵀ·𝒦(P)·T of the original one. */
export interface ContinuousPair {
  A: Matrix;
  B: Matrix;
  T: Matrix;
}

/** Applies the feedback K (section 4.2) and then, in discrete time, the bilinear transform. */
export function closeLoop({ A, B, discrete }: Pair, K: Matrix): ContinuousPair {
  const I = identity(A.rows), closed = A.plus(multiply(B, K)), inputs = identity(B.cols);
  const T = fromBlocks([[I, 0], [K, inputs]]);
  if (!discrete) return { A: closed, B, T };
  const J = new DenseLu(closed.plus(I)).solve(I), JB = multiply(J, B);
  const bilinear = fromBlocks([[J.times(Math.SQRT2), JB.times(-1)], [0, inputs]]);
  return { A: I.minus(J.times(2)), B: JB.times(Math.SQRT2), T: multiply(T, bilinear) };
}

/** The root mean square of the singular values. */
export function typicalSize(A: { rows: number; norm(): number }): number {
  return A.norm() / Math.sqrt(A.rows || 1);
}

/** A way to eliminate, not yet built. `loss` estimates by what factor it magnifies rounding errors. */
export interface Elimination {
  loss: number;
  build(): NullSpace;
}

/** Makes an elimination for the pair under the feedback K. */
export type Eliminator = (pair: Pair, K: Matrix) => Elimination;

/** The size of A over the least modulus of an eigenvalue of X ↦ AX + XAᵀ. */
function lyapunovCondition(A: Matrix, values: readonly Complex[], discrete: boolean): number {
  let least = Infinity;
  for (const a of values) for (const b of values) least = Math.min(least, (a.re + b.re) ** 2 + (a.im - b.im) ** 2);
  return Math.max(typicalSize(A), discrete ? 1 : 0) / Math.sqrt(least);
}

function withBasis(space: NullSpace, T: Matrix, V: Matrix, inverseV: Matrix): NullSpace {
  return throughFrame(space, { T: multiply(T, fromBlocks([[V, 0], [0, identity(T.rows - V.rows)]])), inverseV });
}

/** By the eigenvectors of A + BK, for O(n³) an iteration. */
export const byEigenvectors: Eliminator = (pair, K) => {
  const { A, B, T } = closeLoop(pair, K), { B: balanced, factors } = balance(A);
  const { values, vectors } = eigenDecomposition(balanced), V = vectors.re.clone();
  values.forEach(({ im }, j) => im < 0 && column(V, j).set(column(vectors.im, j - 1)));
  const inverse = new DenseLu(V).solve(identity(A.rows));
  const inverseV = scaled(inverse, undefined, factors.map((factor) => 1 / factor));
  return {
    loss: maxNorm(columnNorms(inverse.transpose())) ** 2 *
      lyapunovCondition(balanced, values, pair.discrete),
    build: () => withBasis(new ModalNullSpace(values, multiply(inverseV, B)), T, scaled(V, factors), inverseV),
  };
};

/** By the Schur form of A + BK and a stored basis, for O(n⁴) an iteration. A + BK may be defective. */
export const bySchurForm: Eliminator = (pair, K) => {
  const { A, B, T } = closeLoop(pair, K), { B: balanced, factors } = balance(A), schur = realSchur(balanced);
  const inverseV = scaled(schur.Q.transpose(), undefined, factors.map((factor) => 1 / factor));
  return {
    loss: Math.max(lyapunovCondition(balanced, schur.values, pair.discrete), lyapunovGrowth(schur.T)),
    build: () =>
      withBasis(new ExplicitNullSpace(schur.T, multiply(inverseV, B)), T, scaled(schur.Q, factors), inverseV),
  };
};
