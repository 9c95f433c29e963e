import { assert, assertAlmostEquals, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../lib/core/check.ts";
import { resolveOptions } from "../../lib/core/options.ts";
import { Random } from "../../lib/core/random.ts";
import { Run } from "../../lib/core/run.ts";
import {
  askTellNlp,
  type FunctionNlp,
  type NlpRow,
  type NonlinearProgram,
  solveNlp,
  toFunctionNlp,
} from "../../lib/nlp/mod.ts";
import { Model } from "../../lib/nlp/shared/model.ts";
import { readProblem } from "../../lib/nlp/shared/read_problem.ts";
import { Engine, scaleProblem } from "../../lib/nlp/trust_region/engine.ts";
import { lagrangianIteration } from "../../lib/nlp/trust_region/iterations.ts";
import { classifyRun, hockSchittkowski } from "../../lib/problems/mod.ts";
import { dataTest } from "../support/data.ts";
import { holds, seeds } from "../support/property.ts";
import { assertKkt, violationAt } from "./support/kkt.ts";
import { asBlackBox, nlCases } from "./support/sets.ts";

const method = "trust-region-sqp", variants = ["lagrangian", "corrected", "combined"] as const;
const collection = hockSchittkowski();
const named = (name: string) => toFunctionNlp(collection.find((entry) => entry.name === name)!.problem);
const maratos = (t: number) => ({
  variables: { x: Math.cos(t), y: Math.sin(t) },
  minimize: "2 (x^2 + y^2 - 1) - x",
  subjectTo: ["x^2 + y^2 == 1"],
});

function engineFor(problem: NonlinearProgram, radius: number) {
  const check = new Check("test"), settings = resolveOptions<NlpRow>(check, {}, { tolerance: 1e-6, maxIterations: 99 });
  const model = new Model(check, readProblem(check, problem), { tolerance: 1e-6, noise: 0, differences: {} });
  const engine = new Engine(scaleProblem(model, model.point(), false), new Run("test", settings), {
    radius,
    memory: 1,
  });
  assert(engine.jumpTo(model.start, "start"));
  engine.region.centre(model.start);
  return engine;
}

Deno.test("the augmented Lagrangian accepts the step that raises both f and the violation", () => {
  for (const [t, sigma, expected] of [[0.01, 1, 0.99995], [0.01, 1000, 0.9], [0.1, 1000, -8.96]]) {
    const engine = engineFor(maratos(t), 50), { point, trial, step, lagrangian } = engine;
    assert(engine.subproblems.plain(point, step) && engine.evaluate(step));
    assertAlmostEquals(trial.f - point.f, Math.sin(t) ** 2, 1e-12);
    assertAlmostEquals(engine.penalty.violation(trial), Math.sin(t) ** 2, 1e-12);
    lagrangian.v.set(step.y);
    lagrangian.sigma = sigma;
    lagrangian.prepare(point, step, false);
    assertAlmostEquals(lagrangian.ratio(point, trial, 0), expected, 1e-3 * Math.abs(expected));
  }
});

Deno.test("every step promises the decrease of Theorem 4.9, with and without restoration", () => {
  let restorations = 0;
  for (const name of ["hs6", "hs43", "hs71"]) {
    for (const radius of [0.01, 0.1, 50]) {
      const engine = engineFor(named(name), radius), { step, subproblems, region, lagrangian } = engine;
      for (let k = 0; k < 40; k++) {
        region.centre(engine.point.x);
        const relaxed = !subproblems.plain(engine.point, step);
        if (relaxed) assert(subproblems.restoring(engine.point, step) && ++restorations);
        if (step.curvature < 1e-10) break;
        lagrangianIteration(engine, relaxed);
        assert(lagrangian.predicted >= (step.curvature + 2 * step.boundary) / 6, `${name}, step ${k}`);
      }
    }
  }
  assert(restorations > 3);
});

for (const variant of variants) {
  const solve = (problem: NonlinearProgram, options = {}) => solveNlp(problem, { method, variant, ...options });

  Deno.test(`${variant}: published solutions and multipliers`, () => {
    for (const radius of [50, 0.1]) {
      const hs71 = solve(named("hs71"), { radius });
      assertAlmostEquals(hs71.objective, 17.014017, 1e-5);
      assertAlmostEquals(hs71.z[0], -1.08787, 1e-4);
    }
    assertAlmostEquals(solve(named("hs43")).objective, -44, 1e-5);
    assertAlmostEquals(solve(maratos(0.5)).y[0], -1.5, 1e-5);
  });

  Deno.test(`${variant}: random convex problems with ranges meet the conditions, by differences within the bounds`, () => {
    holds(
      fc.property(seeds, fc.integer({ min: 1, max: 7 }), (seed, n) => {
        const random = new Random(seed), centre = random.normals(n), a = random.normals(n);
        const problem: FunctionNlp = {
          start: random.normals(n).map((v) => 5 * v),
          lower: -2,
          upper: 3,
          minimize: (x) => x.reduce((sum, v, j) => (assert(v >= -2 && v <= 3), sum + Math.cosh(v - 2 * centre[j])), 0),
          constraints: (x) => [x.reduce((sum, v) => sum + v * v, 0), x.reduce((sum, v, j) => sum + a[j] * v, 0)],
          rowLower: [-Infinity, -0.1],
          rowUpper: [2, 0.2],
        };
        const result = solve(problem);
        assertEquals(result.status, "solved");
        assertKkt(problem, result);
      }),
      25,
    );
  });

  Deno.test(`${variant}: a zero step at an infeasible point is no success`, () => {
    const blocked = solve({
      variables: { x: 0, y: 0 },
      minimize: "(x - 0.1)^2",
      subjectTo: ["x^2 + y == 2", "y == 1"],
    });
    assertEquals(blocked.status, "solved");
    assertAlmostEquals(Math.abs(blocked.values.x), 1, 1e-6);
    assertEquals(
      solve({ variables: { x: 0, y: 0 }, minimize: "x^2 + y^2", subjectTo: ["x y == 4"] }).status,
      "infeasible",
    );
  });

  Deno.test(`${variant}: infeasible, unbounded and undefined problems`, () => {
    const infeasible = solve({ variables: { x: 1 }, minimize: "x", subjectTo: ["-1 - x^2 >= 0"] });
    assertEquals(infeasible.status, "infeasible");
    assert(infeasible.iterations < 200 && Math.abs(infeasible.values.x) < 1e-2);
    assertEquals(solve({ variables: { x: 1, y: 0 }, minimize: "y^2 - x" }).status, "unbounded");
    assertAlmostEquals(solve({ variables: { x: 9 }, minimize: "x - 2 sqrt(x)" }).objective, -1, 1e-9);
    assertEquals(solve({ variables: { x: -1 }, minimize: "x - 2 sqrt(x)" }).status, "breakdown");
    const bounded = solve({ variables: { x: { start: 2.5, lower: 2, upper: 3 } }, minimize: "exp(x) - x" });
    assertEquals(bounded.values.x, 2);
    assertAlmostEquals(bounded.z[0], 1 - Math.exp(2), 1e-9);
    assertEquals(solve({ start: [1], minimize: ([x]) => x * x, gradient: ([x]) => [-2 * x] }).status, "breakdown");
  });
}

Deno.test("the thesis's stopping test ends sooner, at the same objective", () => {
  const [strict, loose] = (["kkt", "predicted"] as const).map((stop) => solveNlp(named("hs43"), { method, stop }));
  assert(loose.iterations < strict.iterations);
  assertAlmostEquals(loose.objective, -44, 1e-4);
});

Deno.test("limits, exceptions, warm starts, noise and ask-and-tell", () => {
  const problem = named("hs43"), cold = solveNlp(problem, { method });
  const stopped = solveNlp(problem, { method, onIteration: ({ iteration }) => iteration < 3 });
  assertEquals([stopped.status, violationAt(problem, stopped.x) < 1e-5], ["stopped", true]);
  assertEquals(solveNlp(problem, { method, maxIterations: 2 }).status, "iteration-limit");
  assert(solveNlp(problem, { method, warmStart: cold }).iterations <= 2);
  const failure = new Error("the simulator failed");
  const minimize = ([x]: Float64Array) => {
    if (x < 1) throw failure;
    return x * x;
  };
  assertStrictEquals(assertThrows(() => solveNlp({ start: [3], minimize }, { method })), failure);
  const random = new Random(3), noisy = asBlackBox(problem, (value) => value * (1 + random.uniform(-1e-6, 1e-6)));
  assertAlmostEquals(solveNlp(noisy, { method, noise: 1e-6 }).objective, -44, 1e-2);
  const solver = askTellNlp({ start: [0], upper: 1.5 }, { method });
  while (!solver.result) solver.tell(solver.ask().map(([x]) => (x - 2) ** 2));
  assertEquals(solver.result.x[0], 1.5);
  assertThrows(() => solveNlp(problem, { method, radius: 0 }), RangeError, "radius");
  assertThrows(() => solveNlp({ start: [0], integer: [0], minimize }, { method }), RangeError, "mixed-integer-sqp");
});

dataTest("trust-region-sqp succeeds on 90 % of the collection by differences", "hock-schittkowski", async (folder) => {
  const cases = nlCases(folder).filter(({ reference }) => reference.agrees_with_collection === "yes");
  let successes = 0;
  for (const { load, best } of cases) {
    const problem = await load(), { x } = solveNlp(asBlackBox(problem), { method });
    const run = { objective: problem.minimize!(x), violation: violationAt(problem, x), best, converged: false };
    if (classifyRun(run) === "successful") successes++;
  }
  assert(successes >= 0.9 * cases.length, `${successes} of ${cases.length}`);
});

Deno.test("differences suit a variable whose whole range is tiny", () => {
  const filter = toFunctionNlp({
    variables: { R: { start: 1e4, lower: 100, upper: 1e6 }, C: { start: 1e-7, lower: 1e-12, upper: 1e-5 } },
    minimize: "(1 / (2000 pi * R * C) - 1)^2 + R / 1e5 + 1e6 C",
  });
  const exact = solveNlp(filter, { method: "sqp-ipm" });
  for (const name of [method, "mixed-integer-sqp"] as const) {
    const result = solveNlp(asBlackBox(filter), { method: name });
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.objective, exact.objective, 1e-5);
  }
});
