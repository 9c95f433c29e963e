import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { solveQp } from "../../lib/convex/mod.ts";
import { Random } from "../../lib/core/random.ts";
import { asColumn } from "../../lib/linalg/dense/blocks.ts";
import { axpy, dot, maxNorm } from "../../lib/linalg/vector.ts";
import { type OcpQpOptions, type OcpQpResult, solveOcpQp } from "../../lib/mpc/mod.ts";
import { holds, seeds } from "../support/property.ts";
import { inOtherUnits } from "./rescaled.ts";
import { type Features, randomProblem, stackedQp, stackedRows, stackPlan } from "./random_problem.ts";

/** Checks an answer or a certificate on the stacked data alone. */
function assertProved(drawn: ReturnType<typeof randomProblem>, result: OcpQpResult) {
  const { H, c, constant, rows } = stackedRows(drawn), { linear = 0, quadratic = 0 } = drawn.problem.soft ?? {};
  const plan = result.certificate ?? result, z = stackPlan(plan), Hz = H.times(asColumn(z)).data;
  const combined = new Float64Array(z.length), size = 1 + maxNorm(z);
  let support = 0, price = 0, slackness = 0;
  for (const { a, lower, upper, soft, multiplier } of rows) {
    const value = dot(a, z), y = multiplier(plan.multipliers), violation = Math.max(0, lower - value, value - upper);
    axpy(y, a, combined);
    if (y !== 0) support += y * (y > 0 ? upper : lower);
    if (result.status === "unbounded" && !soft) {
      assert((upper === Infinity || value < 1e-6) && (lower === -Infinity || value > -1e-6));
    }
    if (result.status !== "solved") continue;
    if (soft) price += linear * violation + quadratic * violation ** 2 / 2;
    else assert(violation <= 1e-7 * size, `violation ${violation}`);
    if (y !== 0) slackness += Math.max(0, y * ((y > 0 ? upper : lower) - value));
  }
  if (result.status === "infeasible") assert(maxNorm(combined) <= -1e-6 * support, "not a Farkas certificate");
  if (result.status === "unbounded") assert(maxNorm(Hz) <= -1e-5 * dot(c, z), "not a ray of descent");
  if (result.status !== "solved") return;
  const scale = 1 + Math.abs(result.objective);
  assertAlmostEquals(dot(z, Hz) / 2 + dot(c, z) + constant + price, result.objective, 1e-7 * scale);
  assert(maxNorm(combined.map((entry, j) => entry + Hz[j] + c[j])) <= 1e-6 * (1 + maxNorm(combined)), "not stationary");
  assert(slackness <= 1e-6 * scale, "not complementary");
}

const variants: [string, OcpQpOptions, Features, number][] = [
  ["the Riccati method", {}, {}, 150],
  ["the preconditioned Riccati method", { preconditioner: true }, {}, 30],
  ["the dense mode", { linearSolver: "dense" }, {}, 20],
  ["the preconditioned dense mode", { linearSolver: "dense", preconditioner: true }, {}, 20],
  ["the condensed mode", { linearSolver: "condensed" }, {}, 20],
  ["projected CG", { method: "projected-cg" }, {}, 80],
  ["projected CG on stage blocks", { method: "projected-cg", projection: "blocks" }, {}, 20],
  ["horizon splitting", { method: "horizon-splitting" }, { coupling: false }, 80],
];

Deno.test("units that spread over eight orders of magnitude do not hide infeasibility", () => {
  for (const seed of [55, 81, 207, 302, 471]) {
    const { plain, rescaled } = inOtherUnits(new Random(seed), 8);
    assertEquals([solveOcpQp(plain).status, solveOcpQp(rescaled).status], ["infeasible", "infeasible"]);
  }
});

Deno.test("a ray along which the cost is flat to rounding is found", () => {
  const drawn = randomProblem(new Random(3312)), result = solveOcpQp(drawn.problem);
  assertEquals(result.status, "unbounded");
  assertProved(drawn, result);
});

for (const [name, options, features, runs] of variants) {
  Deno.test(`${name} proves its answer, and agrees with solveQp on the stacked problem`, () => {
    const seen = new Set<string>();
    holds(
      fc.property(seeds, (seed) => {
        const drawn = randomProblem(new Random(seed), features), result = solveOcpQp(drawn.problem, options);
        const reference = solveQp(stackedQp(drawn));
        assertEquals(result.status, reference.status);
        if (result.status === "solved") {
          assertAlmostEquals(result.objective, reference.objective, 1e-6 * (1 + Math.abs(reference.objective)));
        }
        assertProved(drawn, result);
        if (result.status === "solved") assertEquals(result.method, options.method ?? "riccati-ipm");
        seen.add(result.status);
      }),
      runs,
    );
    assert(seen.has("solved") && seen.has("infeasible"));
  });
}
