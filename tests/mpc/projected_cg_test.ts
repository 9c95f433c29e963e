import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { solveQp } from "../../lib/convex/mod.ts";
import { Random } from "../../lib/core/random.ts";
import { asColumn, setBlock } from "../../lib/linalg/dense/blocks.ts";
import { identity, Matrix, zeros } from "../../lib/linalg/mod.ts";
import { dot } from "../../lib/linalg/vector.ts";
import { linearMpc, type OcpQpResult, solveOcpQp } from "../../lib/mpc/mod.ts";
import { averagedChain } from "../../lib/problems/averaged_chain.ts";
import { holds, seeds } from "../support/property.ts";
import { randomProblem, stackedQp, stackPlan } from "./random_problem.ts";

const method = "projected-cg";
const PROJECTIONS = ["stages", "blocks", "diagonal", "identity", "sweep", "weighted-sweep"] as const;
const mostSteps = ({ history }: OcpQpResult) => Math.max(...history.map(({ cgSteps }) => cgSteps ?? 0));

function unbounded(states: number, horizon: number) {
  const { xLower: _1, xUpper: _2, uLower: _3, uUpper: _4, coupling, ...problem } = averagedChain(states, horizon);
  return { problem, W: coupling.A.transpose().times(coupling.A).times(1000).toDense() };
}

Deno.test("the averaged chain has CVXOPT's optima, in at most 15 CG steps a solve", () => {
  for (
    const [n, N, bound, cost, u] of [
      [2, 4, 0.05, 29.3682348, 1.3709309],
      [10, 10, 2, 71.1218201, 1.5030061],
      [10, 10, 0.02, 76.6209629, 1.4355894],
    ]
  ) {
    const result = solveOcpQp(averagedChain(n, N, bound), { method });
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.objective, cost, 2e-7);
    assertAlmostEquals(result.u[0][0], u, 2e-7);
    assert(mostSteps(result) >= 1 && mostSteps(result) <= 15);
  }
});

Deno.test("with no coupling, the stage blocks need one step", () => {
  const result = solveOcpQp(unbounded(2, 4).problem, { method, projection: "blocks" });
  assertAlmostEquals(result.objective, 25.8071085503, 1e-9);
  assert(mostSteps(result) <= 1);
});

Deno.test("every projection and the Schur complement give the same plan and costates", () => {
  const { problem, W } = unbounded(2, 4);
  for (const couplingWeight of [W, (d: Float64Array) => W.times(asColumn(d)).data]) {
    for (const options of [...PROJECTIONS.map((projection) => ({ projection })), { linearSolver: "schur" as const }]) {
      const result = solveOcpQp({ ...problem, couplingWeight }, options);
      assertEquals([result.status, result.iterations], ["solved", 1]);
      assertAlmostEquals(result.objective, 31.811578534, 1e-8);
      assertAlmostEquals(result.u[0][1], 0.412376479, 1e-8);
      assertAlmostEquals(result.multipliers.initial[0], 39.3122717, 1e-6);
    }
  }
});

Deno.test("a solve cut short obeys the dynamics, its cost falls with each step, and later iterations refine it", () => {
  const { problem, W } = unbounded(3, 30), coupled = { ...problem, couplingWeight: W };
  let last = Infinity;
  for (let maxCgSteps = 1; maxCgSteps < 9; maxCgSteps++) {
    const { x, u, objective } = solveOcpQp(coupled, { projection: "identity", maxCgSteps, maxIterations: 1 });
    u.forEach((input, k) => {
      const defect = problem.A.times(asColumn(x[k])).plus(asColumn(input)).minus(asColumn(x[k + 1]));
      assert(defect.norm() < 1e-13);
    });
    assert(objective < last);
    last = objective;
  }
  const refined = solveOcpQp(coupled, { projection: "identity", maxCgSteps: 8 });
  assert(refined.status === "solved" && refined.iterations > 1);
  assertAlmostEquals(refined.objective, solveOcpQp(coupled, { linearSolver: "dense" }).objective, 1e-6);
});

Deno.test("a coupling weight agrees with solveQp, with references, slew and changing sizes", () => {
  holds(fc.property(seeds, (seed) => {
    const random = new Random(seed), drawn = randomProblem(random), { problem: p, nx } = drawn, qp = stackedQp(drawn);
    const reference = stackPlan({ x: nx.map((_, k) => p.xReference(k)), u: nx.map((_, k) => p.uReference(k)) });
    const n = reference.length, F = new Matrix(n, 3, random.normals(3 * n)), W = F.times(F.transpose());
    const wide = zeros(qp.c.length), Wr = W.times(asColumn(reference)).data;
    setBlock(wide, 0, 0, W);
    const c = qp.c.map((entry, j) => entry - (Wr[j] ?? 0)), constant = qp.constant + dot(reference, Wr) / 2;
    const expected = solveQp({ ...qp, H: qp.H.plus(wide), c, constant });
    const result = solveOcpQp({ ...p, couplingWeight: seed % 2 ? W : (d) => W.times(asColumn(d)).data });
    assertEquals([result.status, result.method], [expected.status, method]);
    if (result.status !== "solved") return;
    assertAlmostEquals(result.objective, expected.objective, 1e-6 * (1 + Math.abs(expected.objective)));
  }));
});

Deno.test("a controller takes a product as its weight, and follows changes of its matrices", () => {
  const { problem, W } = unbounded(2, 4), A = problem.A.times(0.5);
  for (const projection of PROJECTIONS) {
    const controller = linearMpc({ ...problem, couplingWeight: (d) => W.times(asColumn(d)).data }, { projection });
    assertAlmostEquals(controller.step([1, 1]).objective, 31.811578534, 1e-7);
    const changes = { A, couplingWeight: W.times(2) };
    const expected = solveOcpQp({ ...problem, ...changes, x0: [0, 2] }, { linearSolver: "dense" });
    assertAlmostEquals(controller.step([0, 2], changes).objective, expected.objective, 1e-7);
  }
});

Deno.test("a bad coupling weight, or a method that cannot take one, is refused", () => {
  const { problem, W } = unbounded(2, 4);
  const refuses = (couplingWeight: Matrix | ((d: Float64Array) => ArrayLike<number>), text: string, options = {}) =>
    assertThrows(() => solveOcpQp({ ...problem, couplingWeight }, options), Error, text);
  refuses(identity(3), "couplingWeight");
  refuses(W.times(-1), "semidefinite");
  refuses((d) => d.map((entry, j) => j ? entry : -entry), "semidefinite");
  refuses((d) => d.map((_, j) => d[0] * j), "symmetric");
  refuses(() => [1], "couplingWeight(z)");
  refuses(W, '"projected-cg"', { method: "riccati-ipm" });
  refuses(W, '"projected-cg"', { method: "horizon-splitting" });
  refuses(W, "projection", { projection: "block" });
  assertThrows(() => linearMpc(problem).step([1, 1], { couplingWeight: W }), TypeError, '"projected-cg"');
});
