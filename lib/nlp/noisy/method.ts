// SQP with successive error restoration (Schittkowski, 2010).
import { formatNumber } from "../../core/format.ts";
import type { Outcome } from "../../core/status.ts";
import { dot } from "../../linalg/vector.ts";
import { type NlpAnswer, type NlpContext, type NlpMethod, undefinedStart } from "../shared/method.ts";
import { gradientScaling, ScaledNlp } from "../shared/scaling.ts";
import { enlargeSmallFunctions } from "../shared/units.ts";
import { weightedViolation } from "./merit.ts";
import { configure, type NoisySettings, type NoisySqpDetails, type NoisySqpOptions, OPTION_NAMES } from "./options.ts";
import { Recovery } from "./recovery.ts";
import { SqpState } from "./state.ts";

/** Iterations without a new record that count as a stall, with noise and without. */
const NOISY_PATIENCE = 12, PATIENCE = 25;
const UNBOUNDED = 1e20;

/**
 * The residuals must meet the tolerance, and more strictly if the objective's slopes have all been below 1. Since they
 * allow for the stated noise, a noisy run also needs rows that hold and a step that promises nothing.
 */
function hasConverged(state: SqpState, error: number, tolerance: number): boolean {
  const { nlp, point, direction: { d, y } } = state;
  const strict = tolerance * Math.min(1, state.steepest || 1);
  if (nlp.model.noise === 0) return error <= (state.idle > 2 ? tolerance : strict);
  const promise = Math.abs(dot(point.g, d)) + weightedViolation(nlp, point.c, y) + state.noise.objective;
  return error <= strict && promise <= strict * nlp.scaling.objective && state.isFeasible(point) && state.lead >= -1;
}

/** Adds the likeliest cause to a breakdown, if the values scatter more than `noise` allows. */
function diagnosed(outcome: Outcome, { noise, point, nlp }: SqpState): Outcome {
  const scatter = outcome.status === "breakdown" ? noise.scatter(point) : 0;
  if (scatter <= 2 * nlp.model.noise + 1e3 * Number.EPSILON) return outcome;
  const cause = `two calls at one point differ by ${formatNumber(scatter, 2)}, so try a noise of at least that`;
  return { ...outcome, message: `${outcome.message}: ${cause}` };
}

function solve({ model, run, options, warmStart }: NlpContext<NoisySettings>): NlpAnswer<NoisySqpDetails> {
  const first = model.point(), { tolerance, timeLimit } = run.settings;
  if (!model.evaluate(first) || !model.differentiate(first)) return undefinedStart(first.x);
  const scaling = gradientScaling(first);
  enlargeSmallFunctions(model, first, scaling);
  const nlp = new ScaledNlp(model, scaling), interrupt = (): boolean => run.seconds >= timeLimit;
  const state = new SqpState(nlp, nlp.scalePoint(first), options, interrupt);
  const { point, direction, search, details } = state, recovery = new Recovery(state, tolerance, interrupt);
  if (warmStart) search.merit.y.set(nlp.scaleMultipliers(warmStart).y);
  const patience = model.noise > 0 ? NOISY_PATIENCE : PATIENCE;
  const end = (outcome: Outcome): NlpAnswer<NoisySqpDetails> => ({
    ...outcome,
    ...nlp.unscale(point.x, direction.y, direction.z),
    details,
  });
  for (let iteration = 0;; iteration++) {
    const found = direction.find(point, state.B), { error } = state;
    state.updateRecord();
    const early = run.record({ iteration, ...nlp.progress(point), residual: error, step: search.step });
    if (found && hasConverged(state, error, tolerance)) return end({ status: "solved", message: "" });
    if (early) return end(early);
    if (point.f < -UNBOUNDED * nlp.scaling.objective && state.isFeasible(point)) {
      return end({ status: "unbounded", message: "The objective improves without limit" });
    }
    let outcome: Outcome | undefined;
    search.step = 0;
    if (state.idle > patience) outcome = recovery.afterStall();
    else if (found && state.advance()) recovery.succeeded();
    else outcome = recovery.afterFailure();
    if (outcome) return end(interrupt() ? run.limitReached()! : diagnosed(outcome, state));
  }
}

export const noisySqp: NlpMethod<NoisySqpOptions, NoisySqpDetails, NoisySettings> = {
  optionNames: OPTION_NAMES,
  maxIterations: 1000,
  configure,
  solve,
};
