import { Check } from "../../core/check.ts";
import type { SolverOptions } from "../../core/options.ts";
import { Run } from "../../core/run.ts";
import { type MatrixLike, symmetrized, toMatrix } from "../../linalg/arguments.ts";
import { symmetricPart } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { type LinearEquationResult, solveLinearEquation } from "./linear.ts";
import { type Candidate, candidate, denseSettings, type RefinementRow, term } from "./refinement.ts";
import { factorNonsingular, schurPencil } from "./schur_pencil.ts";

/** The equation A X Eᵀ + E X Aᵀ + Q = 0, or A X Aᵀ − E X Eᵀ + Q = 0 in discrete time. */
export interface LyapunovProblem {
  /** n × n. It need not be stable. */
  A: MatrixLike;
  /** n × n and symmetric up to rounding. It may be indefinite. */
  Q: MatrixLike;
  /** n × n and nonsingular. Left out, it is the identity. */
  E?: MatrixLike;
  /** Whether the equation is the discrete one. @default {false} */
  discrete?: boolean;
}

/** A X Eᵀ + E X Aᵀ, or A X Aᵀ − E X Eᵀ, for symmetric X, and the size of its terms. */
export function lyapunovOperator(
  A: Matrix,
  E: Matrix | undefined,
  X: Matrix,
  discrete: boolean,
): { value: Matrix; size: number } {
  const { value, size } = term(A, X, discrete ? A : E);
  if (!discrete) return { value: value.plus(value.transpose()), size: 2 * size };
  const present = term(E, X, E);
  return { value: value.minus(present.value), size: size + present.size };
}

/**
 * Solves the dense Lyapunov equation A X Eᵀ + E X Aᵀ + Q = 0, or A X Aᵀ − E X Eᵀ + Q = 0 in discrete time, by the
 * method of Bartels and Stewart (1972) with balancing and iterative refinement.
 *
 * @example Two decoupled modes, where Xᵢⱼ = −Qᵢⱼ / (λᵢ + λⱼ)
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveLyapunov } from "@costate/costate/equations";
 * const { status, X } = solveLyapunov({ A: [[-1, 0], [0, -2]], Q: [[1, 1], [1, 1]] });
 * assertEquals(status, "solved");
 * assertAlmostEquals(X.get(0, 1), 1 / 3, 1e-15);
 * ```
 * @param problem The matrices. Sparse ones are made dense; for large ones use `lowRankLyapunov`.
 * @param options `maxIterations` limits the steps of refinement, to 30 by default.
 * @returns The symmetric X. If the equation is singular, the status is "infeasible" and the message names the two
 * eigenvalues at fault.
 * @throws {TypeError} If the shapes disagree, or a field is unknown.
 * @throws {RangeError} If an entry is not finite, Q is not symmetric or E is singular.
 */
export function solveLyapunov(
  problem: LyapunovProblem,
  options: SolverOptions<RefinementRow> = {},
): LinearEquationResult {
  const check = new Check("solve the Lyapunov equation");
  check.fields("problem", problem, ["A", "Q", "E", "discrete"]);
  const A = toMatrix(check, "A", problem.A, { square: true });
  const Q = symmetrized(check, "Q", toMatrix(check, "Q", problem.Q, A));
  const E = problem.E === undefined ? undefined : toMatrix(check, "E", problem.E, A);
  const discrete = problem.discrete !== undefined && check.boolean("discrete", problem.discrete);
  const run = new Run("Lyapunov equation", denseSettings(check, options));
  const form = schurPencil(A, E && factorNonsingular(check, "E", E));

  function evaluate(approximation: Matrix): Candidate {
    const X = symmetricPart(approximation), { value, size } = lyapunovOperator(A, E, X, discrete);
    return candidate(X, value.plus(Q), size + Q.norm());
  }

  const namePair = (a: string, b: string): string => `the eigenvalues ${a} and ${b} of ${E ? "(A, E)" : "A"}`;
  return solveLinearEquation(run, { left: form, right: form, C: Q.times(-1), discrete, evaluate, namePair });
}
