import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { dynamics, simulate } from "../../../lib/model/mod.ts";
import { solveOcp } from "../../../lib/nmpc/mod.ts";

Deno.test("an epidemic that steady measures contain is not called infeasible", () => {
  const model = dynamics({ inputs: ["u"], rates: { S: "-0.3 (1 - u) S I", I: "0.3 (1 - u) S I - 0.1 I" } });
  const stage = { cost: "u^2", subjectTo: ["0 <= u <= 0.8", "I <= 0.05"] }, x0 = [0.99, 0.01];
  const results = (["adjoint-sqp", "adjoint-scp", "continuation"] as const)
    .map((method) => solveOcp({ model, horizon: 25, dt: 4, x0, stage }, { method }));
  for (const { status, objective, u } of results) {
    assertEquals(status, "solved");
    assertAlmostEquals(objective, results[2].objective, 1e-5);
    assert(simulate(model, { x0, u, dt: 4, steps: 25 }).x.every(([, infected]) => infected < 0.0501));
  }
});
