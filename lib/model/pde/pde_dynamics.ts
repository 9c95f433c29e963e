import { Check } from "../../core/check.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { dynamics } from "../dynamics/dynamics.ts";
import type { Dynamics } from "../dynamics/model.ts";
import { changeParameters, parameterValues } from "../dynamics/parameters.ts";
import { expr, type Formula, sum, toExpression, Variable } from "../formula/expression.ts";
import { Scope } from "../formula/scope.ts";
import { compile } from "../graph/compile.ts";
import type { PdeCoefficient, PdeDefinition, PdeModel, PdeNode, PdePoint } from "./definition.ts";
import { Grid, type Side } from "./grid.ts";

const check: Check = new Check("discretise the equation");
const FIELDS = ["grid", "size", "centered", "a", "b", "c", "d", "boundary", "prescribed", "inputs", "parameters"];

function coefficient(name: string, given: PdeCoefficient, w: Formula, point: PdePoint): Formula {
  return toExpression(check, name, typeof given === "function" ? given(w, point) : given);
}

function boundaryValue({ name, value }: Side, point: PdePoint): Formula {
  return toExpression(check, `${name}.value`, typeof value === "function" ? value(point) : value);
}

function placeNodes(grid: Grid, prescribed: PdeDefinition["prescribed"]): PdeNode[] {
  let states = 0;
  return grid.points.map((point) => {
    const given = prescribed?.(point), side = grid.dirichletSide(point);
    if (given !== undefined) return { ...point, value: toExpression(check, "prescribed", given), state: undefined };
    if (side) return { ...point, value: boundaryValue(side, point), state: undefined };
    return { ...point, value: new Variable(`w_${point.index.join("_")}`), state: states++ };
  });
}

/** Central differences, with a fictitious point beyond each side (Deng, 2020, (6.32) and (6.33)). */
function laplacian({ axes, centered }: Grid, nodes: readonly PdeNode[], place: number): Formula {
  const { index, position, value: w } = nodes[place];
  return sum(axes.map(({ points, length, spacing, stride, sides }, a) => {
    const [before, after] = sides.map((side, end) => {
      const step = end === 0 ? -stride : stride;
      if (index[a] !== end * (points - 1)) return nodes[place + step].value;
      const edge = { index, position: position.with(a, end * length) };
      if (side.slope === undefined) return expr`2 * ${boundaryValue(side, edge)} - ${w}`;
      const slope = coefficient(`${side.name}.slope`, side.slope, w, edge);
      return centered
        ? expr`${w} + ${spacing} * ${slope}`
        : expr`${nodes[place - step].value} + ${2 * spacing} * ${slope}`;
    });
    return expr`(${before} + ${after} - 2 * ${w}) * ${1 / spacing ** 2}`;
  }));
}

function fieldOf(model: Dynamics, nodes: readonly PdeNode[], rows: number): PdeModel["field"] {
  const scope = new Scope(check), reading = new Check("evaluate the field"), cols = nodes.length / rows;
  const symbols = [model.states, model.inputs, Object.keys(model.parameters)].map((names) =>
    scope.declare("names", names)
  );
  const values = nodes.map(({ value, index }) => scope.value(`the value at (${index.join(", ")})`, value));
  const evaluate = compile(scope.graph, symbols, [values]);
  return (x, u = [], parameters) => {
    const p = parameterValues(reading, changeParameters(reading, model.parameters, parameters));
    const transposed = new Matrix(cols, rows);
    evaluate(
      reading.vector("x", x, model.states.length),
      reading.vector("u", u, model.inputs.length),
      p,
      transposed.data,
    );
    return transposed.transpose();
  };
}

/**
 * A model of a·w_tt + b·w_t = c·Δw + d on a box, by central differences in space.
 *
 * @example A rod that is heated at one end and insulated at the other
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { pdeDynamics, simulate } from "@costate/costate/model";
 *
 * const rod = pdeDynamics({ grid: [11], c: 1, inputs: ["u"], boundary: [[{ value: "u" }, { slope: 0 }]] });
 * const { x } = simulate(rod.model, { x0: new Float64Array(10), u: 1, dt: 8, steps: 1 });
 * assertAlmostEquals(rod.field(x[1], [1]).get(10, 0), 1, 1e-6);
 * ```
 * @param definition The grid, the coefficients and the boundary conditions.
 * @throws {TypeError | RangeError | SyntaxError} If a field or a formula is at fault.
 */
export function pdeDynamics(definition: PdeDefinition): PdeModel {
  const { a, b = a === undefined ? 1 : 0, c, d = 0, prescribed, inputs, parameters } = check
    .fields("the definition", definition, FIELDS);
  if (a === 0) throw check.rangeError("a must be left out for an equation of first order: it is 0");
  if (a === undefined && b === 0) throw check.rangeError("b must not vanish when a is left out: it is 0");
  if (prescribed !== undefined) check.function("prescribed", prescribed);
  const grid = new Grid(check, definition), nodes = placeNodes(grid, prescribed);
  const rates: Record<string, Formula> = {}, accelerations: Record<string, Formula> = {};
  nodes.forEach(({ index, value: w, state }, place) => {
    if (state === undefined) return;
    const at = (name: string, given: PdeCoefficient): Formula => coefficient(name, given, w, grid.points[place]);
    const force = expr`${at("c", c)} * ${laplacian(grid, nodes, place)} + ${at("d", d)}`, suffix = index.join("_");
    if (a === undefined) return void (rates[`w_${suffix}`] = expr`${force} / ${at("b", b)}`);
    const wt = rates[`w_${suffix}`] = new Variable(`wt_${suffix}`);
    accelerations[wt.name] = expr`(${force} - ${at("b", b)} * ${wt}) / ${at("a", a)}`;
  });
  const model = dynamics({ inputs, parameters, rates: { ...rates, ...accelerations } });
  return { model, nodes, field: fieldOf(model, nodes, grid.axes[0].points) };
}
