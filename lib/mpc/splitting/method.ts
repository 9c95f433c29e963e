import type { OcpQpMethod } from "../stage/solver.ts";
import { type HorizonSplittingOptions, readRules } from "./rules.ts";
import { HorizonSplitting } from "./solver.ts";

/** The most stage problems that one pass of the recursive method may need. */
const MOST_STAGE_SOLVES = 1e6;

export const HORIZON_SPLITTING: OcpQpMethod<HorizonSplittingOptions> = {
  options: ["paperRules", "barrier", "curvature", "damping", "passes", "polish", "fallback"],
  defaults: { tolerance: 1e-8, maxIterations: 200 },
  admit(check, { passes = 1 }, { layout: { horizon }, coupling, couplingWeight }) {
    if (coupling?.rows || couplingWeight) {
      const field = couplingWeight ? "couplingWeight" : "coupling";
      throw check.typeError(
        `${field} needs a method such as "projected-cg": "horizon-splitting" keeps the stages apart`,
      );
    }
    if (passes ** (horizon - 1) <= MOST_STAGE_SOLVES) return;
    throw check.rangeError(`passes^(horizon − 1) must be at most a million: it is ${passes}^${horizon - 1}`);
  },
  configure(check, options) {
    const rules = readRules(check, options);
    return (qp, workspace) => new HorizonSplitting(qp, rules, workspace);
  },
};
