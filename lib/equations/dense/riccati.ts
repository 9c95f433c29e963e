import { Check } from "../../core/check.ts";
import type { SolverOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import { type MatrixLike, symmetrized, toMatrix } from "../../linalg/arguments.ts";
import { zeros } from "../../linalg/dense/build.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { denseSettings, type RefinementRow } from "./refinement.ts";
import { factorNonsingular } from "./schur_pencil.ts";
import { stabilisingSolution } from "./stabilising.ts";

/**
 * The equation Aᵀ X E + Eᵀ X A − (Eᵀ X B + S) R⁻¹ (Eᵀ X B + S)ᵀ + Q = 0, or in discrete time
 * Aᵀ X A − Eᵀ X E − (Aᵀ X B + S) (R + Bᵀ X B)⁻¹ (Aᵀ X B + S)ᵀ + Q = 0.
 */
export interface RiccatiProblem {
  /** n × n. It may be singular. */
  A: MatrixLike;
  /** n × m. */
  B: MatrixLike;
  /** The state weight: n × n and symmetric up to rounding. It may be indefinite. */
  Q: MatrixLike;
  /** The input weight: m × m and symmetric up to rounding. It may be indefinite, and in discrete time singular. */
  R: MatrixLike;
  /** The cross weight, n × m. Left out, it is zero. */
  S?: MatrixLike;
  /** n × n and nonsingular. Left out, it is the identity. */
  E?: MatrixLike;
  /** Whether the equation is the discrete one. @default {false} */
  discrete?: boolean;
}

/** The result of {@linkcode solveRiccati}. */
export interface RiccatiResult extends SolverResult<RefinementRow> {
  /** The stabilising solution. It is all NaN if none was found. */
  X: Matrix;
  /** The gain, m × n: the feedback u = −K x makes the system stable. */
  K: Matrix;
}

/**
 * Finds the stabilising solution of a dense algebraic Riccati equation, and with it the LQR gain. A balanced Schur
 * method gives a first answer, which Newton's method refines on the caller's data. A is never inverted.
 *
 * @example The double integrator
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveRiccati } from "@costate/costate/equations";
 * const { status, K } = solveRiccati({ A: [[0, 1], [0, 0]], B: [0, 1], Q: [[1, 0], [0, 1]], R: 1 });
 * assertEquals(status, "solved");
 * assertAlmostEquals(K.get(0, 0), 1, 1e-14);
 * assertAlmostEquals(K.get(0, 1), Math.sqrt(3), 1e-14);
 * ```
 * @param problem The matrices. Sparse ones are made dense.
 * @param options `maxIterations` limits the Newton steps, to 30 by default.
 * @returns X and K. "solved" means a small residual and a stable closed loop. If there is no stabilising solution, the
 * status is "infeasible" and the message names the eigenvalue at fault.
 * @throws {TypeError} If the shapes disagree, or a field is unknown.
 * @throws {RangeError} If an entry is not finite, a weight is not symmetric, or E, or R in continuous time, is singular.
 */
export function solveRiccati(problem: RiccatiProblem, options: SolverOptions<RefinementRow> = {}): RiccatiResult {
  const check = new Check("solve the Riccati equation");
  check.fields("problem", problem, ["A", "B", "Q", "R", "S", "E", "discrete"]);
  const A = toMatrix(check, "A", problem.A, { square: true }), B = toMatrix(check, "B", problem.B, { rows: A.rows });
  if (A.rows === 0) throw check.typeError("A must not be empty: it is 0 × 0");
  const Q = symmetrized(check, "Q", toMatrix(check, "Q", problem.Q, A));
  const R = symmetrized(check, "R", toMatrix(check, "R", problem.R, { rows: B.cols, cols: B.cols }));
  const S = problem.S === undefined ? zeros(B.rows, B.cols) : toMatrix(check, "S", problem.S, B);
  const E = problem.E === undefined ? undefined : toMatrix(check, "E", problem.E, A);
  const discrete = problem.discrete !== undefined && check.boolean("discrete", problem.discrete);
  const run = new Run("Riccati equation", denseSettings(check, options));
  if (!discrete) factorNonsingular(check, "R", R);
  const mass = E && { E, factors: factorNonsingular(check, "E", E) };
  const { outcome, error, X, K } = stabilisingSolution(run, { A, B, Q, R, S, discrete }, mass);
  return run.finish(outcome, { equation: error }, { X, K });
}
