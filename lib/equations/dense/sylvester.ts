import { Check } from "../../core/check.ts";
import type { SolverOptions } from "../../core/options.ts";
import { Run } from "../../core/run.ts";
import { type MatrixLike, toMatrix } from "../../linalg/arguments.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { type LinearEquationResult, solveLinearEquation } from "./linear.ts";
import { type Candidate, candidate, denseSettings, type RefinementRow, term } from "./refinement.ts";
import { factorNonsingular, schurPencil } from "./schur_pencil.ts";

/** The equation A X F + E X B = C, or A X B − E X F = C in discrete time. Without E and F it is A X + X B = C. */
export interface SylvesterProblem {
  /** m × m. */
  A: MatrixLike;
  /** n × n. */
  B: MatrixLike;
  /** m × n. */
  C: MatrixLike;
  /** m × m and nonsingular. Left out, it is the identity. */
  E?: MatrixLike;
  /** n × n and nonsingular. Left out, it is the identity. */
  F?: MatrixLike;
  /** Whether the equation is the discrete one. @default {false} */
  discrete?: boolean;
}

/**
 * Solves the dense Sylvester equation A X + X B = C, or its discrete or generalised form, by the method of Bartels and
 * Stewart (1972) with balancing and iterative refinement.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { solveSylvester } from "@costate/costate/equations";
 * const { X } = solveSylvester({ A: [[1, 1], [0, 2]], B: 3, C: [6, 10] });
 * assertAlmostEquals(X.get(0, 0), 1, 1e-15);
 * assertAlmostEquals(X.get(1, 0), 2, 1e-15);
 * ```
 * @param problem The matrices. Sparse ones are made dense.
 * @param options `maxIterations` limits the steps of refinement, to 30 by default.
 * @returns X. If the equation is singular, the status is "infeasible" and the message names the two eigenvalues at
 * fault.
 * @throws {TypeError} If the shapes disagree, or a field is unknown.
 * @throws {RangeError} If an entry is not finite, or E or F is singular.
 */
export function solveSylvester(
  problem: SylvesterProblem,
  options: SolverOptions<RefinementRow> = {},
): LinearEquationResult {
  const check = new Check("solve the Sylvester equation");
  check.fields("problem", problem, ["A", "B", "C", "E", "F", "discrete"]);
  const A = toMatrix(check, "A", problem.A, { square: true });
  const Bt = toMatrix(check, "B", problem.B, { square: true }).transpose();
  const C = toMatrix(check, "C", problem.C, { rows: A.rows, cols: Bt.rows });
  const E = problem.E === undefined ? undefined : toMatrix(check, "E", problem.E, A);
  const Ft = problem.F === undefined ? undefined : toMatrix(check, "F", problem.F, Bt).transpose();
  const discrete = problem.discrete !== undefined && check.boolean("discrete", problem.discrete);
  const run = new Run("Sylvester equation", denseSettings(check, options));
  const factorsOfE = E && factorNonsingular(check, "E", E), factorsOfF = Ft && factorNonsingular(check, "F", Ft);

  function evaluate(X: Matrix): Candidate {
    const first = term(A, X, discrete ? Bt : Ft), second = term(E, X, discrete ? Ft : Bt);
    const value = discrete ? first.value.minus(second.value) : first.value.plus(second.value);
    return candidate(X, value.minus(C), first.size + second.size + C.norm());
  }

  const namePair = (a: string, b: string): string =>
    `the eigenvalues ${a} of ${E ? "(A, E)" : "A"} and ${b} of ${Ft ? "(B, F)" : "B"}`;
  const left = schurPencil(A, factorsOfE), right = schurPencil(Bt, factorsOfF);
  return solveLinearEquation(run, { left, right, C, discrete, evaluate, namePair });
}
