// Strictly feasible sequential convex programming: Algorithm 16 of Lehmann (2011), with Algorithms 12, 14 and 15.
import type { Status } from "../../core/status.ts";
import { identity } from "../../linalg/mod.ts";
import { dot, maxNorm } from "../../linalg/vector.ts";
import { dampedBfgsUpdate, resetToIdentity } from "../../smooth/quasi_newton.ts";
import { AugmentedLagrangian, weightedViolation } from "../noisy/merit.ts";
import { restoreFeasibility } from "../noisy/restoration.ts";
import { SecantPair } from "../noisy/secant.ts";
import { type NlpAnswer, type NlpContext, type NlpMethod, undefinedStart } from "../shared/method.ts";
import type { Model } from "../shared/model.ts";
import { kktError, type Point } from "../shared/nlp.ts";
import { ConservativeModels } from "./conservative.ts";
import { Direction } from "./direction.ts";
import { configure, type FeasibleScpOptions, OPTION_NAMES, type ScpSettings } from "./options.ts";
import { moveTo, search } from "./search.ts";

/** Up to this many variables, a BFGS matrix takes over after this many iterations. */
const DENSE_VARIABLES = 100, SEPARABLE_ITERATIONS = 20;
/** The number of iterations in (7.28). */
const STALL = 16;
const DENSE_ROWS = 400;
/** A step shorter than this calls for a remedy: least squares on the violations if the models are inconsistent. */
const CRAWL = 0.1, MOST_RESTORATIONS = 3;
const UNBOUNDED = 1e20;

function refuseEquations(model: Model, { variant, check }: ScpSettings): void {
  const i = model.rowLower.findIndex((lower, i) => lower === model.rowUpper[i] && !model.linearRows[i]);
  if (variant === "gcmma" && i >= 0) {
    throw check.rangeError(`the variant "gcmma" takes no nonlinear equations: ${model.rowName(i)} is one`);
  }
}

/** On the edge of the safe set there may be no room for differences, and a slope may be infinite. Steps inside. */
function leaveEdge(direction: Direction, point: Point, trial: Point): boolean {
  const { model } = direction;
  point.g.fill(0);
  point.J.values.fill(0);
  direction.fit(point);
  direction.subproblem.solve(point, { elasticWeight: 1, gapShare: 0, leastBarrier: 1, interrupt: () => false });
  direction.subproblem.forget();
  if (!moveTo(model, point, direction.d, 0.01, trial) || !model.differentiate(trial)) return false;
  point.copyFrom(trial);
  return true;
}

/** Lowers the violations by themselves. Unsafe trial points count as failures there, and are never evaluated. */
function restore({ model, interrupt }: Direction, point: Point): void {
  if (model.m > DENSE_ROWS) return;
  restoreFeasibility(model, point, {
    isFeasible: (at) => model.isFeasible(at),
    differentiate: (at) => model.differentiate(at),
    interrupt,
  });
}

function solve({ model, run, options, warmStart }: NlpContext<ScpSettings>): NlpAnswer {
  refuseEquations(model, options);
  const { tolerance, timeLimit } = run.settings, merit = new AugmentedLagrangian(model), pair = new SecantPair(model.n);
  const direction = new Direction(model, options, () => run.seconds >= timeLimit), { y, z } = direction;
  let point = model.point(), trial = model.point();
  if (!model.evaluate(point)) return undefinedStart(model.start);
  if (!model.differentiate(point) && !(model.safeSet && leaveEdge(direction, point, trial))) {
    return undefinedStart(model.start);
  }
  if (warmStart) merit.y.set(warmStart.y);
  const mayTurnDense = options.variant === "scp" && options.curvature === "automatic" && model.n <= DENSE_VARIABLES;
  const B = mayTurnDense ? identity(model.n) : undefined;
  const end = (status: Status, message: string): NlpAnswer => ({ status, message, x: point.x, y, z });
  let dense = false, restorations = 0, step = 0, quiet = 0, failures = 0, passes = 0;
  for (let iteration = 0;; iteration++) {
    dense ||= mayTurnDense && (iteration >= SEPARABLE_ITERATIONS || failures > 0);
    if (dense && direction.elastic && step < CRAWL && restorations++ < MOST_RESTORATIONS) restore(direction, point);
    direction.fit(point, dense ? B : undefined);
    const conservative = options.variant === "gcmma" ? new ConservativeModels(direction, point) : undefined;
    direction.find(point);
    const error = kktError(model.residuals(point, y, z)), { gain, mu, at } = direction.subproblem;
    const early = run.record({
      iteration,
      ...model.progress(point),
      residual: error,
      step,
      rows: direction.subproblem.models.sides.length,
      newtonSteps: direction.newtonSteps,
      curvature: dense ? "BFGS" : "separable",
    });
    // With many variables each slope is small, so the residuals alone would stop early: (7.24) must hold too.
    const settled = gain <= Math.max(0.01 * tolerance * Math.max(1, Math.abs(point.f)), mu * at.slack.all.length);
    if (error <= tolerance && (settled || (model.noise > 0 && ++passes > STALL))) return end("solved", "");
    if (early) return end(early.status, early.message);
    const feasible = model.isFeasible(point);
    if (feasible && point.f < -UNBOUNDED) return end("unbounded", "The objective improves without limit");
    if (quiet >= STALL || failures > 2) {
      if (!feasible && direction.elastic) return end("infeasible", "No step reduces the violation");
      return end("breakdown", failures > 2 ? "No acceptable step was found" : "The objective has stopped changing");
    }
    const result = conservative?.step(trial) ?? search(direction, merit, point, trial);
    if (!result.accepted) {
      step = 0;
      failures++;
      model.sharpenDifferences();
      model.differentiate(point);
      direction.asymptotes.reset();
      merit.penalties.fill(1);
      if (B && dense) resetToIdentity(B);
      continue;
    }
    if (B && !direction.elastic) {
      // A very short step shows that damping has all but emptied B along it.
      const { d, subproblem: { models } } = direction;
      const shift = dense && result.step < CRAWL ? models.curvatureAlong(d) / (result.step * dot(d, d)) : 0;
      for (let j = 0; j < model.n; j++) B.data[j * (model.n + 1)] += shift || 0;
      pair.measure(point, trial, y.map((value, i) => i < model.firstSafeRow ? value : 0));
      dampedBfgsUpdate(B, pair.p, pair.q);
    }
    const before = weightedViolation(model, point.c, y), after = weightedViolation(model, trial.c, y);
    const still = feasible
      ? Math.abs(trial.f - point.f) <= options.stallTolerance * Math.max(1, Math.abs(point.f))
      : direction.exhausted && Math.abs(after - before) <= 1e-4 * before || maxNorm(direction.d) === 0;
    quiet = still ? quiet + 1 : 0;
    failures = Math.max(failures - 0.25, 0);
    step = result.step;
    [point, trial] = [trial, point];
  }
}

export const feasibleScp: NlpMethod<FeasibleScpOptions, unknown, ScpSettings> = {
  optionNames: OPTION_NAMES,
  maxIterations: 1000,
  configure,
  solve,
};
