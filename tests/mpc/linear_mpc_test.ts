import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { Random } from "../../lib/core/random.ts";
import { identity } from "../../lib/linalg/mod.ts";
import { closedLoop, linearMpc, type LinearMpcChanges, type OcpQpProblem, solveOcpQp } from "../../lib/mpc/mod.ts";
import { RiccatiRecursion } from "../../lib/mpc/riccati/recursion.ts";
import { plotTrajectory } from "../../lib/plot/mod.ts";
import { oscillatingMasses } from "../../lib/problems/oscillating_masses.ts";

const oneStep = {
  horizon: 1,
  A: 1,
  B: 1,
  Q: 0,
  R: 2,
  uLower: -1,
  uUpper: 1,
  xLower: -2,
  xUpper: 2,
  terminal: { Q: 2 },
};

Deno.test("a failed step leaves the next as a fresh controller would answer", () => {
  const controller = linearMpc(oneStep);
  assertEquals(controller.step([5]).status, "infeasible");
  const { status, u } = controller.step([1]);
  assertEquals(status, "solved");
  assertAlmostEquals(u[0][0], -0.5, 1e-7);
  assertEquals(u, linearMpc(oneStep).step([1]).u);
  assertEquals(controller.step([5]).status, "infeasible");
  controller.step([1e300]);
  assertEquals(controller.step([1]).u, u);
});

Deno.test("warm steps in a disturbed loop match cold solves in fewer iterations", () => {
  const problem = oscillatingMasses(3), random = new Random(5);
  const disturbance = () => random.normals(6).map((w) => 0.05 * w);
  const run = closedLoop({ plant: problem, controller: linearMpc(problem), x0: problem.x0, steps: 30, disturbance });
  let cold = 0;
  run.u.forEach((u, k) => {
    const fresh = solveOcpQp({ ...problem, x0: run.x[k] });
    assertEquals(run.status[k], "solved");
    u.forEach((entry, i) => assertAlmostEquals(entry, fresh.u[0][i], 1e-4));
    cold += fresh.iterations;
  });
  assert(run.iterations.reduce((a, b) => a + b) < cold / 2);
  assertStringIncludes(plotTrajectory(run, { dt: 0.5, inputs: [{ name: "force", upper: 0.5 }] }).toSvg(), "force");
});

Deno.test("changes of every kind stay in force and give the answer of the changed problem", () => {
  let problem: OcpQpProblem = { ...oscillatingMasses(2, 8), rows: { C: [1, -1, 0, 0], upper: 3 } };
  const controller = linearMpc(problem),
    changes: LinearMpcChanges[] = [
      { xReference: (k) => [0.1 * k, 0, 0, 0] },
      { uUpper: Infinity },
      { Q: identity(4).times(5) },
      { rows: { upper: 0.5 } },
      { soft: { linear: 2 } },
      { rows: { C: [[1, 0, 0, 0], [0, 1, 0, 0]] } },
      { horizon: 5 },
      { terminal: { xReference: [1, 1, 0, 0] } },
      { A: (k) => identity(4).times(1 + 0.01 * k) },
      { coupling: { A: [new Array(29).fill(1)], lower: 30 } },
      { uReference: undefined },
    ];
  for (const change of changes) {
    problem = { ...problem, ...change, rows: { ...problem.rows, ...change.rows } } as OcpQpProblem;
    const expected = solveOcpQp(problem);
    assertEquals(expected.status, "solved");
    for (const step of [controller.step(problem.x0, change), controller.step(problem.x0)]) {
      assertAlmostEquals(step.objective, expected.objective, 1e-7 * expected.objective);
    }
  }
});

Deno.test("refused changes and the caller's later edits leave the controller as it was", () => {
  const xReference = [1], controller = linearMpc({ ...oneStep, xReference });
  xReference[0] = 7;
  assertThrows(() => controller.step([0], { R: 4, uLower: 2 }), RangeError, "must not exceed");
  assertThrows(() => controller.step([0, 0], { R: 4 }), TypeError, "x must have 1 entry");
  assertThrows(() => controller.step([NaN]), RangeError, "x[0] must be finite");
  assertThrows(() => controller.step([0], { terminal: { xupper: 1 } as never }), TypeError, '"xUpper"');
  assertThrows(() => controller.step([0], { x0: 1 } as never), TypeError, 'unknown field "x0"');
  const first = controller.step([0], { b: 0 });
  controller.step([1]);
  assertAlmostEquals(first.u[0][0], 0.5, 1e-7);
});

Deno.test("steps with no active constraint and new references neither load nor factor anything", () => {
  const problem = oscillatingMasses(3), controller = linearMpc(problem), x = problem.x0.map((entry) => entry / 100);
  controller.step(x);
  controller.step(x);
  const { prototype } = RiccatiRecursion, { load, factor } = prototype;
  prototype.load = prototype.factor = () => {
    throw new Error("the structure was touched");
  };
  try {
    assertEquals(controller.step(x, { xReference: x }).status, "solved");
  } finally {
    Object.assign(prototype, { load, factor });
  }
});

Deno.test("moves are measured from the last input, until a reset or a given one", () => {
  const controller = linearMpc({ horizon: 3, A: 1, B: 1, Q: 1, R: 0, xReference: [100], slew: { upper: 1 } });
  const { u } = closedLoop({ plant: { A: 1, B: 1 }, controller, x0: 0, steps: 3, changes: () => ({ q: 0 }) });
  u.forEach(([entry], k) => assertAlmostEquals(entry, k + 1, 1e-5));
  controller.reset();
  assertAlmostEquals(controller.step(0).u[0][0], 1, 1e-5);
  assertAlmostEquals(controller.step(0, { slew: { previous: -3 } }).u[0][0], -2, 1e-5);
});

Deno.test("a regulator stays solved as the state decays to nothing", () => {
  const plant = { A: 0.01, B: 1 }, controller = linearMpc({ ...plant, horizon: 4, Q: 1, R: 1, uLower: 0, uUpper: 1 });
  for (const x0 of [1, -1]) {
    assertEquals(new Set(closedLoop({ plant, controller, x0, steps: 200 }).status), new Set(["solved"]));
  }
});

Deno.test("a loop takes functions, disturbances and a mass matrix", () => {
  const run = closedLoop({ plant: (x, u, k) => x[0] + u[0] + k, controller: (x) => -x[0] / 2, x0: 8, steps: 2 });
  assertEquals(run.x.map(([x]) => x), [8, 4, 3]);
  const plant = { E: 2, A: 1, B: 4, b: 2 };
  assertEquals(closedLoop({ plant, controller: () => 1, x0: 2, steps: 1, disturbance: [10] }).x[1][0], 14);
  assertThrows(
    () => closedLoop({ plant, controller: () => 1, x0: 2, steps: 2, disturbance: [1] }),
    TypeError,
    "each of 2",
  );
  assertThrows(() => closedLoop({ plant, controller: {} as never, x0: 2, steps: 2 }), TypeError, "step method");
  assertThrows(() => closedLoop({ plant, controller: () => [1, 2], x0: 2, steps: 2 }), TypeError, "must have 1 entry");
});

Deno.test("a loop falls back on the last good plan, and ends when the state overflows", () => {
  const statuses = ["infeasible", "solved", "infeasible", "breakdown", "iteration-limit"] as const;
  let k = 0;
  const controller = { step: () => ({ status: statuses[k++], u: [[10 * k], [10 * k + 1]] }) };
  const run = closedLoop({ plant: { A: 1, B: 1 }, controller, x0: 0, steps: 5 });
  assertEquals(run.u.map(([u]) => u), [0, 20, 21, 21, 50]);
  assertEquals(run.status, [...statuses]);
  const overflow = closedLoop({ plant: { A: 1e200, B: 1 }, controller: () => 0, x0: 1, steps: 5 });
  assertEquals(overflow.x.length, 2);
  assertStringIncludes(overflow.message, "not finite");
});
