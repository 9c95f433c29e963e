import { Check } from "../../core/check.ts";
import { resolveOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import type { ComplexMatrixLike, MatrixLike } from "../../linalg/arguments.ts";
import type { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { diagonal } from "../../linalg/dense/build.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { BlockAdi, type LyapunovEquation } from "./block_adi.ts";
import { atMostSquare, compressed, inEigenbasis } from "./constant_term.ts";
import type { SignedFactor } from "./factor.ts";
import { unstack } from "./field.ts";
import { iterate, LOW_RANK_DEFAULTS, type LowRankOptions, type LowRankRow } from "./iteration.ts";
import { toEquation, toFieldMatrix } from "./lyapunov_input.ts";
import { PROJECTED_COLUMNS, resolveShifts, shiftSource } from "./shifts/options.ts";
import { repeating } from "./shifts/source.ts";
import { givenDirections } from "./tangential/given.ts";
import type { DirectionRule } from "./tangential/rules.ts";
import { type DirectionPlan, TangentialAdi } from "./tangential/tangential_adi.ts";

/** The equation A X Eᵀ + E X Aᵀ + B R Bᵀ = 0. For complex data, read each transpose as the conjugate transpose. */
export interface LowRankLyapunovProblem<Data = MatrixLike> {
  /** n × n, usually sparse. The eigenvalues of (A, E) have negative real parts. */
  A: Data;
  /** n × m, with m much less than n. */
  B: Data;
  /** n × n and invertible. Left out, it is the identity. */
  E?: Data;
  /** m × m and symmetric; it may be indefinite or singular. Left out, it is the identity. */
  R?: Data;
}

/** Options for {@linkcode lowRankLyapunov}. */
export interface LowRankLyapunovOptions extends LowRankOptions {
  /**
   * Block ADI adds m columns in each iteration, and tangential ADI one. The latter often ends with a thinner factor,
   * but needs many more factorisations. @default {"block"}
   */
  method?: "block" | "tangential";
  /**
   * Whether to replace B R Bᵀ by its eigenvectors first, without the eigenvalues below 10⁻¹⁴ of the largest. Left out,
   * it is done if R is given or the method is tangential, unless `directions` is a matrix.
   */
  compress?: boolean;
  /**
   * Tangential ADI only: a rule that picks among the eigenvectors of R, or a matrix of m rows whose columns are used in
   * turn. With a matrix, R must be invertible, and if it is indefinite the iteration may diverge. @default {"projected"}
   */
  directions?: DirectionRule | ComplexMatrixLike;
  /** Tangential ADI only: keep the projected rule from starving a direction. @default {true} */
  guard?: boolean;
  /**
   * Tangential ADI only: how many directions in a row share a shift and its factorisation. Left out, it is 1, and for
   * the cyclic rule all of them, which reproduces block ADI.
   */
  directionsPerShift?: number;
}

/** X ≈ L D Lᵀ. `residuals.equation` is the spectral norm of the residual over that of B R Bᵀ. */
export interface LowRankLyapunovResult<Factor = Matrix> extends SolverResult<LowRankRow> {
  /** n × k, with k ≤ n. It is real for real data. */
  L: Factor;
  /** k × k and diagonal, with entries 1 and −1. It is the identity if R is left out. */
  D: Matrix;
}

const TANGENTIAL_OPTIONS = ["directions", "guard", "directionsPerShift"] as const;

/** Compression drops the eigenvalues below this share of the largest, or below a hundredth of the tolerance. */
const NEGLIGIBLE = 1e-14;

function toDirections(
  check: Check,
  equation: LyapunovEquation,
  value: unknown = "projected",
): DirectionPlan["directions"] {
  if (typeof value === "string") return check.choice("directions", value, ["projected", "full", "residual", "cyclic"]);
  const { pencil: { field }, B, R } = equation;
  return givenDirections(check, field, toFieldMatrix(check, field, "directions", value, { rows: B.cols }), R);
}

/** The first residual factor. Given directions refer to the columns of B, so those must all stay. */
function startOf({ pencil: { field }, B, R }: LyapunovEquation, given: boolean, truncation?: number): SignedFactor {
  const whole = inEigenbasis(field, B, R);
  if (given) return whole;
  return truncation === undefined ? atMostSquare(field, whole) : compressed(field, whole, truncation);
}

/**
 * Solves a large, stable Lyapunov equation for a thin factor of X, by the block or the tangential
 * low-rank ADI method of Smith and Werner. An unstable eigenvalue that B excites gives the status "infeasible".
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
 * @example An indefinite constant term, one column at a time
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { lowRankLyapunov } from "@costate/costate/equations";
 *
 * const problem = { A: [[-1, 0], [0, -2]], B: [[1, 0], [0, 1]], R: [[2, 0], [0, -8]] };
 * const { L, D } = lowRankLyapunov(problem, { method: "tangential" });
 * assertAlmostEquals(L.times(D).times(L.transpose()).get(1, 1), -2, 1e-9);
 * ```
 *
 * @returns The last iterate, whatever the status.
 * @throws {TypeError} If the shapes disagree, or a field or option is unknown.
 * @throws {RangeError} If an entry is not finite, E is singular, R is not symmetric, or a shift has Re ≥ 0.
 */
export function lowRankLyapunov(
  problem: LowRankLyapunovProblem,
  options?: LowRankLyapunovOptions,
): LowRankLyapunovResult;
/** The same for data that may be complex. If any matrix is, so is L, and X ≈ L D Lᴴ. */
export function lowRankLyapunov(
  problem: LowRankLyapunovProblem<ComplexMatrixLike>,
  options?: LowRankLyapunovOptions,
): LowRankLyapunovResult<Matrix | ComplexMatrix<Matrix>>;
export function lowRankLyapunov(
  problem: LowRankLyapunovProblem<ComplexMatrixLike>,
  options: LowRankLyapunovOptions = {},
): LowRankLyapunovResult<Matrix | ComplexMatrix<Matrix>> {
  const check = new Check("solve the Lyapunov equation"), own = ["method", "shifts", "compress", ...TANGENTIAL_OPTIONS];
  const run = new Run("lowRankLyapunov", resolveOptions(check, options, LOW_RANK_DEFAULTS, own));
  const { method = "block", guard = true, directionsPerShift } = options;
  const tangential = check.choice("method", method, ["block", "tangential"]) === "tangential";
  const misplaced = !tangential && TANGENTIAL_OPTIONS.find((name) => options[name] !== undefined);
  if (misplaced) throw check.typeError(`${misplaced} needs the method "tangential": the method is "block"`);
  check.boolean("guard", guard);
  if (directionsPerShift !== undefined) check.integer("directionsPerShift", directionsPerShift, { min: 1 });
  const equation = toEquation(check, problem), complex = equation.pencil.field.parts === 2;
  const directions = toDirections(check, equation, options.directions), given = Array.isArray(directions);
  const { shifts = tangential ? "projection" : "adaptive", compress = !given && (tangential || !!equation.R) } =
    options;
  const plan = resolveShifts(check, shifts, complex);
  if (check.boolean("compress", compress) && given) {
    throw check.typeError("compress must be false when directions is a matrix, which refers to the columns of B");
  }

  const start = startOf(equation, given, compress ? Math.min(NEGLIGIBLE, run.settings.tolerance / 100) : undefined);
  const columns = plan.method === "projection" && plan.columns || PROJECTED_COLUMNS;
  const adi = tangential
    ? new TangentialAdi(equation, start, { directions, guard, columns })
    : new BlockAdi(equation, start);
  const repeats = directionsPerShift ?? (directions === "cyclic" ? start.L.cols : 1);
  const { outcome, residuals, factor } = iterate(adi, () => repeating(shiftSource(plan, adi), repeats), run);
  return run.finish(outcome, residuals, { L: complex ? unstack(factor.L) : factor.L, D: diagonal(factor.signs) });
}
