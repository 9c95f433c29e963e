import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { dot } from "../../linalg/vector.ts";
import { CANCELLATION, gapScale } from "../conic/judge.ts";
import type { Qp } from "./problem.ts";

/** xᵀHx. */
export function quadraticForm({ cols, columnStarts, rowIndices, values }: SparseMatrix, x: Float64Array): number {
  let sum = 0;
  for (let j = 0, k = 0; j < cols; j++) for (; k < columnStarts[j + 1]; k++) sum += x[rowIndices[k]] * values[k] * x[j];
  return sum;
}

export function qpObjective({ H, c, constant }: Qp, x: Float64Array): number {
  return quadraticForm(H, x) / 2 + dot(c, x) + constant;
}

/** The largest value of multiplier · v for v between the bounds. */
export function support(multipliers: Float64Array, lower: Float64Array, upper: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < multipliers.length; i++) {
    if (multipliers[i] !== 0) sum += multipliers[i] * (multipliers[i] > 0 ? upper[i] : lower[i]);
  }
  return sum;
}

function violation(value: number, lower: number, upper: number, terms: number): number {
  const bound = value < lower ? lower : upper, excess = Math.max(lower - value, value - upper, 0);
  return excess === 0 ? 0 : excess / Math.max(1, Math.abs(bound), Math.abs(value), CANCELLATION * terms);
}

/** The optimality conditions on the data as given, each row and column relative to its own terms. */
export function qpResiduals(
  qp: Qp,
  { x, y, z }: { x: Float64Array; y: Float64Array; z: Float64Array },
): { primal: number; dual: number; gap: number } {
  const { H, c, A } = qp, Ax = new Float64Array(A.rows), rowTerms = new Float64Array(A.rows);
  let primal = 0, dual = 0;
  for (let j = 0; j < c.length; j++) {
    let gradient = c[j] + z[j], terms = Math.abs(z[j]);
    for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) {
      const i = A.rowIndices[k], entry = A.values[k];
      Ax[i] += entry * x[j];
      rowTerms[i] += Math.abs(entry * x[j]);
      gradient += entry * y[i];
      terms += Math.abs(entry * y[i]);
    }
    for (let k = H.columnStarts[j]; k < H.columnStarts[j + 1]; k++) {
      const term = H.values[k] * x[H.rowIndices[k]];
      gradient += term;
      terms += Math.abs(term);
    }
    dual = Math.max(dual, Math.abs(gradient) / Math.max(1, Math.abs(c[j]), CANCELLATION * terms));
    primal = Math.max(primal, violation(x[j], qp.lower[j], qp.upper[j], 0));
  }
  for (let i = 0; i < A.rows; i++) {
    primal = Math.max(primal, violation(Ax[i], qp.rowLower[i], qp.rowUpper[i], rowTerms[i]));
  }
  const xHx = quadraticForm(H, x), cx = dot(c, x);
  const gap = xHx + cx + support(y, qp.rowLower, qp.rowUpper) + support(z, qp.lower, qp.upper);
  return { primal, dual, gap: Math.abs(gap) / gapScale(xHx, cx, qp.constant, 1) };
}
