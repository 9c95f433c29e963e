// From attempts to an answer: the reductions, the fallbacks, and the checks on the caller's own data.
import type { Run } from "../../core/run.ts";
import type { Outcome, Status } from "../../core/status.ts";
import { type InteriorPointRow, stalledOutcome } from "../interior/termination.ts";
import { type Attempt, attempt, FAIR_PROOF, type KypMethod, type Plan } from "./attempt.ts";
import { combination } from "./operators.ts";
import type { Block, KypData, KypPoint } from "./problem.ts";
import { certificateError, residualsOf } from "./residuals.ts";
import { controllablePart } from "./uncontrollable.ts";
import { unitsOf } from "./units.ts";

export interface Verdict extends Attempt {
  method: KypMethod;
  residuals: Record<string, number>;
}

const NO_FEEDBACK: Outcome = {
  status: "breakdown",
  message: "No feedback was found that makes the Lyapunov equation of A + BK solvable; remove uncontrollable modes " +
    'on the stability boundary, or use the method "primal"',
};

const DOUBTFUL: Outcome = {
  status: "breakdown",
  message: "The problem seems to be infeasible or unbounded, but the certificate did not pass its check",
};

/** Solves the controllable parts and completes their answer. Nothing if there are none, or that fails. */
function attemptControllable(data: KypData, plan: Plan, run: Run<InteriorPointRow>): Attempt | undefined {
  if (plan.method === "companion" || plan.method === "primal") return undefined;
  const parts = data.blocks.map(controllablePart);
  if (parts.every((part) => !part)) return undefined;
  const result = attempt({ q: data.q, blocks: data.blocks.map((block, k) => parts[k]?.block ?? block) }, plan, run);
  if (!result) return undefined;
  const { outcome, point: { x, P, Z } } = result, tau = outcome.status === "unbounded" ? 0 : 1;
  const lifted = data.blocks.map((block, k) => {
    if (outcome.status === "infeasible") return block.Q.times(NaN);
    return parts[k] ? parts[k].liftP(P[k], combination(block, x).minus(block.N.times(tau))) : P[k];
  });
  if (!lifted.every((Pk) => Pk !== undefined)) return undefined;
  return { outcome, point: { x, P: lifted, Z: Z.map((Zk, k) => parts[k]?.liftZ(Zk) ?? Zk) } };
}

export function undefinedPoint({ q, blocks }: KypData): KypPoint {
  return { x: q.map(() => NaN), P: blocks.map(({ Q }) => Q.times(NaN)), Z: blocks.map(({ N }) => N.times(NaN)) };
}

function interrupted(status: Status): boolean {
  return status === "iteration-limit" || status === "time-limit" || status === "stopped";
}

function errorOf({ residuals }: Verdict): number {
  return Math.max(...Object.values(residuals));
}

/** Tries the plans in turn until one settles the problem or meets a limit. Failing that, the most accurate answer. */
function firstVerdict(data: KypData, plans: Plan[], run: Run<InteriorPointRow>): Verdict {
  const units = unitsOf(data), { tolerance } = run.settings, residuals = { primal: NaN, dual: NaN, gap: NaN };
  let best: Verdict = { outcome: NO_FEEDBACK, point: undefinedPoint(data), method: plans[0].method, residuals };
  for (const plan of plans) {
    for (const approach of [attemptControllable, attempt]) {
      const result = approach(data, plan, run), { method } = plan;
      if (!result) continue;
      const { outcome: { status }, point: { x, P, Z } } = result;
      if (status === "infeasible" || status === "unbounded") {
        const certificate = certificateError(data, units, status === "infeasible" ? { Z } : { x, P });
        if (certificate <= FAIR_PROOF) return { ...result, method, residuals: { certificate } };
        if (best.outcome === NO_FEEDBACK) best.outcome = DOUBTFUL;
        continue;
      }
      const verdict = { ...result, method, residuals: residualsOf(data, units, result.point) },
        error = errorOf(verdict);
      if (interrupted(status)) return errorOf(best) < error ? { ...best, outcome: result.outcome } : verdict;
      verdict.outcome = stalledOutcome(error, tolerance);
      if (error <= tolerance) return verdict;
      if (Number.isNaN(errorOf(best)) || error < errorOf(best)) best = verdict;
    }
  }
  return best;
}

/**
 * Solves a checked problem. A ray proves it unbounded only if there is a feasible point to start from. After a
 * breakdown the two certificates are sought one at a time, each without the data that it does not depend on.
 */
export function reachVerdict(data: KypData, plans: Plan[], run: Run<InteriorPointRow>): Verdict {
  const verdict = firstVerdict(data, plans, run), { status } = verdict.outcome;
  if (status !== "unbounded" && (status !== "breakdown" || verdict.outcome === NO_FEEDBACK)) return verdict;
  const without = (field: "Q" | "N"): Block[] =>
    data.blocks.map((block) => ({ ...block, [field]: block[field].times(0) }));
  const start = firstVerdict({ q: data.q.map(() => 0), blocks: without("Q") }, plans, run);
  if (start.outcome.status === "infeasible") return start;
  const feasible = start.residuals.primal <= run.settings.tolerance;
  if (status === "breakdown") {
    const ray = feasible ? firstVerdict({ q: data.q, blocks: without("N") }, plans, run) : undefined;
    return ray?.outcome.status === "unbounded" ? ray : verdict;
  }
  if (feasible) return verdict;
  const message = "The problem is unbounded or infeasible: it has a ray of descent, but no feasible point was found";
  return { ...start, outcome: interrupted(start.outcome.status) ? start.outcome : { status: "breakdown", message } };
}
