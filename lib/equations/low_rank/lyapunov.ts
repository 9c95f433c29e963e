import { Check } from "../../core/check.ts";
import { resolveOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import { type MatrixLike, symmetrized, toMatrix } from "../../linalg/arguments.ts";
import { diagonal } from "../../linalg/dense/build.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { BlockAdi } from "./block_adi.ts";
import { iterate, LOW_RANK_DEFAULTS, type LowRankOptions, type LowRankRow } from "./iteration.ts";
import { ShiftedPencil, toPencilMatrices } from "./pencil.ts";
import { resolveShifts, shiftSource } from "./shifts/options.ts";

/** The equation A X Eᵀ + E X Aᵀ + B R Bᵀ = 0. */
export interface LowRankLyapunovProblem {
  /** n × n, usually sparse. The eigenvalues of (A, E) have negative real parts. */
  A: MatrixLike;
  /** n × m, with m much less than n. */
  B: MatrixLike;
  /** n × n and invertible. Left out, it is the identity. */
  E?: MatrixLike;
  /** m × m and symmetric; it may be indefinite or singular. Left out, it is the identity. */
  R?: MatrixLike;
}

/** Options for {@linkcode lowRankLyapunov}. */
export interface LowRankLyapunovOptions extends LowRankOptions {
  /** Block ADI adds m columns in each iteration. @default {"block"} */
  method?: "block";
}

/** X ≈ L D Lᵀ. `residuals.equation` is the spectral norm of the residual over that of B R Bᵀ. */
export interface LowRankLyapunovResult extends SolverResult<LowRankRow> {
  /** n × k, with k ≤ n. */
  L: Matrix;
  /** k × k and diagonal, with entries 1 and −1. It is the identity if R is left out. */
  D: Matrix;
}

/**
 * Solves a large, stable Lyapunov equation for a thin factor of X, by low-rank ADI. An unstable eigenvalue that B
 * excites gives the status "infeasible".
 *
 * @example The Gramian of two decoupled modes, where Xᵢⱼ = −1 / (λᵢ + λⱼ)
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { lowRankLyapunov } from "@costate/costate/equations";
 *
 * const { status, L, D } = lowRankLyapunov({ A: [[-1, 0], [0, -2]], B: [1, 1] });
 * assertEquals(status, "solved");
 * assertAlmostEquals(L.times(D).times(L.transpose()).get(0, 1), 1 / 3, 1e-9);
 * ```
 *
 * @returns The last iterate, whatever the status.
 * @throws {TypeError} If the shapes disagree, or a field or option is unknown.
 * @throws {RangeError} If an entry is not finite, E is singular, R is not symmetric, or a shift has Re ≥ 0.
 */
export function lowRankLyapunov(
  problem: LowRankLyapunovProblem,
  options: LowRankLyapunovOptions = {},
): LowRankLyapunovResult {
  const check = new Check("solve the Lyapunov equation");
  check.fields("the problem", problem, ["A", "B", "E", "R"]);
  const run = new Run("lowRankLyapunov", resolveOptions(check, options, LOW_RANK_DEFAULTS, ["method", "shifts"]));
  if (options.method !== undefined) check.choice("method", options.method, ["block"]);
  const plan = resolveShifts(check, options.shifts), { A, E } = toPencilMatrices(check, problem.A, problem.E);
  const B = toMatrix(check, "B", problem.B, { rows: A.rows });
  const R = problem.R === undefined
    ? undefined
    : symmetrized(check, "R", toMatrix(check, "R", problem.R, { rows: B.cols, cols: B.cols }));

  const adi = new BlockAdi(new ShiftedPencil(A, E), B, R);
  const { outcome, residuals, factor } = iterate(adi, () => shiftSource(plan, adi), run);
  return run.finish(outcome, residuals, { L: factor.L, D: diagonal(factor.signs) });
}
