import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../../lib/core/check.ts";
import { Random } from "../../../lib/core/random.ts";
import { Workspace } from "../../../lib/linalg/kernels/workspace.ts";
import type { Matrix } from "../../../lib/linalg/mod.ts";
import { closedLoop, invariantSet, robustMpc, solveOcpQp, solveRobustMpc } from "../../../lib/mpc/mod.ts";
import { readRobustMpc } from "../../../lib/mpc/robust/problem.ts";
import { SchurSystem } from "../../../lib/mpc/robust/schur_system.ts";
import { randomRobustMpc } from "../../../lib/problems/robust.ts";
import { holds, seeds } from "../../support/property.ts";
import { add, apply, dot } from "./affine.ts";
import { disturbanceCorners, overCorners, randomProblem, simulate } from "./corner_problem.ts";
import { newtonError } from "./newton_error.ts";

const METHODS = ["schur", "sparse", "dense", "dense-reduced"] as const;
const PLANT = { A: [[1, 1], [0, 1]], B: [0.5, 1], Q: [[1, 0], [0, 1]], R: 1 };
const BOUNDS = { xLower: [-5, -1], xUpper: [5, 1], uLower: -1, uUpper: 1 };
const NOMINAL = { ...PLANT, ...BOUNDS, horizon: 4, x0: [-3, 0], terminal: { xLower: -1, xUpper: 1 } };
const reference = (e: number) => ({ ...NOMINAL, disturbance: [[e, 0], [0, e]] });

Deno.test("every method finds the optima that CVXOPT finds over the 256 corners", () => {
  const cases: [number, number, number[]][] = [
    [0, 10.870805369, [1, 0, -0.36912752, -0.26845638]],
    [0.1, 11.122701342, [0.9, 0, -0.21543624, -0.26577181]],
    [0.15, 11.296883389, [0.85, 0, -0.1385906, -0.26442953]],
  ];
  for (const method of METHODS) {
    for (const [e, cost, v] of cases) {
      const { status, objective, policy } = solveRobustMpc(reference(e), { method });
      assertEquals(status, "solved");
      assertAlmostEquals(objective, cost, 1e-8 * cost);
      v.forEach((input, k) => assertAlmostEquals(policy.v[k], input, 1e-6));
    }
    for (const problem of [reference(0.2), { ...reference(0.1), feedback: false }]) {
      const { status, objective, certificate } = solveRobustMpc(problem, { method });
      assertEquals([status, objective], ["infeasible", Infinity]);
      // No policy, such as this one for wider bounds, can make the weighted excess negative.
      const { margins } = solveRobustMpc({ ...problem, xLower: -9, xUpper: 9, terminal: undefined });
      const excesses = certificate!.map(({ kind, stage, index, side, bound }) => {
        const { worst } = margins.find((m) =>
          m.kind === kind && m.stage === stage && m.index === index && m.side === side
        )!;
        return side === "upper" ? worst - bound : bound - worst;
      });
      assert(dot(excesses, certificate!.map(({ weight }) => weight)) > 0);
    }
  }
});

Deno.test("soft rows are always feasible, and exact when the hard ones are", () => {
  const rows = { C: [[1, 0], [0, 1], [0, 0]], D: [0, 0, 1], lower: [-5, -1, -1], upper: [5, 1, 1] };
  const soft = {
    ...PLANT,
    horizon: 4,
    x0: [-3, 0],
    terminal: NOMINAL.terminal,
    rows,
    soft: { linear: 100, quadratic: 2 },
  };
  const [mild, strong] = [0.1, 0.2].map((e) => solveRobustMpc({ ...soft, disturbance: reference(e).disturbance }));
  assertAlmostEquals(mild.objective, 11.122701342, 2e-7);
  assertAlmostEquals(strong.objective, 40.9714, 5e-5);
  const broken = strong.margins.map(({ side, worst, bound }) =>
    Math.max(0, side === "upper" ? worst - bound : bound - worst)
  );
  assertAlmostEquals(broken.reduce((a, b) => a + b), 0.3, 5e-5);
});

Deno.test("all methods agree with the program over all corners, and each form of the policy keeps the constraints", () => {
  const seen = new Set();
  holds(
    fc.property(seeds, (seed) => {
      const problem = randomProblem(seed), peer = overCorners(problem), m = problem.R.length;
      seen.add(peer.status);
      for (const method of METHODS) {
        const { status, objective, policy: { v, U, M, L, g } } = solveRobustMpc(problem, { method });
        assertEquals(status, peer.status);
        if (status !== "solved") continue;
        assertAlmostEquals(objective, peer.objective, 1e-6 * (1 + Math.abs(peer.objective)));
        if (method !== "schur") continue;
        // Entries that are not yet known count as zero, so a policy that looks ahead fails.
        const law = (offset: Float64Array, gain: Matrix, k: number, known: number[]) =>
          add(offset, apply(gain.toArray().map((row) => row.slice(0, known.length)), known)).slice(k * m, k * m + m);
        for (const d of disturbanceCorners(problem)) {
          const [first, ...others] = [
            simulate(problem, d, (k) => law(v, U, k, d.slice(0, k * d.length / problem.horizon))),
            simulate(problem, d, (k, _x, w) => law(v, M, k, w)),
            simulate(problem, d, (k, x) => law(g, L, k, x)),
          ];
          assert(Math.max(...first.hard, ...problem.soft ? [] : first.softable) < 1e-6);
          for (const { u } of others) {
            u.flat().forEach((entry, i) => assertAlmostEquals(entry, first.u.flat()[i], 1e-6));
          }
        }
      }
    }),
    25,
  );
  assertEquals(seen, new Set(["solved", "infeasible"]));
});

Deno.test("one Schur-complement solve satisfies the whole Newton system", () => {
  holds(
    fc.property(seeds, (seed) => {
      const form = readRobustMpc(new Check("test"), { ...randomProblem(seed), uUpper: 1 });
      assert(newtonError(new SchurSystem(form, new Workspace()), new Random(seed)) < 1e-10);
    }),
    20,
  );
});

Deno.test("a larger problem costs no less than the nominal one, and agrees with the sparse solver", () => {
  const problem = randomRobustMpc({ states: 6, inputs: 3, horizon: 8 }), { disturbance: _, ...nominal } = problem;
  const [schur, sparse] = (["schur", "sparse"] as const).map((method) => solveRobustMpc(problem, { method }));
  assert(schur.status === "solved" && schur.iterations <= 20);
  assertAlmostEquals(schur.objective, sparse.objective, 1e-7 * sparse.objective);
  assert(schur.objective >= solveOcpQp(nominal).objective * (1 - 1e-7));
});

Deno.test("the answer does not depend on units", () => {
  for (const [x, u, cost] of [[1e-6, 1e-6, 1e-12], [1e6, 1e-3, 1], [1, 1e5, 1e9]]) {
    const { status, objective } = solveRobustMpc({
      ...reference(0.1 * x),
      x0: [-3 * x, 0],
      B: [0.5 * x / u, x / u],
      Q: [[cost / x / x, 0], [0, cost / x / x]],
      R: cost / u / u,
      xLower: [-1e20, -x],
      xUpper: [5 * x, x],
      uLower: -u,
      uUpper: u,
      terminal: { xLower: -x, xUpper: x },
    }, { method: "schur" });
    assertEquals(status, "solved");
    assertAlmostEquals(objective / cost, 11.122701342, 2e-7);
  }
});

Deno.test("a linear cost goes to the sparse solver", () => {
  const problem = { horizon: 2, x0: 0, A: 1, B: 1, Q: 0, R: 0, r: -1, disturbance: 0.25 };
  const { status, method, objective } = solveRobustMpc({ ...problem, xUpper: 3 });
  assertEquals([status, method, solveRobustMpc(problem).status], ["solved", "sparse", "unbounded"]);
  assertAlmostEquals(objective, -2.75, 1e-7);
  assertThrows(() => solveRobustMpc(problem, { method: "schur" }), RangeError, "strictly convex");
});

Deno.test("with the invariant terminal set, a feasible start stays feasible under extreme disturbances", () => {
  const problem = { ...PLANT, ...BOUNDS, disturbance: [[0.1, 0], [0, 0.1]], horizon: 6 }, random = new Random(3);
  const controller = robustMpc({ ...problem, terminal: invariantSet(problem).terminal });
  assertEquals(controller.step([40, 0]).status, "infeasible");
  const disturbance = (k: number) => [0.1 * Math.sign(random.normal()), k < 8 ? 0.1 : -0.1];
  const { x, u, status } = closedLoop({ plant: PLANT, controller, x0: [-4.5, 0], steps: 20, disturbance });
  assertEquals(new Set(status), new Set(["solved"]));
  assertAlmostEquals(Math.max(...x.map((state) => Math.abs(state[1]))), 1, 1e-7);
  assert(u.every(([input]) => Math.abs(input) <= 1 + 1e-7));
});

Deno.test("the controller keeps changes and measures moves from its last input", () => {
  const controller = robustMpc({
    horizon: 3,
    A: 1,
    B: 1,
    Q: 1,
    R: 0.01,
    disturbance: 0.01,
    slew: { lower: -0.1, upper: 0.1 },
  });
  assertAlmostEquals(controller.step([0], { xReference: [50] }).u[0][0], 0.1, 1e-6);
  assertThrows(() => controller.step([0], { disturbance: [1, 1] }), Error, "disturbance");
  assertAlmostEquals(controller.step([0.1]).u[0][0], 0.2, 1e-6);
});

Deno.test("bad input is refused by name", () => {
  const refuses = (changes: object, text: string) =>
    assertThrows(() => solveRobustMpc({ ...reference(0.1), ...changes }), Error, text);
  refuses({ disturbance: undefined }, "disturbance must be a matrix");
  refuses({ disturbance: [[1], [2], [3]] }, "disturbance must have 2 rows");
  refuses({ disturbance: [[1, 2], [1, 2]] }, "independent columns");
  refuses({ feedback: 0 }, "feedback must be true or false");
  assertThrows(() => robustMpc({ ...reference(0.1), uLower: 2 }), RangeError, "uLower[0] must not exceed");
});
