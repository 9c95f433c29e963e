import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { type ConeSpec, solveConic } from "../../../lib/convex/mod.ts";
import { Random } from "../../../lib/core/random.ts";
import { diagonal, Matrix, matrix, qr, sparse } from "../../../lib/linalg/mod.ts";
import { forEachEntry } from "../../../lib/linalg/sparse/build.ts";
import { dataTest } from "../../support/data.ts";
import { holds, seeds } from "../../support/property.ts";
import { faults, sdplib } from "./sdplib.ts";
import { type PlainConic, provesInfeasible, provesUnbounded, violations } from "./verify.ts";

const gaussian = (random: Random, rows: number, cols: number) => new Matrix(rows, cols, random.normals(rows * cols));

function symmetric(random: Random, n: number, density: number) {
  const M = new Matrix(n, n, random.normals(n * n).map((entry) => random.uniform() < density ? entry : 0));
  return Array.from(M.plus(M.transpose()).data);
}

/** A cone with a complementary pair in it, and a source of columns for its rows. */
function randomCone(random: Random, kind: string) {
  const n = 1 + random.integer(7), active = Array.from({ length: n }, () => random.uniform() < 0.5);
  const s = active.map((on) => on ? 0 : random.uniform(0.5, 2)),
    y = active.map((on) => on ? random.uniform(0.5, 2) : 0);
  const cone = { [kind]: n } as ConeSpec, column = () => Array.from(random.normals(n));
  if (kind === "zero") return { cone, s: s.map(() => 0), y: column(), column };
  if (kind === "nonnegative") return { cone, s, y, column };
  if (kind === "secondOrder") {
    const v = column().slice(1), length = Math.hypot(...v);
    return { cone, s: [length || 1, ...v], y: [length, ...v.map((entry) => -entry)], column };
  }
  const { Q } = qr(gaussian(random, n, n)),
    rotated = (d: number[]) => Array.from(Q.times(diagonal(d)).times(Q.transpose()).data);
  return { cone, s: rotated(s), y: rotated(y), column: () => symmetric(random, n, random.uniform(0.1, 1)) };
}

/** A program with a known solution, whose cones and columns are scaled by up to 10^±spread. */
function planted(seed: number, kinds: string[], { quadratic = false, spread = 0 } = {}) {
  const random = new Random(seed), parts = kinds.map((kind) => randomCone(random, kind)), n = 2 + random.integer(12);
  const scale = () => 10 ** random.uniform(-spread, spread), rowScales = parts.map(scale);
  const columnScales = Array.from({ length: n }, scale), x = columnScales.map((size) => random.normal() / size);
  const rows = (pick: (part: typeof parts[0]) => number[], power: number) =>
    parts.flatMap((part, k) => pick(part).map((entry) => entry * rowScales[k] ** power));
  const A = matrix(columnScales.map(() => rows((part) => part.column(), 1))).transpose().times(diagonal(columnScales));
  const root = gaussian(random, quadratic ? 2 : 0, n).times(diagonal(columnScales)), H = root.transpose().times(root);
  const s = rows((part) => part.s, 1), y = rows((part) => part.y, -1);
  const c = A.transpose().times(y).plus(H.times(x)).times(-1), b = A.times(x).plus(s).data;
  const problem = { H: sparse(H), c: c.data, A: sparse(A), b, cones: parts.map(({ cone }) => cone) };
  return { problem, x, s, y, optimum: c.plus(H.times(x).times(0.5)).transpose().times(x).get(0, 0) };
}

function assertSolves(problem: PlainConic, optimum: number) {
  const { status, x, y, objective } = solveConic(problem);
  assertEquals(status, "solved");
  assertAlmostEquals(objective, optimum, 1e-6 * Math.max(1, Math.abs(optimum)));
  return violations(problem, x, y, 1e-6);
}

const MIXTURES = [
  ["semidefinite"],
  ["semidefinite", "nonnegative", "semidefinite"],
  ["zero", "semidefinite", "semidefinite"],
  ["nonnegative", "secondOrder", "semidefinite", "zero", "semidefinite"],
];

for (const kinds of MIXTURES) {
  Deno.test(`solveConic finds a planted optimum over ${kinds.join(", ")}`, () => {
    holds(
      fc.property(seeds, fc.boolean(), (seed, quadratic) => {
        const { problem, optimum } = planted(seed, kinds, { quadratic });
        assertEquals(assertSolves(problem, optimum), []);
        assertSolves(planted(seed, kinds, { quadratic, spread: 4 }).problem, optimum);
      }),
      15,
    );
  });
}

Deno.test("solveConic proves planted semidefinite programs infeasible or unbounded", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed), order = 3 + random.integer(5), cones = [{ semidefinite: order }];
      const root = gaussian(random, order, order), Y = new Matrix(order ** 2, 1, root.times(root.transpose()).data);
      const along = (v: number[]) => Y.transpose().times(v).get(0, 0) / Y.norm() ** 2;
      const [b, ...columns] = [0, 1, 2, 3].map(() => symmetric(random, order, 1)).map((v) =>
        Y.times(-along(v)).plus(v)
      );
      const A = sparse(matrix(columns.map(({ data }) => data)).transpose());
      const infeasible = { c: [1, 0, -1], A, b: b.minus(Y.times(0.1)).data, cones }, first = solveConic(infeasible);
      assertEquals(first.status, "infeasible");
      assert(provesInfeasible(infeasible, first.certificate!.y!));

      const withRay = sparse(matrix([columns[0].data, columns[0].plus(Y).times(-1).data]).transpose());
      const unbounded = { c: [1, -2], A: withRay, b: b.data, cones }, second = solveConic(unbounded);
      assertEquals(second.status, "unbounded");
      assert(provesUnbounded(unbounded, second.certificate!.x!));
    }),
    10,
  );
});

Deno.test("solveConic names a matrix inequality that is not symmetric", () => {
  const cones = [{ semidefinite: 2 }];
  const lopsided = () => solveConic({ c: [-1], A: [0, 0, -1, 0], b: [1, 0, 0, 4], cones });
  assertThrows(lopsided, RangeError, "must be symmetric: A[2][0], its entry (0, 1), is -1, but A[1][0]");
  assertThrows(() => solveConic({ c: [-1], A: [0, -1, -1, 0], b: [1, 1, 0, 4], cones }), RangeError, "b[1]");
  assertAlmostEquals(solveConic({ c: [-1], A: [0, -1, -1 - 1e-14, 0], b: [1, 0, 0, 4], cones }).x[0], 2, 1e-7);
});

Deno.test("solveConic bisects a cycle, where the multiplier has no interior", () => {
  // The relaxation of the least bisection of a cycle of n nodes has the value n(1 − cos(2π/n))/2.
  const n = 40, entries: [number, number, number][] = [], b = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    const next = (i + 1) % n;
    entries.push([i * (n + 1), i, -1]);
    for (let j = 0; j < n; j++) entries.push([i + j * n, n, -1]);
    [b[i * (n + 1)], b[i + next * n], b[next + i * n]] = [0.5, -0.25, -0.25];
  }
  const A = sparse({ rows: n * n, cols: n + 1, entries }), c = [...new Array(n).fill(1), 0];
  assertEquals(assertSolves({ c, A, b, cones: [{ semidefinite: n }] }, -n * (1 - Math.cos(2 * Math.PI / n)) / 2), []);
});

Deno.test("solveConic solves a long chain of small blocks, whose complement is sparse", () => {
  // Minimise Σ x subject to [xᵢ 1; 1 xᵢ₊₁] ⪰ 0 around a cycle, which x = 1 solves.
  const n = 1001, indices = Array.from({ length: n }, (_, i) => i);
  const entries = indices.flatMap((i): [number, number, number][] => [[4 * i, i, -1], [4 * i + 3, (i + 1) % n, -1]]);
  const A = sparse({ rows: 4 * n, cols: n, entries }), b = indices.flatMap(() => [0, 1, 1, 0]);
  assertEquals(assertSolves({ c: indices.map(() => 1), A, b, cones: indices.map(() => ({ semidefinite: 2 })) }, n), []);
});

dataTest("solveConic solves SDPLIB, less five slow problems that the benchmark covers", "sdplib", async (folder) => {
  for await (const known of sdplib(folder, (name) => !/ss30|qap[78]|arch[28]/.test(name))) {
    assertEquals(faults(known, solveConic(known.problem)), [], known.name);
  }
});

dataTest("solveConic is as accurate when an equation carries the objective", "sdplib", async (folder) => {
  for await (const { name, problem, optimum, precision } of sdplib(folder, (name) => /control[23]|truss7/.test(name))) {
    const { A, b, c, cones } = problem, entries: [number, number, number][] = [[A.rows, A.cols, -1]];
    forEachEntry(A, (i, j, value) => entries.push([i, j, value]));
    c.forEach((cost, j) => entries.push([A.rows, j, cost]));
    const { status, objective } = solveConic({
      c: [...c.map(() => 0), 1],
      A: sparse({ rows: A.rows + 1, cols: A.cols + 1, entries }),
      b: [...b, 0],
      cones: [...cones, { zero: 1 }],
    });
    assertEquals(status, "solved", name);
    assertAlmostEquals(objective, optimum, precision);
  }
});
