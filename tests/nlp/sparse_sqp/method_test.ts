import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { loadWarmStart, saveWarmStart } from "../../../lib/core/mod.ts";
import {
  askTellNlp,
  type MinorRow,
  type NlpOptions,
  type NonlinearProgram,
  solveNlp,
  type SparseSqpOptions,
  toFunctionNlp,
} from "../../../lib/nlp/mod.ts";
import { manneGrowth, sqpGuideExamples } from "../../../lib/problems/sqp_guide.ts";
import { assertKkt } from "../support/kkt.ts";
import { asBlackBox } from "../support/sets.ts";

const solve = (problem: NonlinearProgram, options: NlpOptions<"sparse-sqp"> & SparseSqpOptions = {}) =>
  solveNlp(problem, { ...options, method: "sparse-sqp" });
const assertNear = (actual: ArrayLike<number>, expected: number[], tolerance = 1e-5) =>
  expected.forEach((value, j) => assertAlmostEquals(actual[j], value, tolerance));
const { ellipse, quartic } = sqpGuideExamples();

Deno.test("the guide's examples, with exact derivatives and with differences", () => {
  for (const [formulas, best] of [[ellipse, -1], [quartic, 1.900125], [manneGrowth(), 2.6700986]] as const) {
    const problem = toFunctionNlp(formulas);
    for (const result of [solve(problem), solve(asBlackBox(problem))]) {
      assertEquals(result.status, "solved");
      assertAlmostEquals(result.objective, best, 1e-6);
      assertKkt(problem, result);
    }
  }
  const { x, y, z } = solve(quartic, { tolerance: 1e-9 });
  assertNear([...x, ...y, z[2]], [-0.070622, 1.4124491, 0, 0.019925, 19.00012, -5, 0, -24.68378], 2e-5);
});

Deno.test("every option reaches the optimum of the growth model", () => {
  const choices: SparseSqpOptions[] = [
    { hessian: "product" },
    { hessian: "rolling", memory: 5 },
    { reducedHessian: "quasi-newton" },
    { reducedHessian: "cg" },
    { maxReducedHessian: 3 },
    { scaling: "linear" },
    { scaling: "all" },
    { pricingSections: 4 },
    { elasticWeight: 1e-3 },
    { minorsPerQp: 1, newSuperbasics: 1 },
    { penalty: 100 },
    { stepLimit: 0.01 },
    { violationLimit: 1 },
    { verify: "entries" },
  ];
  const problem = toFunctionNlp(manneGrowth());
  for (const options of choices) {
    const result = solve(problem, options);
    assertEquals(result.status, "solved", JSON.stringify(options));
    assertAlmostEquals(result.objective, 2.6700986, 1e-5);
    assertKkt(problem, result);
  }
});

Deno.test("the solution table and the logs", () => {
  const minors: MinorRow[] = [];
  const { details, history, values, z } = solve(manneGrowth(), { onMinorIteration: (row) => minors.push(row) });
  const { solution, superbasics, minorIterations } = details!,
    entry = (name: string) => solution.find((e) => e.name === name)!;
  assertNear([values.K10, values.C10, values.I1], [3.86667, 1.21394, 0.07665], 1e-4);
  assertEquals([superbasics, solution.length, solution.filter(({ state }) => state === "basic").length], [7, 50, 20]);
  assertEquals([entry("K1").state, entry("I10").state, entry("I10").slack], ["fixed", "upper", 0]);
  assertAlmostEquals(entry("I10").multiplier, z[29], 1e-6);
  assertEquals(minors.length, minorIterations);
  assert(history.reduce((sum, row) => sum + (row.minors as number), 0) <= minorIterations);
  const flat = solve({ variables: { x: { lower: 0 }, y: { lower: 0 } }, minimize: "x", subjectTo: ["x + y >= 0"] });
  assertEquals(flat.details!.solution.map(({ flag }) => flag), ["", "alternative", "degenerate"]);
});

Deno.test("a saved warm start at least halves the minor iterations on a changed growth model", () => {
  const warmStart = loadWarmStart(saveWarmStart(solve(manneGrowth()))) as ReturnType<typeof solve>;
  for (const change of [{ growth: 0.029 }, { growth: 0.031 }, { discount: 0.949 }, { discount: 0.951 }]) {
    const cold = solve(manneGrowth(change)), warm = solve(manneGrowth(change), { warmStart });
    assertEquals([cold.status, warm.status], ["solved", "solved"]);
    assertAlmostEquals(warm.objective, cold.objective, 1e-5);
    assert(2 * warm.details!.minorIterations <= cold.details!.minorIterations);
  }
  assertEquals(solve(manneGrowth(), { warmStart, scaling: "all" }).iterations, 0);
  assertEquals(solve(manneGrowth(), { warmStart: { x: warmStart.x, y: warmStart.y } }).status, "solved");
  const spoilt = (change: object) => () =>
    solve(manneGrowth(), { warmStart: { ...warmStart, details: { ...warmStart.details, ...change } } });
  assertThrows(spoilt({ version: 2 }), RangeError, "version must be 1");
  assertThrows(spoilt({ saved: { states: [0] } }), TypeError, "states must have 50 entries");
  assertThrows(spoilt({ saved: { states: new Uint8Array(50) } }), RangeError, "20 basic entries");
});

Deno.test("contradictory linear rows are found before any iteration calls a function", () => {
  let calls = 0;
  const result = solve({
    start: [0, 0],
    lower: 0,
    upper: 1,
    minimize: () => ++calls,
    gradient: () => [0, 0],
    linear: { A: [[1, 1]], lower: 3 },
  });
  assertEquals([result.status, result.history.length, [...result.x]], ["infeasible", 0, [1, 1]]);
  assertEquals(calls, 1, "only the final check evaluates");
});

Deno.test("elastic mode ends at the least violation of the nonlinear rows", () => {
  const result = solve({ variables: { x: 3, y: 1 }, minimize: "x + y", subjectTo: ["x^2 + y^2 <= 1", "x >= 2"] });
  assertEquals([result.status, result.details!.solution[2].flag], ["infeasible", "infeasible"]);
  assertNear([...result.x, result.constraints[0]], [2, 0, 4]);
  assertStringIncludes(result.message, "local");
});

Deno.test("elastic mode gets past a linearisation that is infeasible", () => {
  const result = solve({
    variables: { x: { start: 0.1, lower: 0, upper: 3 } },
    minimize: "x",
    subjectTo: ["x^2 >= 4"],
  });
  assertEquals(result.status, "solved");
  assertNear(result.x, [2]);
  assertStringIncludes(result.history[0].events as string, "i");
});

Deno.test("unbounded problems, along a ray or a curve, and only if they are feasible", () => {
  const straight = solve({ variables: { x: 1, y: 1 }, minimize: "x^2 - y" });
  assertEquals([straight.status, [...straight.details!.ray!]], ["unbounded", [0, 1]]);
  const far = (bound: number) => solve({ variables: { x: 5, y: 1 }, minimize: "-y", subjectTo: [`x^2 <= ${bound}`] });
  assertEquals([far(1).status, far(-1).status], ["unbounded", "infeasible"]);
  assertEquals(solve({ variables: { x: 1 }, maximize: "x^3" }).status, "unbounded");
  assertEquals(
    solve({ start: [1, 1], minimize: ([x, y]) => x * x - y, gradient: ([x]) => [2 * x, -1] }).status,
    "unbounded",
  );
  // Here a small γ would pay for breaking the row without limit.
  const paid = solve({ variables: { x: 0, y: 0 }, maximize: "y - x^4", subjectTo: ["x^2 + 1e-6 y <= 1"] });
  assertEquals(paid.status, "solved");
  assertAlmostEquals(paid.objective, 1e6, 2);
});

Deno.test("a wrong derivative is named, when asked for and after a failed search", () => {
  const problem = { start: [1, 2], minimize: ([x, y]: Float64Array) => x * x + y * y };
  for (const verify of ["none", "cheap", "entries"] as const) {
    const { status, message } = solve({ ...problem, gradient: ([x, y]) => [2 * x, -2 * y] }, { verify });
    assertEquals(status, "breakdown");
    assertStringIncludes(message, "the objective in x_1 seems wrong");
  }
  const row = solve({ ...problem, constraints: ([x, y]) => [x * y], rowLower: 1, jacobian: ([x, y]) => [[x, y]] }, {
    verify: "entries",
  });
  assertStringIncludes(row.message, "it is given as 1, and differences give 2");
});

Deno.test("bounds and linear rows hold at every point that is evaluated", () => {
  const seen: Float64Array[] = [];
  const result = solve({
    start: [5, 5, -2],
    lower: 1e-3,
    minimize: (x) => (seen.push(x), x.reduce((sum, p) => sum + p * Math.log(p), 0)),
    gradient: (x) => x.map((p) => 1 + Math.log(p)),
    linear: { A: [[1, 1, 1]], lower: 1, upper: 1 },
  });
  assertNear(result.x, [1 / 3, 1 / 3, 1 / 3]);
  assert(seen.every(([a, b, c]) => Math.min(a, b, c) >= 1e-3 && Math.abs(a + b + c - 1) < 1e-8));
});

Deno.test("with linear rows alone, steps may exceed 1 and the basis is kept", () => {
  const { status, history, details } = solve({
    variables: { x: 50, y: 0, z: 0 },
    minimize: "1e-4 (x^2 + 2 y^2 + 3 z^4)",
    subjectTo: ["x + y + z == 50"],
  });
  assertEquals([status, details!.factorizations], ["solved", 2]);
  assert(history.some(({ step }) => step as number > 1));
});

Deno.test("the pitfalls of nonlinear programming", () => {
  const stuck = solve({ variables: ["x", "y"], minimize: "x^2 + y^2", subjectTo: ["x y == 4"] });
  assertEquals(stuck.status, "solved");
  assertAlmostEquals(stuck.objective, 8, 1e-5);
  const boxed = solve({ variables: { x: { start: 2.5, lower: 2, upper: 3 } }, minimize: "exp(x) - x" });
  assertNear([boxed.x[0], boxed.objective, boxed.z[0]], [2, Math.E ** 2 - 2, 1 - Math.E ** 2], 1e-12);
  const root = (x: number) => solve({ variables: { x }, minimize: "x - 2 sqrt(x)" });
  assertStringIncludes(root(-1).message, "At the start, the objective is NaN");
  assertEquals(root(9).status, "solved");
  assertNear([root(9).x[0], root(9).objective], [1, -1]);
});

Deno.test("a feasible point is found when there is no objective", () => {
  const { status, x: [x, y] } = solve({ variables: { x: 3, y: 1 }, subjectTo: ["x^2 + y^2 == 4", "x y == 1"] });
  assertEquals(status, "solved");
  assertNear([x * x + y * y, x * y], [4, 1]);
});

Deno.test("limits, a stop and bad options", () => {
  const growth = manneGrowth();
  assertEquals(solve(growth, { maxIterations: 2 }).status, "iteration-limit");
  assertStringIncludes(solve(growth, { maxMinorIterations: 30 }).message, "raise maxMinorIterations");
  assertEquals(solve(growth, { timeLimit: 1e-9 }).status, "time-limit");
  assertEquals(solve(growth, { onIteration: ({ iteration }) => iteration < 1 }).status, "stopped");
  assertThrows(() => solve(growth, { memory: 0 }), RangeError, "memory must be at least 1");
  assertThrows(() => solve(growth, { reducedHessian: "lu" as "cg" }), RangeError, "reducedHessian");
});

Deno.test("asking and telling gives the same answer", () => {
  const minimize = ([x, y]: Float64Array) => (x - 1) ** 2 + (y - x * x) ** 2;
  const solver = askTellNlp({ start: [0, 0], upper: 0.8 }, { method: "sparse-sqp" });
  while (!solver.result) solver.tell(solver.ask().map(minimize));
  assertEquals(solver.result.x, solve({ start: [0, 0], upper: 0.8, minimize }).x);
});

Deno.test("feasible problems in awkward units are not called infeasible", () => {
  const problems: NonlinearProgram[] = [
    {
      variables: { x: 1, y: 2, z: 3 },
      minimize: "((x - y)^2 + z^2) / 1e10",
      subjectTo: ["0.1 x + 0.7 y + 0.3 z == 1e10 / 3", "0.3 x + 2.1 y + 0.9 z == 1e10"],
    },
    { variables: ["x"], minimize: "x", subjectTo: ["1e-11 x >= 1"] },
    { variables: { x: 1, y: 1 }, minimize: "1e12 ((x - 2)^2 + y^2)", subjectTo: ["x^2 + y^2 <= 1"] },
  ];
  assertEquals(problems.map((problem) => solve(problem).status), ["solved", "solved", "solved"]);
});
