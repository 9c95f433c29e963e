import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { asSparse } from "../../../lib/linalg/sparse/build.ts";
import { Matrix } from "../../../lib/linalg/mod.ts";
import { askTellNlp, type FunctionNlp, solveNlp, toFunctionNlp } from "../../../lib/nlp/mod.ts";
import { AugmentedLagrangian } from "../../../lib/nlp/noisy/merit.ts";
import { Point } from "../../../lib/nlp/shared/nlp.ts";
import { ellipticControl, hockSchittkowski, withNoise } from "../../../lib/problems/mod.ts";
import { dataTest } from "../../support/data.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertKkt, violationAt } from "../support/kkt.ts";
import { asBlackBox } from "../support/sets.ts";
import { agreeing, noisyRates } from "./success.ts";

const method = "noisy-sqp";
const OFF = { nonMonotone: 0, internalRestarts: false, externalRestarts: false };
const parcel: FunctionNlp = {
  start: [10, 10, 10],
  lower: 0,
  upper: 42,
  minimize: ([a, b, c]) => -a * b * c,
  constraints: ([a, b, c]) => [a + 2 * b + 2 * c],
  rowLower: 0,
  rowUpper: 72,
};
const collection = hockSchittkowski().map((entry) => ({ ...entry, problem: toFunctionNlp(entry.problem) }));

Deno.test("noisy-sqp finds the parcel and its multiplier with each difference formula", () => {
  for (const differences of ["forward", "central", "fourth-order"] as const) {
    const { status, objective, y } = solveNlp(parcel, { method, differences });
    assertEquals(status, "solved");
    assertAlmostEquals(objective, -3456, 1e-4);
    assertAlmostEquals(y[0], 144, 1e-2);
  }
});

Deno.test("noisy-sqp meets the optimality conditions on the bundled collection", () => {
  for (const { name, problem } of collection) {
    const result = solveNlp(problem, { method });
    assertEquals(result.status, "solved", name);
    assertKkt(problem, result, 1e-5, name);
  }
});

Deno.test("the merit's slope agrees with a difference quotient", () => {
  holds(fc.property(seeds, (seed) => {
    const random = new Random(seed), pattern = asSparse(new Matrix(4, 3, random.normals(12)));
    const [rowLower, rowUpper] = [Float64Array.of(0, -Infinity, -1, 0), Float64Array.of(0, 0, 1, Infinity)];
    const merit = new AugmentedLagrangian({ m: 4, rowLower, rowUpper }), point = new Point({ pattern });
    Object.assign(point, { f: 0, c: random.normals(4), g: random.normals(3), J: pattern });
    const d = random.normals(3), rate = d.reduce((sum, entry, j) => sum + entry * point.g[j], 0);
    merit.y.set(random.normals(4));
    merit.aim(point, d, random.normals(4));
    const at = (t: number) =>
      merit.value({ f: t * rate, c: point.c.map((c, i) => c + t * merit.rates[i]) } as Point, t);
    assertAlmostEquals(merit.slope(point), (at(1e-6) - at(-1e-6)) / 2e-6, 1e-5);
  }));
});

Deno.test("noise picks noisy-sqp, which ends within the noise of the optimum and says so", () => {
  holds(
    fc.property(seeds, (seed) => {
      const result = solveNlp(withNoise(parcel, 1e-3, seed), { noise: 1e-3 });
      assertEquals([result.method, result.status], [method, "solved"]);
      assertStringIncludes(result.message, "Errors in the values hide");
      assert(parcel.minimize!(result.x) < -3456 * 0.995 && violationAt(parcel, result.x) < 1e-4);
    }),
    15,
  );
});

Deno.test("noisy-sqp copes with additive noise and with rounded values", () => {
  const disc: FunctionNlp = {
    start: [2, 0.3],
    minimize: ([x, y]) => (x - 2) ** 2 + (y - 2) ** 2,
    constraints: ([x, y]) => [x * x + y * y - 2],
    rowUpper: 0,
  };
  const random = new Random(3);
  for (const spoil of [(v: number) => v + 1e-3 * random.uniform(-1, 1), (v: number) => Math.round(v * 500) / 500]) {
    const { status, x } = solveNlp(asBlackBox(disc, spoil), { noise: 1e-3 });
    assertEquals(status, "solved");
    assert(Math.hypot(x[0] - 1, x[1] - 1) < 0.03, `${x}`);
  }
});

Deno.test("a breakdown names noise that was not stated, and only that", () => {
  const bowl: FunctionNlp = { start: [3, 0], minimize: ([x, y]) => 1 + x * x + (y - 2) ** 2 };
  for (const noise of [0, 1e-8]) {
    const { status, message } = solveNlp(withNoise(bowl, 1e-3), { method, noise });
    assertEquals(status, "breakdown");
    assertStringIncludes(message, "two calls at one point differ");
  }
  const wrongSlope = solveNlp({ start: [1], minimize: ([x]) => x * x, gradient: () => [-1] }, { method });
  assert(wrongSlope.status === "breakdown" && !wrongSlope.message.includes("two calls"));
});

Deno.test("typicalSize reveals a slope that the noise hides from short steps", () => {
  const far: FunctionNlp = { start: [0, 0], minimize: ([x, y]) => (x - 1000) ** 2 + (y - 3) ** 2 };
  holds(
    fc.property(seeds, (seed) => {
      const { x } = solveNlp(withNoise(far, 0.01, seed), { noise: 0.01, typicalSize: [1000, 1] });
      assert(far.minimize!(x) < 1, `${x}`);
    }),
    10,
  );
});

Deno.test("the recoveries change nothing until something fails, and a seed fixes the run", () => {
  const path = (problem: FunctionNlp, options: object) =>
    solveNlp(problem, { method, ...options }).history.map((row) => row.objective);
  assertEquals(path(parcel, OFF), path(parcel, {}));
  assertEquals(path(withNoise(parcel, 0.01, 5), { noise: 0.01 }), path(withNoise(parcel, 0.01, 5), { noise: 0.01 }));
});

Deno.test("each recovery is used under noise, and only if it is switched on", () => {
  for (const [option, count] of [["nonMonotone", "nonMonotoneSteps"], ["internalRestarts"], ["externalRestarts"]]) {
    const uses = (options: object) =>
      collection.slice(0, 12).reduce((sum, { problem }) => {
        const { details } = solveNlp(withNoise(problem, 0.01), { method, noise: 0.01, ...options });
        return sum + details![(count ?? option) as "internalRestarts"];
      }, 0);
    assert(uses(option === "internalRestarts" ? { nonMonotone: 0 } : {}) > 0, option);
    assertEquals(uses({ [option]: OFF[option as keyof typeof OFF] }), 0, option);
  }
});

Deno.test("scaled restarts reach the elliptic optimum of another method in fewer steps", () => {
  const problem = ellipticControl(9, 6), best = solveNlp(problem, { method: "sqp-ipm", tolerance: 1e-10 }).objective;
  const [plain, scaled] = (["never", 7] as const).map((scaledRestarts) =>
    solveNlp(problem, { method, scaledRestarts })
  );
  for (const { objective } of [plain, scaled]) assertAlmostEquals(objective, best, 1e-8);
  assert(2 * scaled.iterations < plain.iterations && plain.details!.scaledRestarts === 0);
});

Deno.test("noisy-sqp relaxes an inconsistent subproblem", () => {
  const problem = { variables: { x: { start: 0.1, lower: 0, upper: 3 } }, minimize: "x", subjectTo: ["x^2 >= 4"] };
  const { status, x, details } = solveNlp(problem, { method });
  assert(status === "solved" && details!.relaxedSubproblems > 0);
  assertAlmostEquals(x[0], 2, 1e-6);
});

Deno.test("noisy-sqp serves ask and tell", () => {
  const { minimize, constraints, start } = parcel;
  const solver = askTellNlp({ start, lower: 0, upper: 42, rowLower: [0], rowUpper: [72] }, { method });
  while (!solver.result) {
    solver.tell(solver.ask().map((x) => ({ objective: minimize!(x), constraints: constraints!(x) })));
  }
  assertEquals(solver.result.x, solveNlp(parcel, { method }).x);
});

Deno.test("noisy-sqp and withNoise name bad arguments", () => {
  for (const options of [{ nonMonotone: -1 }, { scaledRestarts: 0 }, { maxTrials: 0.5 }, { maxRestarts: NaN }]) {
    assertThrows(() => solveNlp(parcel, { method, ...options }), RangeError, Object.keys(options)[0]);
  }
  assertThrows(() => withNoise(parcel, 1), RangeError, "level");
  assertThrows(() => withNoise({ variables: ["x"] } as never, 0.1), TypeError, "toFunctionNlp");
});

dataTest("noisy-sqp reaches its success rates on the public collection", "hock-schittkowski", async (folder) => {
  const set = await agreeing(folder), exact = noisyRates(set, 0, 1), noisy = noisyRates(set, 0.01, 1);
  assert(exact.lenient >= 0.98 && noisy.lenient >= 0.85 && noisy.strict >= 0.75, Deno.inspect({ exact, noisy }));
});
