import { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { type Expression, toExpression, Variable } from "../formula/expression.ts";
import { Scope } from "../formula/scope.ts";
import type { Node } from "../graph/graph.ts";
import { dependence } from "../graph/walk.ts";
import { GraphMap, type SmoothMap } from "../smooth_map.ts";
import type { DynamicsDefinition, ImplicitFunction, ModelFunction, ModelNames } from "./definition.ts";
import { ModelEquations } from "./equations.ts";
import { Dynamics } from "./model.ts";
import { checkParameters } from "./parameters.ts";
import { explicitPlainMap, implicitPlainMap } from "./plain.ts";

const check: Check = new Check("define the model");
const FORMS = ["rates", "next", "equations"] as const;
const FIELDS = [...FORMS, "states", "inputs", "parameters", "definitions", "algebraic", "jacobian", "dt"];

type Form = typeof FORMS[number];

function namesOf(field: string, names: ModelNames, letter: string): string[] {
  if (typeof names === "number") {
    return Array.from({ length: check.integer(field, names, { min: 0, below: 2 ** 31 }) }, (_, i) => `${letter}_${i}`);
  }
  return check.array(field, names).map((name, i) =>
    name instanceof Variable ? name.name : check.string(`${field}[${i}]`, name)
  );
}

/** Which form the definition has, once no field is left that the form would ignore. */
function formOf(definition: DynamicsDefinition): Form {
  const forms = FORMS.filter((form) => definition[form] !== undefined), [form] = forms;
  if (forms.length !== 1) {
    throw check.typeError(`it must have one of rates, next and equations: it has ${forms.join(" and ") || "none"}`);
  }
  const plain = typeof definition[form] === "function";
  const onlyWith = (field: keyof DynamicsDefinition, fits: boolean, what: string): void => {
    if (definition[field] !== undefined && !fits) throw check.typeError(`${field} must come with ${what}: it does not`);
  };
  onlyWith("algebraic", form === "equations", "equations");
  onlyWith("dt", form === "next", "next");
  onlyWith("definitions", !plain, "formulas");
  onlyWith("jacobian", plain && form !== "equations", "a plain function for rates or next");
  return form;
}

function formulasByName(field: string, given: object): [string, Expression][] {
  return Object.entries(check.fields(field, given)).filter(([, formula]) => formula !== undefined)
    .map(([name, formula]) => [name, toExpression(check, `${field}.${name}`, formula)]);
}

function statesOf({ states }: DynamicsDefinition, form: Form, keys?: string[]): string[] {
  if (states === undefined && !keys) {
    throw check.typeError(`states must give the states' names or number: it is missing`);
  }
  const names = states === undefined ? keys! : namesOf("states", states, "x");
  if (keys && names.join() !== keys.join()) {
    throw check.rangeError(
      `states must be the keys of ${form} in order, ${keys.join(", ")}: it is ${names.join(", ")}`,
    );
  }
  if (names.length === 0) throw check.rangeError("it must have at least one state: it has none");
  return names;
}

function algebraicOf({ algebraic = [] }: DynamicsDefinition): [string, number][] {
  if (Array.isArray(algebraic)) return namesOf("algebraic", algebraic, "z").map((name) => [name, 0]);
  return Object.entries(check.fields("algebraic", algebraic))
    .map(([name, guess]) => [name, check.number(`algebraic.${name}`, guess)]);
}

/** Each equation of an index-1 system holds a rate or an algebraic variable. One that does not is the usual mistake. */
function checkIndex(scope: Scope, residuals: Node[], unknowns: Node[]): void {
  const depends = dependence(scope.graph, unknowns), i = residuals.findIndex((residual) => !depends[residual]);
  if (i < 0) return;
  throw check.rangeError(
    `equations[${i}] must hold a rate or an algebraic variable: it has neither, so differentiate it to reach index 1`,
  );
}

/**
 * A dynamic model: ẋ = f(x, u) from `rates`, x⁺ = f(x, u) from `next`, or 0 = F(ẋ, x, z, u) from `equations`.
 * Formulas are differentiated exactly; a plain function by differences, unless it comes with its `jacobian`.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { dynamics, linearize } from "@costate/costate/model";
 *
 * const pendulum = dynamics({
 *   inputs: ["u"],
 *   parameters: { g: 9.81 },
 *   rates: { theta: "omega", omega: "u - g sin(theta)" },
 * });
 * assertEquals(linearize(pendulum, { x: [0, 0], u: [0] }).A.get(1, 0), -9.81);
 * ```
 */
export function dynamics(definition: DynamicsDefinition): Dynamics {
  const form = formOf(check.fields("the definition", definition, FIELDS)), body = definition[form]!;
  const named = typeof body === "function" || form === "equations" ? undefined : formulasByName(form, body);
  const states = statesOf(definition, form, named?.map(([name]) => name)), guesses = algebraicOf(definition);
  const inputs = namesOf("inputs", definition.inputs ?? [], "u"), algebraic = guesses.map(([name]) => name);
  const parameters = checkParameters(check, definition.parameters);
  const definitions = formulasByName("definitions", definition.definitions ?? {});
  const dt = form === "next" ? check.number("dt", definition.dt ?? 1, { above: 0 }) : undefined;
  const shape = { nx: states.length, nu: inputs.length, nz: algebraic.length, parameters: Object.keys(parameters) };

  const scope = new Scope(check), { graph } = scope;
  const w = [...scope.declare(named ? form : "states", states), ...scope.declare("inputs", inputs)];
  const p = scope.declare("parameters", shape.parameters);
  const rates = form === "equations" ? states.map((name) => scope.define(`${name}'`, graph.symbol())) : [];
  const unknowns = [...rates, ...scope.declare("algebraic", algebraic)];
  scope.defineFormulas("definitions", definitions);

  let map: SmoothMap, formulas = named ?? [];
  if (named) map = new GraphMap(graph, w, p, named.map(([name, formula]) => scope.value(`${form}.${name}`, formula)));
  else if (form !== "equations") {
    const jacobian = definition.jacobian === undefined ? undefined : check.function("jacobian", definition.jacobian);
    map = explicitPlainMap(form, body as ModelFunction, jacobian, shape);
  } else if (typeof body === "function") map = implicitPlainMap(body as ImplicitFunction, shape);
  else {
    formulas = check.array(form, body as unknown[]).map((
      formula,
      i,
    ) => ["", toExpression(check, `${form}[${i}]`, formula)]);
    if (formulas.length !== unknowns.length) {
      const wanted = count(unknowns.length, "entry", "entries");
      throw check.typeError(
        `equations must have ${wanted}, one for each state and algebraic variable: it has ${formulas.length}`,
      );
    }
    const residuals = formulas.map(([, formula], i) => scope.equation(`${form}[${i}]`, formula));
    checkIndex(scope, residuals, unknowns);
    map = new GraphMap(graph, [...unknowns, ...w], p, residuals);
  }
  const equations = new ModelEquations(form, shape.nx, shape.nu, map, Float64Array.from(guesses, ([, guess]) => guess));
  return new Dynamics(states, inputs, algebraic, parameters, dt, { equations, formulas, definitions });
}
