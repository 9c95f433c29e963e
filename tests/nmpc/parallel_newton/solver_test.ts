// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../../lib/core/check.ts";
import { Random } from "../../../lib/core/random.ts";
import { dynamics } from "../../../lib/model/mod.ts";
import { nonlinearMpc, solveOcp } from "../../../lib/nmpc/mod.ts";
import { invertInPlace } from "../../../lib/nmpc/parallel_newton/dense.ts";
import { intervalDefect } from "../../../lib/nmpc/reverse_time/discretization.ts";
import { OcpForm } from "../../../lib/nmpc/shared/form.ts";
import { KktCheck } from "../../../lib/nmpc/shared/kkt.ts";
import { placeStart } from "../../../lib/nmpc/shared/start.ts";
import { quadrotor } from "../../../lib/problems/deng_nmpc.ts";
import { holds, seeds } from "../../support/property.ts";

const method = "parallel-newton";
const integrator = dynamics({ inputs: ["u"], next: { x: "x + u" } });
const pendulum = dynamics({ inputs: ["u"], rates: { theta: "omega", omega: "u - sin(theta)" } });
const swing = {
  model: pendulum,
  horizon: 30,
  dt: 0.2,
  x0: [1, 0],
  stage: { residuals: ["theta", "omega", "u"], subjectTo: ["-0.5 <= u <= 0.5"] },
  terminal: { subjectTo: ["theta == 0", "omega == 0"] },
};

/** A problem with every kind of term: mixed costs and rows, state rows, equations, and a parameter that varies. */
function randomProblem(seed) {
  const random = new Random(seed), c = () => `(${random.normal().toFixed(2)})`;
  const rates = { a: `b + 0.3 ${c()} sin(a) * u`, b: `u + ${c()} v - 0.2 a b`, d: `${c()} a + w - d` };
  return {
    model: dynamics({ inputs: ["u", "v", "w"], rates }),
    horizon: 2 + seed % 11,
    dt: 0.1,
    x0: [0.3 * random.normal(), 0.3 * random.normal(), 0],
    parameters: { goal: (k) => 1 + 0.1 * k },
    stage: {
      residuals: ["3 (a - goal)", "b", "d", `u + 0.3 ${c()} b`, "v", "w"],
      cost: `0.1 a u + 0.1 a^4 + ${c()} v`,
      subjectTo: ["-1 <= u <= goal", "v >= -0.2", "u^2 + v^2 + 0.1 a^2 <= 2", "a^2 + b^2 <= 4", "w == 0.5 u + 0.1 b"],
    },
    terminal: { residuals: ["2 a"], subjectTo: ["d + 0.1 a <= 1"] },
  };
}

Deno.test("random problems agree with SQP, in either discretisation and at any parallelism", () => {
  holds(
    fc.property(seeds, (seed) => {
      const problem = randomProblem(seed), parallelism = 1 + (seed >> 4) % problem.horizon, tolerance = 1e-9;
      const merit = seed & 256 ? "l1" : "filter", reference = solveOcp(problem, { tolerance });
      for (const [discretization, near] of [["explicit", 1e-7], ["reverse-time", 1e-4]]) {
        const result = solveOcp(problem, { method, discretization, parallelism, tolerance, merit });
        assertEquals([reference.status, result.status], ["solved", "solved"]);
        assertAlmostEquals(result.objective, reference.objective, near * Math.abs(reference.objective));
        assertAlmostEquals(result.multipliers.initial[0], reference.multipliers.initial[0], 1000 * near);
        const form = new OcpForm(new Check("test"), problem), point = form.createPoint();
        placeStart(form, point, result);
        assert(new KktCheck(form, point, intervalDefect(form, discretization)).assess().error <= 1.01 * tolerance);
      }
    }),
    15,
  );
});

Deno.test("one segment gives Newton's step, which solves a linear-quadratic problem at once", () => {
  const model = dynamics({ inputs: ["u", "v"], rates: { a: "b - 2 a + v", b: "u + 3 a" } });
  const stage = { residuals: ["a - 1", "b + u", "u - v", "v + a"] },
    problem = { model, horizon: 9, dt: 0.3, x0: [1, 2], stage };
  for (const discretization of ["explicit", "reverse-time"]) {
    const { status, iterations } = solveOcp(problem, { method, discretization, tolerance: 1e-12 });
    assertEquals([status, iterations], ["solved", 1]);
  }
  const split = solveOcp(problem, { method, parallelism: 3, initialCurvature: "weights", tolerance: 1e-12 });
  assert(split.status === "solved" && split.iterations > 1 && split.history[1].lag > 0);
});

Deno.test("the iterates do not depend on the number of workers", () => {
  for (const problem of [quadrotor(), randomProblem(20)]) {
    const [one, ...others] = [1, 2, 3].map((workers) => {
      const { x, u, multipliers, history } = solveOcp(problem, {
        method,
        integrator: "midpoint",
        parallelism: 6,
        workers,
      });
      return { x, u, multipliers, rows: history.map((row) => ({ ...row, seconds: 0 })) };
    });
    for (const other of others) assertEquals(other, one);
  }
});

Deno.test("plain functions and implicit equations give the answer of formulas, on one thread", () => {
  const names = { states: ["theta", "omega"], inputs: ["u"] }, { objective } = solveOcp(swing, { tolerance: 1e-9 });
  const plain = dynamics({ ...names, rates: ([theta, omega], [u]) => [omega, u - Math.sin(theta)] });
  const implicit = dynamics({ ...names, equations: ["theta' == omega", "omega' + sin(theta) == u"] });
  for (const model of [plain, implicit]) {
    const result = solveOcp({ ...swing, model }, { method, parallelism: 3 });
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.objective, objective, 1e-4);
    assertThrows(() => solveOcp({ ...swing, model }, { method, workers: 2 }), RangeError, "workers must be 1");
  }
});

Deno.test("state bounds hold at the last stage", () => {
  const stage = { cost: "u^2", subjectTo: ["x <= 3"] }, terminal = { cost: "(x - 6)^2" };
  const result = solveOcp({ model: integrator, horizon: 2, x0: 0, stage, terminal }, { method, tolerance: 1e-9 });
  assertAlmostEquals(result.objective, 13.5, 1e-7);
  assertAlmostEquals(result.multipliers.x[2][0], 3, 1e-6);
});

Deno.test("a controller recovers from an infeasible step, and follows a bound that closes and opens", () => {
  const stage = { cost: "u^2", subjectTo: ["-limit <= u", "u <= limit", "-2 <= x <= 2"] };
  const problem = { model: integrator, horizon: 1, stage, terminal: { cost: "x^2" }, parameters: { limit: 1 } };
  using controller = nonlinearMpc(problem, { method });
  assertEquals(controller.step(5).status, "infeasible");
  for (const [limit, input] of [[1, -0.5], [0.2, -0.2], [0, 0], [1, -0.5]]) {
    const { status, u } = controller.step(1, { parameters: { limit } });
    assertEquals(status, "solved");
    assertAlmostEquals(u[0][0], input, 1e-5);
  }
});

Deno.test("warm starts and shifted plans save iterations and change no answer", () => {
  const cold = solveOcp(swing, { method }), warm = solveOcp(swing, { method, warmStart: cold });
  assert(warm.status === "solved" && warm.iterations < cold.iterations);
  using controller = nonlinearMpc(swing, { method, shift: true, parallelism: 3 });
  controller.step(swing.x0);
  const next = controller.step(cold.x[1]), fresh = solveOcp({ ...swing, x0: cold.x[1] }, { method, parallelism: 3 });
  assert(next.status === "solved" && next.iterations < fresh.iterations);
  assertAlmostEquals(next.objective, fresh.objective, 1e-5);
});

Deno.test("failure ends in a status and advice, with finite inputs", () => {
  const one = { model: integrator, horizon: 1 }, convex = { ...one, x0: 0, stage: { cost: "sqrt(1 + (u - 3)^2)" } };
  const cases = [
    [convex, { lineSearch: false }, "breakdown", "a line search"],
    [
      { ...one, x0: 0, stage: { cost: "u - 2 sqrt(u)" }, guess: { u: 9 } },
      { lineSearch: false },
      "breakdown",
      "not finite",
    ],
    [{ ...one, x0: 0, stage: { cost: "u" } }, {}, "unbounded", "add bounds"],
    [{ ...swing, horizon: 4 }, {}, "infeasible", "relax"],
  ];
  for (const [problem, options, status, words] of cases) {
    const result = solveOcp(problem, { method, ...options });
    assertEquals(result.status, status);
    assertStringIncludes(result.message, words);
    assert(result.u.every((u) => u.every(Number.isFinite)));
  }
  assertAlmostEquals(solveOcp(convex, { method }).u[0][0], 3, 1e-5);
  assertAlmostEquals(solveOcp(cases[1][0], { method }).u[0][0], 1, 1e-5);
});

Deno.test("a concave cost leads to a minimum, not to its stationary point", () => {
  const problem = { model: integrator, horizon: 2, x0: 0, stage: { cost: "-u^2", subjectTo: ["-1 <= u <= 2"] } };
  const { status, u } = solveOcp(problem, { method });
  assertEquals(status, "solved");
  // The local minima are the corners of the box.
  for (const [input] of u) assertAlmostEquals(Math.abs(input - 0.5), 1.5, 1e-5);
});

Deno.test("bad options are refused by name", () => {
  const cases = [
    [{ parallelism: 31 }, "parallelism must be at most 30"],
    [{ barrier: 0 }, "barrier must be above 0"],
    [{ barrier: { start: 1, end: 2 } }, "barrier.end"],
    [{ hessian: "bfgs" }, "hessian must be one of"],
    [{ integrator: "adaptive", discretization: "reverse-time" }, 'must be "explicit"'],
    [{ discretization: "explicit", inverse: "neumann" }, "inverse"],
    [{ hessian: "gauss-newton", hessianIntegrator: "euler" }, "hessianIntegrator"],
  ];
  for (const [options, words] of cases) assertThrows(() => solveOcp(swing, { method, ...options }), RangeError, words);
});

Deno.test("the inverse pivots", () => {
  holds(fc.property(seeds, (seed) => {
    const random = new Random(seed), n = 2 + seed % 6;
    const A = Float64Array.from({ length: n * n }, (_, at) => at % (n + 1) === 0 ? 0 : random.normal()), X = A.slice();
    invertInPlace(X, n, new Int32Array(n));
    for (let at = 0; at < n * n; at++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += A[at % n + k * n] * X[k + at - at % n];
      assertAlmostEquals(sum, +(at % (n + 1) === 0), 1e-9);
    }
  }));
});
