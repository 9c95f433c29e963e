import { assert, assertAlmostEquals, assertEquals, assertMatch, assertThrows } from "@std/assert";
import fc from "fast-check";
import { solveQp } from "../../../lib/convex/mod.ts";
import { loadWarmStart, saveWarmStart } from "../../../lib/core/mod.ts";
import { Random } from "../../../lib/core/random.ts";
import { eig, matrix, solve as solveLinear } from "../../../lib/linalg/mod.ts";
import {
  askTellNlp,
  type FormulaNlp,
  type NonlinearProgram,
  solveNlp,
  type SqpIpmOptions,
  toFunctionNlp,
} from "../../../lib/nlp/mod.ts";
import { holds } from "../../support/property.ts";
import { assertKkt } from "../support/kkt.ts";

const solve = (problem: NonlinearProgram, options = {}) => solveNlp(problem, { method: "sqp-ipm", ...options });
const side = { start: 10, lower: 0, upper: 42 };
const parcel: FormulaNlp = {
  variables: { a: side, b: side, c: side },
  minimize: "-a b c",
  subjectTo: ["0 <= a + 2 b + 2 c <= 72"],
};
const within = (start: number) => ({ start, lower: 1, upper: 5 });
const hs71: FormulaNlp = {
  variables: { a: within(1), b: within(5), c: within(5), d: within(1) },
  minimize: "a * d * (a + b + c) + c",
  subjectTo: ["a b c d >= 25", "a^2 + b^2 + c^2 + d^2 == 40"],
};

function assertSolves(problem: FormulaNlp, objective: number, options = {}) {
  const result = solve(problem, options), name = JSON.stringify(options);
  assertEquals(result.status, "solved", `${name}: ${result.message}`);
  assertAlmostEquals(result.objective, objective, 2e-6 * Math.max(1, Math.abs(objective)), name);
  assertKkt(toFunctionNlp(problem), result, 1e-5, name);
  return result;
}

Deno.test("the guide's example ends at −3456 with the multiplier 144", () => {
  const { x, y, objective, details } = assertSolves(parcel, -3456, {
    hessian: "limited-memory",
    memory: 7,
    tolerance: 1e-10,
  });
  [24, 12, 12].forEach((value, j) => assertAlmostEquals(x[j], value, 1e-7));
  assertAlmostEquals(objective, -3456, 1e-6);
  assertAlmostEquals(y[0], 144, 1e-6);
  assertEquals([details!.active, details!.hessian], [[true], "limited-memory"]);
  assertAlmostEquals(details!.slacks[0], 0, 1e-9);
});

Deno.test("every option leads to the same optima, by a path of its own", () => {
  const inner = { innerIterations: 10 };
  const variants: SqpIpmOptions[] = [
    {},
    { hessian: "limited-memory" },
    { hessian: "limited-memory", memory: 1 },
    { hessian: "limited-memory", ...inner, merit: "flexible", barrier: 1e-3, barrierUpdate: "tenth", backtracking: 5 },
    { merit: "l2", penalty: 1e4, barrier: 1 },
    { regularization: 1e-6 },
    { regularization: "violation" },
    inner,
    { ...inner, equalSteps: true },
    ...(["tenth", "hundredth", "error", "always"] as const).map((barrierUpdate) => ({ barrierUpdate })),
    ...(["hundredth", "square", "tolerance", 1e-4] as const).map((innerBarrier) => ({ ...inner, innerBarrier })),
    ...(["central", "predictor"] as const).map((innerStep) => ({ ...inner, innerStep })),
    ...(["centered", "shifted"] as const).map((innerStart) => ({ ...inner, innerStart })),
  ];
  const paths = variants.map((options) =>
    [assertSolves(parcel, -3456, options), assertSolves(hs71, 17.0140173, options)]
      .flatMap(({ history }) => history.map((row) => row.objective)).join()
  );
  assertEquals(new Set(paths).size, variants.length);
});

Deno.test("with a large inner limit, the first step on a convex QP is the active-set solution", () => {
  holds(fc.property(fc.integer({ min: 2, max: 8 }), fc.integer({ min: 1, max: 6 }), fc.nat(), (n, m, seed) => {
    const random = new Random(seed),
      rows = (count: number) => matrix(Array.from({ length: count }, () => [...random.normals(n)]));
    const F = rows(2 * n), H = F.transpose().times(F), A = rows(m), c = random.normals(n).map((value) => 5 * value);
    const gradient = (x: Float64Array) => H.times(x).data.map((value, j) => value + c[j]);
    const minimize = (x: Float64Array) => gradient(x).reduce((sum, value, j) => sum + (value + c[j]) * x[j] / 2, 0);
    const box = { lower: -1, upper: 1 },
      expected = solveQp({ H, c, A, rowUpper: 0.5, ...box }, { method: "active-set" });
    const { history } = solve(
      {
        start: new Float64Array(n),
        ...box,
        minimize,
        gradient,
        hessian: (_x, _y, weight) => H.times(weight),
        linear: { A, upper: 0.5 },
      },
      { innerIterations: 60, innerBarrier: "tolerance" },
    );
    assertAlmostEquals(history[1].objective, expected.objective, 1e-6);
  }));
});

Deno.test("the limited-memory steps are those of dense BFGS from the last pair's scale", () => {
  const scales = [1, 1.3, 0.8],
    gradient = (x: number[]) => x.map((value, j) => scales[j] * value),
    visited: number[][] = [];
  const minimize = (x: Float64Array) =>
    x.reduce((sum, value, j) => sum + scales[j] * value * value / 2, visited.push([...x]) * 0);
  solve({ start: [1, 2, 3], minimize, gradient: (x) => gradient([...x]) }, { maxIterations: 3 });
  const steps = [0, 1].map((k) => visited[k + 1].map((value, j) => value - visited[k][j]));
  const dot = (a: number[], b: number[]) => a.reduce((sum, value, j) => sum + value * b[j], 0);
  let B = scales.map((_, i) =>
    scales.map((_, j) => +(i === j) * dot(steps[1], gradient(steps[1])) / dot(steps[1], steps[1]))
  );
  for (const s of steps) {
    const y = gradient(s), Bs = B.map((row) => dot(row, s));
    B = B.map((row, i) => row.map((entry, j) => entry + y[i] * y[j] / dot(s, y) - Bs[i] * Bs[j] / dot(s, Bs)));
  }
  const step = solveLinear(B, gradient(visited[2]));
  visited[3].forEach((value, j) => assertAlmostEquals(value, visited[2][j] - step.get(j, 0), 1e-13));
});

Deno.test("the linear algebra can be replaced", () => {
  let factorizations = 0;
  const linearSolver: SqpIpmOptions["linearSolver"] = ({ rows: size, columnStarts, rowIndices }) => {
    const K = Array.from({ length: size }, () => new Array<number>(size).fill(0));
    return {
      factor(values) {
        factorizations++;
        for (let j = 0; j < size; j++) {
          for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
            K[rowIndices[k]][j] = K[j][rowIndices[k]] = values[k];
          }
        }
        return { negative: eig(K).values.filter(({ re }) => re < 0).length, zero: 0 };
      },
      solve: (x) => x.set(solveLinear(K, x).data),
    };
  };
  assertEquals(assertSolves(hs71, 17.0140173, { linearSolver }).details!.factorizations, factorizations);
});

Deno.test("repeated, surplus and empty rows, fixed variables and sets without interior", () => {
  const variables = { x: 3, y: -1 }, minimize = "x^2 + y^2";
  for (const hessian of ["exact", "limited-memory"]) {
    const solves = (problem: FormulaNlp, objective: number) => assertSolves(problem, objective, { hessian });
    solves({ variables, minimize, subjectTo: ["x + y == 2", "2 x + 2 y == 4"] }, 2);
    solves({ variables, minimize, subjectTo: ["x + y == 2", "x == y", "x y == 1", "x^3 == 1"] }, 2);
    solves({ variables, minimize, subjectTo: ["x + y <= 2", "x + y >= 2", "0 x <= 0"] }, 2);
    solves(
      { variables: { x: { lower: 2, upper: 2 }, y: 5, unused: 1 }, minimize, subjectTo: ["x^2 == 4", "y >= x"] },
      8,
    );
    solves({ variables: { x: { lower: 1 }, y: { lower: 1 } }, minimize, subjectTo: ["x + y == 2"] }, 2);
    solves({
      variables: { x: { lower: 0 }, y: { lower: 0, start: 1 } },
      minimize: "(x - 1)^2 + (y - 1)^2",
      subjectTo: ["x y <= 0"],
    }, 1);
    solves({ variables, subjectTo: ["x^2 + y^2 == 2", "x == y"] }, 0);
  }
});

Deno.test("restoration gets past the example on which line-search barrier methods jam", () => {
  // Wächter and Biegler (2000).
  const slack = { lower: 0, start: 1 }, subjectTo = ["x^2 - s - 1 == 0", "x - t - 0.5 == 0"];
  const { details } = assertSolves({
    variables: { x: -2, s: { ...slack, start: 3 }, t: slack },
    minimize: "x",
    subjectTo,
  }, 1);
  assert(details!.restorations > 0);
});

Deno.test("full steps survive the Maratos effect", () => {
  const variables = { x: Math.cos(0.3), y: Math.sin(0.3) };
  const { history } = assertSolves(
    { variables, minimize: "2 (x^2 + y^2 - 1) - x", subjectTo: ["x^2 + y^2 == 1"] },
    -1,
    { merit: "l2" },
  );
  assert(history.slice(1).every(({ step }) => step === 1));
});

Deno.test("a start on a saddle, a maximum or a cusp is left", () => {
  assertSolves({ variables: ["x", "y"], minimize: "x^2 + (y^2 - 1)^2" }, 0);
  assertSolves({ variables: ["x", "y"], maximize: "x y", subjectTo: ["x^2 + y^2 <= 2"] }, 1);
  assertSolves({ variables: ["x", "y"], minimize: "sqrt(x^2 + y^2) + (x - 2)^2" }, 1.75);
});

Deno.test("badly scaled functions and variables", () => {
  assertSolves({ ...hs71, minimize: `1e9 * (${hs71.minimize})` }, 17.0140173e9);
  assertSolves({
    variables: ["x", "y"],
    minimize: "(x / 1e3 - 1)^2 + (1e5 y - 2)^2",
    subjectTo: ["1e4 x + 1e12 y <= 1e7"],
  }, 2);
});

Deno.test("infeasible and unbounded problems are named, as local findings", () => {
  const cases: [string, string, string[]][] = [
    ["infeasible", "x + y", ["x^2 + y^2 <= 1", "x + y >= 3"]],
    ["infeasible", "x^2", ["x + y == 1", "x + y == 2"]],
    ["infeasible", "y^2", ["x^2 + 1 == 0"]],
    ["unbounded", "-x - y", ["x - y == 1"]],
    ["unbounded", "(x - y)^2 - x", ["x >= 0", "y >= 0"]],
    ["unbounded", "y^2 - x^2", []],
    ["unbounded", "x", ["y >= x^2"]],
    ["unbounded", "-log(x + 1)", []],
  ];
  for (const [expected, minimize, subjectTo] of cases) {
    const { status, message } = solve({ variables: ["x", "y"], minimize, subjectTo });
    assertEquals(status, expected, `${minimize}: ${message}`);
    assertMatch(message, /local/);
  }
});

Deno.test("an optimum far from the start is not taken for divergence", () => {
  assertSolves({ variables: { x: { upper: 1e12 } }, maximize: "x" }, 1e12);
  assertSolves({ variables: { x: { upper: 50 } }, maximize: "exp(x)" }, Math.exp(50));
  assertSolves({ variables: { x: 1 }, minimize: "x / 1e9 - log(x)" }, 1 - Math.log(1e9));
  // The infimum is not attained, and the slope meets the tolerance from x = 1000 on.
  const { status, x } = solve({ variables: { x: { start: 1, lower: 0 } }, minimize: "1 / x" });
  assert(status === "solved" && x[0] >= 1000);
});

Deno.test("bounds and the safe set hold at every evaluation", () => {
  const minimize = ([x, y]: Float64Array) => {
    assert(x >= 0 && y <= 0.5 && x * x + y * y <= 1);
    return -x - y;
  };
  const safeSet = { constraints: ([x, y]: Float64Array) => [x * x + y * y - 1] };
  const { status, objective } = solve({ start: [0, 0.5], lower: [0, -9], upper: [9, 0.5], minimize, safeSet });
  assertEquals(status, "solved");
  assertAlmostEquals(objective, -0.5 - Math.sqrt(0.75), 1e-5);
});

Deno.test("a warm start saves iterations on a changed problem", () => {
  const changed = { ...hs71, subjectTo: ["a b c d >= 25.5", hs71.subjectTo![1]] }, cold = solve(changed);
  assert(
    assertSolves(changed, cold.objective, { warmStart: loadWarmStart(saveWarmStart(solve(hs71))) }).iterations <=
      cold.iterations / 2,
  );
});

Deno.test("ask and tell follows the direct solve, and steps back from a failed simulation", () => {
  const minimize = ([x]: Float64Array) => x - 2 * Math.sqrt(x),
    solver = askTellNlp({ start: [30] }, { method: "sqp-ipm" });
  let failures = 0;
  while (!solver.result) solver.tell(solver.ask().map((x) => (failures += +(x[0] < 0), minimize(x))));
  assertEquals([solver.result.status, solver.result.x], ["solved", solve({ start: [30], minimize }).x]);
  assert(failures > 0);
});

Deno.test("limits end the solve, and a wrong gradient or a hopeless tolerance is no success", () => {
  const limited = solve(hs71, { maxIterations: 2 });
  assertEquals([limited.status, limited.iterations], ["iteration-limit", 2]);
  assertEquals(solve(hs71, { onIteration: () => false }).status, "stopped");
  assertEquals(solve({ start: [1], minimize: ([x]) => x * x, gradient: () => [-1] }).status, "breakdown");
  const strict = solve(hs71, { tolerance: 1e-20 });
  assert(strict.status === "inaccurate" && strict.iterations < 200, strict.message);
});

Deno.test("bad options are named", () => {
  assertThrows(() => solve(hs71, { innerIterations: 0 }), RangeError, "innerIterations");
  assertThrows(() => solve(hs71, { backtracking: 21 }), RangeError, "backtracking");
  assertThrows(() => solve(hs71, { merit: "l1" }), Error, "merit");
  assertThrows(() => solve(hs71, { innerBarrier: -1 }), RangeError, "innerBarrier");
  assertThrows(() => solve({ start: [1], minimize: ([x]) => x * x }, { hessian: "exact" }), TypeError, "hessian");
});
