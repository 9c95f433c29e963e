// What the dense solvers share once they have a first answer: refinement on the caller's data, and the verdict.
import type { Check } from "../../core/check.ts";
import type { Complex } from "../../core/complex.ts";
import { formatComplex, formatNumber } from "../../core/format.ts";
import { type HistoryRow, resolveOptions, type Settings, type SolverOptions } from "../../core/options.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";

/** A row of a dense solver's history: iteration 0 is the direct solution, and each later one a step of refinement. */
export interface RefinementRow extends HistoryRow {
  /** The Frobenius norm of the residual, relative to the size of the equation's terms. */
  residual: number;
}

/** A candidate, the residual of the equation there, and its norm relative to the terms. */
export interface Candidate {
  X: Matrix;
  residual: Matrix;
  error: number;
}

export function denseSettings(check: Check, options: SolverOptions<RefinementRow>): Settings<RefinementRow> {
  return resolveOptions(check, options, { tolerance: 1e-10, maxIterations: 30 });
}

function absolute({ rows, cols, data }: Matrix): Matrix {
  const moduli = new Matrix(rows, cols);
  for (let k = 0; k < data.length; k++) moduli.data[k] = Math.abs(data[k]);
  return moduli;
}

/** The term L·X·Rᵀ, and ‖ |L|·|X|·|R|ᵀ ‖, the size of the products that it sums. A missing factor is the identity. */
export function term(L: Matrix | undefined, X: Matrix, R: Matrix | undefined): { value: Matrix; size: number } {
  const product = (map: (M: Matrix) => Matrix): Matrix => {
    const LX = L ? multiply(map(L), map(X)) : map(X);
    return R ? multiply(LX, map(R), "NT") : LX;
  };
  return { value: product((M) => M), size: product(absolute).norm() };
}

export function candidate(X: Matrix, residual: Matrix, size: number): Candidate {
  return { X, residual, error: size === 0 ? 0 : Number.isFinite(size) ? residual.norm() / size : NaN };
}

/** What stands in a result for a solution that does not exist. */
export function missing(rows: number, cols: number): Matrix {
  return new Matrix(rows, cols, new Float64Array(rows * cols).fill(NaN));
}

/** An eigenvalue for a message, without the parts that are below `noise` or would not show beside the other. */
export function showEigenvalue({ re, im }: Complex, noise = 0): string {
  const floor = Math.max(noise, 1e-12 * Math.hypot(re, im));
  return formatComplex({ re: Math.abs(re) > floor ? re : 0, im: Math.abs(im) > floor ? im : 0 });
}

/** Applies `improve` until the residual is at rounding level or has stopped falling, and judges the best candidate. */
export function refine<C extends Candidate>(
  run: Run<RefinementRow>,
  first: C,
  improve: (current: C) => C,
): { best: C; outcome: Outcome } {
  const { tolerance } = run.settings;
  // Below this, a residual is the rounding error of its own evaluation.
  const target = Math.min(tolerance, Number.EPSILON * (1 + Math.sqrt(first.X.rows)));
  let best = first, current = first, setbacks = 0;
  let limit = run.record({ iteration: 0, residual: first.error });
  while (!limit && best.error > target && Number.isFinite(current.error)) {
    current = improve(current);
    limit = run.record({ iteration: run.iterations + 1, residual: current.error });
    setbacks = current.error < best.error / 2 ? 0 : setbacks + 1;
    if (current.error < best.error) best = current;
    // Newton's first steps may raise the residual, so only an answer that is good enough ends at the first setback.
    if (setbacks > (best.error <= tolerance ? 0 : 3)) break;
  }
  const status = earnedStatus(best.error, tolerance),
    reached = `The relative residual is ${formatNumber(best.error, 2)}`;
  if (status === "solved") return { best, outcome: { status, message: reached } };
  const message = `${reached}, and refinement does not lower it; the equation is ill-conditioned, so try other units`;
  return { best, outcome: limit ?? { status, message } };
}
