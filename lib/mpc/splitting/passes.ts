// The orders in which Deng's chapter 3 visits the stage problems.
import type { Point } from "../../convex/interior/point.ts";
import type { Subproblem } from "./subproblem.ts";

/** Solves one stage, given the costate of the next, and returns how far its input would move. */
export type StageStep = (stage: Subproblem, lambdaAhead: Float64Array | undefined) => number;

/**
 * One pass of Algorithm 3.1 or 3.2 at the first stage. Before and after it the later stages are solved by the same
 * recursion, each in at most `passes` passes or until its input moves by less than `enough`.
 */
export function recursivePass(stages: Subproblem[], step: StageStep, passes: number, enough: number): void {
  const solveFrom = (k: number): void => {
    for (let pass = 0; k < stages.length && pass < passes; pass++) {
      solveFrom(k + 1);
      if (!(step(stages[k], stages[k + 1]?.lambda) > enough) && pass > 0) return;
    }
  };
  solveFrom(1);
  step(stages[0], stages[1]?.lambda);
  solveFrom(1);
}

/** Remark 3.4: the two sweeps of Algorithm 3.3, on stage problems that keep their inequalities. False if one fails. */
export function dampedPass(stages: Subproblem[], point: Point, damping: number): boolean {
  const solve = (k: number, share: number): boolean =>
    stages[k].stepWithInequalities(point, stages[k + 1]?.lambda, share) >= 0;
  for (let k = stages.length - 1; k > 0; k--) if (!solve(k, 0)) return false;
  return stages.every((_, k) => solve(k, damping));
}
