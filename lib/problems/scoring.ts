// How Schittkowski (2010) and Exler, Lehmann and Schittkowski (2012) score solvers on a set of problems.
import { Check, type VectorLike } from "../core/check.ts";

/** What the success rule needs to know of one run. For a maximisation, negate the objective and the best value. */
export interface JudgedRun {
  /** Where the run ended. NaN makes it an error. */
  objective: number;
  /** The largest amount by which a constraint is missed there. */
  violation: number;
  /** The best known objective. */
  best: number;
  /** Whether the solver's own stopping test was met. */
  converged: boolean;
}

/** "acceptable" is a normal, feasible end at a worse value, such as another local optimum. */
export type RunClass = "successful" | "acceptable" | "error";

/**
 * A run is successful if its violation is below ε² and its objective is less than ε·|best| above the best, or below ε
 * where the best is 0. The lenient rule of Schittkowski (2010) counts acceptable runs as successes too.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { classifyRun } from "@costate/costate/problems";
 * assertEquals(classifyRun({ objective: -13, best: -15, violation: 0, converged: true }), "acceptable");
 * ```
 * @param run The end of the run.
 * @param accuracy ε.
 */
export function classifyRun(run: JudgedRun, accuracy = 0.01): RunClass {
  const check = new Check("classify the run");
  const { objective, violation, best, converged } = check.fields("run", run);
  for (const [name, value] of Object.entries({ objective, violation })) {
    if (!Number.isNaN(value)) check.number(name, value, { infinite: true });
  }
  check.number("best", best);
  check.boolean("converged", converged);
  check.number("accuracy", accuracy, { above: 0 });
  if (!(violation < accuracy ** 2 && Number.isFinite(objective))) return "error";
  if (objective - best < accuracy * (Math.abs(best) || 1)) return "successful";
  return converged ? "acceptable" : "error";
}

/**
 * Saaty's priority values: each pair of solvers is compared by their total costs on the problems that both solve, and
 * the ratios are reconciled by the leading eigenvector. The best solver gets 1. A solver that solves nothing gets NaN,
 * and so do all if the others are not linked by problems in common.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { priorityValues } from "@costate/costate/problems";
 * assertAlmostEquals(priorityValues({ Newton: [5, 7, Infinity], BFGS: [20, 16, 90] }).BFGS, 3);
 * ```
 * @param costs By solver, a positive cost for each problem, in one order. A failure costs Infinity.
 */
export function priorityValues(costs: { readonly [solver: string]: VectorLike }): Record<string, number> {
  const check = new Check("find the priority values"), rule = { above: 0, infinite: true };
  let problems: number | undefined;
  const all = Object.entries(check.fields("costs", costs)).map(([name, given]) => {
    const row = check.vector(`costs.${name}`, given, problems, rule);
    row.forEach((cost, p) => check.number(`costs.${name}[${p}]`, cost, rule));
    problems = row.length;
    return row;
  });
  const rows = all.filter((row) => row.some(Number.isFinite));
  const total = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, cost, p) => cost + b[p] < Infinity ? sum + cost : sum, 0);
  const ratios = rows.map((a) => rows.map((b) => total(a, b) / total(b, a))), linked = new Set([0]);
  for (const i of linked) ratios[i]?.forEach((ratio, k) => ratio > 0 && linked.add(k));
  let w: number[] = rows.map(() => linked.size === rows.length ? 1 : NaN);
  for (let pass = 0; pass < 1000; pass++) {
    // A pair with no problem in common is given the ratio of its present values (Harker's rule).
    const next = ratios.map((row, i) => row.reduce((sum, ratio, k) => sum + (ratio * w[k] || w[i]), 0));
    w = next.map((value) => value / Math.min(...next));
  }
  return Object.fromEntries(Object.keys(costs).map((name, i) => [name, w[rows.indexOf(all[i])] ?? NaN]));
}

/** One run with its cost, such as evaluations or seconds. */
export interface CostedRun extends JudgedRun {
  /** Positive. It is read only if the run counts. */
  cost: number;
}

/** One solver's line in a comparison. */
export type SolverScore = {
  /** Its name. */
  solver: string;
  /** Runs that reached the best known value. */
  successful: number;
  /** Runs that ended normally at a worse feasible point. */
  acceptable: number;
  /** All other runs. */
  error: number;
  /** The mean excess of the acceptable runs over the best value, relative to it, or to 1 if it is 0. NaN if none. */
  meanGap: number;
  /** The mean cost of the runs that count. */
  meanCost: number;
  /** Its priority value: 1 is best. */
  priority: number;
};

/** Options for {@linkcode compareSolvers}. */
export interface ComparisonOptions {
  /** The ε of {@linkcode classifyRun}. @default {0.01} */
  accuracy?: number;
  /** Whether acceptable runs count for costs, priorities and profiles, besides successful ones. @default {false} */
  lenient?: boolean;
}

/** What {@linkcode compareSolvers} returns. */
export interface SolverComparison {
  /** Rows for `table`. */
  scores: SolverScore[];
  /** Data for `plotProfile`: a run that does not count costs Infinity. */
  costs: Record<string, number[]>;
}

/**
 * Runs each solver on each problem and scores them.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { compareSolvers } from "@costate/costate/problems";
 * const { scores, costs } = compareSolvers([1, 2], {
 *   guess: (best) => ({ objective: 2, best, violation: 0, converged: false, cost: 1 }),
 * });
 * assertEquals([scores[0].successful, costs.guess], [1, [Infinity, 1]]);
 * ```
 * @param problems Anything that the solvers take.
 * @param solvers By name, a function that solves one problem and says how the run ended.
 * @param options The success rule.
 */
export function compareSolvers<Problem>(
  problems: readonly Problem[],
  solvers: { readonly [solver: string]: (problem: Problem, index: number) => CostedRun },
  options: ComparisonOptions = {},
): SolverComparison {
  const check = new Check("compare the solvers");
  const { accuracy = 0.01, lenient = false } = check.fields("options", options, ["accuracy", "lenient"]);
  check.array("problems", problems);
  check.number("accuracy", accuracy, { above: 0 });
  check.boolean("lenient", lenient);
  const named = Object.entries(check.fields("solvers", solvers));
  for (const [name, solve] of named) check.function(`solvers.${name}`, solve);
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const lines = named.map(([solver, solve]) => {
    const runs = problems.map((problem, p) => solve(problem, p)), classes = runs.map((r) => classifyRun(r, accuracy));
    const those = (wanted: RunClass): CostedRun[] => runs.filter((_, p) => classes[p] === wanted);
    const costs = runs.map(({ cost }, p) =>
      classes[p] === "successful" || (lenient && classes[p] === "acceptable") ? cost : Infinity
    );
    const score = {
      solver,
      successful: those("successful").length,
      acceptable: those("acceptable").length,
      error: those("error").length,
      meanGap: mean(those("acceptable").map(({ objective, best }) => (objective - best) / (Math.abs(best) || 1))),
      meanCost: mean(costs.filter(Number.isFinite)),
    };
    return { score, costs };
  });
  const costs = Object.fromEntries(lines.map((line) => [line.score.solver, line.costs]));
  const priorities = priorityValues(costs);
  return { scores: lines.map(({ score }) => ({ ...score, priority: priorities[score.solver] })), costs };
}
