import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { loadWarmStart, saveWarmStart } from "../../lib/core/warm_start.ts";
import { dynamics, simulate } from "../../lib/model/mod.ts";
import { solveOcpQp } from "../../lib/mpc/solve_ocp_qp.ts";
import { type OcpOptions, type OcpProblem, type OcpResult, solveOcp } from "../../lib/nmpc/mod.ts";
import { cartPole, discretePendulum } from "../../lib/problems/swing_up.ts";
import { holds, seeds } from "../support/property.ts";

const adder = dynamics({ inputs: ["u"], next: { x: "x + u" } });
const car = dynamics({ inputs: ["a", "w"], rates: { x: "v cos(h)", y: "v sin(h)", h: "w", v: "a" } });

function solved(problem: OcpProblem, options?: OcpOptions): OcpResult {
  const result = solveOcp(problem, options);
  assertEquals(result.status, "solved", result.message);
  return result;
}

Deno.test("a state bound holds at the last stage, with its multiplier", () => {
  const stage = { cost: "u^2", subjectTo: ["x <= 3"] };
  const result = solved({ model: adder, horizon: 2, x0: 0, stage, terminal: { cost: "(x - 6)^2" } });
  for (const u of result.u) assertAlmostEquals(u[0], 1.5, 1e-6);
  assertAlmostEquals(result.objective, 13.5, 1e-6);
  assertAlmostEquals(result.multipliers.x[2][0], 3, 1e-5);
});

Deno.test("constraints on the state alone spare x0, and mixed ones do not", () => {
  const problem = (constraint: string) => ({
    model: adder,
    horizon: 2,
    x0: 5,
    stage: { residuals: ["u"], subjectTo: [constraint] },
  });
  assertAlmostEquals(solved(problem("x^2 <= 4")).u[0][0], -3, 1e-6);
  assertAlmostEquals(solved(problem("x + 2 u <= 1")).u[0][0], -2, 1e-6);
});

Deno.test("bounds follow parameters of the stage, and a step function is no bound", () => {
  const common = { model: adder, horizon: 3, x0: 0 };
  const stage = { residuals: ["u - 9"], subjectTo: ["1 - 2 u >= -top"] };
  const { u, multipliers } = solved({ ...common, stage, parameters: { top: (k) => k } });
  u.forEach(([value], k) => assertAlmostEquals(value, (1 + k) / 2, 1e-6));
  assertEquals(multipliers.rows[0].length, 0);
  const stepped = solved({ ...common, stage: { residuals: ["u - 9"], subjectTo: ["u + floor(u / 5) <= 9.5"] } });
  assertAlmostEquals(stepped.u[0][0], 8.5, 1e-6);
});

Deno.test("linear problems agree with solveOcpQp", () => {
  holds(
    fc.property(seeds, (seed) => {
      const [a, b, c, d, e, ...x0] = new Random(seed).normals(7).map((v) => v / 2);
      const model = dynamics({
        inputs: ["u"],
        parameters: { a, b, c, d, e },
        next: { x: "a x + b y + u", y: "c x + d y + e u" },
      });
      const stage = { residuals: ["x", "y", "u"], subjectTo: ["-0.1 <= u <= 0.1"] };
      const ours = solved({ model, horizon: 5, x0, stage, terminal: { residuals: ["x", "y"] } });
      const linear = { A: [[a, b], [c, d]], B: [1, e], Q: [[1, 0], [0, 1]], R: 1, uLower: -0.1, uUpper: 0.1 };
      const { objective } = solveOcpQp({ ...linear, horizon: 5, x0 });
      assertAlmostEquals(ours.objective, objective, 1e-6 * (1 + objective));
    }),
    15,
  );
});

Deno.test("the first costate is the gradient of the optimal cost", () => {
  const at = (theta: number) => solved({ ...discretePendulum(), x0: [theta, 0] }, { tolerance: 1e-10 });
  assertAlmostEquals(at(0).multipliers.initial[0], (at(1e-4).objective - at(-1e-4).objective) / 2e-4, 1e-6);
});

Deno.test("a cart-pole swings up from an all-zero guess with default options", () => {
  const problem = cartPole(), { u, x } = solved(problem);
  const replay = simulate(problem.model, { x0: problem.x0, u, dt: 0.05, steps: 50 }, { integrator: "rk4" });
  [0, Math.PI, 0, 0].forEach((target, i) => assertAlmostEquals(replay.x[50][i], target, 1e-3));
  assert(u.every(([force]) => Math.abs(force) <= 15) && x.every(([p]) => Math.abs(p) <= 1 + 1e-6));
});

Deno.test("a guess that is a stationary point but no minimum is left", () => {
  const stage = { residuals: ["p + l sin(theta)", "1 + cos(theta)", "0.05 F", "0.05 omega"] };
  const { x } = solved({ ...cartPole(), stage, terminal: { residuals: ["10 (1 + cos(theta))", "omega"] } });
  assert(Math.cos(x[50][1]) < -0.99);
});

Deno.test("a car drives round an obstacle, and parks sideways from rest", () => {
  const common = { model: car, horizon: 30, dt: 0.3, x0: [0, 0, 0, 0] }, residuals = ["a", "w"];
  const { x } = solved({
    ...common,
    stage: { residuals, subjectTo: ["(x - 3)^2 + (y - 0.2)^2 >= 1", "a^2 + w^2 <= 1"] },
    terminal: { subjectTo: ["x == 6", "y == 0", "v == 0"] },
  });
  assertAlmostEquals(Math.min(...x.map(([px, py]) => Math.hypot(px - 3, py - 0.2))), 1, 1e-5);
  const terminal = { subjectTo: ["x == 0", "y == 1", "v == 0", "h == 0"] };
  const { u } = solved({ ...common, stage: { residuals }, terminal });
  assertAlmostEquals(simulate(car, { x0: common.x0, u, dt: 0.3, steps: 30 }).x[30][1], 1, 1e-4);
});

Deno.test("the answer does not depend on the unit of the cost", () => {
  const model = dynamics({ inputs: ["u"], rates: { a: "(1 - b^2) a - b + u", b: "a" } });
  const [small, plain, large] = [1e-9, 1, 1e9].map((unit) => {
    const stage = { cost: `${unit} (a^2 + b^2 + u^2)`, subjectTo: ["-1 <= u <= 1", "a >= -0.25"] };
    return solved({ model, horizon: 20, dt: 0.5, x0: [0, 1], stage }, { integrator: { steps: 4 } }).objective / unit;
  });
  for (const cost of [small, large]) assertAlmostEquals(cost, plain, 1e-5);
});

Deno.test("logarithmic utility gives the closed form of the growth model", () => {
  const model = dynamics({ inputs: ["c"], next: { k: "k^0.3 - c" } }), stage = { cost: "-log(c)" };
  const { u } = solved({ model, horizon: 4, x0: 1, guess: { u: 0.1 }, stage, terminal: { cost: "-0.3 log(k)" } });
  assertAlmostEquals(u[0][0], 0.7 / (1 - 0.3 ** 5), 1e-6);
});

Deno.test("plain functions and implicit equations give the answer of formulas", () => {
  const names = { states: ["h"], inputs: ["q"] }, stage = { residuals: ["h - 2", "q"] };
  const costs = [
    dynamics({ inputs: ["q"], rates: { h: "q - sqrt(h)" } }),
    dynamics({ ...names, rates: ([h], [q]) => [q - Math.sqrt(h)] }),
    dynamics({ ...names, algebraic: { out: 1 }, equations: ["h' == q - out", "out^2 == h"] }),
  ].flatMap((model) =>
    [false, true].map((lifted) =>
      solved({ model, horizon: 8, dt: 0.2, x0: 1, stage }, { integrator: "gauss-legendre", lifted }).objective
    )
  );
  for (const cost of costs) assertAlmostEquals(cost, costs[0], 1e-6);
});

Deno.test("a stored result is a warm start, and each form of guess is read", () => {
  const problem = discretePendulum(), warmStart = loadWarmStart<OcpResult>(saveWarmStart(solved(problem)));
  assertEquals(solved(problem, { warmStart }).iterations, 0);
  const start = (guess: OcpProblem["guess"]) => solveOcp({ ...problem, guess }, { maxIterations: 0 });
  assertEquals([...start({ x: [1, 2] }).x[4]], [1, 2]);
  assertEquals([...start({ x: (k) => [k, 0] }).x[4]], [4, 0]);
  assertEquals(start({ u: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] }).u[7][0], 7);
  assertEquals(start({ x: warmStart.x }).x, warmStart.x);
});

Deno.test("failures are statuses that name the stage and the cause", () => {
  const tank = dynamics({ inputs: ["q"], parameters: { c: 1 }, rates: { h: "q - sqrt(c h)" } });
  const stage = { residuals: ["h", "q"] }, parameters = { c: (k: number) => k === 3 ? -1 : 1 };
  const undefinedModel = solveOcp({ model: tank, horizon: 5, dt: 0.1, x0: 1, stage, parameters });
  assertEquals(undefinedModel.status, "breakdown");
  assertStringIncludes(undefinedModel.message, "stage 3, as the model gave a value that is not finite");
  const subjectTo = ["-1 <= u <= 1", "x <= top"], top = (k: number) => k === 2 ? 2 : 9;
  for (const lineSearch of [true, false]) {
    const problem = { model: adder, horizon: 4, x0: 5, stage: { residuals: ["u"], subjectTo }, parameters: { top } };
    const { status, message } = solveOcp(problem, { lineSearch });
    assertEquals(status, "infeasible");
    assertStringIncludes(message, 'the bound on "x" at stage 2');
  }
  assertEquals(solveOcp({ model: adder, horizon: 3, x0: 0, stage: { cost: "-x" } }).status, "unbounded");
  assertEquals(solveOcp(cartPole(), { maxIterations: 2 }).status, "iteration-limit");
  assertEquals(solveOcp(cartPole(), { onIteration: () => false }).status, "stopped");
  assert(solveOcp(discretePendulum(), { tolerance: 0 }).status !== "solved");
});

Deno.test("bad input is refused by name", () => {
  const good = { model: adder, horizon: 2, x0: 0, stage: { residuals: ["x", "u"] } };
  const cases: [object, object, string][] = [
    [{ horizon: 0 }, {}, "horizon must be at least 1"],
    [{ x0: [1, 2] }, {}, "x0 must have 1 entry"],
    [{ model: car, x0: [0, 0, 0, 0] }, {}, "dt must be a number"],
    [{ dt: 0.5 }, {}, "the discrete model's own"],
    [{ stage: { residual: [] } }, {}, '"residuals"'],
    [{ stage: { cost: "y^2" } }, {}, 'unknown name "y"'],
    [{ terminal: { cost: "u^2" } }, {}, 'terminal.cost must not depend on the input "u"'],
    [{ stage: { subjectTo: ["u <= 1", "u >= 2"] } }, {}, 'leave room for "u" at stage 0'],
    [{ parameters: { r: () => NaN } }, {}, "parameters.r(0)"],
    [{ guess: { x: [[0], [0]] } }, {}, "guess.x must have 3 vectors"],
    [{}, { lifted: true }, "the model is discrete"],
    [{}, { tr1: "forward" }, "tr1 must be left out"],
    [{}, { realTime: true, lineSearch: true }, "lineSearch must be false"],
    [{}, { jacobain: "exact" }, '"jacobian"'],
  ];
  for (const [change, options, text] of cases) {
    assertThrows(() => solveOcp({ ...good, ...change }, options), Error, text);
  }
});
