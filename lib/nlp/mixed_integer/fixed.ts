import type { Outcome } from "../../core/status.ts";
import { descend, type DescentRules } from "../trust_region/descend.ts";
import type { Engine } from "../trust_region/engine.ts";

/** Solves NLP(y) (23) from `engine.point`, or if it is infeasible minimises the violation (26). No neighbours are evaluated. */
export function solveWithIntegersFixed(engine: Engine, stop: DescentRules["stop"]): Outcome {
  const { nlp, scaled: { model: { differences } } } = engine, { integers } = differences;
  if (nlp.integer.length === nlp.n) {
    engine.step.y.fill(0);
    return engine.record() ??
      { status: engine.satisfies(engine.point.c) ? "solved" : "infeasible", message: "No variable is continuous" };
  }
  differences.integers = "skip";
  const outcome = descend(engine, { variant: "combined", stop });
  differences.integers = integers;
  return outcome;
}
