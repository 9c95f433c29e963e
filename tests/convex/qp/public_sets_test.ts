// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { solveQp } from "../../../lib/convex/mod.ts";
import { dataTest } from "../../support/data.ts";
import { publicProblems } from "./public_sets.ts";
import { infeasibilityError, optimalityError } from "./verify.ts";

/** The names of the problems with no verdict. Every verdict that is given must be right. */
async function missesIn(folder, refused: string[] = []) {
  const misses: string[] = [];
  for await (const { name, problem, optimum } of publicProblems(folder)) {
    if (refused.includes(name)) {
      assertThrows(() => solveQp(problem), RangeError, "indefinite");
      continue;
    }
    const result = solveQp(problem, { progress: false });
    if (!["solved", "infeasible", "unbounded"].includes(result.status)) misses.push(name);
    else if (Number.isNaN(optimum)) {
      assertEquals(result.status, "infeasible", name);
      assert(infeasibilityError(problem, result.certificate as never) < 1e-8, name);
    } else {
      assertEquals(result.status, "solved", name);
      assertAlmostEquals(result.objective, optimum, 1e-6 * Math.max(Math.abs(optimum), 0.01), name);
      assert(optimalityError(problem, result) < 1e-7, name);
    }
  }
  return misses;
}

dataTest("netlib: every LP is solved or certified infeasible, except cplex2", "netlib", async (folder) => {
  assertEquals((await missesIn(folder)).filter((name) => name !== "cplex2"), []);
});

dataTest("Maros-Mészáros: every QP is solved, except the indefinite VALUES", "maros-meszaros", async (folder) => {
  assertEquals(await missesIn(folder, ["VALUES"]), []);
});
