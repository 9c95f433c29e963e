// The only part of the low-rank solvers that touches the large matrices.
import type { Check } from "../../core/check.ts";
import type { Complex } from "../../core/complex.ts";
import { formatNumber } from "../../core/format.ts";
import { toSparse } from "../../linalg/arguments.ts";
import { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry, sparseIdentity } from "../../linalg/sparse/build.ts";
import { analyzeLu, SparseLu } from "../../linalg/sparse/lu.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { type Field, REAL, stack } from "./field.ts";
import { ShiftedLu } from "./shifted_lu.ts";

/** An equilibrated E whose reciprocal condition number is below this is singular to working precision. */
const SINGULAR_CONDITION = 4 * Number.EPSILON;

export function factorize(A: SparseMatrix, values: Float64Array = A.values): SparseLu {
  const lu = new SparseLu(analyzeLu(A));
  lu.factor(values);
  return lu;
}

/** The reciprocal condition number with rows and columns scaled, so that the states' units do not count. */
function equilibratedCondition(E: SparseMatrix): number {
  const rowSizes = new Float64Array(E.rows), columnSizes = new Float64Array(E.cols), values = E.values.slice();
  for (let sweep = 0; sweep < 5; sweep++) {
    let k = 0;
    forEachEntry(E, (i, j) => {
      const size = Math.abs(values[k++]);
      rowSizes[i] = Math.max(rowSizes[i], size);
      columnSizes[j] = Math.max(columnSizes[j], size);
    });
    if (rowSizes.includes(0) || columnSizes.includes(0)) return 0;
    k = 0;
    forEachEntry(E, (i, j) => values[k++] /= Math.sqrt(rowSizes[i]) * Math.sqrt(columnSizes[j]));
    rowSizes.fill(0);
    columnSizes.fill(0);
  }
  const lu = factorize(E, values);
  return lu.singular ? 0 : lu.reciprocalCondition();
}

export function requireInvertibleMass(check: Check, E: SparseMatrix): void {
  const condition = equilibratedCondition(E);
  if (condition > SINGULAR_CONDITION) return;
  const seen = `it is singular, with a reciprocal condition number of ${formatNumber(condition, 2)}`;
  throw check.rangeError(`E must be invertible: ${seen}; eliminate the algebraic equations first`);
}

/** Checks a solver's arguments A and E. A missing E stays missing; a singular one is refused. */
export function toPencilMatrices(check: Check, A: unknown, E: unknown): { A: SparseMatrix; E?: SparseMatrix } {
  const stiffness = toSparse(check, "A", A, { square: true }), n = stiffness.rows;
  if (n === 0) throw check.typeError("A must have at least one row: it is 0 × 0");
  if (E === undefined) return { A: stiffness };
  const mass = toSparse(check, "E", E, { rows: n, cols: n });
  requireInvertibleMass(check, mass);
  return { A: stiffness, E: mass };
}

/** The pencil (A, E) with E invertible, and solves with A + sE. All shifts share one symbolic analysis. */
export class ShiftedPencil {
  readonly field: Field = REAL;
  readonly order: number;
  /** Whether E equals its transpose. */
  readonly symmetricMass: boolean;
  /** Set this when shifts come in cycles, to keep their factorisations. */
  keepsFactors = false;

  #shifted: ShiftedLu | undefined;
  #mass: SparseLu | undefined;

  /** A missing E is the identity. */
  constructor(readonly A: SparseMatrix, readonly E?: SparseMatrix) {
    this.order = A.rows;
    this.symmetricMass = !E || E.minus(E.transpose()).norm() <= 1e-12 * E.norm();
  }

  /** E·X, which is X itself when E is the identity. */
  timesE(X: Matrix): Matrix {
    return this.E ? this.E.times(X) : X;
  }

  /** E⁻¹·X, which is X itself when E is the identity. Only the choice of shifts needs it. */
  solveE(X: Matrix): Matrix {
    return this.E ? (this.#mass ??= factorize(this.E)).solve(X) : X;
  }

  /** (A + sE)⁻¹·W for a real s, or `undefined` if −s is an eigenvalue. */
  solve(shift: number, W: Matrix): Matrix | undefined {
    const lu = this.#factors({ re: shift, im: 0 });
    return lu.singular ? undefined : lu.solve(W);
  }

  /** (A + sE)⁻¹·(re + i·im), or `undefined` if −s is an eigenvalue. */
  solveComplex(shift: Complex, re: Matrix, im?: Matrix): ComplexMatrix<Matrix> | undefined {
    const lu = this.#factors(shift);
    if (lu.singular) return undefined;
    if (shift.im !== 0) return lu.solveComplex(re, im);
    return new ComplexMatrix(lu.solve(re), im ? lu.solve(im) : new Matrix(re.rows, re.cols));
  }

  /** (A + sE)⁻¹·W as [Re; Im] for a W in the pencil's field, or `undefined` if −s is an eigenvalue. */
  solveStacked(shift: Complex, W: Matrix): Matrix | undefined {
    const V = this.solveComplex(shift, W);
    return V && stack(V);
  }

  #factors(shift: Complex): SparseLu {
    this.#shifted ??= new ShiftedLu([this.A, this.E ?? sparseIdentity(this.order)]);
    return this.#shifted.factors(shift, this.keepsFactors);
  }
}
