import { Check, type VectorLike } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { dot } from "../../linalg/vector.ts";
import { readTracking, type RobustTrackingProblem, type Tracking } from "./problem.ts";

/** How an input fares under the uncertainty. Entry t − 1 of each signal belongs to time t. */
export interface TrackingWorstCase {
  /** The problem's objective for this input: by default the largest of `errors`. */
  objective: number;
  /** The worst error at each time. */
  errors: Float64Array;
  /** The time at which the worst error is largest. */
  time: number;
  /** The parameters, each ±1, that cause that error. */
  rho: Float64Array;
  /** The output under `rho`. */
  output: Float64Array;
  /** The output under ρ = 0. */
  nominalOutput: Float64Array;
}

/** out += M v. */
function addProduct({ rows, cols, data }: Matrix, v: Float64Array, out: Float64Array): Float64Array {
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) out[i] += data[i + j * rows] * v[j];
  return out;
}

/** The states x(0), …, x(N) under the inputs u(0), …, u(M − 1). */
export function simulateStates({ A, B, x0, target }: Tracking, u: readonly Float64Array[]): Float64Array[] {
  const n = x0.length, all = new Float64Array(n * target.length), x = [x0];
  for (let t = 0; t < target.length; t++) {
    x.push(addProduct(A, x[t], all.subarray(n * t, n * (t + 1))));
    if (t < u.length) addProduct(B, u[t], x[t + 1]);
  }
  return x;
}

export function objectiveOf({ objective }: Tracking, errors: Float64Array): number {
  if (objective === "quadratic") return dot(errors, errors) / 2;
  return errors.reduce((total, error) => objective === "peak" ? Math.max(total, error) : total + error, 0);
}

export function worstCaseOf(problem: Tracking, x: readonly Float64Array[]): TrackingWorstCase {
  const { C, target } = problem, width = C.rows, all = new Float64Array(width * target.length);
  const terms = Array.from(target, (_, t) => addProduct(C, x[t + 1], all.subarray(width * t, width * (t + 1))));
  const errors = target.map((wanted, t) => terms[t].reduce((sum, a, i) => sum + Math.abs(i ? a : a - wanted), 0));
  const peak = errors.reduce((best, error, t) => error > errors[best] ? t : best, 0);
  const side = terms[peak][0] < target[peak] ? -1 : 1;
  const weights = terms[peak].map((a, i) => i === 0 ? 1 : a < 0 ? -side : side);
  return {
    objective: objectiveOf(problem, errors),
    errors,
    time: peak + 1,
    rho: weights.slice(1),
    output: target.map((_, t) => dot(weights, terms[t])),
    nominalOutput: target.map((_, t) => terms[t][0]),
  };
}

/**
 * Simulates any input and finds its worst tracking error. The problem's constraints are not enforced.
 *
 * @example One step to x = 1, seen through a gain between 0.9 and 1.1
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { worstCaseTracking } from "@costate/costate/mpc";
 * const problem = { A: 0, B: 1, x0: [0], c: [1], uncertainty: [[0.1]], target: [2], inputHorizon: 1 };
 * const { objective, rho } = worstCaseTracking(problem, [[1]]);
 * assertAlmostEquals(objective, 1.1);
 * assertEquals(rho[0], -1);
 * ```
 * @param problem As for {@linkcode solveRobustTracking}.
 * @param u The inputs u(0), …, u(M − 1).
 */
export function worstCaseTracking(
  problem: RobustTrackingProblem,
  u: readonly (VectorLike | number)[],
): TrackingWorstCase {
  const check = new Check("evaluate the input"), tracking = readTracking(check, problem);
  if (check.array("u", u).length !== tracking.inputHorizon) {
    throw check.typeError(`u must have ${count(tracking.inputHorizon, "stage")}: it has ${u.length}`);
  }
  const inputs = Array.from(u, (entry, t) => check.vector(`u[${t}]`, entry, tracking.B.cols));
  return worstCaseOf(tracking, simulateStates(tracking, inputs));
}
