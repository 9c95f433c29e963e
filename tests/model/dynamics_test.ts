import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { DISPLAY } from "../../lib/core/display.ts";
import { checkDerivatives, dynamics, linearize, simulate } from "../../lib/model/mod.ts";
import { assertClose } from "./support.ts";

const pendulum = dynamics({
  inputs: ["u"],
  parameters: { g: 9.81 },
  rates: { theta: "omega", omega: "u - g sin(theta)" },
});
const summer = dynamics({ inputs: ["u"], parameters: { c: 0 }, next: { x: "x + u + c" } });

Deno.test("a simulated pendulum keeps its energy, with the parameter changed", () => {
  const { status, x, t } = simulate(pendulum, { x0: [2, 0], u: 0, dt: 0.5, steps: 20, parameters: { g: 4 } });
  assertEquals([status, x.length, t[20]], ["solved", 21, 10]);
  for (const [theta, omega] of x) assertAlmostEquals(omega ** 2 / 2 - 4 * Math.cos(theta), -4 * Math.cos(2), 1e-7);
});

Deno.test("inputs may be constant, listed or fed back, and parameters may vary", () => {
  const last = (changes: object) => simulate(summer, { x0: 1, steps: 3, ...changes }).x[3][0];
  assertEquals([[2], [1, 2, 3], [[1], [2], [4]], (_: number, x: Float64Array) => x].map((u) => last({ u })), [
    7,
    7,
    8,
    8,
  ]);
  assertEquals(last({ u: 0, parameters: { c: (k: number) => k } }), 4);
  assertThrows(() => last({ u: [1, 2] }), TypeError, "one for each step");
  assertThrows(() => last({}), TypeError, "u must have 1 entry");
  assertThrows(() => last({ u: 0, parameters: { k: 1 } }), TypeError, 'nearest known name is "c"');
  assertThrows(() => simulate(pendulum, { x0: [0, 0], u: 0, steps: 1 }), TypeError, "dt must be a number");
  assertThrows(
    () => simulate(pendulum, { x0: [0, 0], u: 0, dt: 1, steps: 1 }, { integrator: { method: "rk4", stages: 2 } }),
    TypeError,
    "stages",
  );
});

Deno.test("Robertson's stiff kinetics, as a DAE, reach the values of SciPy's Radau at t = 40", () => {
  const model = dynamics({
    states: ["a", "b"],
    algebraic: ["c"],
    definitions: { exchange: "1e4 b c - 0.04 a" },
    equations: ["a' == exchange", "b' == -exchange - 3e7 b^2", "a + b + c == 1"],
  });
  const { x, z } = simulate(model, { x0: [1, 0], dt: 40, steps: 2 });
  assertClose([x[1][0], 1e5 * x[1][1], z[1][0]], [0.7158270687, 0.9185534765, 0.2841637457], 1e-8);
});

Deno.test("the first guess picks the branch of an algebraic variable", () => {
  for (const sign of [1, -1]) {
    const model = dynamics({ states: ["x"], algebraic: { z: 5 * sign }, equations: ["x' == z", "z^2 == x"] });
    assertAlmostEquals(simulate(model, { x0: 1, dt: 0.5, steps: 2 }).x[2][0], (1 + sign / 2) ** 2, 1e-9);
    assertAlmostEquals(linearize(model, { x: 4 }).A.get(0, 0), sign / 4, 1e-12);
  }
});

Deno.test("implicit equations may be a plain function, and may start at rest", () => {
  const model = dynamics({
    states: 1,
    inputs: 1,
    algebraic: ["z"],
    equations: ([rate], [x], [u], _, [z]) => [2 * rate - z, z + x - u],
  });
  assertAlmostEquals(simulate(model, { x0: 0, u: [0, 1], dt: 1, steps: 2 }).x[2][0], 1 - Math.exp(-0.5), 1e-9);
});

Deno.test("a solution that escapes is a breakdown that names the step", () => {
  const { status, message, x } = simulate(dynamics({ rates: { x: "x^2" } }), { x0: 1, dt: 0.3, steps: 10 });
  assertEquals([status, x.length], ["breakdown", 4]);
  assertStringIncludes(message, "step 3");
  assertStringIncludes(
    simulate(dynamics({ next: { y: "log(y)" } }), { x0: 1, steps: 5 }).message,
    "next y is not finite",
  );
});

Deno.test("linearize gives a system, with dt for a discrete model only", () => {
  const { A, B, C, dt } = linearize(pendulum, { x: [Math.PI, 0], u: [0] });
  assertEquals([A.toArray(), B.toArray(), C.toArray(), dt], [
    [[0, 1], [9.81, 0]],
    [[0], [1]],
    [[1, 0], [0, 1]],
    undefined,
  ]);
  assertEquals(linearize(summer, { x: 0, u: 0 }).dt, 1);
  assertThrows(
    () => linearize(dynamics({ rates: { h: "-sqrt(h)" } }), { x: 0 }),
    RangeError,
    "for h in h is -Infinity",
  );
});

Deno.test("a model's own Jacobian is used, and the checker finds its wrong entry", () => {
  const withSlope = (slope: number) =>
    dynamics({
      states: ["a", "b"],
      inputs: ["u"],
      rates: ([a, b], [u]) => [b, u * a * a],
      jacobian: ([a], [u]) => ({ A: [[0, 1], [slope * u * a, 0]], B: [0, a * a] }),
    });
  const point = { x: [3, 1], u: [2] };
  assertEquals(linearize(withSlope(5), point).A.get(1, 0), 30);
  assert(checkDerivatives(withSlope(2), point).ok);
  assertEquals(checkDerivatives(withSlope(2.0001), point).mismatches.map((entry) => [entry.of, entry.in]), [[
    "b",
    "a",
  ]]);
});

Deno.test("the checker judges tiny variables rightly", () => {
  assert(checkDerivatives({ value: ([x]) => Math.log(x), derivative: ([x]) => 1 / x }, { x: 1e-9 }).ok);
  assert(!checkDerivatives({ value: ([x]) => Math.log(x), derivative: ([x]) => 1.1 / x }, { x: 1e-9 }).ok);
  assert(!checkDerivatives({ value: ([x]) => 1 + x, derivative: () => 2 }, { x: 1e-14 }).ok);
});

Deno.test("a faulty definition is refused by name", () => {
  const cases: [object, string][] = [
    [{}, "it has none"],
    [{ rates: { x: 1 }, next: { x: 1 } }, "rates and next"],
    [{ rate: { x: 1 } }, 'nearest known name is "rates"'],
    [{ rates: { x: "y" } }, 'rates.x, "y", has the unknown name'],
    [{ inputs: ["x"], rates: { x: 1 } }, '"x" has two'],
    [{ rates: { x: 1 }, parameters: { k: NaN } }, "parameters.k"],
    [{ rates: { x: 1 }, dt: 1 }, "dt must come with next"],
    [{ rates: () => [0] }, "states must give"],
    [{ rates: { x: "a" }, definitions: { a: "e", e: "x" } }, "definitions.e must come before"],
    [{ states: ["x"], equations: [] }, "must have 1 entry"],
    [{ states: ["x"], algebraic: ["z"], equations: ["x' == z", "x == 1"] }, "index 1"],
  ];
  for (const [definition, cause] of cases) assertThrows(() => dynamics(definition), Error, cause);
  assertThrows(() => linearize(dynamics({ states: 2, rates: () => [1] }), { x: [0, 0] }), TypeError, "2 numbers");
});

Deno.test("a model shows its equations in TeX", () => {
  assertStringIncludes(
    pendulum[DISPLAY]()["text/latex"] as string,
    String.raw`\dot{\theta} &= \omega \\ \dot{\omega} &= u - g\,`,
  );
});
