import { Check } from "../../lib/core/check.ts";
import type { NlProblem } from "../../lib/io/mod.ts";
import { Scope } from "../../lib/model/formula/scope.ts";

/** The objective and each constraint as [lower, value, upper], at x. The graph folds constants, so this evaluates. */
export function valuesAt(problem: NlProblem, x: readonly number[]): { objective: number; rows: number[][] } {
  const scope = new Scope(new Check("evaluate the problem")), { graph } = scope;
  Object.keys(problem.variables).forEach((name, j) => scope.define(name, graph.constant(x[j])));
  const rows = problem.subjectTo.flatMap((row) => scope.constraint("a constraint", row));
  return {
    objective: graph.constantValue(scope.value("the objective", problem.minimize ?? problem.maximize))!,
    rows: rows.map(({ lower, body, upper }) => [lower, graph.constantValue(body)!, upper]),
  };
}
