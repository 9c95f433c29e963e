// The maximal invariant set of a constrained closed loop: the iteration of Gilbert and Tan (1991), with the bounds
// tightened for disturbances as by Kolmanovsky and Gilbert (1998).
import { InteriorQp } from "../convex/qp/interior_qp.ts";
import { Check } from "../core/check.ts";
import { formatNumber } from "../core/format.ts";
import { type HistoryRow, resolveOptions, type SolverOptions } from "../core/options.ts";
import type { SolverResult } from "../core/result.ts";
import { Run } from "../core/run.ts";
import { earnedStatus, type Outcome } from "../core/status.ts";
import { tabulate, zeros } from "../linalg/dense/build.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { asSparse } from "../linalg/sparse/build.ts";
import { norm } from "../linalg/vector.ts";
import { type HalfSpace, type InvariantSetProblem, readClosedLoop } from "./invariant_set_problem.ts";

/** One step of {@linkcode invariantSet}. */
export interface InvariantSetRow extends HistoryRow {
  /** The rows held so far. */
  rows: number;
  /** The furthest that a point of the set breaks a constraint this many steps on, relative to its bound. */
  excess: number;
}

/** What {@linkcode invariantSet} returns. Its residual `invariance` is how far one step can leave the set. */
export interface InvariantSetResult extends SolverResult<InvariantSetRow> {
  /** The gain, with u = −K x. */
  K: Matrix;
  /** The cost-to-go ½ xᵀQ x of that gain and the set C x ≤ upper, to pass as a problem's `terminal`. */
  terminal: { Q: Matrix; rows: { C: Matrix; upper: Float64Array } };
}

function matrixOf(set: readonly HalfSpace[], n: number): Matrix {
  return tabulate(set.length, n, (i, j) => set[i].normal[j]);
}

/** Linear programs over a set that holds the origin. `unit` is a length below which sizes no longer count. */
class Reach {
  readonly #solver = new InteriorQp();

  constructor(readonly unit: number, readonly tolerance: number) {}

  /** How far the set reaches beyond a half-space, relative to its bound and at most 1. NaN if that is not found. */
  excess(set: readonly HalfSpace[], { normal, bound }: HalfSpace): number {
    const n = normal.length, length = norm(normal), size = Math.max(this.unit, bound);
    if (length === 0) return -bound / size;
    // A loosened copy of the half-space keeps the program bounded.
    const all = [...set, { normal, bound: bound + size }];
    const filled = (count: number, value: number): Float64Array => new Float64Array(count).fill(value);
    const { status, objective } = this.#solver.solve({
      H: asSparse(zeros(n)),
      c: normal.map((entry) => -entry),
      constant: 0,
      A: asSparse(matrixOf(all, n)),
      rowLower: filled(all.length, -Infinity),
      rowUpper: Float64Array.from(all, (row) => row.bound / size),
      lower: filled(n, -Infinity),
      upper: filled(n, Infinity),
    }, { tolerance: this.tolerance / 100 });
    return status === "solved" || status === "inaccurate" ? -objective - bound / size : NaN;
  }
}

/** The states whose successor under every disturbance lies in the half-space. */
function preimage(closed: Matrix, E: Matrix, { normal, bound }: HalfSpace): HalfSpace {
  const row = new Matrix(1, normal.length, normal);
  const push = row.times(E).data.reduce((sum, entry) => sum + Math.abs(entry), 0);
  return { normal: row.times(closed).data, bound: bound - push };
}

function normalized({ normal, bound }: HalfSpace): HalfSpace {
  const length = norm(normal) || 1;
  return { normal: normal.map((entry) => entry / length), bound: bound / length };
}

const EMPTY: Outcome = {
  status: "infeasible",
  message: "The set is empty: under this gain a constraint is broken even from the origin; " +
    "widen the bounds, shrink the disturbance or change the weights",
};

/**
 * Finds the largest set of states from which the LQR gain keeps the constraints for ever, under every disturbance if
 * one is given. As the terminal set of a controller, with the matching cost, it gives recursive feasibility and
 * stability.
 *
 * @example For x⁺ = x + u the gain is 0.618, so |u| ≤ 1 holds for |x| ≤ 1.618
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { invariantSet, solveOcpQp } from "@costate/costate/mpc";
 * const problem = { A: 1, B: 1, Q: 1, R: 1, uLower: -1, uUpper: 1 };
 * const { terminal } = invariantSet(problem);
 * assertAlmostEquals(terminal.rows.upper[0], (1 + Math.sqrt(5)) / 2);
 * assertEquals(solveOcpQp({ ...problem, terminal, horizon: 3, x0: [4] }).status, "solved");
 * ```
 * @param problem A time-invariant plant, its weights and its constraints.
 * @param options `maxIterations`, 500 by default, bounds how many steps ahead are examined.
 * @returns The set, without redundant rows. Only if the status is "solved" is it invariant to the tolerance.
 */
export function invariantSet(
  problem: InvariantSetProblem,
  options: SolverOptions<InvariantSetRow> = {},
): InvariantSetResult {
  const check = new Check("find the invariant set");
  const run = new Run("Invariant set", resolveOptions(check, options, { tolerance: 1e-8, maxIterations: 500 }));
  const { K, P, closed, E, constraints, failure } = readClosedLoop(check, problem), { tolerance } = run.settings;
  let set = constraints.map(normalized), frontier = set;
  const finish = (outcome: Outcome, invariance = Infinity): InvariantSetResult => {
    const rows = { C: matrixOf(set, K.cols), upper: Float64Array.from(set, ({ bound }) => bound) };
    return run.finish(outcome, { invariance }, { K, terminal: { Q: P, rows } });
  };
  const finishEmpty = (outcome: Outcome): InvariantSetResult => {
    set = [{ normal: new Float64Array(K.cols), bound: -1 }];
    return finish(outcome);
  };
  if (failure) return finishEmpty(failure);
  const distances = set.map(({ bound }) => bound).filter((bound) => bound > 0);
  const reach = new Reach(distances.length ? Math.min(...distances) : 1, tolerance), negligible = tolerance / 4;

  // A row that cuts nothing off has preimages that cut nothing off either, so only the others are followed.
  for (let iteration = 1; frontier.length > 0; iteration++) {
    const candidates = frontier.map((row) => preimage(closed, E, row));
    // A set that is not empty holds the limit of the undisturbed motion, which is the origin.
    if ([...frontier, ...candidates].some(({ bound }) => bound < -negligible * reach.unit)) return finishEmpty(EMPTY);
    const excesses = candidates.map((row) => reach.excess(set, row));
    frontier = candidates.filter((_, i) => !(excesses[i] <= negligible)).map(normalized);
    set = [...set, ...frontier];
    const limit = run.record({ iteration, rows: set.length, excess: Math.max(0, ...excesses) });
    if (limit && frontier.length > 0) return finish(limit);
  }
  for (const row of set) {
    const others = set.filter((other) => other !== row);
    if (reach.excess(others, row) <= negligible / 10) set = others;
  }
  const invariance = Math.max(0, ...set.map((row) => reach.excess(set, preimage(closed, E, row))));
  const status = earnedStatus(invariance, tolerance);
  const message = status === "solved"
    ? "No step of the closed loop leaves the set"
    : `A step can leave the set by a relative ${formatNumber(invariance, 2)}; rescale the states`;
  return finish({ status, message }, invariance);
}
