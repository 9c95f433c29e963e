// One Schur form, reused for any number of Lyapunov and Sylvester equations (Bartels and Stewart, 1972).
import type { Check } from "../../core/check.ts";
import { type Complex, modulus } from "../../core/complex.ts";
import { formatNumber } from "../../core/format.ts";
import { balance } from "../../linalg/dense/balance.ts";
import { scaled, selectColumns, symmetricPart } from "../../linalg/dense/blocks.ts";
import { EquilibratedLu } from "../../linalg/dense/equilibrated_lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { realSchur } from "../../linalg/dense/schur.ts";
import { solveTriangularSylvester } from "./triangular.ts";

/** Bases with Wᵀ·A·V = T and Wᵀ·E·V = I, where T is upper quasi-triangular. */
export interface SchurPencil {
  T: Matrix;
  V: Matrix;
  W: Matrix;
  /** The eigenvalues, in their order along T. */
  values: Complex[];
}

/** The factors of an argument that must be nonsingular. A singular one is refused by name. */
export function factorNonsingular(check: Check, name: string, M: Matrix): EquilibratedLu {
  const factors = new EquilibratedLu(M), reciprocal = factors.reciprocalCondition();
  if (reciprocal >= Number.EPSILON) return factors;
  const seen = reciprocal > 0 ? `its condition number is about ${formatNumber(1 / reciprocal, 1)}` : "it is singular";
  throw check.rangeError(`${name} must be nonsingular: ${seen}`);
}

/** The balanced Schur form of A, or of the pencil (A, E) given the factors of E. */
export function schurPencil(A: Matrix, E?: EquilibratedLu): SchurPencil {
  const { B, factors } = balance(E ? E.solve(A) : A), { Q, T, values } = realSchur(B);
  const W = scaled(Q, factors.map((factor) => 1 / factor));
  return { T, V: scaled(Q, factors), W: E ? E.solve(W, true) : W, values };
}

/** The form of (Aᵀ, Eᵀ), for no more than copying: Tᵀ is upper quasi-triangular when read backwards. */
export function transposedPencil({ T, V, W, values }: SchurPencil): SchurPencil {
  const n = T.rows, backwards = new Int32Array(n).map((_, k) => n - 1 - k);
  return {
    T: new Matrix(n, n, T.transpose().data.reverse()),
    V: selectColumns(W, backwards),
    W: selectColumns(V, backwards),
    values: values.toReversed(),
  };
}

/** Wᵀ·C·W′: a right-hand side in the coordinates of the two forms. */
export function toSchurBasis(left: SchurPencil, right: SchurPencil, C: Matrix): Matrix {
  return multiply(multiply(left.W, C, "TN"), right.W);
}

/** V·Y·V′ᵀ: a solution in the caller's coordinates. */
export function fromSchurBasis(left: SchurPencil, right: SchurPencil, Y: Matrix): Matrix {
  return multiply(multiply(left.V, Y), right.V, "NT");
}

/** The X with A·X·E′ᵀ + E·X·A′ᵀ = C, or A·X·A′ᵀ − E·X·E′ᵀ = C, where primes mark `right`. Unchecked and unrefined. */
export function sylvesterFromSchur(left: SchurPencil, right: SchurPencil, C: Matrix, discrete = false): Matrix {
  return fromSchurBasis(left, right, solveTriangularSylvester(left.T, right.T, toSchurBasis(left, right, C), discrete));
}

/** The X with A·X·Eᵀ + E·X·Aᵀ + Q = 0, or A·X·Aᵀ − E·X·Eᵀ + Q = 0, for symmetric Q. Unchecked and unrefined. */
export function lyapunovFromSchur(form: SchurPencil, Q: Matrix, discrete = false): Matrix {
  return symmetricPart(sylvesterFromSchur(form, form, Q.times(-1), discrete));
}

/** How far an eigenvalue lies beyond the imaginary axis, or the unit circle: negative if it is stable. */
export function instability(value: Complex, discrete: boolean): number {
  return discrete ? modulus(value) - 1 : value.re;
}

/** The eigenvalue of greatest {@linkcode instability}, from a list that is not empty. */
export function leastStable(values: readonly Complex[], discrete: boolean): Complex {
  return values.reduce((worst, value) => instability(value, discrete) > instability(worst, discrete) ? value : worst);
}
