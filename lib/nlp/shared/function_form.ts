import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { toSparse } from "../../linalg/arguments.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import { Differences } from "../../smooth/differences.ts";
import { graphOf } from "../graph_problem.ts";
import type { FunctionNlp, LinearRows, SafeSet } from "../problem.ts";
import { type Block, graphBlock, graphHessian, linearBlock, type WeightedHessian } from "./block.ts";
import { functionBlock, ReturnedMatrix } from "./function_block.ts";
import { type Functions, refuseTwoObjectives, type RowBlock, type SafeRows, type Statement } from "./statement.ts";

const FUNCTIONS = ["minimize", "maximize", "gradient", "constraints", "jacobian", "hessian"] as const;
const DATA = ["start", "lower", "upper", "integer", "rowLower", "rowUpper", "linear", "safeSet", "names", "rowNames"];

function readNames(check: Check, field: string, names: readonly string[], length?: number): string[] {
  const list = Array.from(check.array(field, names), (name, i) => check.string(`${field}[${i}]`, name));
  if (length === undefined || list.length === length) return list;
  throw check.typeError(`${field} must have ${count(length, "entry", "entries")}: it has ${list.length}`);
}

function readLinear(check: Check, linear: LinearRows, n: number): RowBlock {
  const { A, lower, upper } = check.fields("linear", linear, ["A", "lower", "upper"]);
  if (lower === undefined && upper === undefined) {
    throw check.typeError("linear needs lower or upper: both are missing");
  }
  const block = linearBlock(toSparse(check, "linear.A", A, { cols: n }));
  const bounds = check.bounds(["linear.lower", "linear.upper"], lower, upper, block.pattern.rows);
  return { ...block, ...bounds, name: (i) => `row ${i} of linear` };
}

function userHessian(
  check: Check,
  name: string,
  call: (x: Float64Array, weights: Float64Array) => unknown,
  start: Float64Array,
  size: number,
): WeightedHessian {
  const H = new ReturnedMatrix(
    check,
    name,
    start.length,
    start.length,
    () => call(start.slice(), new Float64Array(size).fill(1)),
  );
  return { pattern: H.pattern, evaluate: (x, weights, entries) => H.read(call(x.slice(), weights.slice()), entries) };
}

function readSafeSet(
  check: Check,
  safeSet: SafeSet,
  box: { lower: Float64Array; upper: Float64Array },
): (start: Float64Array) => SafeRows {
  const { constraints, jacobian, hessian } = check.fields("safeSet", safeSet, ["constraints", "jacobian", "hessian"]);
  check.function("safeSet.constraints", constraints);
  if (jacobian !== undefined) check.function("safeSet.jacobian", jacobian);
  if (hessian !== undefined) check.function("safeSet.hessian", hessian);
  return (start) => {
    const block = functionBlock(check, ["safeSet.constraints", constraints], ["safeSet.jacobian", jacobian], start);
    const size = block.pattern.rows,
      values = new Float64Array(size),
      differences = new Differences(block.values, size, box);
    return {
      ...block,
      jacobian: block.jacobian ?? ((x, entries) => {
        block.values(x, values);
        differences.jacobian(x, values, entries);
      }),
      lower: new Float64Array(size).fill(-Infinity),
      upper: new Float64Array(size),
      name: (i) => `row ${i} of safeSet`,
      hessian: () => hessian && userHessian(check, "safeSet.hessian", hessian, start, size),
    };
  };
}

/** The number of constraints, if it can be told without calling them. */
function statedRows(check: Check, problem: FunctionNlp): number | undefined {
  const { constraints, rowLower, rowUpper } = problem;
  if (!constraints) {
    const stray = (["rowLower", "rowUpper", "jacobian", "rowNames"] as const).find((field) =>
      problem[field] !== undefined
    );
    if (stray) throw check.typeError(`${stray} needs constraints: it is missing`);
    return 0;
  }
  const known = graphOf(constraints)?.outputs.length;
  if (known !== 0 && rowLower === undefined && rowUpper === undefined) {
    throw check.typeError("constraints needs rowLower or rowUpper: both are missing");
  }
  const listed = (["rowLower", "rowUpper"] as const).find((field) =>
    !["undefined", "number"].includes(typeof problem[field])
  );
  return known ?? (listed && check.vector(listed, problem[listed], undefined, { infinite: true }).length);
}

export function readFunctionForm(check: Check, problem: FunctionNlp): Statement {
  check.fields("the problem", problem, [...FUNCTIONS, ...DATA, "variables"]);
  for (const field of FUNCTIONS) if (problem[field] !== undefined) check.function(field, problem[field]);
  const { minimize, maximize, gradient, constraints, jacobian, hessian, rowLower, rowUpper } = problem;
  refuseTwoObjectives(check, minimize, maximize);
  const f = minimize ?? maximize, goal = graphOf(f), bodies = graphOf(constraints);
  if (gradient && !f) throw check.typeError("gradient needs minimize or maximize: both are missing");
  const start = check.vector("start", problem.start, (goal ?? bodies)?.variables.length), n = start.length;
  const box = check.bounds(["lower", "upper"], problem.lower, problem.upper, n);
  const integer = problem.integer === undefined ? [] : Array.from(check.vector("integer", problem.integer));
  integer.forEach((index, k) => check.integer(`integer[${k}]`, index, { min: 0, below: n }));
  const names = problem.names === undefined
    ? Array.from(start, (_, j) => `x_${j}`)
    : readNames(check, "names", problem.names, n);
  const seen = new Set<string>(), repeated = names.find((name) => seen.size === seen.add(name).size);
  if (repeated !== undefined) throw check.rangeError(`names must all differ: ${JSON.stringify(repeated)} is repeated`);
  const size = statedRows(check, problem),
    rowNames = problem.rowNames === undefined ? [] : readNames(check, "rowNames", problem.rowNames, size);
  const rowBounds = (m: number): typeof box => check.bounds(["rowLower", "rowUpper"], rowLower, rowUpper, m);
  rowBounds(size ?? 1);
  const linear = problem.linear === undefined ? [] : [readLinear(check, problem.linear, n)];
  const safeSet = problem.safeSet === undefined ? undefined : readSafeSet(check, problem.safeSet, box);
  const zeros = (rows: number): Block => linearBlock(new Triplets(rows, n).toSparse());

  function functions(start: Float64Array): Functions {
    const objective = !f
      ? zeros(1)
      : goal && !gradient
      ? graphBlock(goal)
      : functionBlock(check, [maximize ? "maximize" : "minimize", f], ["gradient", gradient], start, 1);
    const block = !constraints
      ? zeros(0)
      : bodies && !jacobian
      ? graphBlock(bodies)
      : functionBlock(check, ["constraints", constraints], ["jacobian", jacobian], start, size);
    const m = block.pattern.rows, name = (i: number): string => rowNames[i] ?? `row ${i} of constraints`;
    function lagrangianHessian(): WeightedHessian | undefined {
      if (safeSet) return;
      if (hessian) return userHessian(check, "hessian", (x, w) => hessian(x, w.slice(1, m + 1), w[0]), start, m + 1);
      if (!goal || (constraints && bodies?.variables !== goal.variables)) return;
      return graphHessian({ ...goal, outputs: [...goal.outputs, ...bodies?.outputs ?? []] });
    }
    return { objective, rows: [{ ...block, ...rowBounds(m), name }, ...linear], hessian: lagrangianHessian };
  }

  const knownRows = (size ?? 0) + (linear[0]?.pattern.rows ?? 0);
  return {
    names,
    start,
    ...box,
    integer: Int32Array.from(new Set(integer)).sort(),
    maximize: !!maximize,
    knownRows,
    secondDerivatives: !safeSet && (!!hessian || (!!goal && (!constraints || bodies?.variables === goal.variables))),
    safeSet,
    functions,
  };
}
