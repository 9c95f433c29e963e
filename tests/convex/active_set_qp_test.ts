import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import highsLoader from "highs";
import { solveQp } from "../../lib/convex/qp/solve_qp.ts";
import { loadWarmStart, saveWarmStart } from "../../lib/core/mod.ts";
import { Random } from "../../lib/core/random.ts";
import { Matrix } from "../../lib/linalg/mod.ts";
import { readMps } from "../../lib/io/mod.ts";
import { dataTest, permissionTest } from "../support/data.ts";

const method = "active-set";

function randomProblem(random: Random, n: number, rank: number) {
  const G = new Matrix(n, rank, random.normals(n * rank)), A = new Matrix(n, n, random.normals(n * n));
  const rowUpper = random.normals(n).map((value, i) => i < 3 ? 0 : Math.abs(value));
  return {
    H: G.times(G.transpose()),
    c: random.normals(n).map((v) => 9 * v),
    A,
    rowLower: rowUpper.map((_, i) => i < 3 ? 0 : -Infinity),
    rowUpper,
    lower: -2,
    upper: 3,
  };
}

Deno.test("the active-set and interior-point methods agree, and either warm-starts the first", () => {
  const random = new Random(5);
  for (const rank of [0, 0, 4, 12, 30, 40]) {
    const problem = randomProblem(random, 25, rank), interior = solveQp(problem), cold = solveQp(problem, { method });
    assertEquals([cold.status, interior.status], ["solved", "solved"]);
    assertAlmostEquals(cold.objective, interior.objective, 1e-7 * Math.abs(cold.objective));
    cold.y.forEach((y, i) => assertAlmostEquals(y, interior.y[i], 1e-3));
    for (const earlier of [cold, interior]) {
      const warm = solveQp(problem, { warmStart: loadWarmStart(saveWarmStart(earlier)) });
      assert(warm.status === "solved" && warm.iterations <= 1 && cold.iterations > 1);
    }
  }
});

Deno.test("the active-set method takes a singular H, and gives certificates", () => {
  const flat = solveQp({ H: [[1, 2, 3], [2, 4, 6], [3, 6, 9]], c: [-6, -12, -18], lower: 0, upper: 1 }, { method });
  assertAlmostEquals(flat.objective, -18, 1e-10);
  const { status, certificate } = solveQp({ H: [[2, -2], [-2, 2]], c: [-1, 0], lower: 0 }, { method });
  assertEquals(status, "unbounded");
  certificate!.x!.forEach((entry) => assertAlmostEquals(entry, 1, 1e-9));
  const proof = solveQp({ c: [1, 1], A: [[1, 1]], rowLower: 3, upper: 1 }, { method }).certificate!;
  [...proof.y!, ...proof.z!].forEach((weight, i) => assertAlmostEquals(weight, i === 0 ? -1 : 1, 1e-12));
  assertThrows(() => solveQp({ H: [[1, 3], [3, 1]], c: [0, 0] }, { method }), RangeError);
});

Deno.test("integer problems report their bound, limits, infeasibility and unboundedness", () => {
  const knapsack = {
    c: [10, 13, 7, 8],
    A: [[4, 6, 3, 5]],
    rowUpper: 11,
    lower: 0,
    upper: 1,
    integer: [0, 1, 2, 3],
    maximize: true,
  };
  const { status, objective, bound, x } = solveQp(knapsack);
  assertEquals([status, objective, bound, [...x]], ["solved", 23, 23, [1, 1, 0, 0]]);
  const cut = solveQp(knapsack, { maxIterations: 1 });
  assert(cut.status === "iteration-limit" && cut.bound! > 23);
  assertEquals(solveQp(knapsack, { timeLimit: 0 }).status, "time-limit");
  for (const integer of [[], [0]]) {
    assertEquals(solveQp({ ...knapsack, integer, upper: 9 }, { method, onIteration: () => false }).status, "stopped");
  }
  assertEquals(solveQp({ c: [1], lower: 0.2, upper: 0.8, integer: [0] }).status, "infeasible");
  const half = { c: [0, -1], A: [[2, 0]], rowLower: 1, integer: [0] };
  assertEquals([1, 2].map((rowUpper) => solveQp({ ...half, rowUpper }).status), ["infeasible", "unbounded"]);
  assertEquals(
    solveQp({ c: [-1, 5], A: [[1, -1e9]], rowUpper: 0, lower: 0, upper: [9, 1], integer: [1] }).objective,
    -4,
  );
  assertThrows(() => solveQp(knapsack, { method: "interior-point" }), RangeError, "active-set");
});

permissionTest("mixed-integer LPs agree with HiGHS", ["read", "env"], async () => {
  const highs = await (highsLoader as unknown as () => Promise<{ solve(text: string): { ObjectiveValue: number } }>)();
  const random = new Random(8), n = 14, integer = [0, 1, 2, 3, 4, 5, 6, 7, 8];
  const linear = (row: ArrayLike<number>) =>
    Array.from(row, (v, j) => `${v < 0 ? "-" : "+"} ${Math.abs(v)} x${j}`).join(" ");
  for (let trial = 0; trial < 3; trial++) {
    const problem = randomProblem(random, n, 0), result = solveQp({ ...problem, integer });
    const rows = problem.A.toArray().map((row, i) =>
      `r${i}: ${linear(row)} ${i < 3 ? "=" : "<="} ${problem.rowUpper[i]}`
    );
    const bounds = Array.from(problem.c, (_, j) => `-2 <= x${j} <= 3`);
    const text = [
      "Minimize",
      `obj: ${linear(problem.c)}`,
      "Subject To",
      ...rows,
      "Bounds",
      ...bounds,
      "General",
      ...integer.map((j) => `x${j}`),
      "End",
    ];
    assertEquals(result.status, "solved");
    assertAlmostEquals(result.objective, highs.solve(text.join("\n")).ObjectiveValue, 1e-5);
  }
});

for (
  const [set, expected] of [["maros-meszaros", "solved"], ["netlib/feasible", "solved"], [
    "netlib/infeasible",
    "infeasible",
  ]]
) {
  dataTest(`the active-set method settles the small problems of ${set}`, set, async (folder) => {
    let tried = 0;
    for (const { name } of Deno.readDirSync(folder)) {
      if (/\.(md|csv|txt|json)$/.test(name) || Deno.statSync(`${folder}/${name}`).size > 150_000) continue;
      const problem = await readMps(`${folder}/${name}`);
      if ((problem.c as Float64Array).length > 330) continue;
      assertEquals(solveQp(problem, { method }).status, expected, name);
      tried++;
    }
    assert(tried >= 8);
  });
}
