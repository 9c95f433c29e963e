import type { Check } from "../../core/check.ts";
import { describe } from "../../core/format.ts";
import { Variable } from "../../model/formula/expression.ts";
import { checkName, type ConstraintRow, Scope } from "../../model/formula/scope.ts";
import { evaluator, graphProblem } from "../graph_problem.ts";
import type { FormulaNlp, FunctionNlp, NlpVariable } from "../problem.ts";
import { graphBlock, graphHessian } from "./block.ts";
import { refuseTwoObjectives, type RowBlock, type Statement } from "./statement.ts";

const FIELDS = ["variables", "minimize", "maximize", "subjectTo", "parameters", "safeSet"];

interface NamedRow extends ConstraintRow {
  name: string;
}

export function readVariable(check: Check, name: string, given: unknown): Required<NlpVariable> {
  const where = `variables.${name}`, fields = typeof given === "number" ? { start: given } : given as NlpVariable;
  const { start = 0, lower = -Infinity, upper = Infinity, integer = false } = check.fields(where, fields, [
    "start",
    "lower",
    "upper",
    "integer",
  ]);
  check.number(`${where}.lower`, lower, { infinite: true, below: Infinity });
  check.number(`${where}.upper`, upper, { infinite: true, above: -Infinity });
  if (lower > upper) throw check.rangeError(`${where}.lower must not exceed its upper: ${lower} > ${upper}`);
  return {
    start: check.number(`${where}.start`, start),
    lower,
    upper,
    integer: check.boolean(`${where}.integer`, integer),
  };
}

export function variableEntries(check: Check, variables: FormulaNlp["variables"]): [string, unknown][] {
  if (!Array.isArray(variables)) {
    return Object.entries(check.fields("variables", variables)).filter(([, given]) => given !== undefined);
  }
  return Array.from(variables, (entry, j) => {
    if (entry instanceof Variable || typeof entry === "string") return [String(entry), 0];
    throw check.typeError(`variables[${j}] must be a variable or a name: it is ${describe(entry)}`);
  });
}

export function readRows(scope: Scope, field: string, formulas: FormulaNlp["subjectTo"] = []): NamedRow[] {
  return Array.from(scope.check.array(field, formulas), (formula, i) => {
    const name = `${field}[${i}]`;
    return scope.constraint(name, formula).map((row) => ({ ...row, name }));
  }).flat();
}

/** Each finite side of a row as e(x) ≤ 0. */
function asUpperLimits({ check, graph }: Scope, { body, lower, upper, name }: NamedRow): NamedRow[] {
  if (lower === upper) throw check.rangeError(`${name} must be an inequality: it is an equation`);
  const sides = [];
  if (lower > -Infinity) sides.push(graph.subtract(graph.constant(lower), body));
  if (upper < Infinity) sides.push(graph.subtract(body, graph.constant(upper)));
  return sides.map((body) => ({ body, lower: -Infinity, upper: 0, name }));
}

export function readFormulaForm(check: Check, problem: FormulaNlp): Statement & { asFunctions(): FunctionNlp } {
  const { minimize, maximize, parameters = {} } = check.fields("the problem", problem, FIELDS);
  refuseTwoObjectives(check, minimize, maximize);
  const entries = variableEntries(check, problem.variables), names = entries.map(([name]) => name);
  const scope = new Scope(check), { graph } = scope, variables = scope.declare("variables", names);
  const specs = entries.map(([name, given]) => readVariable(check, name, given));
  for (const [name, value] of Object.entries(check.fields("parameters", parameters))) {
    if (value === undefined) continue;
    const number = check.number(`parameters.${name}`, value, { infinite: true });
    scope.define(checkName(check, "parameters", name), graph.constant(number));
  }
  const objective = maximize !== undefined
    ? scope.value("maximize", maximize)
    : scope.value("minimize", minimize === undefined ? 0 : minimize);
  const rows = readRows(scope, "subjectTo", problem.subjectTo);
  const safe = readRows(scope, "safeSet", problem.safeSet).flatMap((row) => asUpperLimits(scope, row));
  const bodies = (list: NamedRow[]): number[] => list.map((row) => row.body);
  const block = (list: NamedRow[]): RowBlock => ({
    ...graphBlock({ graph, variables, outputs: bodies(list) }),
    lower: Float64Array.from(list, (row) => row.lower),
    upper: Float64Array.from(list, (row) => row.upper),
    name: (i) => list[i].name,
  });
  const data = {
    names,
    start: Float64Array.from(specs, (spec) => spec.start),
    lower: Float64Array.from(specs, (spec) => spec.lower),
    upper: Float64Array.from(specs, (spec) => spec.upper),
    integer: Int32Array.from(specs.flatMap((spec, j) => spec.integer ? [j] : [])),
    maximize: maximize !== undefined,
  };
  return {
    ...data,
    asFunctions: () => ({
      ...graphProblem({
        ...data,
        graph,
        variables,
        objective,
        rows: bodies(rows),
        rowLower: Float64Array.from(rows, (row) => row.lower),
        rowUpper: Float64Array.from(rows, (row) => row.upper),
        rowNames: rows.map((row) => row.name),
      }),
      ...safe.length > 0 && { safeSet: { constraints: evaluator({ graph, variables, outputs: bodies(safe) }) } },
    }),
    secondDerivatives: true,
    knownRows: rows.length + safe.length,
    safeSet: safe.length === 0
      ? undefined
      : () => ({ ...block(safe), hessian: () => graphHessian({ graph, variables, outputs: bodies(safe) }) }),
    functions: () => ({
      objective: graphBlock({ graph, variables, outputs: [objective] }),
      rows: [block(rows)],
      hessian: () => graphHessian({ graph, variables, outputs: [objective, ...bodies(rows), ...bodies(safe)] }),
    }),
  };
}
