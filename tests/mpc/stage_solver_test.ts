import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Run } from "../../lib/core/run.ts";
import { matrix } from "../../lib/linalg/mod.ts";
import { StageInteriorPoint } from "../../lib/mpc/interior/solver.ts";
import { StageLayout } from "../../lib/mpc/riccati/layout.ts";
import { createStageQp } from "../../lib/mpc/stage/qp.ts";
import type { OcpQpRow } from "../../lib/mpc/stage/solver.ts";

Deno.test("a stage solver follows data that are overwritten in place, and assesses any point", () => {
  // One step of x⁺ = x + B u from x₀ = 2, with unit weights: u = −2B / (1 + B²) unless it is bounded.
  const one = matrix(1), B = matrix(1);
  const qp = createStageQp(StageLayout.uniform(1, 1, 1), [{ A: one, B, R: one }, { Q: one }]);
  const solver = new StageInteriorPoint(qp), { point } = solver;
  const assertInput = (expected: number) => {
    const run = new Run<OcpQpRow>("test", { tolerance: 1e-10, maxIterations: 50, timeLimit: Infinity });
    assertEquals(solver.solve(run, point).status, "solved");
    assertAlmostEquals(point.z[1], expected, 1e-8);
  };
  qp.offsets[0] = 2;
  assertInput(-1);
  B.set(0, 0, 2);
  solver.reload();
  assertInput(-0.8);
  qp.lower[1] = -0.5;
  assertInput(-0.5);
  assertAlmostEquals(point.multipliers[1], -1.5, 1e-8);
  qp.lower[1] = -3;
  assertInput(-0.8);

  assert(solver.assess(point).dual < 1e-9);
  point.z[1] = -4;
  assert(solver.assess(point).primal > 0.1);
});
