import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { Check } from "../../lib/core/check.ts";
import { loadWarmStart, saveWarmStart } from "../../lib/core/mod.ts";
import { Random } from "../../lib/core/random.ts";
import { sparse } from "../../lib/linalg/mod.ts";
import { Replay } from "../../lib/nlp/ask_tell.ts";
import { chooseMethod } from "../../lib/nlp/choice.ts";
import type { FunctionNlp, NonlinearProgram } from "../../lib/nlp/mod.ts";
import { zerosLike } from "../../lib/nlp/shared/block.ts";
import type { NlpAnswer } from "../../lib/nlp/shared/method.ts";
import { Model } from "../../lib/nlp/shared/model.ts";
import { readProblem } from "../../lib/nlp/shared/read_problem.ts";
import { ScaledNlp } from "../../lib/nlp/shared/scaling.ts";
import { solveWith } from "../../lib/nlp/solve_nlp.ts";
import { dataTest } from "../support/data.ts";
import { assertKkt, kktErrors } from "./support/kkt.ts";
import { plainSqp } from "./support/plain_sqp.ts";
import { asBlackBox, nlCases, reachesBest } from "./support/sets.ts";

const check = new Check("test");
const solve = (problem: unknown, options = {}) => solveWith({ plainSqp }, problem as NonlinearProgram, options);
const modelOf = (problem: NonlinearProgram) =>
  new Model(check, readProblem(check, problem), { tolerance: 1e-6, noise: 0, differences: {} });
const claim = (problem: NonlinearProgram, answer: NlpAnswer) =>
  solveWith({ liar: { ...plainSqp, integers: true, solve: () => answer } }, problem, {});

/** Problem 71 of Hock and Schittkowski (1981). */
const hs71: FunctionNlp = {
  start: [1, 5, 5, 1],
  lower: 1,
  upper: 5,
  minimize: (x) => (assert(x.every((v) => v >= 1 && v <= 5)), x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]),
  constraints: (x) => [x[0] * x[1] * x[2] * x[3], x.reduce((sum, v) => sum + v * v, 0)],
  rowLower: [25, 40],
  rowUpper: [Infinity, 40],
};

Deno.test("both forms give the same answer and multipliers, in any units and by any difference formula", () => {
  const box = (start: number) => ({ start, lower: 1, upper: 5 });
  const formulas = {
    variables: { a: box(1), b: box(5), c: box(5), d: box(1) },
    maximize: "-(a d (a + b + c) + c)",
    subjectTo: ["a b c d >= least", "a^2 + b^2 + c^2 + d^2 == 40"],
    parameters: { least: 25 },
  };
  const result = solve(formulas, { unit: 16 });
  assertEquals([result.status, result.values.a, result.counts.differences], ["solved", 1, 0]);
  assertAlmostEquals(result.objective, -17.0140173, 1e-5);
  assert(result.y[0] < 0 && result.z[0] < 0 && result.history[0].objective === -16);
  assertKkt(hs71, result);
  assert(kktErrors(hs71, { ...result, y: result.y.map((y) => -y) }).stationarity > 0.1);
  for (const differences of ["forward", "central", "fourth-order"]) {
    let calls = 0;
    const found = solve({ ...hs71, minimize: (x: Float64Array) => (calls++, hs71.minimize!(x)) }, { differences });
    assertEquals([found.status, found.evaluations], ["solved", calls]);
    assertKkt(hs71, found);
  }
  assertEquals(solve(formulas, { warmStart: loadWarmStart(saveWarmStart(result)) }).iterations, 0);
});

Deno.test("a method's word earns nothing", () => {
  const solved = (...x: number[]) => ({ status: "solved" as const, message: "", x: Float64Array.from(x) });
  const stuck = claim({ variables: { x: 0, y: 0 }, minimize: "x^2 + y^2", subjectTo: ["x y == 4"] }, solved(0, 0));
  assert(stuck.status === "breakdown" && stuck.message.includes("subjectTo[0] is violated by 4"));
  assertEquals(
    claim({ variables: { x: { lower: 0 }, y: 0 }, minimize: "1e9 x + (y - 1)^2" }, solved(0, 0)).status,
    "breakdown",
  );
  const line = { variables: { x: { lower: 0, upper: 9 } }, minimize: "1e9 + x" };
  for (const z of [-1, 1]) assertEquals(claim(line, { ...solved(4), z: Float64Array.of(z) }).status, "breakdown");
  assertEquals(
    claim({ variables: ["x"], minimize: "x" }, { ...solved(4), z: Float64Array.of(-1) }).status,
    "breakdown",
  );
  assertEquals(claim({ variables: ["x"], minimize: "x^2" }, solved(1e-4)).status, "inaccurate");
  assertEquals(
    claim({ variables: { k: { integer: true } }, minimize: "(k - 0.5)^2" }, solved(0.5)).status,
    "breakdown",
  );
  assertEquals(claim(line, { ...solved(4), status: "infeasible" }).status, "breakdown");
});

Deno.test("bounds hold without rows, NaN shortens a step or is named, and exceptions pass unchanged", () => {
  const bounded = solve({ variables: { x: { start: 2.5, lower: 2, upper: 3 } }, minimize: "exp(x) - x" });
  assertEquals([bounded.status, bounded.x[0]], ["solved", 2]);
  assertAlmostEquals(bounded.z[0], 1 - Math.exp(2), 1e-12);
  assertAlmostEquals(solve({ variables: { x: 9 }, minimize: "x - 2 sqrt(x)" }).objective, -1, 1e-10);
  assert(solve({ variables: { x: -1 }, minimize: "x - 2 sqrt(x)" }).message.includes("start, the objective is NaN"));
  assert(solve({ variables: { x: -1 }, subjectTo: ["x <= 1", "log(x) >= 0"] }).message.includes("subjectTo[1] is NaN"));
  const own = new Error("mine");
  assert(
    assertThrows(() =>
      solve({
        start: [1],
        minimize: () => {
          throw own;
        },
      })
    ) === own,
  );
});

Deno.test("a stop returns the best feasible point seen", () => {
  const problem = { variables: { x: 0.5, y: 0.1 }, minimize: "-x - 2 y", subjectTo: ["x^2 + y^2 <= 1"] };
  const { status, history, constraints, objective } = solve(problem, {
    onIteration: (row: { iteration: number }) => row.iteration < 1,
  });
  assert(status === "stopped" && history[1].violation > 0.01 && constraints[0] <= 1 && objective <= -0.7);
});

Deno.test("stated noise is allowed for, and unstated noise is not", () => {
  const random = new Random(3), noisy = asBlackBox(hs71, (value) => value * (1 + 1e-6 * random.uniform(-1, 1)));
  const result = solve(noisy, { noise: 1e-6 });
  assert(result.status === "solved" && result.message.includes("hide"));
  assertKkt(hs71, result, 1e-3);
  assert(solve(noisy).status !== "solved");
});

Deno.test("nothing is called outside the safe set, and rows come in the documented order", () => {
  const problem: FunctionNlp = {
    start: [0, 0],
    minimize: ([a, b]) => (assert(a * a + b * b <= 4), (a - 3) ** 2 + (b - 3) ** 2),
    constraints: ([a]) => [a ** 3],
    rowUpper: 1,
    linear: { A: [[0, 1]], upper: 1.5 },
    safeSet: { constraints: ([a, b]) => [a * a + b * b - 4] },
  };
  const result = solve(problem);
  assertEquals(result.status, "solved");
  assertKkt(problem, result);
  [4 / 3, 3, 0].forEach((y, i) => assertAlmostEquals(result.y[i], y, 1e-5));
  assertThrows(() => solve({ ...problem, start: [2, 2] }), RangeError, "safe set");
});

Deno.test("formulas reveal linear rows and give the Hessian, also in other units", () => {
  const model = modelOf({
    variables: { x: 1, y: 2, w: 0 },
    maximize: "x^2 y + w",
    subjectTo: ["(x + 4) / 2 - 3 w <= 1", "x y == 1", "floor(y) + w <= 3"],
  });
  assertEquals([[...model.linearRows], [...model.linearOffsets], [...model.nonlinearVariables]], [
    [1, 0, 0],
    [2, 0, 0],
    [1, 1, 0],
  ]);
  assertEquals(model.pattern.toArray()[0], [0.5, 0, -3]);
  const scaled = new ScaledNlp(model, {
    objective: 4,
    rows: Float64Array.of(1, 8, 1),
    variables: Float64Array.of(2, 1, 1),
  });
  for (
    const [nlp, expected] of [[model, [[-4, 3, 0], [3, 0, 0], [0, 0, 0]]], [scaled, [[-64, 64, 0], [64, 0, 0], [
      0,
      0,
      0,
    ]]]] as const
  ) {
    const hessian = nlp.hessian()!, H = zerosLike(hessian.pattern);
    hessian.evaluate(nlp.start, 1, Float64Array.of(7, 5, 0), H);
    assertEquals<unknown>(H.toArray(), expected);
  }
});

Deno.test("a sparse Jacobian keeps its pattern, and integer slopes come from whole neighbours", () => {
  let column = 1;
  const jacobian = () => sparse({ rows: 60, cols: 60, entries: [[2, column, 5]] });
  const model = modelOf({
    start: new Array(60).fill(2),
    integer: [0, 1],
    upper: [9, ...new Array(59).fill(2)],
    minimize: ([a, b]) => (assert(Number.isInteger(a) && Number.isInteger(b)), a ** 3 + b ** 3),
    constraints: (x) => x.map(() => 0),
    rowUpper: 1,
    jacobian,
  });
  const point = model.point();
  assert(model.evaluate(point) && model.differentiate(point));
  assertEquals([point.g[0], point.g[1], [...point.J.values], model.best!.f], [13, 7, [5], 9]);
  column = 0;
  assertThrows(() => model.differentiate(point), RangeError, "[2][0] is new");
});

Deno.test("bad input is named before any function is called", () => {
  const never = () => assert(false), base = { start: [1], minimize: never, constraints: never, rowUpper: 0 };
  for (
    const [problem, options, words] of [
      [{ ...base, uper: 1 }, {}, '"upper"'],
      [{ ...base, maximize: never }, {}, "only one"],
      [{ ...base, rowUpper: undefined }, {}, "rowLower or rowUpper"],
      [{ ...base, rowLower: 1 }, {}, "must not exceed"],
      [{ ...base, integer: [0] }, {}, "integer variables"],
      [base, { unit: -1 }, "unit must be above"],
      [base, { nois: 1 }, '"noise"'],
      [base, { warmStart: { x: [1, 2] } }, "warmStart.x"],
      [{ variables: { x: { lower: 0.2, upper: 0.8, integer: true } }, minimize: "x" }, {}, "whole number"],
      [{ variables: { x: { strat: 1 } }, minimize: "x" }, {}, '"start"'],
      [{ start: [1], minimize: () => Promise.resolve(1) }, {}, "await"],
      [{ ...hs71, gradient: () => [1, 2] }, {}, "gradient must return"],
    ] as const
  ) assertThrows(() => solve(problem, options), Error, words);
});

Deno.test("the method is chosen from the problem", () => {
  const methods = {
    "sqp-ipm": plainSqp,
    "noisy-sqp": plainSqp,
    "feasible-scp": plainSqp,
    "trust-region-sqp": { ...plainSqp, integers: true },
  };
  const choose = (n: number, more = {}, noise = 0) =>
    chooseMethod(
      check,
      methods,
      readProblem(check, { start: new Array(n).fill(0), minimize: () => 0, ...more }),
      noise,
    );
  assertEquals(
    [
      choose(2),
      choose(900),
      choose(900, {}, 1e-3),
      choose(2, { integer: [0] }),
      choose(2, { safeSet: { constraints: () => [0] } }),
    ],
    ["noisy-sqp", "sqp-ipm", "noisy-sqp", "trust-region-sqp", "feasible-scp"],
  );
});

Deno.test("ask and tell repeats the direct solve, asking for each value once and for a gradient's all together", () => {
  const { minimize, constraints, ...data } = hs71, direct = solve(hs71), sizes = [];
  let rows = 0;
  const solver = new Replay({ plainSqp }, data as object as { start: number[] }, { onIteration: () => rows++ });
  assertThrows(() => solver.tell([]), TypeError, "1 evaluation");
  while (!solver.result) {
    sizes.push(solver.ask().length);
    solver.tell(solver.ask().map((x) => ({ objective: minimize!(x), constraints: constraints!(x) })));
  }
  assertEquals([solver.result.x, rows, Math.max(...sizes)], [direct.x, direct.history.length, 8]);
  assertEquals(sizes.reduce((a, b) => a + b), direct.evaluations);
  for (
    const [options, status] of [[{}, "solved"], [{ timeLimit: 0 }, "time-limit"], [
      { onIteration: () => false },
      "stopped",
    ]] as const
  ) {
    const exact = new Replay({ plainSqp }, { start: [0], rowUpper: 1, maximize: true, derivatives: true }, options);
    while (!exact.result) {
      exact.tell(
        exact.ask().map(([x]) => ({
          objective: 4 * x - x * x,
          gradient: [4 - 2 * x],
          constraints: [x],
          jacobian: [[1]],
        })),
      );
    }
    assertEquals(exact.result.status, status);
    if (status === "solved") assertAlmostEquals(exact.result.y[0], 2, 1e-9);
  }
});

dataTest(
  'every "solved" on the Hock-Schittkowski set passes the independent check',
  "hock-schittkowski",
  async (folder) => {
    let solved = 0, reached = 0;
    for (const { name, best, load } of nlCases(folder).filter(({ variables }) => variables <= 20)) {
      const problem = await load(), result = solve(problem);
      if (result.status !== "solved") continue;
      // s281 ends on bounds that lie 1e-9 from a cusp, where the check's differences mean nothing.
      if (name === "s281") assertEquals(result.x, problem.lower);
      else assertKkt(problem, result, 1e-5, name);
      solved++;
      if (reachesBest(problem, result.x, best)) reached++;
    }
    assert(solved >= 170 && reached >= 160, `${solved} solved, ${reached} at the best value`);
  },
);
