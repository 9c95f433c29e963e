// States the contents of a .nl file in the formula form of solveNlp.
import { expr, type Expression, sum, Variable } from "../../model/formula/expression.ts";
import { FUNCTIONS } from "../../model/formula/functions.ts";
import { isName } from "../../model/formula/parse.ts";
import type { Term } from "./expression.ts";
import type { Header } from "./header.ts";
import type { NlProblem } from "./read.ts";
import { readSegments } from "./segments.ts";
import type { Tokens } from "./tokens.ts";

/** Distinct names that a formula can use: `flow[1,'a']` becomes `flow_1_a`. Those that are usable stay as they are. */
function formulaNames(names: readonly string[]): string[] {
  const usable = (name: string): boolean => isName(name) && !FUNCTIONS.has(name);
  const taken = new Set(names.filter(usable));
  return names.map((name, j) => {
    if (usable(name)) return name;
    let plain = (name.match(/[\p{L}\p{Nd}_]+/gu) ?? []).join("_").replace(/^(?=\p{Nd}|$)/u, "x_");
    while (!usable(plain) || taken.has(plain)) plain += `_${j}`;
    taken.add(plain);
    return plain;
  });
}

function constraint(lower: number, body: Term, upper: number): Expression {
  if (lower === upper) return expr`${body} == ${upper}`;
  if (lower === -Infinity) return expr`${body} <= ${upper}`;
  return upper === Infinity ? expr`${body} >= ${lower}` : expr`${lower} <= ${body} <= ${upper}`;
}

export function readProblem(tokens: Tokens, header: Header, columnNames?: string[], rowNames?: string[]): NlProblem {
  const variableNames = columnNames ?? Array.from({ length: header.variables }, (_, j) => `x_${j}`);
  const names = formulaNames(variableNames), integer = new Set(header.integer);
  const model = readSegments(tokens, header, names.map((name) => new Variable(name)));
  const { start, bounds, rows, rowBounds, objectives } = model, goal = sum(objectives.slice(0, 1));
  const variables = Object.fromEntries(names.map((name, j) => {
    return [name, { start: start[j], lower: bounds.lower[j], upper: bounds.upper[j], integer: integer.has(j) }];
  }));
  const subjectTo = rows.map((body, i) => constraint(rowBounds.lower[i], body, rowBounds.upper[i]));
  const problem = { variables, ...(model.maximize[0] ? { maximize: goal } : { minimize: goal }), subjectTo };
  const about = {
    variableNames,
    rowNames: rowNames ?? rows.map((_, i) => `c_${i}`),
    notes: objectives.length > 1 ? [`only the first of ${objectives.length} objectives was read`] : [],
  };
  return Object.defineProperty(problem, "about", { value: about }) as NlProblem;
}
