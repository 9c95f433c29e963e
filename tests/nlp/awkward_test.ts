// Problems as users write them, with answers in closed form: by default and by each large-scale method, from formulas
// and from bare functions.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertThrows } from "@std/assert";
import fc from "fast-check";
import { type FormulaNlp, type NlpResult, solveNlp, toFunctionNlp } from "../../lib/nlp/mod.ts";
import { dataTest } from "../support/data.ts";
import { holds } from "../support/property.ts";
import { checkedKktError } from "./support/extrapolated_kkt.ts";
import { asBlackBox, nlCases } from "./support/sets.ts";

const METHODS = ["automatic", "sqp-ipm", "sparse-sqp"] as const;
const positive = (start: number) => ({ start, lower: 0 });
const ROSENBROCK = "(100 (y - x^2)^2 + (1 - x)^2)";

const fromFormulas = (problem: FormulaNlp): NlpResult[] => METHODS.map((method) => solveNlp(problem, { method }));
const fromValues = (problem: FormulaNlp): NlpResult[] =>
  METHODS.map((method) => solveNlp(asBlackBox(toFunctionNlp(problem)), { method }));
const eachWay = (problem: FormulaNlp): NlpResult[] => [...fromFormulas(problem), ...fromValues(problem)];

function assertReach(results: NlpResult[], optimum: number, tolerance = 1e-5): void {
  for (const { status, method, message, objective } of results) {
    assertEquals(status, "solved", `${method}: ${message}`);
    assertAlmostEquals(objective, optimum, tolerance);
  }
}

Deno.test("an objective or a row that is smaller than the tolerance still counts", () => {
  for (const { status, x } of eachWay({ variables: { x: -1.2, y: 1 }, minimize: `1e-9 ${ROSENBROCK}` })) {
    assertEquals(status, "solved");
    assertAlmostEquals(x[1], 1, 1e-3);
  }
  assertReach(eachWay({ variables: { x: 3, y: 1 }, minimize: "x + 2 y", subjectTo: ["1e-8 (x^2 + y^2) <= 5e-8"] }), -5);
});

Deno.test("the dense methods enlarge small functions too", () => {
  for (const method of ["noisy-sqp", "trust-region-sqp"] as const) {
    for (const unit of [1e-9, 1e-14]) {
      const valley = solveNlp({ variables: { x: -1.2, y: 1 }, minimize: `${unit} ${ROSENBROCK}` }, { method });
      assertEquals(valley.status, "solved");
      assertAlmostEquals(valley.x[1], 1, 1e-3);
      const disc = {
        variables: { x: 3, y: 1 },
        minimize: "x + 2 y",
        subjectTo: [`${unit} (x^2 + y^2) <= ${5 * unit}`],
      };
      assertReach([solveNlp(disc, { method })], -5);
    }
  }
});

Deno.test("a start at a zero minimum is not taken for a small objective", () => {
  for (const { status, iterations } of fromFormulas({ variables: { x: 1, y: 1 + 1e-10 }, minimize: ROSENBROCK })) {
    assertEquals([status, iterations], ["solved", 0]);
  }
});

Deno.test("variables of very different sizes, and a very steep start", () => {
  const misfits = [0, 1e4, 5e4, 2e5, 1e6].map((t) => `(A exp(-k * ${t}) - ${3e5 * Math.exp(-4e-6 * t)})^2`);
  for (const { values } of eachWay({ variables: { A: 1e5, k: 1e-6 }, minimize: misfits.join(" + ") })) {
    assertAlmostEquals(values.k, 4e-6, 1e-10);
  }
  const orbit = { variables: { r: 7e6, v: 7e3 }, minimize: "(r - 4.2e7)^2 / 1e12", subjectTo: ["v^2 r == 3.986e14"] };
  assertReach(fromFormulas(orbit), 0);
  assert(fromFormulas(orbit).every(({ iterations }) => iterations < 50));
  assertReach(fromFormulas({ variables: { x: 200, y: -100 }, minimize: "exp(x) + exp(-x) + cosh(y)" }), 3);
});

Deno.test("redundant rows, complementarity, and a step onto a point where the row's gradient vanishes", () => {
  const subjectTo = ["x^2 + y^2 + z^2 == 3", "2 x^2 + 2 y^2 + 2 z^2 == 6", "x == y", "y == z", "x == z"];
  assertReach(eachWay({ variables: { x: 2, y: 0.5, z: 1 }, minimize: "x + y + z", subjectTo }), 3);
  const variables = { x: positive(1), y: positive(1) };
  assertReach(eachWay({ variables, minimize: "(x - 1)^2 + (y - 1)^2", subjectTo: ["x y == 0"] }), 1);
  const can = { variables, minimize: "2 pi x^2 + 2 pi x y", subjectTo: ["pi x^2 y == 0.00033"] };
  assertReach(eachWay(can), 6 * Math.PI * (0.00033 / 2 / Math.PI) ** (2 / 3));
});

Deno.test("a start that is clamped to a singular bound, or that lies on a cusp", () => {
  const variables = { x: { start: -50, lower: 0, upper: 4 }, y: { start: 1e6, lower: 0, upper: 9 } };
  assertReach(eachWay({ variables, maximize: "log(x) + sqrt(y)", subjectTo: ["x + y <= 3"] }), Math.LN2 + 1);
  assertReach(fromFormulas({ variables: { x: 0, y: 0 }, minimize: "(sqrt(x^2 + y^2) - 2)^2" }), 0);
});

Deno.test("an optimum closer to a region of NaN than the usual difference step allows for", () => {
  const entropy = "a log(a) + b log(b) + c log(c) + 12 a", variables = { a: 0.9, b: 0.05, c: 0.05 };
  for (const { status, x } of eachWay({ variables, minimize: entropy, subjectTo: ["a + b + c == 1"] })) {
    assertEquals(status, "solved");
    assertAlmostEquals(x[0] * (1 + 2 * Math.exp(12)), 1, 1e-4);
  }
  const dome = { variables: { x: 0.1, y: 0.1 }, maximize: "50 x + 20 y + sqrt(1 - x^2 - y^2)" };
  assertReach(eachWay(dome), Math.sqrt(2901));
});

Deno.test("infeasible problems are named, and slopes that vanish only at infinity are no solution", () => {
  const subjectTo = ["x^2 + y^2 <= 1", "(x - 3)^2 + y^2 <= 1"];
  for (const { status } of eachWay({ variables: { x: 0, y: 1 }, minimize: "x y", subjectTo })) {
    assertEquals(status, "infeasible");
  }
  for (const { status } of eachWay({ variables: { x: { start: 2, lower: 1 } }, maximize: "log(x)" })) {
    assertEquals(status, "unbounded");
  }
  assertReach(eachWay({ variables: { x: positive(2) }, maximize: "log(x) - x / 1e7" }), Math.log(1e7) - 1, 1e-3);
});

Deno.test("a flat start is pointed out", () => {
  const problem = { variables: ["x", "y", "z"], maximize: "x y z", subjectTo: ["x^2 + y^2 + z^2 <= 3"] };
  for (const { message } of eachWay(problem)) assertMatch(message, /flat at the start/);
});

Deno.test("differences earn nothing at a kink, or where rounding swamps the values", () => {
  const ridge = solveNlp({ start: [0, 1], minimize: ([x, y]) => (y - 1) ** 2 - Math.abs(x) }, { method: "sqp-ipm" });
  assertEquals(ridge.status, "breakdown");
  assertMatch(ridge.message, /slope in x_0 .* kink/);
  for (const { status, x } of fromValues({ variables: { x: -1.2, y: 1 }, minimize: `1e9 + ${ROSENBROCK}` })) {
    assertEquals(status, "inaccurate");
    assertAlmostEquals(x[0], 1, 1e-3);
  }
});

Deno.test("solved by differences means that the true slope is small, on whatever scale the function bends", () => {
  const rates = fc.integer({ min: 0, max: 40 }).map((k) => 10 ** (k / 10));
  holds(fc.property(rates, fc.constantFrom(...METHODS), (rate, method) => {
    const minimize = ([x]: Float64Array): number => Math.exp(rate * (x - 1)) / rate - x;
    const { status, x: [x] } = solveNlp({ start: [1 - 1 / rate], minimize }, { method });
    assertEquals(status, "solved");
    assertAlmostEquals(Math.expm1(rate * (x - 1)), 0, 2e-6);
  }));
});

Deno.test("a large problem without a sparse Jacobian is refused before memory runs out", () => {
  const problem = { start: new Float64Array(20000), constraints: (x: Float64Array) => x, rowUpper: 1 };
  assertThrows(() => solveNlp(problem), RangeError, "jacobian must be given and return a SparseMatrix");
});

dataTest("given values only, no success on the small problems is refuted", "hock-schittkowski", async (folder) => {
  const cases = nlCases(folder), missed: string[] = [], refuted: string[] = [];
  for (const { name, load } of cases) {
    const problem = await load(), result = solveNlp(asBlackBox(problem));
    if (result.status !== "solved") missed.push(name);
    else if (!(checkedKktError(problem, result) <= 1e-5)) refuted.push(name);
  }
  assertEquals(refuted, []);
  assert(missed.length <= 0.02 * cases.length, missed.join(" "));
});
