// The two outer-approximation methods of Exler, Lehmann and Schittkowski (2012).
import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { isFinal } from "../trust_region/descend.ts";
import { Engine } from "../trust_region/engine.ts";
import { CONSISTENT } from "../trust_region/iterations.ts";
import { excluding } from "./exclusion.ts";
import { solveWithIntegersFixed } from "./fixed.ts";
import type { Master } from "./master.ts";
import { leastSquaresMultipliers } from "./multipliers.ts";
import { integerKey, IntegerSearch, mixedStep, type SearchRules } from "./search.ts";

/** The master may propose known integer values so many times in a row before its cuts are taken to be useless. */
const REPEATS = 2;
/** Trust-region steps of Algorithm 3.2 between two masters, at most. */
const STEPS = 50;

/** Moves to the master's point, or where the functions are undefined there, to its integers with the present x. */
function follow(engine: Engine, proposal: Float64Array): boolean {
  const fallback = engine.point.x.slice();
  for (const j of engine.nlp.integer) fallback[j] = proposal[j];
  return engine.jumpTo(proposal, "master") || engine.jumpTo(fallback, "master");
}

/** Alternates between `improve`, NLP(y) or F(y), and the master. `solved` holds the solutions so far. */
function alternate(
  engine: Engine,
  master: Master,
  improve: (round: number, repeated: boolean, solved: Map<string, Float64Array>) => Outcome | undefined,
): Outcome | undefined {
  const { nlp } = engine, solved = new Map<string, Float64Array>();
  for (let round = 0, repeats = 0; repeats <= REPEATS; round++) {
    const outcome = improve(round, repeats > 0, solved) ?? solveWithIntegersFixed(engine, "predicted");
    if (isFinal(outcome)) return outcome;
    if (outcome.status !== "solved") engine.resetHessian();
    const { point } = engine, key = integerKey(point.x, nlp.integer);
    if (!nlp.differentiate(point)) return;
    solved.set(key, point.x.slice());
    const proposal = master.propose();
    if (!proposal || !follow(engine, proposal)) return;
    const next = integerKey(proposal, nlp.integer);
    repeats = solved.has(next) ? repeats + 1 : 0;
    solved.set(next, proposal);
  }
}

/** Algorithm 3.1. Every `cycle`-th subproblem, and any that the master repeats, is a full search away from known points. */
export function outerApproximation(
  engine: Engine,
  master: Master,
  rules: SearchRules,
  cycle: number,
): Outcome | undefined {
  return alternate(engine, master, (round, repeated, solved) => {
    if (round % cycle !== 0 && !repeated) return;
    const { scaled, run, settings, point } = engine, known = new Map(solved);
    if (!repeated) known.delete(integerKey(point.x, scaled.integer));
    const inner = round === 0 ? engine : new Engine(scaled, run, settings, excluding(scaled, [...known.values()]));
    if (round > 0 && !inner.jumpTo(point.x, "master")) return;
    const search = new IntegerSearch(inner, rules, new Set(known.keys())), early = search.run();
    engine.jumpTo((early ? inner.point : search.incumbent ?? inner.point).x, "back to best");
    return early;
  });
}

/** Steps 1 to 5 of Algorithm 3.2: of the continuous and the mixed step, take the one with the lower penalty function. */
function competingSteps(engine: Engine, rules: SearchRules): Outcome | undefined {
  const { nlp, region, penalty, subproblems, step, otherStep, spare, tolerance } = engine;
  const multipliers = leastSquaresMultipliers(engine);
  for (let k = 0; k < STEPS; k++) {
    const early = engine.record(), { point, trial, valueError } = engine;
    if (early) return early;
    region.centre(point.x);
    region.holdIntegers();
    if (!subproblems.penalised(point, penalty.sigma, step)) return;
    const predicted = penalty.predicted(point, step), stationary = predicted <= engine.negligible();
    const mixed = mixedStep(engine, rules.miqp, otherStep) && region.movesIntegers(otherStep.d);
    const mixedPredicted = penalty.predicted(point, otherStep), ahead = mixed ? otherStep : step;
    if (maxNorm(ahead.d) > 0) {
      penalty.raise(point, ahead, engine.satisfies(ahead.c, CONSISTENT), region.radius, CONSISTENT * tolerance);
    }
    let ratio = !stationary && engine.evaluate(step) ? penalty.ratio(point, trial, predicted, valueError) : -Infinity;
    if (!stationary) region.adaptContinuous(ratio, step.d, ratio > 0);
    const mixedRatio = mixed && engine.evaluate(otherStep, spare)
      ? penalty.ratio(point, spare, mixedPredicted, valueError)
      : -Infinity;
    if (mixed) region.adaptIntegers(mixedRatio, otherStep.d);
    // Definition 3.1.
    const improved = mixedRatio > 0 && penalty.value(spare) < penalty.value(ratio > -Infinity ? trial : point);
    if (stationary && !improved) return;
    if (improved) {
      ratio = mixedRatio;
      trial.copyFrom(spare);
    }
    engine.move = ratio <= 0 ? "rejected" : improved ? "integer step" : "step";
    if (ratio <= 0) continue;
    if (!nlp.differentiate(trial)) return;
    engine.advance(improved ? multipliers(trial) : step.y);
  }
}

/** Algorithm 3.2. After the master has repeated itself, only continuous steps are taken. */
export function interleavedApproximation(engine: Engine, master: Master, rules: SearchRules): Outcome | undefined {
  return alternate(engine, master, (_, repeated) => repeated ? undefined : competingSteps(engine, rules));
}
