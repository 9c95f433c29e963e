// The course that Lyapunov and Sylvester equations share: test for singularity, solve, refine.
import type { Complex } from "../../core/complex.ts";
import type { SolverResult } from "../../core/result.ts";
import type { Run } from "../../core/run.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { type Candidate, missing, refine, type RefinementRow, showEigenvalue } from "./refinement.ts";
import { fromSchurBasis, type SchurPencil, sylvesterFromSchur, toSchurBasis } from "./schur_pencil.ts";
import { solveTriangularSylvester } from "./triangular.ts";

/** The result of `solveLyapunov` and `solveSylvester`. */
export interface LinearEquationResult extends SolverResult<RefinementRow> {
  /** The solution. It is all NaN if the status is "infeasible". */
  X: Matrix;
}

/** The equation of {@linkcode sylvesterFromSchur}. */
export interface LinearEquation {
  left: SchurPencil;
  right: SchurPencil;
  C: Matrix;
  discrete: boolean;
  /** The candidate made from X, whose residual is the left-hand side less C on the caller's data. */
  evaluate(X: Matrix): Candidate;
  /** Words for an eigenvalue of each side. */
  namePair(left: string, right: string): string;
}

/** The eigenvalues, one of each list, whose sum is nearest to zero, or whose product is nearest to one. */
export function criticalPair(
  left: readonly Complex[],
  right: readonly Complex[],
  discrete: boolean,
): { pair: Complex[]; gap: number } {
  let pair: Complex[] = [], gap = Infinity;
  for (const a of left) {
    for (const b of right) {
      const re = discrete ? a.re * b.re - a.im * b.im - 1 : a.re + b.re;
      const im = discrete ? a.re * b.im + a.im * b.re : a.im + b.im;
      if (Math.abs(re) + Math.abs(im) < gap) [pair, gap] = [[a, b], Math.abs(re) + Math.abs(im)];
    }
  }
  return { pair, gap };
}

export function solveLinearEquation(run: Run<RefinementRow>, equation: LinearEquation): LinearEquationResult {
  const { left, right, C, discrete, evaluate, namePair } = equation;
  const { pair, gap } = criticalPair(left.values, right.values, discrete);
  // What rounding can do to the sum, or the product, of those two eigenvalues.
  const [weightLeft, weightRight] = discrete ? pair.map(({ re, im }) => Math.hypot(re, im)) : [1, 1];
  const noise = 8 * Number.EPSILON * (weightRight * left.T.norm() + weightLeft * right.T.norm());
  const F = toSchurBasis(left, right, C), Y = solveTriangularSylvester(left.T, right.T, F, discrete);
  // Rounding moves a defective eigenvalue too far for the gap to show; the growth of the solution still does.
  if (gap <= noise || Y.norm() * noise > F.norm()) {
    const names = namePair(showEigenvalue(pair[0], noise), showEigenvalue(pair[1], noise));
    const relation = discrete ? "multiply to one" : "sum to zero";
    const cause = gap <= noise ? `${names} ${relation}` : `a change at rounding level makes ${names} ${relation}`;
    const message = `The equation is singular and has no unique solution: ${cause}`;
    return run.finish({ status: "infeasible", message }, { equation: NaN }, { X: missing(C.rows, C.cols) });
  }
  const { best, outcome } = refine(
    run,
    evaluate(fromSchurBasis(left, right, Y)),
    ({ X, residual }) => evaluate(X.minus(sylvesterFromSchur(left, right, residual, discrete))),
  );
  return run.finish(outcome, { equation: best.error }, { X: best.X });
}
