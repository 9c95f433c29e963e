// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
// Values from Deng's thesis, and from an independent NumPy program with complex-step derivatives.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { simulate } from "../../../lib/model/mod.ts";
import { nonlinearMpc, solveOcp } from "../../../lib/nmpc/mod.ts";
import { helicopter, quadrotor } from "../../../lib/problems/deng_nmpc.ts";

const method = "parallel-newton";

Deno.test("the first solutions at the barrier weight 0.001", () => {
  const cases = [
    [quadrotor(), "midpoint", 15 + 331.989424, [10.999055, -0.999088, 0.999130, -0.253518]],
    [quadrotor(), "heun", 15 + 332.001198, [10.999055, -0.999087, 0.999129, -0.248650]],
    [quadrotor(), "euler", 15 + 328.505473, [10.999114, -0.999160, 0.999218, -0.341170]],
    [quadrotor({ chapter: 4 }), "euler", 11 + 190.013794, [7.283051, 0.997150, -0.999652, -0.251522]],
    [helicopter(), "rk4", 1.25 + 40.160720, [9.383970, 5.008483]],
  ];
  for (const [problem, integrator, cost, input] of cases) {
    const { status, objective, u } = solveOcp(problem, { method, integrator, barrier: 1e-3 });
    assertEquals(status, "solved");
    assertAlmostEquals(objective, cost, 1e-6);
    input.forEach((entry, i) => assertAlmostEquals(u[0][i], entry, 1e-6));
  }
});

Deno.test("every variant reaches the optimum as the barrier vanishes", () => {
  const variants = [
    { parallelism: 6 },
    { parallelism: 24, initialCurvature: "weights" },
    { merit: "l1" },
    { lineSearch: false },
    { hessian: "gauss-newton" },
    { hessianIntegrator: "euler", regularization: 1e-4 },
    { inverse: "neumann" },
    { barrierHessian: "primal" },
    { barrier: { start: 1, end: 1e-9 } },
  ];
  for (const variant of variants) {
    const { status, objective } = solveOcp(quadrotor(), {
      method,
      integrator: "midpoint",
      tolerance: 1e-8,
      ...variant,
    });
    assertEquals(status, "solved", JSON.stringify(variant));
    assertAlmostEquals(objective - 15, 331.93133, 1e-5);
  }
});

function fly(problem, options, steps, changes = (_k) => undefined) {
  const { integrator, barrier } = options,
    warmStart = solveOcp(problem, { method, integrator, barrier, tolerance: 1e-9 });
  using controller = nonlinearMpc(problem, { method, ...options, warmStart });
  let x = problem.x0, cost = 0, iterations = 0;
  for (let k = 0; k < steps; k++) {
    const result = controller.step(x, changes(k)), [u] = result.u;
    assertEquals(result.status, "solved");
    iterations += result.iterations / steps;
    x.forEach((value, i) => cost += [0, 2, 4].includes(i) ? 5 * (value - 1) ** 2 : value ** 2 / 2);
    u.forEach((value, i) => cost += 0.005 * (i === 0 ? value - 9.81 : value) ** 2);
    x = simulate(problem.model, { x0: x, u, dt: 0.01, steps: 1 }, { integrator: "rk4" }).x[1];
  }
  return { x, cost, iterations };
}

Deno.test("the closed loop of chapter 5 costs 0.118 % more than the optimal one", () => {
  const problem = quadrotor(), best = fly(problem, { integrator: "midpoint", tolerance: 1e-8 }, 301).cost;
  assertAlmostEquals(best, 1151.883, 1e-3);
  const options = { integrator: "midpoint", hessianIntegrator: "euler", lineSearch: false, errorMeasure: "scaled" };
  for (const [parallelism, mean] of [[1, 1.61], [6, 1.67], [24, 1.79]]) {
    const thesis = { ...options, barrier: 1e-3, tolerance: 1e-3, boundaryFraction: 0.05, parallelism };
    const { cost, iterations } = fly(problem, thesis, 301);
    assertAlmostEquals(100 * (cost / best - 1), 0.118, 0.002);
    assertAlmostEquals(iterations, mean, 0.02);
  }
});

Deno.test("the fully parallel loop of chapter 4 takes at most 1.05 iterations an update", () => {
  const options = {
    integrator: "euler",
    parallelism: 24,
    lineSearch: false,
    errorMeasure: "euclidean",
    tolerance: 5e-3,
  };
  const ramp = (k) => {
    const r = 0.1 * (k - 999);
    return k < 1000 || k > 1014 ? undefined : { parameters: { X_ref: r, Y_ref: r, Z_ref: r } };
  };
  const { x, iterations } = fly(quadrotor({ chapter: 4, dummyInputs: true }), options, 2000, ramp);
  assert(iterations >= 1 && iterations <= 1.05);
  assertAlmostEquals(x[0], 1.5, 1e-4);
});
