// The success rules of Schittkowski (2010), judged on the functions without noise.
import { type FunctionNlp, type NoisySqpOptions, solveNlp } from "../../../lib/nlp/mod.ts";
import { classifyRun, withNoise } from "../../../lib/problems/mod.ts";
import { violationAt } from "../support/kkt.ts";
import { nlCases } from "../support/sets.ts";

export interface Known {
  name: string;
  problem: FunctionNlp;
  best: number;
}

/** The files that agree with the printed collections. */
export function agreeing(folder: string): Promise<Known[]> {
  const cases = nlCases(folder).filter(({ reference }) => reference.agrees_with_collection === "yes");
  return Promise.all(cases.map(async ({ name, best, load }) => ({ name, best, problem: await load() })));
}

/** The shares of runs that succeed by the paper's rule and by the strict one. */
export function rates(set: Known[], ends: { x: Float64Array; converged: boolean }[]) {
  const classes = set.map(({ problem, best }, k) => {
    const { x, converged } = ends[k];
    return classifyRun({ objective: problem.minimize!(x), violation: violationAt(problem, x), best, converged });
  });
  const share = (...wanted: string[]) => classes.filter((name) => wanted.includes(name)).length / set.length;
  return { lenient: share("successful", "acceptable"), strict: share("successful") };
}

export function noisyRates(set: Known[], noise: number, seed: number, options: NoisySqpOptions = {}) {
  const results = set.map(({ problem }, k) =>
    solveNlp(withNoise(problem, noise, 1000 * seed + k), { method: "noisy-sqp", noise, ...options })
  );
  const evaluations = results.reduce((sum, result) => sum + result.evaluations, 0) / set.length;
  return { ...rates(set, results.map(({ x, status }) => ({ x, converged: status === "solved" }))), evaluations };
}
