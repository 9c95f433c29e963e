import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../lib/core/check.ts";
import { Random } from "../../lib/core/random.ts";
import { closedLoop, linearMpc, type OcpQpOptions, type OcpQpResult, solveOcpQp } from "../../lib/mpc/mod.ts";
import { readStructure } from "../../lib/mpc/problem/structure.ts";
import { readVectors } from "../../lib/mpc/problem/vectors.ts";
import { FixedCurvature } from "../../lib/mpc/splitting/curvature.ts";
import { StageOperators } from "../../lib/mpc/stage/operators.ts";
import { averagedChain } from "../../lib/problems/averaged_chain.ts";
import { aircraft, hoveringQuadrotor } from "../../lib/problems/flight.ts";
import { holds, seeds } from "../support/property.ts";
import { randomProblem, stackedRows } from "./random_problem.ts";

const method = "horizon-splitting", thesis = { method, paperRules: true, tolerance: 1e-3 } as const;
const forAircraft = { ...thesis, damping: 0.9, barrier: { scale: 0.7 }, curvature: { scale: 0.7 } };
const inputError = (a: OcpQpResult, b: OcpQpResult) =>
  Math.hypot(...a.u.flatMap((u, k) => [...u.subarray(0, 4)].map((value, i) => value - b.u[k][i])));
const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;

const VEHICLES = [
  [aircraft, forAircraft, 678.28012, [-12.36895, 0.97407], [10, 2, 15, 11], [0, 2, 0, 11]],
  [
    hoveringQuadrotor,
    { ...thesis, damping: 0.7 },
    144.70405,
    [1, 0, 1, 0],
    [1, 1, 1, 1, 1, 1, 0.2, 0.2, 0.2],
    [1, 0, 1, 0, 1, 0, 0, 0, 0],
  ],
] as const;

for (const [build, options, optimum, input, startBox, targetBox] of VEHICLES) {
  Deno.test(`${build.name} has CVXOPT's optimum by both methods`, () => {
    for (const result of [solveOcpQp(build()), solveOcpQp(build(), { method, fallback: false })]) {
      assertEquals(result.status, "solved");
      assertAlmostEquals(result.objective, optimum, 1e-5);
      input.forEach((value, i) => assertAlmostEquals(result.u[0][i], value, 1e-5));
    }
  });

  Deno.test(`on ${build.name} the thesis's settings average 25 iterations and an error of 0.06 at most`, () => {
    const random = new Random(7), draw = (box: readonly number[]) => box.map((size) => random.uniform(-size, size));
    const runs = Array.from({ length: 40 }, (_, k) => {
      const problem = build({ x0: draw(startBox), target: draw(targetBox) });
      const exact = solveOcpQp(problem, { tolerance: 1e-10 }), result = solveOcpQp(problem, options);
      const error = inputError(result, exact);
      assertEquals([result.status, result.history.at(-1)!.renewals], ["solved", 0]);
      if (k < 4) assert(inputError(solveOcpQp(problem, { ...options, polish: 8 }), exact) < error / 10);
      return { error, iterations: result.iterations };
    });
    assert(mean(runs.map(({ iterations }) => iterations)) <= 25);
    assert(mean(runs.map(({ error }) => error)) <= 0.06);
  });
}

Deno.test("the offline curvature is the cost-to-go of the reverse-time recursion (3.30)", () => {
  const check = new Check("test"),
    problem = aircraft(),
    qp = readVectors(check, problem, readStructure(check, problem));
  const curvature = new FixedCurvature(new StageOperators(qp), 0.5);
  curvature.reset(0);
  [0.0151201, 15.422858, 0.0206904, 9.308155].forEach((W, i) =>
    assertAlmostEquals(curvature.proximal(0).get(i, i) / (2 * W), 1, 4e-6)
  );
});

Deno.test("with no bounds one sweep is exact, whatever the stage data", () => {
  holds(fc.property(seeds, (seed) => {
    const { horizon, x0, A, B, b, Q, R, S, q, r } = randomProblem(new Random(seed), { semidefinite: false }).problem;
    const problem = { horizon, x0, A, B, b, Q, R, S, q, r };
    const result = solveOcpQp(problem, { method, curvature: { renew: "never" }, maxIterations: 1 });
    assertEquals(result.status, "solved");
    assert(inputError(result, solveOcpQp(problem, { linearSolver: "dense" })) < 1e-7);
  }));
});

Deno.test("an answer at a fixed barrier weight is within its bias, by sweeps and by recursion", () => {
  const end = 1e-2, variants: OcpQpOptions[] = [{}, { passes: 4, curvature: { boundWeight: 3 }, maxIterations: 60 }];
  for (const options of variants) {
    let settled = 0;
    holds(fc.property(seeds, (seed) => {
      const drawn = randomProblem(new Random(seed), {
        coupling: false,
        equations: false,
        semidefinite: false,
        longest: 2,
      });
      const result = solveOcpQp(drawn.problem, {
        ...options,
        method,
        barrier: { end },
        tolerance: 1e-6,
        fallback: false,
      });
      if (result.status !== "solved") return;
      const exact = solveOcpQp(drawn.problem), excess = result.objective - exact.objective;
      assertEquals(exact.status, "solved");
      assert(excess > -1e-3 && excess <= 4 * stackedRows(drawn).rows.length * end, `excess ${excess}`);
      settled++;
    }));
    assert(settled >= 15, `only ${settled} settled`);
  }
});

Deno.test("the recursive method lowers the barrier cost at each pass, and its polishing removes the bias", () => {
  const problem = { horizon: 3, x0: [4], A: 1.1, B: 1, Q: 1, R: 1, uLower: -1, uUpper: 1 }, rho = 0.3;
  const options = { ...thesis, passes: 20, barrier: { start: rho, end: rho, scale: 0.5 }, curvature: { scale: 0.4 } };
  // The theorem is about iterates that obey the dynamics.
  const warmStart = solveOcpQp({ ...problem, uLower: 0, uUpper: 0 }, { tolerance: 1e-12 });
  const costs = [1, 2, 3, 4, 5].map((maxIterations) => {
    const { objective, u } = solveOcpQp(problem, { ...options, warmStart, maxIterations, tolerance: 1e-9 });
    return u.reduce((sum, [input]) => sum - rho * Math.log(1 - input * input), objective);
  });
  for (let k = 1; k < costs.length; k++) assert(costs[k] < costs[k - 1], `${costs}`);
  const short = aircraft({ horizon: 4 }), exact = solveOcpQp(short, { tolerance: 1e-11 });
  const recursive = { ...thesis, passes: 3, curvature: { scale: 0.7 } };
  assert(inputError(solveOcpQp(short, recursive), exact) > 1e-3);
  assert(inputError(solveOcpQp(short, { ...recursive, polish: 5 }), exact) < 1e-5);
});

Deno.test("a failure is reported, and a controller recovers from it", () => {
  const problem = { horizon: 1, A: 1, B: 1, Q: 2, R: 2, uLower: -1, uUpper: 1, xLower: -2, xUpper: 2 };
  assert(["iteration-limit", "breakdown"].includes(solveOcpQp({ ...problem, x0: 5 }, thesis).status));
  const controller = linearMpc(problem, { method }), failed = controller.step(5), next = controller.step(1);
  assertEquals([failed.status, failed.method, next.status, next.method], [
    "infeasible",
    "riccati-ipm",
    "solved",
    method,
  ]);
  assertAlmostEquals(next.u[0][0], -0.5, 1e-7);
  assertAlmostEquals(controller.step(1, { R: 6 }).u[0][0], -0.25, 1e-7);
});

Deno.test("a closed loop follows that of the Riccati method", () => {
  const problem = aircraft();
  const fly = (options: OcpQpOptions) =>
    closedLoop({ plant: problem, controller: linearMpc(problem, options), x0: problem.x0, steps: 25 });
  for (const [options, tolerance] of [[{ method }, 1e-4], [forAircraft, 2e-2]] as const) {
    const { status, x } = fly(options);
    assert(status.every((each) => each === "solved"));
    assertAlmostEquals(x[25][3], fly({}).x[25][3], tolerance);
  }
});

Deno.test("options and problems that splitting cannot serve are refused", () => {
  const refuses = (options: object, text: string) =>
    assertThrows(() => solveOcpQp(aircraft(), { method, ...options }), Error, text);
  refuses({ damping: 0 }, "damping");
  refuses({ barrier: { star: 1 } }, "start");
  refuses({ barrier: { start: 1, end: 2 } }, "barrier.start");
  refuses({ polish: 1 }, "barrier.end");
  refuses({ passes: 5 }, "million");
  refuses({ projection: "blocks" }, "projection");
  assertThrows(() => solveOcpQp(averagedChain(), { method }), TypeError, "coupling");
});
