import { assertEquals, assertLess, assertStrictEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { DISPLAY } from "../../lib/core/display.ts";
import { Scope } from "../../lib/model/formula/scope.ts";
import { expr, sum, variables } from "../../lib/model/mod.ts";
import { check, valueOf } from "./support.ts";

Deno.test("implicit products, signs and powers are read as on paper", () => {
  const cases = {
    "2x y": 12,
    "x (y + 1)^2": 32,
    "-x^2": -4,
    "x^y^2": 512,
    "x^2 y": 12,
    "x y/2": 3,
    "x/2*y": 3,
    "x -1": 1,
    "2e-1 x": 0.4,
    "x\n + y": 5,
    "x · y − 1": 5,
    "0 < x < y ? 1 : 2": 1,
    "2 e": 2 * Math.E,
  };
  for (const [formula, value] of Object.entries(cases)) assertEquals(valueOf(formula, { x: 2, y: 3 }), value, formula);
});

Deno.test("words that mathjs or JavaScript use work as variables", () => {
  for (const name of "e i in to θ constructor __proto__ end null true mod pi E NaN sin x₁ ẋ v0".split(" ")) {
    assertEquals(valueOf(`2 ${name} + ${name}^2`, { [name]: 3 }), 15, name);
  }
  for (const name of ["and", "a b", "2x", "x'", ""]) {
    assertThrows(() => valueOf(1, { [name]: 1 }), RangeError, `"${name}"`);
  }
  assertThrows(() => valueOf("sin (2)", { sin: 1 }), RangeError, "both a function and a declared name");
});

Deno.test("an error quotes the formula and names the cause", () => {
  const cases = {
    "omgea + 1": 'unknown name "omgea": the nearest known name is "omega"',
    "gamma(x)": 'function "gamma" is not supported',
    "toString(x)": 'function "toString" is not supported',
    "constructor": 'unknown name "constructor"',
    "2 i": 'unknown name "i"',
    "omega/2 x": "read two ways",
    "1/2 x": "read two ways",
    "1/-2 x": "read two ways",
    "sin x": "brackets",
    "sin(x, x)": "arguments of sin must be 1",
    "x**2": "write ^",
    "x = 1": "write ==",
    "x[1]": "scalars only",
    "x # 2": 'character "#"',
    "1 000": "follows another",
    "1.2.3": "follows another",
    "(x": "parenthesis",
    "x <= 1": "must be a value",
    "": "empty",
  };
  for (const [formula, cause] of Object.entries(cases)) {
    assertStringIncludes(
      assertThrows(() => valueOf(formula, { x: 1, omega: 1 }), Error, cause).message,
      `"${formula}"`,
    );
  }
  assertThrows(() => valueOf("(".repeat(9000) + "1" + ")".repeat(9000)), SyntaxError, "nest too deeply");
  assertThrows(() => valueOf(null), TypeError, "must be a formula");
});

Deno.test("a template is parsed once, and its values act as if in brackets", () => {
  const [a, b] = [-2, "x + 1"].map((value) => expr`${value}^2`);
  assertStrictEquals(a.program, b.program);
  assertEquals([valueOf(a), valueOf(b, { x: 2 }), valueOf(`2 ${a} + ${b}`, { x: 2 })], [4, 9, 17]);
  assertThrows(() => expr`x${1}`, SyntaxError, "cannot be joined");
  assertThrows(() => expr`${NaN} + 1`, RangeError, "NaN");
  assertThrows(() => expr`${undefined as never} + 1`, TypeError, "undefined");
});

Deno.test("variables turn into their names, and sums may be empty or long", () => {
  const x = variables("x", 5000), at = Object.fromEntries(x.map((xi, i) => [xi, i]));
  assertEquals([valueOf(sum(x), at), valueOf(x.join(" + "), at), valueOf(sum([]))], [12497500, 12497500, 0]);
  assertLess(JSON.stringify(sum(x)[DISPLAY]()).length, 1000);
});

Deno.test("comparisons become rows with bounds", () => {
  const scope = new Scope(check), [x, y] = scope.declare("names", ["x", "y"]), gap = scope.graph.subtract(x, y);
  const rows = (formula: unknown) =>
    scope.constraint("c", formula).map(({ lower, body, upper }) => [lower, body, upper]);
  assertEquals(rows("x <= 1"), [[-Infinity, x, 1]]);
  assertEquals(rows("-1 ≤ x"), [[-1, x, Infinity]]);
  assertEquals(rows("2 == x"), [[2, x, 2]]);
  assertEquals(rows("x >= y"), [[0, gap, Infinity]]);
  assertEquals(rows("2 >= x >= -pi"), [[-Math.PI, x, 2]]);
  assertEquals(rows(expr`${-Infinity} <= x <= ${3}`), [[-Infinity, x, 3]]);
  assertEquals(rows("0 <= x <= y"), [[0, x, Infinity], [-Infinity, gap, 0]]);
  const refused = {
    "x < 1": "strict",
    "x": "must compare",
    "0 <= x >= y": "chain",
    "2 <= x <= 1": "room",
    "x <= 0/0": "NaN",
  };
  for (const [formula, cause] of Object.entries(refused)) assertThrows(() => rows(formula), RangeError, cause);
});

Deno.test("TeX keeps the brackets that matter", () => {
  assertEquals(expr`-(theta_1 - 2) / sqrt(x)`.toTex(), String.raw`\frac{-\left(\theta_{1} - 2\right)}{\sqrt{x}}`);
  assertEquals(expr`${-1}^2 - (a - input)`.toTex(), String.raw`\left(-1\right)^{2} - \left(a - \mathrm{input}\right)`);
});
