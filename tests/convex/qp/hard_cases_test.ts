// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { solveConic, solveQp } from "../../../lib/convex/mod.ts";
import { holds, seeds } from "../../support/property.ts";
import { redundantConic, solvableConic } from "../conic/known_answers.ts";
import { fadingResponse, nearOrigin, tinyRightSide, withRoundingNoise } from "./hard_cases.ts";
import { infeasible, rescaled, solvable } from "./known_answers.ts";
import { infeasibilityError, optimalityError } from "./verify.ts";

function noisy(seed) {
  const { problem, optimum } = solvable(seed);
  return { problem: withRoundingNoise(problem, seed), optimum };
}

const FAMILIES = {
  "zeros filled in by rounding": noisy,
  "dense equations with a tiny right-hand side": tinyRightSide,
  "rows that pass close to the origin": nearOrigin,
  "entries that decay along a band": fadingResponse,
};

for (const [name, family] of Object.entries(FAMILIES)) {
  Deno.test(`solveQp finds a planted optimum despite ${name}`, () => {
    holds(
      fc.property(seeds, (seed) => {
        const { problem, optimum } = family(seed), result = solveQp(problem);
        assertEquals(result.status, "solved");
        assertAlmostEquals(result.objective, optimum, 1e-6 * (1 + Math.abs(optimum)));
        assert(optimalityError(problem, result) < 1e-7);
      }),
      40,
    );
  });
}

Deno.test("solveConic finds a planted optimum despite zeros filled in by rounding", () => {
  holds(fc.property(seeds, (seed) => {
    const { problem, optimum } = solvableConic(seed), result = solveConic(withRoundingNoise(problem, seed));
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.objective, optimum, 1e-6 * (1 + Math.abs(optimum)));
  }));
});

Deno.test("solveConic finds a planted optimum despite repeated cones and columns", () => {
  holds(fc.property(seeds, fc.constantFrom(0, 4), (seed, decades) => {
    const { problem, optimum } = redundantConic(seed, decades), result = solveConic(problem);
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.objective, optimum, 1e-6 * (1 + Math.abs(optimum)));
  }));
});

Deno.test("a large variable that no row mentions does not spoil a certificate", () => {
  for (const seed of [1, 2, 3, 4, 5, 6, 335]) {
    const { c, A, lower, upper, ...rest } = rescaled(infeasible(seed), seed);
    const problem = {
      ...rest,
      H: rest.H && [...rest.H.map((row) => [...row, 0]), [...c.map(() => 0), 0]],
      c: [...c, 1e-9],
      A: A.map((row) => [...row, 0]),
      lower: [...lower, 1e9],
      upper: [...upper, Infinity],
    };
    const { status, certificate } = solveQp(problem);
    assertEquals(status, "infeasible");
    assert(infeasibilityError(problem, certificate as never) < 1e-4);
  }
});

Deno.test("true entries that a scaling of 1e±7 makes look like noise lead to no false verdict", () => {
  for (let seed = 80; seed < 100; seed++) {
    assert(["solved", "inaccurate"].includes(solveQp(rescaled(solvable(seed).problem, seed, 7)).status));
  }
});

Deno.test("a contradiction among tiny data is still one", () => {
  const problem = {
    H: [[1, 0], [0, 1]],
    c: [1, 1],
    A: [[1, 0], [1, 0]],
    rowLower: [2e-12, -1e-12],
    rowUpper: [3e-12, 1e-12],
  };
  assertEquals(solveQp(problem).status, "infeasible");
});
