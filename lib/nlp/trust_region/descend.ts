// The main loop for continuous variables. Integers, if there are any, stay where they are.
import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { kktError } from "../shared/nlp.ts";
import type { Engine } from "./engine.ts";
import { CONSISTENT, lagrangianIteration, penaltyIteration } from "./iterations.ts";

/** How "trust-region-sqp" judges its steps: Algorithm 4.1 or 3.3 of Exler (2013), or Algorithm 5.3 with no integers. */
export type TrustRegionVariant = "lagrangian" | "corrected" | "combined";

export interface DescentRules {
  variant: TrustRegionVariant;
  /** "predicted" is the test (6.5)-(6.6), and "kkt" that of the final check. */
  stop: "kkt" | "predicted";
  /** For a rough solve: give up after so many iterations, or at the first stall. */
  effort?: number;
  /** Whether more work follows, so that a request to stop must be passed on even when this descent is done. */
  partial?: boolean;
}

/** A restoration that must leave this share of the violation is blocked, and penalty steps take over. */
const BLOCKED = 0.99;
/** How often a stalled descent may start again, as long as each start gains something. */
const RECOVERIES = 10;
/** So many iterations in a row that change the iterate's values only by rounding are a stall. */
const IDLE_ITERATIONS = 30;
const EXTRA_STEPS = 2;

const SOLVED: Outcome = { status: "solved", message: "The stopping test is met" };

/** Whether an outcome ends the whole solve, and not just one descent. */
export function isFinal({ status }: Outcome): boolean {
  return status !== "solved" && status !== "infeasible" && status !== "breakdown";
}

/** The left side of (6.6). */
function promisedGain({ point: { c }, step, nlp }: Engine): number {
  let sum = Math.abs(step.slope) + step.boundary;
  for (let i = 0; i < nlp.m; i++) {
    const y = step.y[i], bound = y > 0 ? nlp.rowUpper[i] : nlp.rowLower[i];
    if (y !== 0 && Number.isFinite(bound)) sum += Math.abs(y * (c[i] - bound));
  }
  return sum;
}

/** Step 1 of each algorithm: which subproblem gave `engine.step`, if any did. */
function findStep(
  engine: Engine,
  variant: TrustRegionVariant,
  blocked: boolean,
): "plain" | "relaxed" | "penalty" | undefined {
  const { point, step, subproblems, region } = engine;
  region.centre(point.x);
  region.holdIntegers();
  if (variant === "lagrangian") {
    if (subproblems.plain(point, step)) return "plain";
    if (!blocked && subproblems.restoring(point, step) && subproblems.relaxation < BLOCKED) return "relaxed";
  }
  return subproblems.penalised(point, engine.penalty.sigma, step) ? "penalty" : undefined;
}

/** Descends from `engine.point`. On return, `engine.step` holds the multipliers. */
export function descend(engine: Engine, { variant, stop, effort, partial }: DescentRules): Outcome {
  const { nlp, penalty, tolerance, scaled: { model } } = engine;
  let blocked = false, extraSteps = 0, idle = 0, recoveries = 0, lastStall = { f: Infinity, violation: Infinity };
  for (let iteration = 0;; iteration++) {
    const early = engine.record(), { point, step } = engine, kind = findStep(engine, variant, blocked);
    const feasible = engine.satisfies(point.c), violation = penalty.violation(point);
    const settled = kind !== undefined && feasible && promisedGain(engine) < engine.negligible();
    const gradients = model.counts.gradients;
    const met = stop === "predicted" ? settled : kind && kktError(nlp.residuals(point, step.y, step.z)) <= tolerance;
    // Both tests are relative to the bounds. A step or two more usually meets the rows absolutely, as (6.5) asks.
    const done = met && (early || nlp.progress(point).violation <= tolerance || ++extraSteps > EXTRA_STEPS);
    if (done && !(early && (partial || early.status === "unbounded"))) return SOLVED;
    if (early) return early;
    if (iteration === effort) return { status: "breakdown", message: "The descent is too slow" };
    // The test has replaced forward differences by central ones, so the step is out of date.
    if (model.counts.gradients > gradients) continue;

    blocked = kind === "penalty";
    const vanished = step.d.every((d, j) => Math.abs(d) <= Number.EPSILON * Math.max(1e-3, Math.abs(point.x[j])));
    const hopeless = penalty.exhausted && !feasible && violation - step.violation <= tolerance * violation;
    if (kind && !vanished && !hopeless && idle < IDLE_ITERATIONS) {
      const { f } = point, error = engine.valueError;
      const accepted = variant === "lagrangian" && !blocked
        ? lagrangianIteration(engine, kind === "relaxed")
        : penaltyIteration(engine, variant !== "combined");
      const gained = Math.abs(f - engine.point.f) > error || penalty.violation(engine.point) < 0.999 * violation;
      idle = gained ? 0 : accepted || settled ? idle + 1 : idle;
      if (!accepted && (settled || maxNorm(step.d) < 1e-7) && model.sharpenDifferences()) {
        nlp.differentiate(point);
        engine.region.radius = Math.max(engine.region.radius, 1e-2);
      }
      continue;
    }
    if (
      kind && vanished && !penalty.exhausted && !engine.satisfies(step.c, CONSISTENT) &&
      engine.region.radius > tolerance
    ) {
      penalty.escalate();
      continue;
    }

    if (met) return SOLVED;
    const gained = feasible ? point.f < lastStall.f - engine.negligible() : violation < 0.9 * lastStall.violation;
    if (!gained || effort !== undefined || ++recoveries > RECOVERIES) return stalled(engine, kind !== undefined);
    lastStall = { f: feasible ? point.f : Infinity, violation };
    if (model.sharpenDifferences()) nlp.differentiate(point);
    engine.resetHessian();
    engine.reopen("reset");
    [blocked, idle] = [false, 0];
  }
}

function stalled(engine: Engine, hasStep: boolean): Outcome {
  if (!hasStep) return { status: "breakdown", message: "The QP could not be solved; rescale the problem" };
  if (engine.penalty.exhausted && !engine.satisfies(engine.point.c)) {
    return {
      status: "infeasible",
      message: "The penalty diverged, and no step lowers the violation; try another start",
    };
  }
  return { status: "breakdown", message: "The trust region collapsed; check the derivatives, or state the noise" };
}
