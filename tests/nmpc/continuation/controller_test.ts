import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { dynamics } from "../../../lib/model/mod.ts";
import { closedLoop } from "../../../lib/mpc/mod.ts";
import { nonlinearMpc, type NonlinearMpcOptions, type OcpResult } from "../../../lib/nmpc/mod.ts";
import { switchedMinimumTime } from "../../../lib/problems/minimum_time.ts";

const method = "continuation", paper = switchedMinimumTime();
const realTime = { method, integrator: "euler", realTime: true, slackWeight: 0.005 } as const;

function drive(options: NonlinearMpcOptions, modes = paper.modes!, most = 200) {
  using controller = nonlinearMpc({ ...paper, modes }, { ...realTime, ...options });
  const results: OcpResult[] = [];
  let x = [0, 0];
  while (results.length < most && !(results.at(-1)?.finalTime! < paper.dt!)) {
    const result = controller.step(x), { A, B } = modes[result.mode!], [u] = result.u[0];
    x = [Math.cos(u), Math.sin(u)].map((share, i) => x[i] + paper.dt! * (A * x[0] + B) * share);
    results.push(result);
  }
  const inner = results.slice(0, 191).reduce(
    (sum, { candidates, mode }) => sum + candidates![mode!].innerIterations,
    0,
  );
  return { results, x, inner, inputs: results.map(({ u }) => u[0][0]) };
}

Deno.test("every variant makes the paper's 95, 18 and 79 steps, and preconditioning halves GMRES's work", () => {
  const runs = (["direct", "gmres", "preconditioned"] as const).map((linearSolver) => drive({ linearSolver }));
  for (const { results, x, inputs } of runs) {
    assertEquals(results.map(({ mode }) => mode), [[1, 95], [0, 18], [2, 79]].flatMap(([q, n]) => Array(n).fill(q)));
    assertAlmostEquals(x[0], 1.00005, 1e-5);
    assertAlmostEquals(x[1], 1.00007, 1e-5);
    assert(inputs.every((u) => u > 0.6 && u < 1));
  }
  assert(2 * runs[2].inner <= runs[1].inner);
  assert(2 * drive({ refreshEvery: 40 }, paper.modes, 191).inner <= runs[1].inner);
});

Deno.test("neither workers nor copies of a mode change the inputs", () => {
  assertEquals(drive({ workers: 2 }, paper.modes, 100).inputs, drive({}, paper.modes, 100).inputs);
  const [mode] = paper.modes!;
  assertEquals(drive({}, [mode, mode], 20).inputs, drive({}, [mode], 20).inputs);
});

Deno.test("a jump of the state is solved afresh, and a passed target ends in advice", () => {
  using controller = nonlinearMpc(paper, { ...realTime, refinements: 0 });
  controller.step([0, 0]);
  assertEquals(controller.step([0.5, 0.45]).status, "solved");
  const { status, message, u } = controller.step([1.1, 1.1]);
  assert(status !== "solved" && /try a better|raise/.test(message), message);
  assert(u.every(([entry]) => entry >= 0.6 && entry <= 1));
});

Deno.test("one failed step does not spoil the next", () => {
  const model = dynamics({ inputs: ["u"], next: { x: "x + u" } });
  const stage = { cost: "u^2", subjectTo: ["-1 <= u <= 1", "-2 <= x <= 2"] };
  const controller = nonlinearMpc({ model, horizon: 1, stage, terminal: { cost: "x^2" } }, { method });
  for (let round = 0; round < 2; round++) {
    assert(controller.step(5).message.includes("impossible to meet"));
    const { status, u } = controller.step(1);
    assertEquals(status, "solved");
    assertAlmostEquals(u[0][0], -0.5, 1e-5);
  }
});

Deno.test("the closed loop follows SQP's through a change of target, with or without a shift", () => {
  const model = dynamics({ inputs: ["u"], rates: { theta: "omega", omega: "u - sin(theta)" } });
  const stage = { residuals: ["theta - target", "omega", "0.3 u"], subjectTo: ["-0.6 <= u <= 0.6", "omega <= 0.25"] };
  const problem = { model, horizon: 8, dt: 0.2, parameters: { target: 0.5 }, stage };
  const changes = (k: number) => ({ parameters: { target: k < 10 ? 0.5 : -0.5 } });
  const loop = (options: NonlinearMpcOptions) =>
    closedLoop({ plant: model, controller: nonlinearMpc(problem, options), x0: [0, 0], steps: 20, changes });
  const reference = loop({});
  for (const options of [{}, { shift: true }, { realTime: true }, { realTime: true, shift: true }]) {
    const { x, status } = loop({ method, ...options });
    assert(options.realTime || status.every((each) => each === "solved"));
    x.forEach(([theta], k) => assertAlmostEquals(theta, reference.x[k][0], options.realTime ? 5e-3 : 1e-4));
  }
});

Deno.test("changes cannot set what the solver chooses, and a simulated plant needs dt", () => {
  const controller = nonlinearMpc({ ...paper, dt: undefined }, realTime);
  controller.step([0, 0]);
  assertThrows(() => controller.step([0, 0], { parameters: { A: 2 } }), RangeError, 'leave "A" to the solver');
  assertAlmostEquals(controller.step([0, 0]).finalTime!, 0.97394987, 1e-6);
  assertThrows(() => controller.plantFrom(paper.model), TypeError, "dt must give the sampling time");
});

Deno.test("a reactor is held where its last plan would run away", () => {
  const model = dynamics({
    inputs: ["Tc"],
    definitions: { r: "7.2e10 exp(-8750 / T) c" },
    rates: { c: "1 - c - r", T: "350 - T + 209.2 r + 2.092 (Tc - T)" },
  });
  const stage = { residuals: ["10 (c - 0.5)", "0.1 (T - 350)", "0.02 (Tc - 300)"], subjectTo: ["280 <= Tc <= 320"] };
  const [ours, theirs] = [{ method } as const, {}].map((options) => {
    const controller = nonlinearMpc({ model, horizon: 20, dt: 0.05, stage }, options);
    return closedLoop({ plant: model, controller, x0: [0.877, 324.5], steps: 3 });
  });
  assertEquals(ours.status, ["solved", "solved", "solved"]);
  assertAlmostEquals(ours.x[3][1], theirs.x[3][1], 1e-3);
});
