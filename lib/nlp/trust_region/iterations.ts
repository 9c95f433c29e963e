// One iteration of each method of Exler (2013), once its subproblem has given `engine.step`.
import { addProduct } from "../../linalg/sparse/product.ts";
import type { Point } from "../shared/nlp.ts";
import type { Engine } from "./engine.ts";

/** ρ₀: the least ratio at which the augmented Lagrangian and the combined method accept a step. */
const ACCEPTABLE = 0.1;
/** A step whose linearised rows hold to this share of the tolerance counts as meeting them (5.21). */
export const CONSISTENT = 1e-2;

/** Chooses the multipliers for the update of B, at the new point. */
export type MultiplierRule = (trial: Point) => Float64Array;

/** Steps 3 to 6 of Algorithm 4.1. True if the step is accepted. */
export function lagrangianIteration(engine: Engine, relaxed: boolean): boolean {
  const { nlp, point, trial, step, lagrangian, region } = engine;
  lagrangian.prepare(point, step, relaxed);
  const ratio = engine.evaluate(step) ? lagrangian.ratio(point, trial, engine.valueError) : -Infinity;
  const accepted = ratio >= ACCEPTABLE && nlp.differentiate(trial);
  region.adaptToLagrangian(accepted ? ratio : -Infinity, step.d);
  engine.move = !accepted ? "rejected" : relaxed ? "restoration" : "step";
  if (!accepted) return false;
  lagrangian.v.set(lagrangian.next);
  engine.advance();
  return true;
}

/** Tries the second-order correction (3.46) or (5.10), and makes it the step if that lowers the penalty function. */
function correct(engine: Engine): boolean {
  const { point, trial, spare, step, otherStep, penalty } = engine;
  if (engine.satisfies(trial.c, CONSISTENT) || engine.region.integer.length === engine.nlp.n) return false;
  // With these values for the rows, the subproblem gives the sum of the step and its correction.
  spare.c.set(trial.c);
  addProduct(-1, point.J, step.d, spare.c);
  engine.region.holdIntegers(step.d);
  if (!engine.subproblems.penalised(point, penalty.sigma, otherStep, spare.c)) return false;
  if (!engine.evaluate(otherStep, spare) || !(penalty.value(spare) < penalty.value(trial))) return false;
  step.d.set(otherStep.d);
  trial.copyFrom(spare);
  return true;
}

/** Steps 2 to 7 of Algorithms 3.3 and 5.2 with `corrections`, and else steps 2 to 6 of Algorithm 5.3. True if accepted. */
export function penaltyIteration(engine: Engine, corrections: boolean, multipliers?: MultiplierRule): boolean {
  const { point, trial, step, lagrangian, penalty, region, valueError } = engine;
  const predicted = penalty.predicted(point, step), consistent = engine.satisfies(step.c, CONSISTENT);
  const movesIntegers = region.movesIntegers(step.d), smooth = !corrections && consistent && !movesIntegers;
  penalty.raise(point, step, consistent, region.radius, CONSISTENT * engine.tolerance);
  if (smooth) lagrangian.prepare(point, step, false);
  const judge = (): number =>
    smooth ? lagrangian.ratio(point, trial, valueError) : penalty.ratio(point, trial, predicted, valueError);
  const defined = engine.evaluate(step);
  let ratio = defined ? judge() : -Infinity;
  const corrected = corrections && defined && ratio <= 0.75 && correct(engine);
  if (corrected) ratio = judge();
  const accepted = (corrections ? ratio > 0 : ratio >= ACCEPTABLE) && engine.differentiateTrial(movesIntegers);
  if (!accepted) ratio = -Infinity;
  region.adaptContinuous(ratio, step.d, accepted);
  region.adaptIntegers(ratio, step.d);
  engine.move = !accepted ? "rejected" : movesIntegers ? "integer step" : corrected ? "corrected" : "step";
  if (!accepted) return false;
  if (smooth) lagrangian.v.set(lagrangian.next);
  engine.advance(movesIntegers ? multipliers?.(trial) : undefined);
  return true;
}
