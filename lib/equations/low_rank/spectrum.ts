// What the solvers need to know of the pencil's spectrum: its size, its two ends, and whether it is stable.
import { type Complex, divideComplex, modulus } from "../../core/complex.ts";
import { formatComplex } from "../../core/format.ts";
import { Random } from "../../core/random.ts";
import type { Outcome } from "../../core/status.ts";
import { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { asColumn } from "../../linalg/dense/blocks.ts";
import { eigenvalues } from "../../linalg/dense/eig.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { arnoldi } from "../../linalg/krylov/arnoldi.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { dot } from "../../linalg/vector.ts";
import type { ShiftedPencil } from "./pencil.ts";
import type { Mode } from "./projection.ts";

const END_STEPS = 30;
const REFINEMENTS = 10;
const SUSPECTS = 3;

/** A Ritz value whose real part is above −this share of its modulus may belong to an unstable eigenvalue. */
const SUSPECT_DAMPING = 1e-6;

/** The Ritz values of an operator after at most `steps` Arnoldi steps from a random vector. */
export function ritzValues(apply: (x: Matrix) => Matrix, order: number, steps: number, seed = 1): Complex[] {
  const start = new Random(seed).normals(order);
  return eigenvalues(arnoldi((x, y) => y.set(apply(asColumn(x)).data), start, steps).H);
}

/** Ritz values near the outer end of the spectrum. */
export function outerValues(pencil: ShiftedPencil, steps = END_STEPS, seed = 1): Complex[] {
  return ritzValues((x) => pencil.solveE(pencil.A.times(x)), pencil.order, steps, seed);
}

/** Ritz values near the real point `center`; none if that is an eigenvalue. */
export function innerValues(pencil: ShiftedPencil, center = 0, steps = END_STEPS, seed = 1): Complex[] {
  if (!pencil.solve(-center, new Matrix(pencil.order, 1))) return [];
  return ritzValues((x) => pencil.solve(-center, pencil.timesE(x))!, pencil.order, steps, seed)
    .map((theta) => uninverted(theta, center))
    .filter((value) => Number.isFinite(modulus(value)));
}

/** The eigenvalue center + 1/θ that belongs to the eigenvalue θ of a shifted and inverted pencil. */
export function uninverted(theta: Complex, center: number): Complex {
  const { re, im } = divideComplex({ re: 1, im: 0 }, theta);
  return { re: center + re, im: im + 0 };
}

/** The spectral radius to within a small factor, or 1 if it is zero. */
export function spectralScale(pencil: ShiftedPencil): number {
  return Math.max(...outerValues(pencil, 10).map(modulus)) || 1;
}

/** xᴴy for single columns. */
function inner(x: ComplexMatrix<Matrix>, y: ComplexMatrix<Matrix>): Complex {
  return {
    re: dot(x.re.data, y.re.data) + dot(x.im.data, y.im.data),
    im: dot(x.re.data, y.im.data) - dot(x.im.data, y.re.data),
  };
}

/** The eigenvalue that Rayleigh quotient iteration reaches from `guess`, with the rounding error in its real part. */
function refine(pencil: ShiftedPencil, guess: Complex): { value: Complex; error: number } | undefined {
  const { A, order } = pencil;
  const absoluteA = new SparseMatrix(order, order, A.columnStarts, A.rowIndices, A.values.map(Math.abs));
  let value = guess, Ex = new ComplexMatrix(asColumn(new Random().normals(order)), new Matrix(order, 1));
  for (let k = 0; k < REFINEMENTS; k++) {
    const solution = pencil.solveComplex({ re: -value.re, im: 0 - value.im }, Ex.re, Ex.im);
    if (!solution || !Number.isFinite(solution.norm())) return { value, error: 4 * Number.EPSILON * modulus(value) };
    const x = solution.times(1 / solution.norm()) as ComplexMatrix<Matrix>;
    const Ax = new ComplexMatrix(A.times(x.re), A.times(x.im));
    Ex = new ComplexMatrix(pencil.timesE(x.re), pencil.timesE(x.im));
    // The first pass only turns the random vector towards the guess.
    if (k === 0) continue;
    value = divideComplex(inner(Ex, Ax), inner(Ex, Ex));
    const terms = absoluteA.times(x.re.data.map((re, i) => Math.hypot(re, x.im.data[i]))).norm();
    const error = 16 * Number.EPSILON * (terms / Ex.norm() + modulus(value));
    if (Ax.minus(Ex.times(value)).norm() <= 4 * error * Ex.norm()) return { value, error };
  }
}

/**
 * The outcome for an unstable pencil, if one of the heaviest modes near the right half-plane leads to an eigenvalue
 * there. Ritz values of a stable but non-normal pencil stray there too, so only a converged eigenpair counts.
 */
export function instability(pencil: ShiftedPencil, modes: readonly Mode[]): Outcome | undefined {
  const scale = Math.max(0, ...modes.map(({ value }) => modulus(value)));
  const suspects = modes.filter(({ value }) => value.re >= -SUSPECT_DAMPING * modulus(value) - 1e-13 * scale);
  for (const { value: guess } of suspects.sort((a, b) => b.weight - a.weight).slice(0, SUSPECTS)) {
    const found = refine(pencil, guess);
    if (!found || !(found.value.re >= -found.error)) continue;
    const rounded = (part: number): number => Math.abs(part) <= found.error ? 0 : Math.abs(part);
    const value = { re: rounded(found.value.re), im: rounded(found.value.im) };
    const owner = pencil.E ? "the pencil (A, E)" : "A";
    const place = value.re === 0 ? "on the imaginary axis" : "in the right half-plane";
    // The search ran on the embedding of complex data, which cannot tell an eigenvalue from its conjugate.
    const named = formatComplex(value, 6) + (pencil.field.parts === 2 && value.im !== 0 ? " or its conjugate" : "");
    const message = `The system is unstable: ${owner} has the eigenvalue ${named} ${place}`;
    return { status: "infeasible", message };
  }
}
