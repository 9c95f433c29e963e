// Runs the interior-point loop until a judge is satisfied, a limit is reached or progress ends.
import { formatNumber } from "../../core/format.ts";
import type { HistoryRow } from "../../core/options.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { InteriorPoint } from "./loop.ts";
import { Point } from "./point.ts";

/** One iteration of an interior-point solve. */
export interface InteriorPointRow extends HistoryRow {
  /** The objective at the iterate. */
  objective: number;
  /** Relative violation of the constraints. */
  primal: number;
  /** Relative residual of stationarity. */
  dual: number;
  /** Relative duality gap. */
  gap: number;
  /** Length of the step that led here, at most 1. */
  step: number;
}

/** How good an iterate is. Each error is compared with the tolerance. */
export interface Assessment {
  objective: number;
  primal: number;
  dual: number;
  gap: number;
  /** The error of y as a proof of infeasibility; Infinity if it is none. */
  infeasibility: number;
  /** The error of x as a ray along which the objective falls; Infinity if it is none. */
  unboundedness: number;
}

/** Assesses the loop's current point. A solver that scales its data judges in the user's units. */
export type Judge = (loop: InteriorPoint) => Assessment;

/** Judges on the data that the Newton system holds, from the products that the loop already has. */
export function assess(loop: InteriorPoint): Assessment {
  const { system, point: { x, s, y, tau }, xHx, cx, by } = loop;
  const b = maxNorm(system.b), c = maxNorm(system.c), Ax = maxNorm(loop.Ax), Aty = maxNorm(loop.Aty);
  const Hx = maxNorm(loop.Hx), quadratic = xHx / tau / tau, objective = quadratic / 2 + cx / tau;
  let rayError = Hx;
  if (cx < 0) { for (let i = 0; i < s.length; i++) rayError = Math.max(rayError, Math.abs(loop.Ax[i] + s[i])); }
  return {
    objective,
    primal: maxNorm(loop.primalResidual) / Math.max(tau, tau * b, Ax),
    dual: maxNorm(loop.dualResidual) / Math.max(tau, tau * c, Hx, Aty),
    gap: Math.max(Math.abs(quadratic + (cx + by) / tau), loop.sy / tau / tau) / Math.max(1, Math.abs(objective)),
    infeasibility: -by > 1e-12 * b * maxNorm(y) ? Aty * Math.max(1, b) / -by : Infinity,
    unboundedness: -cx > 1e-12 * c * maxNorm(x) ? rayError * Math.max(1, c) / -cx : Infinity,
  };
}

/** How `iterate` decides. */
export interface Termination {
  /** @default {assess} */
  judge?: Judge;
  /** Iterations in a row that may pass without any measure improving by a tenth. @default {10} */
  patience?: number;
  /** The error at which a certificate is believed. The default is the tolerance, or 1e-8 if that is less. */
  certainty?: number;
  /** A certificate with this error, while no iterate has come near a solution, counts as the end of progress. @default {0} */
  suspicion?: number;
  /** Room for the best point so far, for callers who solve many times and want no allocation. */
  best?: Point;
}

const SOLVED: Outcome = { status: "solved", message: "The residuals and the duality gap meet the tolerance" };
export const INFEASIBLE: Outcome = {
  status: "infeasible",
  message: "No point meets the constraints; the certificate combines them into a contradiction",
};
export const UNBOUNDED: Outcome = {
  status: "unbounded",
  message: "The objective improves without end along the certificate, a ray that the constraints allow",
};

/** The outcome of a solve that can get no further than this error. */
export function stalledOutcome(error: number, tolerance: number): Outcome {
  const status = earnedStatus(error, tolerance);
  if (status === "solved") return SOLVED;
  const advice = status === "inaccurate" ? "loosen the tolerance or rescale the data" : "check the scaling of the data";
  return { status, message: `Progress ended at a relative error of ${formatNumber(error, 2)}; ${advice}` };
}

/**
 * Steps a started loop to its end. When progress ends, the loop is put back at its best point. The iterations are
 * numbered on from those that `run` already holds, so a second attempt can share a run with the first.
 */
export function iterate(loop: InteriorPoint, run: Run<InteriorPointRow>, termination: Termination = {}): Outcome {
  const { point } = loop, { tolerance } = run.settings;
  const { judge = assess, patience = 10, best = new Point(point.x.length, point.s.length) } = termination;
  const { certainty = Math.min(tolerance, 1e-8), suspicion = 0 } = termination;
  let leastError = Infinity, idle = 0, roundingLevel: number | undefined;
  let errorMark = Infinity, residualMark = Infinity, proofMark = Infinity;
  const spent = run.history.length > 0 ? run.limitReached() : undefined;
  if (spent) return spent;
  for (let iteration = run.history.length === 0 ? 0 : run.iterations + 1;; iteration++) {
    const { objective, primal, dual, gap, infeasibility, unboundedness } = judge(loop);
    const limit = run.record({ iteration, objective, primal, dual, gap, step: loop.stepLength });
    const error = Math.max(primal, dual, gap), proof = Math.min(infeasibility, unboundedness);
    if (error <= tolerance) return SOLVED;
    if (infeasibility <= certainty) return INFEASIBLE;
    if (unboundedness <= certainty) return UNBOUNDED;
    if (limit) return limit;
    if (error < leastError) {
      leastError = error;
      best.copy(point);
    }
    // The relative gap can stay near 1 for long while the iterates close in, so plain sizes count until it is small.
    const residual = leastError > 1e-4
      ? Math.max(loop.mu, loop.vectors.maxNorm(loop.primalResidual), loop.vectors.maxNorm(loop.dualResidual))
      : Infinity;
    idle++;
    if (error < 0.9 * errorMark) errorMark = error, idle = 0;
    roundingLevel ??= 1e-20 * residual;
    if (residual < 0.9 * residualMark && residual > roundingLevel) residualMark = residual, idle = 0;
    if (proof < 0.5 * proofMark) proofMark = proof, idle = 0;
    if (idle >= patience || (proof < suspicion && leastError > 1e-2) || !loop.step()) break;
  }
  if (leastError < Infinity) {
    point.copy(best);
    loop.evaluate();
  }
  return stalledOutcome(leastError, tolerance);
}
