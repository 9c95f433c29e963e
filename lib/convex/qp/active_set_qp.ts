// `solveQp` by the dense active-set method, inside branch and bound if there are integer variables.
import type { Check, VectorLike } from "../../core/check.ts";
import { count, formatNumber } from "../../core/format.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { dot } from "../../linalg/vector.ts";
import { ActiveSetQp, type ActiveSetSolution, type DenseQp } from "../active_set/solver.ts";
import { solveMiqp } from "../integer/branch_and_bound.ts";
import type { InteriorPointRow } from "../interior/termination.ts";
import type { CheckedQp, Qp } from "./problem.ts";
import { qpObjective, qpResiduals, support } from "./residuals.ts";
import type { QpResult } from "./result.ts";

/** What a warm start of `solveQp` needs. An earlier result has all of it. */
export interface QpWarmStart {
  /** A guess at the solution. */
  x: VectorLike;
  /** Multipliers of the rows. */
  y?: VectorLike;
  /** Multipliers of the bounds. */
  z?: VectorLike;
}

export interface Guess {
  x: Float64Array;
  active: Int8Array;
}

type QpRun = Run<InteriorPointRow>;
type Result = QpResult<InteriorPointRow>;

/** A constraint is guessed active if its multiplier is not negligible, or, without multipliers, if x is on it. */
export function readGuess(check: Check, qp: Qp, warmStart: QpWarmStart): Guess {
  const { x: givenX, y, z } = check.fields("warmStart", warmStart),
    x = check.vector("warmStart.x", givenX, qp.c.length);
  const sides = (
    name: string,
    given: unknown,
    values: Float64Array,
    lower: Float64Array,
    upper: Float64Array,
  ): number[] => {
    if (given === undefined) {
      return Array.from(values, (value, i) => value >= upper[i] ? 1 : value <= lower[i] ? -1 : 0);
    }
    // An interior-point answer has small multipliers on all constraints.
    return Array.from(check.vector(name, given, values.length), (w, i) => {
      const distance = w > 0 ? upper[i] - values[i] : values[i] - lower[i];
      return Math.abs(w) > Math.min(distance, 1e-5) ? Math.sign(w) : 0;
    });
  };
  const bounds = sides("warmStart.z", z, x, qp.lower, qp.upper);
  return {
    x,
    active: Int8Array.from([...bounds, ...sides("warmStart.y", y, qp.A.times(x).data, qp.rowLower, qp.rowUpper)]),
  };
}

function toDense(qp: Qp): DenseQp {
  return { ...qp, H: qp.H.values.length > 0 ? qp.H.toDense() : undefined };
}

/** Judges a solution on the user's data. `early` is the reason, if the options ended the solve. */
function conclude(qp: Qp, run: QpRun, solution: ActiveSetSolution, early?: Outcome, extra: object = {}): Result {
  const { status, x, y, z, ray } = solution, residuals = qpResiduals(qp, solution), { tolerance } = run.settings;
  const end = (outcome: Outcome, objective: number, more: object = {}): Result =>
    run.finish(outcome, residuals, { x, y, z, objective, ...extra, ...more });
  const value = support(y, qp.rowLower, qp.rowUpper) + support(z, qp.lower, qp.upper), slope = dot(qp.c, ray);
  if (status === "infeasible" && value < 0) {
    const certificate = { y: y.map((w) => w / -value), z: z.map((w) => w / -value) };
    return end({ status, message: "The constraints contradict each other; the certificate shows which" }, Infinity, {
      certificate,
    });
  }
  if (status === "unbounded" && residuals.primal <= tolerance) {
    const certificate = { x: ray.map((entry) => entry / -slope) };
    return end({ status, message: "The objective improves without end along the certificate" }, -Infinity, {
      certificate,
    });
  }
  const error = Math.max(residuals.primal, residuals.dual, residuals.gap), earned = earnedStatus(error, tolerance);
  const message = earned === "solved"
    ? "The optimality conditions hold to the tolerance"
    : `The active-set method ended with an error of ${formatNumber(error, 2)}; rescale the problem`;
  return end(early && earned !== "solved" ? early : { status: earned, message }, qpObjective(qp, x));
}

export function solveByActiveSet(qp: Qp, run: QpRun, guess?: Guess): Result {
  const solver = new ActiveSetQp(qp.c.length, qp.A.rows);
  let early: Outcome | undefined;
  const interrupt = (): boolean => {
    const iteration = solver.iterations;
    if (early || (run.history.length > 0 && iteration === run.iterations)) return !!early;
    solver.updateMultipliers();
    early = run.record({ iteration, objective: qpObjective(qp, solver.x), ...qpResiduals(qp, solver), step: NaN });
    return !!early;
  };
  const solution = solver.solve(toDense(qp), { warmStart: guess?.active, maxIterations: Infinity, interrupt }).copy();
  const reason = early;
  interrupt();
  return conclude(qp, run, solution, reason);
}

export function solveByBranching(qp: CheckedQp, run: QpRun, guess?: Guess): Result {
  const { tolerance, maxIterations } = run.settings;
  let early: Outcome | undefined, recorded = Infinity;
  const gapOf = (objective: number, bound: number): number =>
    objective === bound
      ? 0
      : objective === Infinity
      ? Infinity
      : (objective - bound) / Math.max(1, Math.abs(objective + qp.constant));
  const record = (iteration: number, objective: number, bound: number): Outcome | undefined => {
    recorded = objective;
    return run.record({
      iteration,
      objective: objective + qp.constant,
      primal: NaN,
      dual: NaN,
      gap: gapOf(objective, bound),
      step: NaN,
    });
  };
  const { status, best, root, bound, nodes } = solveMiqp(toDense(qp), qp.integer, {
    maxNodes: maxIterations,
    // A constant may cancel most of the objective, and then a share of the rest is too coarse.
    gap: qp.constant === 0 ? tolerance : tolerance / 1e4,
    absoluteGap: tolerance / 1e4,
    guess: guess?.x,
    interruptRoot: () => !!(early = run.limitReached(0)),
    interrupt: (nodes, objective, bound) =>
      !!(early = objective < recorded || nodes >= 1.05 * run.iterations
        ? record(nodes, objective, bound())
        : run.limitReached(nodes)),
  });
  if (!early && nodes > run.iterations) record(nodes, best?.objective ?? Infinity, bound);
  if (status === "iteration-limit") {
    early = { status, message: `The search was not finished in ${count(nodes, "node")}; raise maxIterations` };
  }
  if (status === "breakdown") early = { status, message: "A relaxation could not be solved; rescale the problem" };
  const extra = { bound: (qp.maximize ? -1 : 1) * (bound + qp.constant) }, { x, y, z } = best ?? root;
  if (root.status === "infeasible" && support(y, qp.rowLower, qp.rowUpper) + support(z, qp.lower, qp.upper) < 0) {
    return conclude(qp, run, root, undefined, extra);
  }
  if (!best) {
    const outcome: Outcome = early ? { ...early, message: `${early.message}. No integer point was found` } : {
      status: "infeasible",
      message: `No point with whole numbers meets the constraints, as a search of ${count(nodes, "node")} shows`,
    };
    return run.finish(outcome, { ...qpResiduals(qp, root), gap: Infinity }, { x, y, z, objective: Infinity, ...extra });
  }
  const fixed = { ...qp, lower: qp.lower.slice(), upper: qp.upper.slice() };
  for (const j of qp.integer) fixed.lower[j] = fixed.upper[j] = x[j];
  if (status === "unbounded") return conclude(qp, run, { ...best, status, ray: root.ray }, undefined, extra);
  if (!early) return conclude(fixed, run, best, undefined, extra);
  const residuals = { ...qpResiduals(fixed, best), gap: gapOf(best.objective, bound) };
  return run.finish(early, residuals, { x, y, z, objective: qpObjective(qp, x), ...extra });
}
