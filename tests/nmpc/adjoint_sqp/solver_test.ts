import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { simulate } from "../../../lib/model/mod.ts";
import { closedLoop } from "../../../lib/mpc/closed_loop.ts";
import { nonlinearMpc, type OcpOptions, solveOcp } from "../../../lib/nmpc/mod.ts";
import { hangingChain } from "../../../lib/problems/hanging_chain.ts";
import { laneChange } from "../../../lib/problems/lane_change.ts";
import { cartPole, discretePendulum } from "../../../lib/problems/swing_up.ts";

const GL4 = { method: "gauss-legendre", stages: 4 } as const;

function pendulum(options: OcpOptions) {
  const result = solveOcp(discretePendulum(), { lineSearch: false, tolerance: 1e-11, ...options });
  assertEquals(result.status, "solved", JSON.stringify(options));
  assertAlmostEquals(result.objective, 33.4443141161, 1e-7);
  return result;
}

Deno.test("each TR1 update has the exact method's rate on the pendulum, and a frozen Jacobian has not", () => {
  const rate = (options: OcpOptions) => {
    const { history } = pendulum(options);
    return (history.at(-1)!.change! / history.at(-6)!.change!) ** (1 / 5);
  };
  assertAlmostEquals(pendulum({ contraction: true }).contraction!, 0.100878, 1e-6);
  assertAlmostEquals(rate({}), 0.1009, 2e-4);
  for (const tr1 of ["forward", "adjoint", "dynamic"] as const) {
    assertAlmostEquals(rate({ jacobian: "block-tr1", tr1, skipThreshold: 1e-8 }), 0.1009, 2e-4);
  }
  assert(rate({ jacobian: "frozen" }) > 0.15);
});

Deno.test("better Hessians take fewer iterations than Gauss–Newton's eleven", () => {
  for (const [hessian, most] of [["exact", 5], ["sr1", 5], ["bfgs", 8]] as const) {
    assert(pendulum({ jacobian: "block-tr1", skipThreshold: 1e-8, hessian }).iterations <= most, hessian);
  }
});

Deno.test("the dense baselines reach the same solution", () => {
  for (const jacobian of ["dense-tr1", "good-broyden", "bad-broyden"] as const) {
    pendulum({ jacobian, tolerance: 1e-10 });
  }
});

Deno.test("the chain's least effort is the published one", () => {
  const options = { integrator: { ...GL4, steps: 3 }, lifted: true, jacobian: "block-tr1", tolerance: 1e-9 } as const;
  const { status, objective, u } = solveOcp(hangingChain(6).minimumEffort, options);
  assertEquals(status, "solved");
  assertAlmostEquals(objective, 0.7293187250, 1e-9);
  [0.17561642, -0.28904701, -0.09687046].forEach((value, i) => assertAlmostEquals(u[0][i], value, 1e-7));
});

Deno.test("every Jacobian finds the chain's solution against the wall", () => {
  const { tracking } = hangingChain(4);
  for (const jacobian of ["exact", "block-tr1", "frozen"] as const) {
    const { status, objective, x } = solveOcp(tracking, { integrator: { steps: 10 }, jacobian, tolerance: 1e-9 });
    assertEquals(status, "solved");
    assertAlmostEquals(objective, 2.7775647557, 1e-8);
    assertAlmostEquals(Math.min(...x.flatMap((state) => [state[1], state[7], state[13]])), -0.01, 1e-8);
  }
});

Deno.test("inexact Jacobians also converge from afar", () => {
  const cases: OcpOptions[] = [
    { jacobian: "block-tr1" },
    { jacobian: "frozen" },
    { jacobian: "block-tr1", hessian: "sr1" },
    { jacobian: "block-tr1", lifted: true, integrator: "gauss-legendre" },
    { lifted: true, integrator: "gauss-legendre" },
  ];
  for (const options of cases) assertEquals(solveOcp(cartPole(), options).status, "solved", JSON.stringify(options));
});

Deno.test("the car's path under lifted TR1 stays within 1 cm of the exact method's, sideways", () => {
  const { problem, changes, reference } = laneChange(), { model, x0, dt } = problem;
  const [exact, updated] = (["exact", "block-tr1"] as const).map((jacobian) =>
    closedLoop({
      plant: (x, u) => simulate(model, { x0: x, u, dt, steps: 1 }, { integrator: { steps: 30 } }).x[1],
      controller: nonlinearMpc(problem, { integrator: GL4, lifted: true, jacobian, realTime: true }),
      x0,
      steps: 180,
      changes,
    }).x.map((x) => x[1])
  );
  assertAlmostEquals(Math.max(...exact.map((Y, k) => Math.abs(Y - reference(k * dt)))), 0.174, 1e-3);
  exact.forEach((Y, k) => assertAlmostEquals(updated[k], Y, 0.01));
});
