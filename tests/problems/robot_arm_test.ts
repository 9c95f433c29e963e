import { assertAlmostEquals } from "@std/assert";
import { linearize, simulate } from "../../lib/model/mod.ts";
import { tabulate } from "../../lib/linalg/dense/build.ts";
import { solve } from "../../lib/linalg/solve.ts";
import { robotArm } from "../../lib/problems/robot_arm.ts";

Deno.test("the arm's inertia and accelerations are those that Lagrange's equations give", () => {
  const { model } = robotArm(), { B } = linearize(model, { x: new Float64Array(14), u: new Float64Array(8) });
  const M = solve(tabulate(7, 7, (i, j) => B.get(7 + i, j)), tabulate(7, 7, (i, j) => +(i === j)));
  [0.084828, 3.415452, 0.036171, 0.544348, 0.010350, 0.008761, 0.001].forEach((entry, i) =>
    assertAlmostEquals(M.get(i, i), entry, 1e-6)
  );
  const x0 = Array.from({ length: 14 }, (_, i) => i < 7 ? 0.1 * (i + 1) : 0.5);
  const { x } = simulate(model, { x0, u: new Array(8).fill(1), dt: 1, steps: 1 }, { integrator: "euler" });
  [1.922457, 3.914382, -0.323277, 14.914960, 17.079518, 131.860206, 987.585513].forEach((entry, i) =>
    assertAlmostEquals(x[1][7 + i] - 0.5, entry, 1e-6)
  );
});
