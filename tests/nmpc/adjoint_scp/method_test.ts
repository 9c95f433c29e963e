import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { dynamics, simulate } from "../../../lib/model/mod.ts";
import { closedLoop } from "../../../lib/mpc/mod.ts";
import { nonlinearMpc, type OcpOptions, type OcpProblem, solveOcp } from "../../../lib/nmpc/mod.ts";
import { hydroValley } from "../../../lib/problems/hydro_valley.ts";

const method = "adjoint-scp";
const gap = (a: Float64Array[], b: Float64Array[]) =>
  Math.max(...a.flatMap((v, k) => Array.from(v, (entry, i) => Math.abs(entry - b[k][i]))));

const model = dynamics({ inputs: ["a", "b"], rates: { theta: "omega + 0.3 b", omega: "a - sin(theta)" } });
const residuals = ["theta", "omega", "0.5 a", "0.5 b"], limits = ["b >= -0.2", "omega + 0.1 theta^2 >= -0.45"];
const base = { model, horizon: 8, dt: 0.35, x0: [0.8, 0] };
const pendulum: OcpProblem = {
  ...base,
  stage: { residuals, subjectTo: limits },
  cones: {
    stage: [{ norm: ["a", "b"], atMost: 0.4 }],
    terminal: [{ ellipsoid: ["theta", "omega"], weight: [[2, 0], [0, 1]], atMost: 0.02 }],
  },
};

Deno.test("every variant agrees with SQP on the same sets written as rows", () => {
  const peer = solveOcp({
    ...base,
    stage: { residuals, subjectTo: [...limits, "a^2 + b^2 <= 0.16"] },
    terminal: { subjectTo: ["2 theta^2 + omega^2 <= 0.02"] },
  }, { tolerance: 1e-9 });
  assertEquals(peer.status, "solved");
  assert(peer.multipliers.rows[8].at(-1)! > 1e-3);
  // Inexact Jacobians take full steps, so all start from the solution for a nearby state.
  const warmStart = solveOcp({ ...pendulum, x0: [0.7, 0] }, { method });
  const variants: OcpOptions[] = [
    { condense: true },
    { condense: false },
    { jacobian: "frozen", condense: true },
    { jacobian: "block-tr1" },
    { jacobian: "good-broyden" },
    { jacobianIntegrator: "heun" },
    { hessian: "exact" },
    { hessian: "bfgs" },
    { linearizeCones: true, hessian: "exact" },
  ];
  for (const variant of variants) {
    const result = solveOcp(pendulum, { method, tolerance: 1e-8, warmStart, ...variant }),
      label = JSON.stringify(variant);
    assertEquals(result.status, "solved", label);
    assertAlmostEquals(result.objective, peer.objective, 1e-7, label);
    assert(gap(result.u, peer.u) < 1e-4, label);
    const [found, expected] = [result, peer].map(({ multipliers: m }) => [m.initial, ...m.dynamics, ...m.x, ...m.u]);
    assert(gap(found, expected) < 1e-3, label);
  }
});

Deno.test("a semidefinite cone gives the answer of the norm that it equals, and a warm start needs no step", () => {
  const cones = { ...pendulum.cones, stage: [{ semidefinite: [["0.4 + a"], ["b", "0.4 - a"]] }] };
  const byNorm = solveOcp(pendulum, { method }), byMatrix = solveOcp({ ...pendulum, cones }, { method });
  assertEquals(byMatrix.status, "solved");
  assertAlmostEquals(byMatrix.objective, byNorm.objective, 1e-6);
  assertEquals(solveOcp(pendulum, { method, warmStart: byNorm }).iterations, 0);
});

Deno.test("a cone on the state alone does not bind the first state, and follows its parameters", () => {
  const controller = nonlinearMpc({
    model: dynamics({ inputs: ["u"], next: { x: "x + u" } }),
    horizon: 2,
    parameters: { c: 1 },
    stage: { residuals: ["u"] },
    cones: { stage: [{ norm: ["c x"], atMost: 1 }] },
  }, { method });
  assertAlmostEquals(controller.step(5).u[0][0], -4, 1e-5);
  assertAlmostEquals(controller.step(5, { parameters: { c: 0.5 } }).u[0][0], -3, 1e-5);
});

Deno.test("unstable dynamics are not condensed", () => {
  const problem = {
    model: dynamics({ inputs: ["u"], next: { x: "3 x + u" } }),
    horizon: 40,
    x0: 1,
    stage: { residuals: ["x", "u"] },
  };
  const { status, objective } = solveOcp(problem, { method, condense: true });
  assertEquals(status, "solved");
  assertAlmostEquals(objective, (9 + Math.sqrt(85)) / 4, 1e-6);
});

Deno.test("the valley: its steady state, its cost, and real-time steps inside the ellipsoid", () => {
  const { problem, integrator, steady, terminalLevel, plant } = hydroValley();
  assertAlmostEquals(steady.x[0], 5.031762, 1e-6);
  assert(gap([simulate(problem.model, { x0: steady.x, u: steady.u, dt: 900, steps: 1 }).x[1]], [steady.x]) < 1e-8);
  const first = solveOcp(problem, { method, integrator, jacobian: "frozen" });
  assertEquals(first.status, "solved");
  assertAlmostEquals(first.objective, 0.06790575, 5e-9);
  assertAlmostEquals(first.u[0][4], 207.140, 1e-3);
  const controller = nonlinearMpc(problem, {
    method,
    integrator,
    jacobian: "frozen",
    realTime: true,
    warmStart: first,
  });
  controller.step(problem.x0);
  for (let k = 0, x = plant(first.x[0], first.u[0], 0); k < 3; k++) {
    const { u, x: plan, work } = controller.step(x);
    assertAlmostEquals(terminalLevel(plan[16]), 1, 1e-7);
    assertEquals([work!.convexSolves, work!.jacobians, work!.adjoints], [1, 0, k === 0 ? 0 : 16]);
    x = plant(x, u[0], k + 1);
  }
});

Deno.test("a real-time controller brings the pendulum to rest within its cone, with and without a shift", () => {
  for (const shift of [false, true]) {
    const problem = { ...pendulum, cones: { stage: pendulum.cones!.stage } };
    const controller = nonlinearMpc(problem, { method, realTime: true, jacobian: "frozen", shift });
    const { x, u } = closedLoop({ plant: model, controller, x0: base.x0, steps: 40 });
    assert(Math.hypot(...x[40]) < 5e-3 && u.every((input) => Math.hypot(...input) < 0.4 + 1e-8));
  }
});

Deno.test("an infeasible subproblem and a NaN name their stage, and the controller goes on", () => {
  for (const realTime of [false, true]) {
    for (const condense of [false, true]) {
      const controller = nonlinearMpc({
        model: dynamics({ inputs: ["u"], next: { x: "x + u + (x < -5 ? sqrt(x) : 0)" } }),
        horizon: 1,
        stage: { residuals: ["u"], subjectTo: ["-1 <= u <= 1"] },
        terminal: { residuals: ["x"] },
        cones: { terminal: [{ ellipsoid: ["x"], atMost: 4 }] },
      }, { method, realTime, condense });
      const undefinedStep = controller.step(-9);
      assertEquals(undefinedStep.status, "breakdown");
      assertStringIncludes(undefinedStep.message, "dynamics failed at stage 0");
      assertAlmostEquals(controller.step(1).u[0][0], -0.5, 1e-6);
      const far = controller.step(5);
      assertEquals(far.status, "infeasible");
      assertStringIncludes(far.message, "cones.terminal[0] at stage 1");
      assertAlmostEquals(controller.step(1).u[0][0], -0.5, 1e-6);
    }
  }
});

Deno.test("other methods refuse cones, and bad cones are refused by name", () => {
  assertThrows(() => solveOcp(pendulum), TypeError, 'problem.cones needs the method "adjoint-scp"');
  const refuses = (cones: object, text: string) =>
    assertThrows(() => solveOcp({ ...pendulum, cones }, { method }), Error, text);
  refuses({ terminal: [{ norm: ["a"], atMost: 1 }] }, "cones.terminal[0] must not depend on an input");
  refuses({ stage: [{ norm: ["sin(theta)"], atMost: 1 }] }, "affine");
  refuses({ stages: [] }, '"stage"');
  assertThrows(() => solveOcp(pendulum, { method, lifted: true }), TypeError, '"lifted"');
});
