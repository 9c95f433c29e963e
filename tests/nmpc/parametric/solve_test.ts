import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { solveNlp } from "../../../lib/nlp/mod.ts";
import { type ScpOptions, type ScpProblem, scpTracker, solveScp } from "../../../lib/nmpc/mod.ts";
import { coneTutorial } from "../../../lib/problems/parametric.ts";
import { holds, seeds } from "../../support/property.ts";

const { problem: tutorial, solution } = coneTutorial();
const distance = (a: ArrayLike<number>, b: ArrayLike<number>) => Math.hypot(...Array.from(a, (v, i) => v - b[i]));
const circle = (xi: number, a = 2, b = 0): ScpProblem => ({
  variables: { a, b },
  parameters: { xi },
  minimize: "((a - 2)^2 + (b - 1)^2) / 2",
  subjectTo: ["a^2 + b^2 == xi"],
});
const onCircle = (xi: number) => [2 * Math.sqrt(xi / 5), Math.sqrt(xi / 5)];

function follow(options: ScpOptions, steps = 9) {
  const tracker = scpTracker(tutorial, { ...options, warmStart: solveScp(tutorial, { tolerance: 1e-10 }) });
  return Array.from({ length: steps }, (_, k) => {
    const xi = 1.2 + 2.25 * (k + 1) / steps, result = tracker.step({ xi }), [x1, x2] = result.x;
    return { result, xi, error: distance(result.x, solution(xi)), outside: Math.hypot(x1, 1) - x2 };
  });
}

Deno.test("the tutorial's solution and multiplier match their closed forms", () => {
  const { status, x, y } = solveScp(tutorial, { tolerance: 1e-10 }), xi = 1.2;
  assertEquals(status, "solved");
  assert(distance(x, solution(xi)) < 1e-9);
  // Along a curved boundary an interior point's multiplier is less accurate than its duality gap.
  assertAlmostEquals(y[0], (2 * Math.sqrt(xi) - 1) / (8 * Math.sqrt(xi ** 2 - xi ** 1.5)), 1e-7);
});

Deno.test("tracking the tutorial: SCP stays in the cone and SQP leaves it", () => {
  const cases: [ScpOptions, number, number][] = [
    [{}, 0.053756, 0.004307],
    [{ jacobian: "frozen" }, 0.053756, 0.107465],
    [{ linearizeCones: true, hessian: "exact" }, 0.076083, 0.004163],
  ];
  for (const [options, first, last] of cases) {
    const path = follow(options);
    assertAlmostEquals(path[0].error, first, 1e-6);
    assertAlmostEquals(path[8].error, last, 1e-6);
    assert(path.every(({ outside }) => options.linearizeCones ? outside > 5e-4 : outside < 1e-8));
    assert(path.every(({ result }) => result.status === "iteration-limit" && result.residuals.primal > 1e-5));
  }
  assertAlmostEquals(follow({})[0].result.y[0], 0.366030, 1e-5);
});

Deno.test("the tracking error is of second order with exact Jacobians, and of first with frozen ones", () => {
  assertAlmostEquals(follow({}, 36)[35].error, 2.617e-4, 1e-7);
  assertAlmostEquals(follow({ jacobian: "frozen" }, 36)[35].error, 2.692e-2, 1e-5);
});

Deno.test("an unverified step takes one convex program, one evaluation, one adjoint and no Jacobian", () => {
  const calls = { value: 0, jacobian: 0, adjoint: 0 };
  const tracker = scpTracker({
    ...circle(4, ...onCircle(4)),
    subjectTo: [],
    equations: {
      value: ([a, b], { xi }) => (calls.value++, [a * a + b * b - xi]),
      jacobian: ([a, b]) => (calls.jacobian++, [[2 * a, 2 * b]]),
      adjoint: ([a, b], [y]) => (calls.adjoint++, [2 * a * y, 2 * b * y]),
    },
  }, { jacobian: "frozen", verify: false });
  tracker.step({ xi: 4.01 });
  Object.assign(calls, { value: 0, jacobian: 0, adjoint: 0 });
  const { x, work } = tracker.step({ xi: 4.02 });
  assertEquals(calls, { value: 1, jacobian: 0, adjoint: 1 });
  assertEquals([work.convexSolves, work.adjoints, work.jacobians], [1, 1, 0]);
  assert(distance(x, onCircle(4.02)) < 1e-4);
});

Deno.test("every choice of A and H reaches the circle's solution, and not the point where the first step vanishes", () => {
  for (const jacobian of ["exact", "frozen", "block-tr1", "good-broyden"] as const) {
    for (const more of [{}, { hessian: "exact" }, { hessian: "bfgs" }, { regularization: 0.3 }] as const) {
      const { status, x, y } = solveScp(circle(4), { jacobian, ...more, tolerance: 1e-9 });
      assertEquals(status, "solved");
      assert(distance(x, onCircle(4)) < 1e-7);
      assertAlmostEquals(y[0], (Math.sqrt(5 / 4) - 1) / 2, 1e-7);
    }
  }
});

Deno.test("full steps without curvature contract by |2y|, and the default converges where that exceeds 1", () => {
  const plain = { lineSearch: false, tolerance: 0 };
  const [before, after] = [5, 6].map((maxIterations) =>
    distance(solveScp(circle(4, 1.8, 0.8), { ...plain, maxIterations }).x, onCircle(4))
  );
  assertAlmostEquals(after / before, 0.118034, 1e-3);
  assert(solveScp(circle(1, 0.9, 0.4), { lineSearch: false, maxIterations: 40 }).status !== "solved");
  assert(distance(solveScp(circle(1, 0.9, 0.4)).x, onCircle(1)) < 1e-6);
});

Deno.test("a semidefinite cone is exact at every iterate", () => {
  // The matrix is semidefinite for ab ≥ 1, which meets b = a² at (1, 1).
  for (const semidefinite of [[["a", 1], [1, "b"]], [["a"], [1, "b"]]]) {
    const problem = {
      variables: { a: 3, b: 0 },
      minimize: "a + b",
      subjectTo: ["b == a^2"],
      cones: [{ semidefinite }],
    };
    const { status, x, iterations } = solveScp(problem);
    assertEquals(status, "solved");
    assert(distance(x, [1, 1]) < 1e-5);
    for (let maxIterations = 1; maxIterations < iterations; maxIterations++) {
      const [a, b] = solveScp(problem, { maxIterations }).x;
      assert(a > 0 && a * b > 1 - 1e-7);
    }
  }
});

Deno.test("random problems with an ellipsoid agree with solveNlp in x and the multipliers", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed), [p, q, r] = [0, 1, 2].map(() => 3 * random.normal());
      const common = {
        variables: { a: 0, b: { lower: -0.3 }, c: 0 },
        parameters: { p, q, r },
        minimize: "(a - p)^2 + (b - q)^2 + (c - r)^2 + exp(a / 2)",
        subjectTo: ["c == 0.05 sin(a) + 0.3 b", "-0.5 <= a + b <= 0.6"],
      };
      const weight = [[2, 1, 0], [1, 2, 0], [0, 0, 0]];
      const ours = solveScp({ ...common, cones: [{ ellipsoid: ["a", "b", "c"], weight, atMost: 2 }] }, {
        tolerance: 1e-9,
      });
      const subjectTo = [...common.subjectTo, "2 a^2 + 2 a b + 2 b^2 <= 2"];
      const peer = solveNlp({ ...common, subjectTo }, { tolerance: 1e-9 });
      assertEquals([ours.status, peer.status], ["solved", "solved"]);
      assert(distance(ours.x, peer.x) < 1e-4 && distance(ours.y, peer.y) < 1e-3 && distance(ours.z, peer.z) < 1e-3);
    }),
    12,
  );
});

Deno.test("an unbounded subproblem is regularised with a line search, and is a status without", () => {
  const problem = { variables: { a: 1, b: 0.2 }, minimize: "b", subjectTo: ["a^2 + b^2 == 1"] };
  assert(distance(solveScp(problem).x, [0, -1]) < 1e-5);
  const { status, message } = solveScp(problem, { lineSearch: false });
  assertEquals(status, "breakdown");
  assertStringIncludes(message, "unbounded");
});

Deno.test("a tracker names an infeasible or undefined step, and goes on", () => {
  const tracker = scpTracker({
    variables: { a: 0.5 },
    parameters: { xi: 0.25, r: 1 },
    subjectTo: ["a + a^3 == sqrt(xi)"],
    cones: [{ norm: ["a"], atMost: "r" }],
  }, { realTime: false });
  const far = tracker.step({ xi: 100 }), undefinedStep = tracker.step({ xi: -1 });
  assertEquals([far.status, undefinedStep.status], ["infeasible", "breakdown"]);
  assertStringIncludes(far.message, "cones[0]");
  assertStringIncludes(undefinedStep.message, "subjectTo[0]");
  assertAlmostEquals(tracker.step({ xi: 100, r: 3 }).values.a, 2, 1e-5);
});

Deno.test("bad input is refused by name", () => {
  const refuses = (changes: object, text: string, options: object = {}) =>
    assertThrows(() => solveScp({ ...circle(4), ...changes }, options), Error, text);
  for (const formula of ["a b", "abs(a)", "a + floor(a)", "1 / a"]) {
    refuses({ cones: [{ norm: [formula], atMost: 1 }] }, "cones[0] must have formulas that are affine");
  }
  refuses({ cones: [{ norm: ["a"] }] }, "cones[0].atMost");
  refuses({ cones: [{ norm: ["a"], atMost: 1, weight: 2 }] }, '"weight"');
  refuses({ cones: [{ norm: ["a"], ellipsoid: ["b"] }] }, "one of norm");
  refuses({ cones: [{ ellipsoid: ["a"], atMost: "b" }] }, "must have no variable");
  refuses({ cones: [{ ellipsoid: ["a"], atMost: -1 }] }, "at least 0");
  refuses({ cones: [{ ellipsoid: ["a", "b"], weight: [[1, 3], [3, 1]] }] }, "positive semidefinite");
  refuses({ cones: [{ semidefinite: [["a", 1], [2, "b"]] }] }, "must be symmetric");
  refuses({ cones: [{ semidefinite: [["a", 1]] }] }, "square");
  refuses({ cones: [{ semidefinite: [["a"]] }] }, "no semidefinite cone", { linearizeCones: true });
  refuses({ variables: { a: { integer: true }, b: 0 } }, "variables.a must be continuous");
  refuses({ equations: { value: () => [0], jacobian: () => [[1, 2, 3]] } }, "1 × 2");
  refuses({}, "lineSearch must be false", { jacobian: "frozen", lineSearch: true });
  refuses({}, "warmStart.x", { warmStart: { x: [1] } });
  assertThrows(() => scpTracker(circle(4)).step({ xj: 1 }), TypeError, '"xi"');
  assertThrows(() => scpTracker(circle(4)).step({ xi: NaN }), RangeError, "parameters.xi");
});
