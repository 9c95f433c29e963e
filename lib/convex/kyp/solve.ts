import { Check } from "../../core/check.ts";
import { resolveOptions, type SolverOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { InteriorPointRow } from "../interior/termination.ts";
import type { KypMethod, Plan } from "./attempt.ts";
import { isCompanion } from "./companion.ts";
import { primalObjective } from "./operators.ts";
import { checkKypProblem, type KypData, type KypProblem } from "./problem.ts";
import { reachVerdict, undefinedPoint } from "./verdict.ts";

/** Options for {@linkcode solveKyp}. `maxIterations` is 200 by default. */
export interface KypOptions extends SolverOptions<InteriorPointRow> {
  /** Left out, `"fast"` is tried first, and then `"reduced"` and `"primal"` if they are needed and affordable. */
  method?: KypMethod;
  /**
   * Whether the internal state feedback is chosen once, or again from the scaling of each iteration, which costs a
   * new set-up each time. Only for `"fast"` and `"reduced"`. @default {"once"}
   */
  feedback?: "once" | "each-iteration";
}

/** Why a KYP problem has no solution. */
export interface KypCertificate {
  /** If infeasible: Z ⪰ 0 for each constraint, with 𝒦*(Z) = 0, Σ tr(MᵢZ) = 0 for each i, and Σ tr(NZ) = 1. */
  Z?: Matrix[];
  /** If unbounded: with `P`, a ray that has 𝒦(P) + Σ xᵢMᵢ ⪰ 0 and the objective −1. */
  x?: Float64Array;
  /** If unbounded: the rest of the ray. */
  P?: Matrix[];
}

/** What {@linkcode solveKyp} returns. Where there is a certificate, `x`, `P` and `Z` are NaN. */
export interface KypResult extends SolverResult<InteriorPointRow> {
  /** The variables that the constraints share. */
  x: Float64Array;
  /** The matrix of each constraint; 0 × 0 for an ordinary inequality. */
  P: Matrix[];
  /** The multiplier of each constraint: Z ⪰ 0, 𝒦*(Z) = Q and Σ tr(MᵢZ) = qᵢ. */
  Z: Matrix[];
  /** qᵀx + Σ tr(QP): Infinity if infeasible, −Infinity if unbounded. */
  objective: number;
  /** The method that gave the answer. */
  method: KypMethod;
  /** The proof of "infeasible" or "unbounded". */
  certificate?: KypCertificate;
}

const METHODS = ["fast", "reduced", "companion", "dual", "fast-dual", "primal"] as const;

/** The most numbers that a method may store when it is asked for, and when it is a fallback. */
const MOST_STORED = 2 ** 26, MOST_STORED_UNASKED = 2 ** 23;

/** The size of the largest array that a method needs beyond the data. */
function storage({ q, blocks }: KypData, method: KypMethod): number {
  const total = (size: (n: number, m: number) => number): number =>
    blocks.reduce((sum, { B }) => sum + size(B.rows, B.cols), 0);
  if (method === "primal") return (q.length + total((n) => n * (n + 1) / 2)) ** 2;
  return method === "reduced" || method === "dual" ? total((n, m) => n && m * (n + m) ** 3) : 0;
}

function checkPlans(check: Check, data: KypData, { method, feedback = "once" }: KypOptions): Plan[] {
  const renewFeedback = check.choice("feedback", feedback, ["once", "each-iteration"]) === "each-iteration";
  if (method === undefined) {
    const affordable = (["fast", "reduced", "primal"] as const).filter((m) => storage(data, m) <= MOST_STORED_UNASKED);
    return affordable.map((method) => ({ method, renewFeedback }));
  }
  if (storage(data, check.choice("method", method, METHODS)) > MOST_STORED) {
    const gibibytes = (storage(data, method) / 2 ** 27).toFixed(1);
    throw check.rangeError(`the method "${method}" must store at most 0.5 GiB in one array: it needs ${gibibytes} GiB`);
  }
  if (renewFeedback && method !== "fast" && method !== "reduced") {
    throw check.rangeError(`feedback "each-iteration" needs the method "fast" or "reduced": it is "${method}"`);
  }
  const other = data.blocks.findIndex((block) => block.A.rows > 0 && !isCompanion(block));
  if (method === "companion" && other >= 0) {
    const form = "continuous time, ones above the diagonal of A and zeros elsewhere but in its last row, and B = eₙ";
    throw check.rangeError(`the method "companion" needs ${form}: constraints[${other}] is not of that form`);
  }
  return [{ method, renewFeedback }];
}

/**
 * Solves a semidefinite program that comes from the Kalman-Yakubovich-Popov lemma,
 *
 *     minimise qᵀx + Σ tr(QP)  subject to  [AᵀP + PA, PB; BᵀP, 0] + Σ xᵢMᵢ ⪰ N  for each constraint,
 *
 * in O(n³) operations an iteration, by the method of Vandenberghe, Balakrishnan, Wallin, Hansson and Roh (2005).
 * A need not be stable or diagonalisable, the pairs need not be controllable, and the Mᵢ need not be independent.
 *
 * @example The squared H∞ norm of 1 / (s² + 0.2s + 1)
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveKyp } from "@costate/costate/convex";
 * import { diagonal } from "@costate/costate/linalg";
 *
 * const { status, objective } = solveKyp({
 *   q: [1],
 *   constraints: [{ A: [[0, 1], [-1, -0.2]], B: [0, 1], M: [diagonal([0, 0, 1])], N: diagonal([1, 0, 0]) }],
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(objective, 1 / 0.0396, 1e-6);
 * ```
 * @param problem The cost q and the constraints. Nothing in it is modified.
 * @param options Stopping rules, and the formulation to use.
 * @returns x, the matrices P and the multipliers Z, or a certificate that there are none.
 * @throws {TypeError} If a shape is wrong, or a field or option is unknown.
 * @throws {RangeError} If an entry is not finite, a matrix is not symmetric, or the method cannot take the problem.
 */
export function solveKyp(problem: KypProblem, options: KypOptions = {}): KypResult {
  const check = new Check("solve the KYP problem");
  const settings = resolveOptions(check, options, { tolerance: 1e-8, maxIterations: 200 }, ["method", "feedback"]);
  const run = new Run("KYP", settings), data = checkKypProblem(check, problem);
  const { outcome, point, method, residuals } = reachVerdict(data, checkPlans(check, data, options), run);
  if (outcome.status !== "infeasible" && outcome.status !== "unbounded") {
    return run.finish(outcome, residuals, { ...point, objective: primalObjective(data, point), method });
  }
  const { x, P, Z } = point, infeasible = outcome.status === "infeasible";
  const certificate = infeasible ? { Z } : { x, P }, objective = infeasible ? Infinity : -Infinity;
  return run.finish(outcome, residuals, { ...undefinedPoint(data), objective, method, certificate });
}
