// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertAlmostEquals, assertEquals, assertLess, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { complexMatrix, matrix, solve, sparse } from "../../lib/linalg/mod.ts";
import { discretize, frequencyResponse, poles, stepResponse } from "../../lib/systems/mod.ts";
import { holds, seeds } from "../support/property.ts";
import { modalSystem, randomSystem } from "./support.ts";

const rates = Array.from({ length: 600 }, (_, k) => -1 - k);

Deno.test("frequencyResponse agrees with a plain complex solve, by Schur form and by sparse LU", () => {
  holds(
    fc.property(seeds, fc.integer({ min: 1, max: 45 }), fc.constantFrom(undefined, 0.1), (seed, n, dt) => {
      const system = randomSystem(new Random(seed), n, 1 + seed % 3, 2, dt), { A, B, C, D, E } = system;
      const [re, im] = dt ? [Math.cos(0.07), Math.sin(0.07)] : [0, 0.7];
      const X = solve(complexMatrix(E.times(re).minus(A), E.times(im)), B);
      const expected = complexMatrix(C.times(X.re).plus(D), C.times(X.im));
      for (const given of [system, { ...system, A: sparse(A) }]) {
        assertLess(frequencyResponse(given, [0.7])[0].minus(expected).norm(), 1e-11 * expected.norm());
      }
    }),
    20,
  );
});

Deno.test("frequencyResponse is infinite at a pole, and takes a singular E", () => {
  assertEquals(frequencyResponse({ A: 0, B: 1, C: 1 }, [0])[0].get(0, 0).re, Infinity);
  const differentiator = { E: [[0, 1], [0, 0]], A: [[1, 0], [0, 1]], B: [0, -1], C: [1, 0] };
  assertAlmostEquals(frequencyResponse(differentiator, [3])[0].get(0, 0).im, 3, 1e-14);
  assertThrows(() => poles(differentiator), RangeError, "singular");
});

Deno.test("discretize matches the closed form, with a singular A, a mass matrix and a huge B", () => {
  const { A, B, C, dt } = discretize({ E: [[2, 0], [0, 4]], A: [[0, 2], [0, -4]], B: [0, 4e12] }, 0.5),
    decay = Math.exp(-0.5);
  assertLess(A.minus([[1, 1 - decay], [0, decay]]).norm(), 1e-15);
  assertLess(B.times(1e-12).minus([decay - 0.5, 1 - decay]).norm(), 1e-15);
  assertEquals([C.toArray(), dt], [[[1, 0], [0, 1]], 0.5]);
  assertThrows(() => discretize({ A: 1, B: 1, C: 1, dt: 1 }, 1), RangeError, "must be continuous");
  assertThrows(() => discretize({ A: 1, B: 1, C: 1 }, 1e4), RangeError, "overflows");
});

Deno.test("poles lists the least stable first, and finds the nearest few of a large system", () => {
  assertEquals(poles({ A: [[-6, 0], [0, 4]], E: [[4, 0], [0, 4]] }).map(({ re }) => re), [1, -1.5]);
  assertEquals(poles({ A: [[0.5, 1], [0, -0.75]], dt: matrix(1) }).map(({ re }) => re), [-0.75, 0.5]);
  const large = modalSystem([0, [-1, 1], ...rates]);
  for (
    const [near, expected] of [[0, [[0, 0], [-1, 0], [-1, 1], [-1, -1]]], [-300.2, [[-300, 0], [-301, 0], [-299, 0]]]]
  ) {
    const found = poles(large, { count: expected.length, near });
    assertLess(matrix(found.map(({ re, im }) => [re, im])).minus(expected).norm(), 1e-9);
  }
});

Deno.test("stepResponse matches sums of exponentials, for stiff, large, unstable and discrete systems", () => {
  for (const modes of [[-1, -1e8], rates, [0.5, ...rates]]) {
    const { t, y } = stepResponse(modalSystem(modes));
    assertLess(5, t.at(-1));
    t.forEach((time, k) => {
      const expected = modes.reduce((sum, rate) => sum + Math.expm1(rate * time) / rate, 0);
      assertAlmostEquals(y[k].get(0, 0), expected, 1e-8 * (1 + expected));
    });
  }
  const { y } = stepResponse({ E: 2, A: 1, B: 2, C: 1, D: 1, dt: 0.1 }, { duration: 0.3 });
  assertEquals(y.map((output) => output.get(0, 0)), [1, 2, 2.5, 2.75]);
});

Deno.test("stepResponse refuses a duration in which the response overflows", () => {
  const spiral = { A: [[1, 1], [-1, 1]], B: [1, 0], C: [1, 0] };
  for (const system of [spiral, { ...spiral, dt: 0.5 }]) {
    assertThrows(() => stepResponse(system, { duration: 2000 }), RangeError, "duration must end before");
  }
});
