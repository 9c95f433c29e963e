import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { dynamics, simulate } from "../../../lib/model/mod.ts";
import { type OcpOptions, type OcpProblem, solveOcp } from "../../../lib/nmpc/mod.ts";
import { switchedMinimumTime } from "../../../lib/problems/minimum_time.ts";
import { vectorsOf } from "../plan.ts";

const method = "continuation";
const paper = switchedMinimumTime(), paperOptions = { method, integrator: "euler", slackWeight: 0.005 } as const;
const adder = dynamics({ inputs: ["u"], next: { x: "x + u" } });
const pendulum = dynamics({ inputs: ["u"], rates: { theta: "omega", omega: "u - sin(theta)" } });

Deno.test("each mode of the paper's problem has the solution that SLSQP finds", () => {
  const expected = [
    [0.98900269, 0.98847587, 0.6001585, 0.999502, -0.251758, -0.459807],
    [0.97394987, 0.97338722, 0.6002462, 0.999046, -0.262596, -0.457603],
    [1.02538734, 1.02491636, 0.6000824, 0.999791, -0.232448, -0.466087],
  ];
  const all = solveOcp(paper, { ...paperOptions, tolerance: 1e-8 });
  assertEquals([all.status, all.mode], ["solved", 1]);
  assertAlmostEquals(all.finalTime!, 0.97394987, 1e-8);
  paper.modes!.forEach((mode, q) => {
    const one = solveOcp({ ...paper, modes: [mode] }, { ...paperOptions, tolerance: 1e-8 }), T = one.free!.T;
    [T, all.candidates![q].cost, one.u[0][0], one.u[19][0], ...one.multipliers.x[20]]
      .forEach((value, i) => assertAlmostEquals(value, expected[q][i], i < 2 ? 1e-8 : 1e-6));
    const run = { x0: [0, 0], u: one.u, dt: T / 20, steps: 20, parameters: mode };
    for (const end of simulate(paper.model, run, { integrator: "euler" }).x[20]) assertAlmostEquals(end, 1, 1e-8);
    assert(one.u.every(([u]) => u > 0.6 && u < 1));
  });
});

Deno.test("a double integrator's least time is 2√distance, from any guess and on an uneven grid", () => {
  const model = dynamics({ inputs: ["u"], rates: { p: "v", v: "u" } });
  for (const [T, distance, grid] of [[0.1, 1], [1, 1], [30, 9], [1, 4, [1, 2, 3, 4, 1, 1]]] as const) {
    const result = solveOcp({
      ...{ model, horizon: grid?.length ?? 20, grid, x0: [distance, 0], parameters: { T }, finalTime: "T" },
      stage: { subjectTo: ["-1 <= u <= 1"] },
      terminal: { cost: "T", subjectTo: ["p == 0", "v == 0"] },
    }, { method });
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.finalTime!, 2 * Math.sqrt(distance), 3e-5);
  }
});

Deno.test("a free parameter is chosen with the inputs", () => {
  // The least u₀² + u₁² + b² with u₀ + u₁ + 2b = 6.
  const model = dynamics({ inputs: ["u"], parameters: { b: 0 }, next: { x: "x + u + b" } });
  const terminal = { cost: "b^2", subjectTo: ["x == 6"] };
  const { status, free, u } = solveOcp({ model, horizon: 2, x0: 0, free: ["b"], stage: { cost: "u^2" }, terminal }, {
    method,
  });
  assertEquals(status, "solved");
  assertAlmostEquals(free!.b, 2, 1e-6);
  assertAlmostEquals(u[0][0], 1, 1e-6);
});

Deno.test("it agrees with SQP on every kind of model and constraint", () => {
  const names = { states: ["theta", "omega"], inputs: ["u"] };
  const models = [
    pendulum,
    dynamics({ ...names, rates: ([theta, omega], [u]) => [omega, u - Math.sin(theta)] }),
    dynamics({ ...names, equations: ["theta' == omega", "omega' == u - sin(theta)"] }),
    dynamics({ inputs: ["u"], dt: 0.3, next: { theta: "theta + 0.3 omega", omega: "omega + 0.3 (u - sin(theta))" } }),
  ];
  for (const model of models) {
    const problem: OcpProblem = {
      ...{ model, horizon: 6, dt: 0.3, x0: [0, 0], parameters: { target: (k) => 0.5 + 0.1 * k, top: 0.8 } },
      stage: {
        residuals: ["theta - target", "0.3 omega", "0.1 u"],
        subjectTo: ["-2 u >= -2 top", "omega^2 + 0.1 theta <= 0.2"],
      },
      terminal: { subjectTo: ["omega + theta == 0.6"] },
    };
    const ours = solveOcp(problem, { method }), theirs = solveOcp(problem, { tolerance: 1e-8 });
    assertEquals([ours.status, theirs.status], ["solved", "solved"]);
    const found = vectorsOf(ours);
    vectorsOf(theirs).forEach((v, k) => v.forEach((entry, i) => assertAlmostEquals(found[k][i], entry, 2e-4)));
  }
});

Deno.test("the reward does not hold the answer off a bound that is on the verge of being active", () => {
  for (const top of [1 - 1e-4, 1, 1 + 1e-4]) {
    const stage = { cost: "(u - 1)^2 + 1", subjectTo: ["u <= top"] };
    const { status, u } = solveOcp({ model: adder, horizon: 2, x0: 0, parameters: { top }, stage }, { method });
    assertEquals(status, "solved");
    assertAlmostEquals(u[0][0], Math.min(top, 1), 1e-5);
  }
});

Deno.test("a request to stop is heeded at every iteration, also between modes", () => {
  const problem = { ...paper, horizon: 3, modes: paper.modes!.slice(0, 2) };
  const { candidates } = solveOcp(problem, { method });
  for (let last = 1; last <= candidates![0].steps; last++) {
    const { status, iterations } = solveOcp(problem, { method, onIteration: ({ iteration }) => iteration !== last });
    assertEquals([status, iterations], ["stopped", last]);
  }
});

Deno.test("state bounds hold at the last stage", () => {
  const stage = { cost: "u^2", subjectTo: ["x <= 3"] };
  const result = solveOcp({ model: adder, horizon: 2, x0: 0, stage, terminal: { cost: "(x - 6)^2" } }, { method });
  assertAlmostEquals(result.objective, 13.5, 1e-5);
});

Deno.test("divergence ends in a status with advice, and finite inputs", () => {
  const explosive = dynamics({ inputs: ["u"], next: { x: "x^4 + u" } });
  const problems: OcpProblem[] = [
    { model: explosive, horizon: 10, x0: 5, stage: { residuals: ["x", "u"] } },
    { model: adder, horizon: 2, x0: -1, stage: { cost: "sqrt(x) + u^2", subjectTo: ["-1 <= u <= 1"] } },
    { model: adder, horizon: 2, x0: 0, stage: { cost: "u" } },
    { model: adder, horizon: 2, x0: 0, stage: { cost: "-u^2" }, guess: { u: 1 } },
    { ...paper, terminal: { cost: "T", subjectTo: ["x == 1", "y == -1"] }, horizon: 4, modes: undefined },
  ];
  for (const problem of problems) {
    const { status, message, u } = solveOcp(problem, { method, maxIterations: 100 });
    assert(status === "breakdown" || status === "iteration-limit", status);
    assert(/try a better|raise/.test(message), message);
    assert(u.every(([entry]) => Number.isFinite(entry)));
  }
});

Deno.test("limits count the iterations of all modes, and a mode without a solution is named", () => {
  const cut = solveOcp(paper, { ...paperOptions, maxIterations: 10 });
  assertEquals([cut.status, cut.iterations], ["iteration-limit", 10]);
  assertEquals(solveOcp(paper, { ...paperOptions, onIteration: () => false }).status, "stopped");
  const { status, mode, message } = solveOcp({
    ...{ model: adder, horizon: 2, x0: 0, parameters: { top: 1 }, modes: [{ top: 0.1 }, { top: 3 }] },
    stage: { cost: "u^2 + top", subjectTo: ["u <= top"] },
    terminal: { subjectTo: ["x == 2"] },
  }, { method });
  assertEquals([status, mode], ["solved", 1]);
  assert(message.endsWith("modes[0]"), message);
});

Deno.test("what the method cannot take is refused with the reason", () => {
  const refuses = (changes: Partial<OcpProblem>, options: OcpOptions, text: string) =>
    assertThrows(() => solveOcp({ ...paper, ...changes }, { method, ...options }), Error, text);
  refuses({}, { method: "adjoint-sqp" }, 'problem.finalTime needs the method "continuation"');
  refuses({ finalTime: "t" }, {}, '"t" is not one');
  refuses({ parameters: { T: 0 } }, {}, "parameters.T");
  refuses({ parameters: { T: () => 1 } }, {}, "is a function");
  refuses({ free: ["A"] }, {}, "not yet chosen");
  refuses({ modes: [] }, {}, "modes must have an entry");
  refuses({ modes: [{ A: 1, B: 1 }, { A: 2 }] }, {}, "modes[1].B");
  refuses({ grid: [1, 2] }, {}, "grid");
  refuses({ horizon: 2, grid: [1, 0] }, {}, "grid[1]");
  refuses({ horizon: 2000 }, {}, "at most 3000");
  refuses({ model: adder, x0: 0, dt: 1, terminal: {} }, {}, "continuous time");
  refuses({}, { integrator: "adaptive" }, "equal steps");
  refuses({}, { integrator: "gauss-legendre" }, "explicit integrator");
  refuses({}, { workers: 2 }, "workers needs realTime");
  refuses({}, { linearSolver: "direct", gmres: {} }, "gmres needs");
});

Deno.test("a guess that drains the tank below empty gives way to a steady inflow", () => {
  const model = dynamics({ inputs: ["q"], rates: { h: "q - sqrt(h)" } });
  const stage = { residuals: ["h - 0.25", "q - 0.5"], subjectTo: ["0 <= q <= 2"] };
  const { status, u } = solveOcp({ model, horizon: 8, dt: 0.3, x0: 0.25, stage }, { method });
  assertEquals(status, "solved");
  for (const [q] of u) assertAlmostEquals(q, 0.5, 1e-5);
});

Deno.test("a fixed reward allows a bound that the terminal condition meets exactly", () => {
  const { status, u } = solveOcp({
    ...{ model: adder, horizon: 2, x0: 2 },
    stage: { cost: "u^2", subjectTo: ["x >= 0"] },
    terminal: { subjectTo: ["x == 0"] },
  }, { method, slackWeight: 1e-4 });
  assertEquals(status, "solved");
  assertAlmostEquals(u[0][0], -1, 1e-4);
});

Deno.test("the real-time reward suits the problem's units", () => {
  for (const unit of [1e-2, 1, 1e4]) {
    const stage = { cost: "(u / unit - 2)^2", subjectTo: ["-3 unit <= u", "x <= 3 unit"] };
    const problem = { model: adder, horizon: 3, x0: 0, parameters: { unit }, stage };
    const { status, objective, slackWeight } = solveOcp(problem, { method, realTime: true });
    assertEquals(status, "solved");
    assertAlmostEquals(objective, 3, 3e-3);
    assert(slackWeight! > 0);
  }
});
