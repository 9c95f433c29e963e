// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { solveQp } from "../../../lib/convex/mod.ts";
import { infeasibilityError, optimalityError, rayError } from "./verify.ts";

function solved(problem, optimum, options = {}) {
  const result = solveQp(problem, options);
  assertEquals(result.status, "solved", result.message);
  assertAlmostEquals(result.objective, optimum, 1e-7 * (Math.abs(optimum) || 1));
  assert(optimalityError(problem, result) < 1e-7);
  return result;
}

function assertNear(actual, expected, tolerance = 1e-6) {
  assertEquals(actual.length, expected.length);
  expected.forEach((entry, i) => assertAlmostEquals(actual[i], entry, tolerance));
}

function assertInfeasible(problem) {
  const { status, certificate, objective } = solveQp(problem);
  assertEquals([status, objective], ["infeasible", problem.maximize ? -Infinity : Infinity]);
  assert(infeasibilityError(problem, certificate as never) < 1e-7);
}

const PRODUCTION = { c: [3, 5], A: [[1, 0], [0, 2], [3, 2]], rowUpper: [4, 12, 18], lower: 0, maximize: true };

Deno.test("maximize reports f with its constant, and the multipliers of minimising -f", () => {
  const { x, y, z, history } = solved({ ...PRODUCTION, constant: 4 }, 40);
  assertNear(x, [2, 6]);
  assertNear(y, [0, 1.5, 1]);
  assertNear(z, [0, 0]);
  assertAlmostEquals(history.at(-1)!.objective, 40, 1e-6);
  solved({ H: [[-2]], c: [4], maximize: true, upper: 10 }, 4);
});

Deno.test("multipliers are positive at an upper bound and negative at a lower one", () => {
  assertNear(solved({ c: [-2, 3, 5], lower: [0, 1, 2], upper: [4, 5, 2] }, 5).z, [2, -3, -5]);
});

Deno.test("an indefinite H is named, though its diagonal is positive", () => {
  assertThrows(() => solveQp({ H: [[1, 3], [3, 1]], c: [0, 0], lower: -1, upper: 1 }), RangeError, "it is indefinite");
  assertThrows(() => solveQp({ H: [[1e8, 0], [0, -1e-3]], c: [0, 0] }), RangeError, "1 negative eigenvalue");
  assertThrows(() => solveQp({ H: [[0, 1], [1, 0]], c: [0, 0] }), RangeError, "it is indefinite");
  assertThrows(() => solveQp({ H: 1, c: [0], maximize: true }), RangeError, "negative semidefinite under maximize");
});

Deno.test("an eigenvalue at rounding level is no reason to refuse", () => {
  const v = [1, 2, 3], H = v.map((a) => v.map((b) => a * b));
  assertNear(solved({ H, c: v.map((a) => -6 * a), lower: 0, upper: 1 }, -18).x, [1, 1, 1], 1e-3);
});

Deno.test("an unbounded QP comes with its ray and a feasible point", () => {
  const problem = { H: [[2, -2], [-2, 2]], c: [-1, 0], lower: 0 },
    { status, certificate, objective, x } = solveQp(problem);
  assertEquals([status, objective], ["unbounded", -Infinity]);
  assertNear(certificate!.x, [1, 1]);
  assert(rayError(problem, certificate as never) < 1e-8 && x.every((entry) => entry >= 0));
});

Deno.test("a problem with a ray of descent but no feasible point is infeasible", () => {
  assertInfeasible({ c: [-1, -1], A: [[1, -1], [-1, 1]], rowLower: 1, lower: 0 });
});

Deno.test("dependent rows are solved when consistent and refuted when not", () => {
  const problem = { c: [1, 2], A: [[1, 1], [2, 2], [3, 3]], lower: 0 };
  solved({ ...problem, rowLower: [1, 2, 3], rowUpper: [1, 2, 3] }, 1);
  assertInfeasible({ ...problem, rowLower: [1, 2, 3.001], rowUpper: [1, 2, 3.001] });
});

Deno.test("a set with no interior is ordinary input", () => {
  solved({
    c: [1, -1, 1],
    A: [[1, 1, 0], [1, 1, 0], [0, 1, 1]],
    rowLower: [1, -Infinity, -Infinity],
    rowUpper: [Infinity, 1, 0],
    lower: 0,
  }, 1);
});

Deno.test("huge bounds do no harm when idle, and hold when active", () => {
  for (const huge of [1e6, 1e10, 1e15, 1e20, 1e30, 1e100, Number.MAX_VALUE]) {
    solved({ ...PRODUCTION, rowLower: -huge, upper: huge }, 36);
    solved({ H: [[2, 0], [0, 2]], c: [-2, -4], lower: -huge, upper: huge }, -5);
    assertInfeasible({ c: [1, 1], A: [[1, 1], [1, 1]], rowLower: [2, -huge], rowUpper: [huge, 1], upper: huge });
    if (huge > 1e30) continue;
    solved({ c: [-1], lower: 0, upper: huge }, -huge);
    solved({ c: [1], lower: huge }, huge);
    solved({ c: [-1, 1], A: [[1, 1]], rowLower: 1, lower: [0, 2], upper: huge }, 2 - huge);
  }
});

Deno.test("a large solution is not mistaken for none", () => {
  const n = 11,
    growth = Array.from(
      { length: n - 1 },
      (_, i) => Array.from({ length: n }, (_, j) => j === i ? -10 : +(j === i + 1)),
    );
  const last = Array.from({ length: n }, (_, j) => +(j === n - 1)), lower = last.toReversed();
  solved({ c: last, A: growth, rowLower: 0, lower }, 1e10);
  solved({ c: last, A: growth, rowUpper: 0, upper: lower.map((one) => one || Infinity), maximize: true }, 1e10);
  solved({ H: [[1e-12]], c: [-1], lower: 0 }, -5e11);
  solved({ H: [[1, 0], [0, 1e-12]], c: [0, -1], A: [[1, 1]], rowLower: 0 }, -5e11);
});

Deno.test("tiny data are solved to their own scale", () => {
  assertNear(solved({ ...PRODUCTION, c: [3e-12, 5e-12] }, 36e-12).x, [2, 6]);
  solved({ ...PRODUCTION, rowUpper: [4e-12, 12e-12, 18e-12] }, 36e-12);
  assertInfeasible({ c: [1], A: [[1e-10]], rowLower: 2e-10, upper: 1 });
});

Deno.test("empty rows, empty columns and empty problems", () => {
  solved({ c: [], constant: 3 }, 3);
  solved({ c: [0, 0] }, 0);
  solved({ c: [1, 0], A: [[0, 0], [0, 0]], rowLower: [0, -1], rowUpper: [0, 1], lower: [2, -Infinity] }, 2);
  assertInfeasible({ c: [1], A: [[0]], rowLower: 1, lower: 0 });
  assertInfeasible({ c: [1], A: [[0]], rowLower: 1e-3, rowUpper: 1e-3, maximize: true });
  assertEquals(solveQp({ c: [0, 2] }).status, "unbounded");
});

Deno.test("limits and the callback end a solve with a status", () => {
  const limited = solveQp(PRODUCTION, { maxIterations: 2 });
  assertEquals([limited.status, limited.iterations, limited.history.length], ["iteration-limit", 2, 3]);
  assertEquals(solveQp(PRODUCTION, { timeLimit: 0 }).status, "time-limit");
  assertEquals(solveQp(PRODUCTION, { onIteration: ({ iteration }) => iteration < 1 }).status, "stopped");
  assertAlmostEquals(solved(PRODUCTION, 36, { tolerance: 1e-13 }).objective, 36, 1e-11);
});

Deno.test("a loose tolerance never proves infeasibility, and an impossible one is not called met", () => {
  assertEquals(solveQp(PRODUCTION, { tolerance: 0.5 }).status, "solved");
  const { status, x } = solveQp({ H: [[3, 1], [1, 7]], c: [-0.1, -0.7], A: [[0.3, 0.7]], rowLower: 1.1 }, {
    tolerance: 1e-25,
  });
  assertEquals(status, "inaccurate");
  assertAlmostEquals(0.3 * x[0] + 0.7 * x[1], 1.1, 1e-12);
});

Deno.test("bad input is refused by name", () => {
  const refuses = (problem, kind, text) => assertThrows(() => solveQp(problem), kind, text);
  refuses({ c: [1, NaN] }, RangeError, "c[1]");
  refuses({ c: [1, 1], H: [[1, 1], [0, 1]] }, RangeError, "H must be symmetric");
  refuses({ c: [1, 1], A: [[1, 1, 1], [1, 1, 1]], rowUpper: 1 }, TypeError, "A must have 2 columns");
  refuses({ c: [1], A: [[1]] }, TypeError, "A needs rowLower or rowUpper");
  refuses({ c: [1], rowUpper: 1 }, TypeError, "need A");
  refuses({ c: [1], lower: 2, upper: 1 }, RangeError, "lower[0] must not exceed upper[0]");
  refuses({ c: [1], maximise: true }, TypeError, '"maximize"');
});

Deno.test("the problem is left as it was", () => {
  const problem = { ...PRODUCTION, c: Float64Array.of(3, 5) }, copy = structuredClone(problem);
  solveQp(problem);
  assertEquals(problem, copy);
});
