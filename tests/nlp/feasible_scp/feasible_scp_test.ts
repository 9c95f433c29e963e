import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { askTellNlp, type FunctionNlp, solveNlp, toFunctionNlp } from "../../../lib/nlp/mod.ts";
import { hockSchittkowski, liftGas, segmentedBeam, withNoise } from "../../../lib/problems/mod.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertKkt } from "../support/kkt.ts";
import { guarded } from "./guard.ts";

const method = "feasible-scp", VARIANTS = ["scp", "mma", "gcmma"] as const;
const dome: FunctionNlp = {
  start: [0, 0],
  minimize: ([x, y]) => -x - y - Math.sqrt(1 - x * x - y * y),
  constraints: ([x]) => [x],
  rowLower: 0.7,
  safeSet: { constraints: ([x, y]) => [x * x + y * y - 0.99] },
};
const DOME = -0.7 - 2 * Math.sqrt(0.255);

for (const variant of VARIANTS) {
  const options = { method, variant, curvature: "separable" } as const;

  Deno.test(`${variant} finds the closed form of the beam in at most 15 iterations`, () => {
    const { status, objective, iterations } = solveNlp(segmentedBeam(), options);
    assert(status === "solved" && iterations <= 15);
    assertAlmostEquals(objective, 0.0624 * [61, 37, 19, 7, 1].reduce((sum, w) => sum + w ** 0.25, 0) ** (4 / 3), 1e-7);
  });

  Deno.test(`${variant} shares out the lift gas without leaving the safe set`, () => {
    for (const problem of [liftGas(), guarded(toFunctionNlp(liftGas()))]) {
      const { status, objective, values } = solveNlp(problem, options);
      assertEquals(status, "solved");
      assertAlmostEquals(objective, -6700.15244, 1e-4);
      assertAlmostEquals(values.gas3 * values.open3, 169.6419, 1e-2);
    }
  });

  Deno.test(`${variant} gets past an inconsistent first subproblem`, () => {
    const { status, objective } = solveNlp(guarded(dome), options);
    assertEquals(status, "solved");
    assertAlmostEquals(objective, DOME, 1e-6);
  });
}

Deno.test("a safe set picks feasible-scp, with noise or without", () => {
  assertEquals(solveNlp(dome).method, method);
  const noisy = solveNlp(guarded(withNoise(dome, 1e-4)), { noise: 1e-4 });
  assertEquals([noisy.method, noisy.status], [method, "solved"]);
  assertAlmostEquals(dome.minimize!(noisy.x), DOME, 2e-3);
});

Deno.test("a projection onto a random ball is found from inside it", () => {
  holds(
    fc.property(seeds, fc.integer({ min: 1, max: 6 }), fc.constantFrom(...VARIANTS), (seed, n, variant) => {
      const random = new Random(seed), target = random.normals(n), radius = random.uniform(0.2, 2);
      const { status, x } = solveNlp(
        guarded({
          start: new Float64Array(n),
          minimize: (x) => x.reduce((sum, entry, j) => sum + (entry - target[j]) ** 2, 0),
          safeSet: { constraints: (x) => [x.reduce((sum, entry) => sum + entry * entry, -radius * radius)] },
        }),
        { method, variant },
      );
      assertEquals(status, "solved");
      x.forEach((entry, j) => assertAlmostEquals(entry, target[j] * Math.min(1, radius / Math.hypot(...target)), 1e-3));
    }),
    30,
  );
});

Deno.test("the start and the optimum may be corners of the safe set", () => {
  const { status, objective } = solveNlp(guarded({
    start: [0, 0],
    maximize: ([x, y]) => x + 2 * y - 0.1 * x * x,
    safeSet: { constraints: ([x, y]) => [y - x, -y - x, x + y - 2, x - y - 2] },
  }));
  assertEquals(status, "solved");
  assertAlmostEquals(objective, 2.9, 1e-5);
});

Deno.test("a slope may be infinite on the edge where the solve starts", () => {
  const { status, objective } = solveNlp({
    variables: { x: 1, y: 0 },
    maximize: "x + y + sqrt(1 - x^2 - y^2)",
    safeSet: ["x^2 + y^2 <= 1"],
  });
  assertEquals(status, "solved");
  assertAlmostEquals(objective, Math.sqrt(3), 1e-8);
});

Deno.test("GCMMA stays feasible and never goes uphill", () => {
  const { history } = solveNlp(segmentedBeam(), { method, variant: "gcmma" });
  history.slice(1).forEach((row, k) => assert(row.violation < 1e-9 && row.objective <= history[k].objective + 1e-9));
});

Deno.test("rows far from their bounds stay out of the subproblem unless pinned", () => {
  const beam = segmentedBeam(), problem = { ...beam, subjectTo: [...beam.subjectTo!, "x1 x2 <= 90", "x3^2 <= 80"] };
  for (const [pinnedRows, rows] of [[[], 1], [[2], 2]] as const) {
    const { objective, history } = solveNlp(problem, { method, activeWithin: 0.5, pinnedRows });
    assertAlmostEquals(objective, 1.33995636, 1e-7);
    assertEquals(history.at(-1)!.rows, rows);
  }
});

Deno.test("feasible-scp meets the optimality conditions on ordinary problems", () => {
  for (const { name, problem } of hockSchittkowski()) {
    // No multipliers exist at the optimum of hs13, and the method runs into its iteration limit there.
    if (name === "hs13") continue;
    const result = solveNlp(problem, { method });
    assertEquals(result.status, "solved", name);
    assertKkt(toFunctionNlp(problem), result, 1e-5, name);
  }
});

Deno.test("ask and tell is asked only for safe points", () => {
  const { minimize, constraints, start, safeSet } = guarded(dome),
    solver = askTellNlp({ start, safeSet, rowLower: [0.7] });
  while (!solver.result) {
    solver.tell(solver.ask().map((x) => ({ objective: minimize!(x), constraints: constraints!(x) })));
  }
  assertAlmostEquals(solver.result.objective, DOME, 1e-6);
});

Deno.test("feasible-scp names bad options, and a start that is not safe", () => {
  for (const options of [{ moveLimit: 1 }, { convexity: 0 }, { pinnedRows: [7] }, { asymptotes: { shrink: 2 } }]) {
    assertThrows(() => solveNlp(dome, { method, ...options }), RangeError, Object.keys(options)[0]);
  }
  assertThrows(() => solveNlp({ ...dome, rowUpper: 0.7 }, { method, variant: "gcmma" }), RangeError, "equations");
  assertThrows(() => solveNlp(guarded({ ...dome, start: [1, 1] })), RangeError, "safe set");
});
