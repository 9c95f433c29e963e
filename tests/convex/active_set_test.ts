import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { ActiveSetQp, type ActiveSetSolution, type DenseQp, solveDenseQp } from "../../lib/convex/active_set/solver.ts";
import { NODE_SELECTIONS, solveMiqp } from "../../lib/convex/integer/branch_and_bound.ts";
import { BRANCHING_RULES } from "../../lib/convex/integer/branching.ts";
import { Random } from "../../lib/core/random.ts";
import { Matrix, matrix } from "../../lib/linalg/mod.ts";
import { dot, maxNorm } from "../../lib/linalg/vector.ts";
import { holds, seeds } from "../support/property.ts";

const RUNS = 600;

/** Small whole numbers make ties, dependent rows and degenerate vertices common. */
function randomQp(random: Random, n: number, boxed = false): DenseQp {
  const whole = random.uniform() < 0.6, entry = () => whole ? random.integer(5) - 2 : random.normal();
  const fill = (length: number) => new Float64Array(length).map(entry);
  const m = random.integer(2 * n), rank = [0, random.integer(n), n + 2][random.integer(3)];
  const G = new Matrix(n, rank, fill(n * rank)), A = new Matrix(m, n, fill(m * n)), point = fill(n);
  if (m > 2) { for (let j = 0; j < n; j++) A.data[j * m] = A.data[1 + j * m] - 2 * A.data[2 + j * m]; }
  const shift = random.uniform() < 0.2 ? 3 : 0, Ax = A.times(point).data.map((value) => value + shift * entry());
  const room = (open: boolean) => open && random.uniform() < 0.45 ? Infinity : random.integer(3);
  return {
    H: G.times(G.transpose()),
    c: fill(n).map((value) => 5 * value),
    A,
    lower: point.map((value) => value - room(!boxed)),
    upper: point.map((value) => value + room(!boxed)),
    rowLower: Ax.map((value) => value - room(true)),
    rowUpper: Ax.map((value) => value + room(true)),
  };
}

/** Every status is proved from the raw data: by the optimality conditions, Farkas's lemma or a ray. */
function assertProved(qp: DenseQp, { status, x, y, z, ray }: ActiveSetSolution): void {
  const lower = [...qp.lower, ...qp.rowLower], upper = [...qp.upper, ...qp.rowUpper], w = [...z, ...y];
  const forces = qp.A.toDense().transpose().times(new Matrix(y.length, 1, y)).data.map((value, j) => value + z[j]),
    size = 1 + Math.hypot(...w);
  if (status === "infeasible") {
    assert(maxNorm(forces) <= 1e-11 * size);
    return assert(w.reduce((sum, v, i) => sum + (v === 0 ? 0 : v * (v > 0 ? upper[i] : lower[i])), 0) < -1e-9);
  }
  const values = [...x, ...qp.A.toDense().times(x).data], slack = 1e-10 * (1 + maxNorm(x));
  values.forEach((value, i) => assert(value >= lower[i] - slack && value <= upper[i] + slack));
  if (status === "unbounded") {
    const d = ray.map((value) => value / maxNorm(ray));
    assert(dot(qp.c, d) < -1e-9 && maxNorm(qp.H!.times(d).data) < 1e-9);
    return [...d, ...qp.A.toDense().times(d).data].forEach((rate, i) =>
      assert(Math.abs(rate) < 1e-8 || !Number.isFinite(rate > 0 ? upper[i] : lower[i]))
    );
  }
  assertEquals(status, "solved");
  qp.H!.times(x).data.forEach((value, j) => assertAlmostEquals(value + qp.c[j], -forces[j], 1e-10 * size + slack));
  w.forEach((v, i) => v === 0 || assertAlmostEquals(values[i], v > 0 ? upper[i] : lower[i], slack));
}

Deno.test("the active-set method proves its status on definite, singular and linear problems", () => {
  const seen = new Set();
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed), qp = randomQp(random, 1 + random.integer(14)), solution = solveDenseQp(qp);
      assertProved(qp, solution);
      seen.add(solution.status);
    }),
    RUNS,
  );
  assertEquals(seen.size, 3);
});

Deno.test("any warm start is safe, the right one takes no iteration, and a workspace can be reused", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed), qp = randomQp(random, 8), solver = new ActiveSetQp(8, qp.A.rows);
      assertProved(qp, solver.solve(qp, { warmStart: solver.active.map(() => random.integer(3) - 1) }));
      for (let k = 0; k < 3; k++) {
        const moved = { ...qp, c: random.normals(8), upper: qp.upper.map((value) => value + random.integer(2)) };
        assertProved(moved, solver.resolve(moved));
      }
      const definite = {
        ...qp,
        c: random.normals(8),
        H: qp.H!.plus(
          new Matrix(
            8,
            8,
            new Float64Array(64).map((_, k) => +(k % 9 === 0)),
          ),
        ),
      };
      const { status, active, objective } = solver.solve(definite).copy();
      if (status !== "solved") return;
      assertAlmostEquals(
        solver.solve(definite, { warmStart: active }).objective,
        objective,
        1e-9 * (1 + Math.abs(objective)),
      );
      if (qp.lower.some((value) => Number.isFinite(value) && !Number.isInteger(value))) assert(solver.iterations <= 2);
    }),
    RUNS / 4,
  );
});

Deno.test("a huge penalty on a variable without curvature does not spoil the others", () => {
  for (const penalty of [1e3, 1e10, 1e20]) {
    const { status, x } = solveDenseQp({
      H: matrix([[1, 0, 0], [0, 1, 0], [0, 0, 0]]),
      c: Float64Array.of(1, 0, penalty),
      A: matrix([[1, 1, 1]]),
      rowLower: Float64Array.of(2),
      rowUpper: Float64Array.of(Infinity),
      lower: Float64Array.of(-9, -9, 0),
      upper: Float64Array.of(9, 9, Infinity),
    });
    assertEquals(status, "solved");
    [0.5, 1.5, 0].forEach((value, j) => assertAlmostEquals(x[j], value, 1e-9));
  }
});

Deno.test("an indefinite H and NaN are breakdowns, and the iteration limit holds", () => {
  const box = { A: new Matrix(0, 2), rowLower: new Float64Array(0), rowUpper: new Float64Array(0) };
  const qp = { ...box, c: Float64Array.of(5, 5), lower: Float64Array.of(-1, -1), upper: Float64Array.of(1, 1) };
  assertEquals(solveDenseQp({ ...qp, H: matrix([[1, 3], [3, 1]]) }).status, "breakdown");
  assertEquals(solveDenseQp({ ...qp, c: Float64Array.of(NaN, 1) }).status, "breakdown");
  assertEquals(solveDenseQp(qp, { maxIterations: 1 }).status, "iteration-limit");
});

/** The least objective over every assignment of the first `count` variables. */
function enumerate(qp: DenseQp, count: number): number {
  if (count === 0) {
    const { status, objective } = solveDenseQp(qp);
    return status === "solved" ? objective : Infinity;
  }
  let least = Infinity;
  for (let j = count - 1, value = Math.ceil(qp.lower[j]); value <= qp.upper[j]; value++) {
    least = Math.min(least, enumerate({ ...qp, lower: qp.lower.with(j, value), upper: qp.upper.with(j, value) }, j));
  }
  return least;
}

Deno.test("branch and bound agrees with enumeration under every rule", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed), qp = randomQp(random, 6, true), least = enumerate(qp, 4);
      for (const selection of NODE_SELECTIONS) {
        const branching = BRANCHING_RULES[random.integer(3)], guess = random.normals(6);
        const { status, best, bound } = solveMiqp(qp, [0, 1, 2, 3], { selection, branching, guess });
        assertEquals(status, least === Infinity ? "infeasible" : "solved");
        if (!best) continue;
        assert(best.x.subarray(0, 4).every(Number.isInteger));
        for (const value of [best.objective, bound]) assertAlmostEquals(value, least, 1e-8 * (1 + Math.abs(least)));
        assertEquals(solveMiqp(qp, [0, 1, 2, 3], { cutoff: least - 1e-6 }).status, "infeasible");
        const cut = solveMiqp(qp, [0, 1, 2, 3], { maxNodes: 3 });
        assert(cut.nodes <= 3 && cut.bound <= least + 1e-8 * (1 + Math.abs(least)));
      }
    }),
    RUNS / 5,
  );
});
