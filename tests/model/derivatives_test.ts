import { assertEquals, assertLess } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../lib/core/check.ts";
import { Random } from "../../lib/core/random.ts";
import { FUNCTIONS } from "../../lib/model/formula/functions.ts";
import { Scope } from "../../lib/model/formula/scope.ts";
import { compile, compileToSource, instantiate } from "../../lib/model/graph/compile.ts";
import { gradient } from "../../lib/model/graph/derivatives.ts";
import { Graph } from "../../lib/model/graph/graph.ts";
import { hessian, jacobian } from "../../lib/model/graph/sparse.ts";
import { reachable } from "../../lib/model/graph/walk.ts";
import { math } from "../../lib/model/mathjs.ts";
import { expr, type Formula } from "../../lib/model/mod.ts";
import { GraphMap } from "../../lib/model/smooth_map.ts";
import { holds, seeds } from "../support/property.ts";
import { assertClose, assertDerivatives, derivativesOf, mapOf, none, valueOf } from "./support.ts";

const SHAPES = [
  ...["A + B", "A - B", "A * B", "-A", "A / (2 + B^2)", "(2 + sin(A))^cos(B)", "A^2", "tanh(A)^3", "(1 + A^2)^-1.5"],
  ...["sin(A)", "cos(A)", "atan(A)", "exp(tanh(A))", "log(1 + A^2)", "sqrt(1 + A^2)", "atan2(A, 1 + B^2)", "asinh(A)"],
  ...["max(A, B - 0.37)", "min(A, B + 0.41)", "abs(A + 0.13)", "A > 0.29 ? B : A"],
];

function randomFormula(random: Random, depth: number): string {
  if (depth === 0) return ["x", "y", "z", "0.7"][random.integer(4)];
  return SHAPES[random.integer(SHAPES.length)].replace(/[AB]/g, () => `(${randomFormula(random, depth - 1)})`);
}

Deno.test("random formulas have mathjs's values, and derivatives that agree with differences", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed), formulas = [1, 3, 4].map((depth) => randomFormula(random, depth));
      const w = random.normals(3), [x, y, z] = w, map = mapOf(["x", "y", "z"], formulas), value = new Float64Array(3);
      map.evaluate(w, none, value);
      assertClose(value, formulas.map((formula) => math.evaluate(formula, { x, y, z })), 1e-12);
      assertDerivatives(map, w, none, random, 1e-8);
    }),
    60,
  );
});

Deno.test("every function has mathjs's value and the right derivatives", () => {
  for (const [name, { arity }] of FUNCTIONS) {
    const formula = `${name}(${name === "acosh" ? "1 + " : ""}x y${arity[1] > 1 ? ", x^2 + 1.3" : ""})`;
    const expected = math.evaluate(formula.replace("trunc", "fix"), { x: 0.8, y: 0.7 });
    assertClose([valueOf(formula, { x: 0.8, y: 0.7 })], [expected], 1e-14);
    assertDerivatives(mapOf(["x", "y"], [formula]), Float64Array.of(0.8, 0.7), none, new Random(), 1e-9);
  }
});

Deno.test("a branch that is not taken spoils no derivative", () => {
  for (const formula of ["x > 0 ? sqrt(x) log(x) : x^2", "sqrt(max(x, 0)) + x^2", "x > 0 and log(x) > 1 ? 0 : x^2"]) {
    const one = Float64Array.of(1),
      { value, J, Js, JTsigma, H } = derivativesOf(mapOf(["x"], [formula]), Float64Array.of(-3), none, one, one);
    assertEquals([...value, ...J, ...Js, ...JTsigma, ...H], [9, -6, -6, -6, 2]);
  }
  assertEquals(valueOf("sqrt(x) > 1 ? 1 : 0", { x: -1 }), NaN);
});

Deno.test("powers have finite derivatives at zero", () => {
  const s = Float64Array.of(1, 1),
    { J } = derivativesOf(mapOf(["x", "y"], ["x^y", "x^2.5"]), Float64Array.of(0, 2), none, s, s);
  assertClose(J, [0, 0, 0, 0], 0);
});

Deno.test("equal subexpressions are one node", () => {
  const { outputs } = mapOf(["x", "y"], ["sin(x y + 1)", "sin(1 + y * x)"]);
  assertEquals(outputs[0], outputs[1]);
  const graph = new Graph(), x = graph.symbols(500), products = () => x.map((xi) => graph.multiply(xi, x[499]));
  const first = products();
  assertEquals([products(), new Set(first).size], [first, 500]);
});

Deno.test("patterns hold the structural nonzeros and no more", () => {
  const { graph, variables, outputs } = mapOf(["a", "b", "c"], ["a b + c", "3 c", "a > 0 ? c^2 : floor(b)"]);
  const J = jacobian(graph, outputs, variables), weights = graph.symbols(3);
  assertEquals([[...J.columnStarts], [...J.rowIndices]], [[0, 1, 2, 5], [0, 0, 0, 1, 2]]);
  const expected = {
    lower: [[0, 0, 0], [5, 0, 0], [0, 0, 14]],
    upper: [[0, 5, 0], [0, 0, 0], [0, 0, 14]],
    full: [[0, 5, 0], [5, 0, 0], [0, 0, 14]],
  };
  for (const part of ["lower", "upper", "full"] as const) {
    const nodes = hessian(graph, outputs, variables, weights, part), H = nodes.allocate();
    compile(graph, [variables, weights], [nodes.entries])(Float64Array.of(1, 2, 3), Float64Array.of(5, 6, 7), H.values);
    assertEquals([H.toArray(), H.values.length], [expected[part], part === "full" ? 3 : 2]);
  }
});

Deno.test("outputs that share a long recurrence get a Jacobian of linear size", () => {
  const graph = new Graph(), w = graph.symbols(2), outputs = [w[0]];
  for (let k = 0; k < 300; k++) outputs.push(graph.call("sin", graph.add(outputs[k], w[1])));
  assertLess(reachable(graph, jacobian(graph, outputs, w).entries).length, 10 * outputs.length);
  assertDerivatives(new GraphMap(graph, w, [], outputs), Float64Array.of(0.3, 0.5), none, new Random(), 1e-9);
});

Deno.test("the Hessian of 20,000 chained variables is tridiagonal, at a cost linear in their number", () => {
  const graph = new Graph(), n = 20_000, x = graph.symbols(n);
  const f = graph.sum(x.slice(1).map((xi, i) => graph.square(graph.subtract(xi, graph.square(x[i])))));
  const nodes = hessian(graph, [f], x, [graph.one], "lower"), H = nodes.allocate();
  compile(graph, [x], [nodes.entries])(new Float64Array(n).fill(2), H.values);
  assertEquals([H.values.length, H.get(500, 500), H.get(501, 500)], [2 * n - 1, 42, -8]);
  assertLess(graph.size, 30 * n);
});

Deno.test("a formula 30,000 deep is built, differentiated and run, interpreted or generated, to the same bits", () => {
  let formula: Formula = "x", value = 0.4, slope = 1;
  for (let k = 0; k < 10_000; k++) {
    formula = expr`${formula} + sin(${formula}) / ${k + 1000}`;
    slope *= 1 + Math.cos(value) / (k + 1000);
    value += Math.sin(value) / (k + 1000);
  }
  const { graph, variables, outputs } = mapOf(["x"], [formula]),
    nodes = [...outputs, ...gradient(graph, outputs[0], variables)];
  const interpreted = new Float64Array(2), generated = new Float64Array(2);
  compile(graph, [variables], [nodes])(Float64Array.of(0.4), interpreted);
  instantiate(compileToSource(graph, [variables], [nodes]))(Float64Array.of(0.4), generated);
  assertEquals(generated, interpreted);
  assertClose(generated, [value, slope], 1e-11);
  assertLess(reachable(graph, nodes).length, 3 * reachable(graph, outputs).length);
});

Deno.test("generated source holds no name of the user's", () => {
  const scope = new Scope(new Check("test")), x = scope.declare("names", ["velocity"]);
  assertEquals(
    compileToSource(scope.graph, [x], [[scope.value("f", "sin(velocity) - -2")]]).includes("velocity"),
    false,
  );
});
