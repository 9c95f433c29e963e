// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { solveQp } from "../../../lib/convex/mod.ts";
import { InteriorQp } from "../../../lib/convex/qp/interior_qp.ts";
import { checkQp } from "../../../lib/convex/qp/problem.ts";
import { Check } from "../../../lib/core/check.ts";
import { Random } from "../../../lib/core/random.ts";
import { permissionTest } from "../../support/data.ts";
import { holds, seeds } from "../../support/property.ts";
import { infeasible, rescaled, solvable, unbounded } from "./known_answers.ts";
import { feasibilityError, infeasibilityError, optimalityError, rayError } from "./verify.ts";

const decades = fc.constantFrom(0, 4), checked = (problem) => checkQp(new Check("test"), problem);

Deno.test("a QP built from a primal-dual pair gives its value, under scalings of 1e±4", () => {
  holds(
    fc.property(seeds, decades, (seed, spread) => {
      const { problem, optimum } = solvable(seed), scaled = rescaled(problem, seed, spread), result = solveQp(scaled);
      assertEquals(result.status, "solved");
      assertAlmostEquals(result.objective, optimum, 1e-6 * (1 + Math.abs(optimum)));
      assert(optimalityError(scaled, result) < 1e-7);
    }),
    100,
  );
});

Deno.test("a QP built from a Farkas certificate is refuted, under scalings of 1e±4", () => {
  holds(fc.property(seeds, decades, (seed, spread) => {
    const problem = rescaled(infeasible(seed), seed, spread), { status, certificate } = solveQp(problem);
    assertEquals(status, "infeasible");
    assert(infeasibilityError(problem, certificate as never) < 1e-8 * 10 ** spread);
  }));
});

Deno.test("a QP built from a ray is unbounded, under scalings of 1e±4", () => {
  holds(fc.property(seeds, decades, (seed, spread) => {
    const problem = rescaled(unbounded(seed), seed, spread), { status, certificate, x } = solveQp(problem);
    assertEquals(status, "unbounded");
    assert(rayError(problem, certificate as never) < 1e-8 * 10 ** spread && feasibilityError(problem, x) < 1e-7);
  }));
});

permissionTest("LPs with a random cost agree with HiGHS", ["read", "env"], async () => {
  const { solveWithHighs } = await import("./highs.ts");
  holds(fc.property(seeds, (seed) => {
    const { problem } = solvable(seed), c = new Random(seed).normals(problem.c.length);
    const box = (bounds) => bounds.map((bound) => Math.max(-50, Math.min(50, bound)));
    const lp = { ...problem, H: undefined, c, lower: box(problem.lower), upper: box(problem.upper) };
    const ours = solveQp(lp), theirs = solveWithHighs(checked(lp));
    assertEquals([ours.status, theirs.optimal], ["solved", true]);
    assertAlmostEquals(ours.objective, theirs.objective, 1e-6 * (1 + Math.abs(theirs.objective)));
  }));
});

Deno.test("a kept solver analyses one structure once, and answers as a fresh one does", () => {
  const solver = new InteriorQp(), { problem } = solvable(7);
  for (let seed = 1; seed <= 5; seed++) {
    const next = rescaled(problem, seed, 2), kept = solver.solve(checked(next));
    assertEquals([kept.status, kept.x], ["solved", solveQp(next).x]);
  }
  assertEquals(solver.analyses, 1);
  assertEquals(solver.solve(checked(infeasible(3))).status, "infeasible");
  assertEquals(solver.solve(checked(problem)).x, solveQp(problem).x);
});
