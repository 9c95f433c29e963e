import type { Outcome } from "../../core/status.ts";
import { descend, type DescentRules } from "../trust_region/descend.ts";
import type { Engine } from "../trust_region/engine.ts";

/** During a search, NLP(y) gets this many iterations, and five more for each variable. */
const EFFORT = 50;

/** Solves NLP(y) (23) from `engine.point`, or if it is infeasible minimises the violation (26). No neighbours are evaluated. */
export function solveWithIntegersFixed(engine: Engine, stop: DescentRules["stop"]): Outcome {
  const { nlp, scaled: { model: { differences } } } = engine, { integers, scheme } = differences;
  if (nlp.integer.length === nlp.n) {
    engine.step.y.fill(0);
    return engine.record() ??
      { status: engine.satisfies(engine.point.c) ? "solved" : "infeasible", message: "No variable is continuous" };
  }
  differences.integers = "skip";
  const limits = stop === "kkt" ? {} : { effort: EFFORT + 5 * nlp.n, partial: true };
  const outcome = descend(engine, { variant: "combined", stop, ...limits });
  // Central differences, if the descent turned to them, would double the cost of the rest of the search.
  Object.assign(differences, { integers, scheme });
  return outcome;
}
