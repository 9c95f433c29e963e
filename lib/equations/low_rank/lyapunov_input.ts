// The data of a low-rank Lyapunov equation, checked and brought into one field.
import type { Check } from "../../core/check.ts";
import { formatNumber } from "../../core/format.ts";
import { type RealMatrix, type ShapeRule, symmetrized, toMatrix, toRealOrComplex } from "../../linalg/arguments.ts";
import { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { LyapunovEquation } from "./block_adi.ts";
import { ComplexPencil } from "./complex_pencil.ts";
import { type Field, stack } from "./field.ts";
import { requireInvertibleMass, ShiftedPencil, toPencilMatrices } from "./pencil.ts";

function asComplex(X: RealMatrix | ComplexMatrix): ComplexMatrix {
  return X instanceof ComplexMatrix ? X : new ComplexMatrix(X, X.times(0));
}

function hermitianPart(check: Check, R: ComplexMatrix<Matrix>): Matrix {
  const adjoint = R.adjoint(), gap = maxNorm(stack(R.minus(adjoint)).data);
  if (gap > 1e-10 * maxNorm(stack(R).data)) {
    throw check.rangeError(`R must be Hermitian: a part of an entry of R − Rᴴ has the size ${formatNumber(gap)}`);
  }
  return stack(R.plus(adjoint)).times(0.5);
}

/** A dense argument in the field of the equation. */
export function toFieldMatrix(check: Check, field: Field, name: string, value: unknown, shape: ShapeRule): Matrix {
  if (field.parts === 1) return toMatrix(check, name, value, shape);
  return stack(asComplex(toRealOrComplex(check, name, value, shape)).toDense());
}

/** The equation is complex if any of its matrices is. */
export function toEquation(
  check: Check,
  problem: { A: unknown; B: unknown; E?: unknown; R?: unknown },
): LyapunovEquation {
  check.fields("the problem", problem, ["A", "B", "E", "R"]);
  const A = toRealOrComplex(check, "A", problem.A, { square: true }), n = A.rows;
  if (n === 0) throw check.typeError("A must have at least one row: it is 0 × 0");
  const optional = (name: "E" | "R", order: number): RealMatrix | ComplexMatrix | undefined =>
    problem[name] === undefined ? undefined : toRealOrComplex(check, name, problem[name], { rows: order, cols: order });
  const B = toRealOrComplex(check, "B", problem.B, { rows: n }), E = optional("E", n), R = optional("R", B.cols);
  if ([A, B, E, R].some((X) => X instanceof ComplexMatrix)) {
    const center = R && hermitianPart(check, asComplex(R).toDense());
    const pencil = new ComplexPencil(asComplex(A), E && asComplex(E));
    if (pencil.E) requireInvertibleMass(check, pencil.E);
    return { pencil, B: stack(asComplex(B).toDense()), R: center };
  }
  const center = R && symmetrized(check, "R", toMatrix(check, "R", R)), sparse = toPencilMatrices(check, A, E);
  return { pencil: new ShiftedPencil(sparse.A, sparse.E), B: toMatrix(check, "B", B), R: center };
}
