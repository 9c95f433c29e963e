import { assert, assertAlmostEquals, assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { askTellNlp, type FunctionNlp, solveNlp, toFunctionNlp } from "../../lib/nlp/mod.ts";
import { classifyRun, mixedIntegerProblems, wellRelinking } from "../../lib/problems/mod.ts";
import { dataTest } from "../support/data.ts";
import { holds, seeds } from "../support/property.ts";
import { assertKkt, violationAt } from "./support/kkt.ts";
import { asBlackBox, nlCases } from "./support/sets.ts";

const method = "mixed-integer-sqp", collection = mixedIntegerProblems();
const onGridVariants = ["trust-region", "outer-approximation", "interleaved"] as const;
const variants = [...onGridVariants, "branch-and-bound"] as const;
const named = (name: string) => toFunctionNlp(collection.find((entry) => entry.name === name)!.problem);

/** Values only, and an exception at any fractional or out-of-bounds point. */
function onGrid(given: FunctionNlp, calls = { count: 0 }): FunctionNlp {
  const problem = asBlackBox(given), { start, lower, upper, integer } = problem;
  return {
    ...problem,
    minimize(x) {
      calls.count++;
      if (violationAt({ start, lower, upper, integer }, x) > 0) throw new RangeError(`called at ${x}`);
      return problem.minimize!(x);
    },
  };
}

Deno.test("nvs03 is solved from every start, with the paper's heuristics off too", () => {
  for (let p = 0; p <= 20; p += 4) {
    for (let q = 0; q <= 20; q += 4) {
      const result = solveNlp({ ...onGrid(named("nvs03")), start: [p + 0.3, q] }, {
        method,
        restarts: 0,
        scaleHessian: false,
        memory: 1,
      });
      assertEquals([result.status, ...result.x], ["solved", 4, 2]);
    }
  }
});

Deno.test("integers choose the method; calls are counted; no global optimum is promised", () => {
  const calls = { count: 0 }, result = solveNlp(onGrid(named("synthes1"), calls));
  assertEquals([result.method, result.evaluations], [method, calls.count]);
  assert(result.message.includes("local"));
});

for (const variant of variants) {
  Deno.test(`${variant}: the convex synthesis problem, which is undefined on part of its box`, () => {
    const problem = named("synthes1"), result = solveNlp(problem, { method, variant });
    assertEquals([result.status, ...result.x.slice(3)], ["solved", 0, 1, 0]);
    assertAlmostEquals(result.objective, 6.009759, 1e-5);
    assertKkt(problem, result);
    if (result.details!.masters > 0) assertAlmostEquals(result.details!.masterBound!, 6.009759, 1e-4);
  });

  Deno.test(`${variant}: no grid point, no integers, fixed integers, maximising, no lower limit`, () => {
    const solve = (problem: Parameters<typeof solveNlp>[0]) => solveNlp(problem, { method, variant });
    const k = { integer: true, lower: -5, upper: 5 };
    assertEquals(solve({ variables: { k }, minimize: "k", subjectTo: ["k^2 == 2"] }).status, "infeasible");
    assertAlmostEquals(solve({ variables: { x: 0 }, minimize: "(x - 0.5)^2" }).values.x, 0.5, 1e-6);
    const top = solve({
      variables: { k, x: 0, fixed: { ...k, lower: 5 } },
      maximize: "fixed - (k - 2.3)^2 - (x - k)^2",
    });
    assertEquals([top.status, top.values.k], ["solved", 2]);
    assertAlmostEquals(top.objective, 4.91, 1e-8);
    assertEquals(solve({ variables: { k, x: 0 }, minimize: "k^2 - x" }).status, "unbounded");
  });
}

Deno.test("on convex problems the master and branching find what enumeration finds", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed),
        [a, b, c] = [0, 1, 2].map(() => random.uniform(-3, 3)),
        k = { integer: true, lower: -4, upper: 4 };
      const problem = {
        variables: { p: k, q: k, x: 0 },
        minimize: "(p + q - a)^2 + exp(0.3 (p - q) + b) + (x - p - c)^2",
        subjectTo: ["x^2 + q^2 <= 7"],
        parameters: { a, b, c },
      };
      let best = Infinity;
      for (let p = -4; p <= 4; p++) {
        for (let q = -2; q <= 2; q++) {
          const excess = Math.max(0, Math.abs(p + c) - Math.sqrt(7 - q * q));
          best = Math.min(best, (p + q - a) ** 2 + Math.exp(0.3 * (p - q) + b) + excess ** 2);
        }
      }
      for (const variant of variants.slice(1)) {
        assertAlmostEquals(solveNlp(problem, { method, variant }).objective, best, 1e-4, variant);
      }
    }),
    15,
  );
});

Deno.test("black boxes stay on the grid, end at checked points, and outer approximation is never worse", () => {
  const missed = [];
  for (const { name, problem: formulas, best } of [...collection, wellRelinking(3), wellRelinking(4, 2)]) {
    const problem = toFunctionNlp(formulas);
    const [plain, outer] = onGridVariants.map((variant) => {
      const result = solveNlp(onGrid(problem), { method, variant, maxIterations: 500 });
      if (result.status === "solved") assertKkt(problem, result, 1e-5, name);
      if (result.status === "solved") assert(result.objective >= best - 1e-4, `${name} beats its optimum`);
      return result;
    });
    assertEquals(plain.status, "solved", name);
    assert(outer.objective <= plain.objective + 1e-5, name);
    if (plain.objective > best + 0.01 * (Math.abs(best) || 1)) missed.push(name);
  }
  // Most of these problems are not convex, so the paper's rate is all that can be asked.
  assert(missed.length <= 0.15 * 14, `missed ${missed}`);
});

Deno.test("every switch leaves a working method, and changes the run", () => {
  const problem = asBlackBox(toFunctionNlp(wellRelinking(4, 3).problem)), usual = solveNlp(problem, { method });
  const switches = [
    { corrections: false },
    { scaleHessian: false },
    { restarts: 0 },
    { binaryRegion: false, radius: 2 },
    { integerSlopes: "small-step" },
    { seed: 2 },
    { maxNodes: 3, branching: "least-fractional", selection: "depth-first" },
  ] as const;
  for (const options of switches) {
    const result = solveNlp(problem, { method, ...options });
    assertKkt(problem, result);
    assert(result.evaluations !== usual.evaluations, Deno.inspect(options));
  }
});

Deno.test("given slopes save the neighbours, except for the variables listed", () => {
  const firstCost = (integerSlopes: "given" | "grid" | number[]) =>
    solveNlp(named("nvs03"), { method, integerSlopes }).history[0].evaluations;
  assertEquals([firstCost("given"), firstCost([1]), firstCost("grid")], [1, 3, 5]);
  assertThrows(() => firstCost([2]), RangeError, "integerSlopes");
  assertThrows(() => solveNlp(named("nvs03"), { method, restarts: -1 }), RangeError, "restarts");
  assertThrows(
    () => solveNlp(onGrid(named("nvs03")), { method, integerSlopes: "small-step" }),
    RangeError,
    "called at",
  );
});

Deno.test("a stop returns the best feasible point seen, and an exception passes", () => {
  for (const variant of variants) {
    const inner = asBlackBox(named("nvs04"));
    let least = Infinity;
    const minimize = (x: Float64Array) => {
      if (x.every(Number.isInteger)) least = Math.min(least, inner.minimize!(x));
      return inner.minimize!(x);
    };
    let seen = NaN;
    const onIteration = ({ iteration }: { iteration: number }) => (seen = least, iteration < 4);
    const result = solveNlp({ ...inner, minimize }, { method, variant, onIteration });
    assertEquals(result.status, "stopped");
    assert(result.objective <= seen && result.x.every(Number.isInteger), variant);
    assertEquals(solveNlp(inner, { method, variant, timeLimit: 1e-9 }).status, "time-limit");
  }
  const failure = new Error("the simulator failed");
  const minimize = ([k]: Float64Array) => {
    if (k < 5) throw failure;
    return k;
  };
  assertStrictEquals(assertThrows(() => solveNlp({ start: [9], integer: [0], minimize })), failure);
});

dataTest(
  "mixed-integer-sqp succeeds on 85 % of the smaller MINLPLib problems, on the grid",
  "minlplib",
  async (folder) => {
    const cases = nlCases(folder).filter(({ variables }) => variables <= 30), costs: number[] = [];
    for (const { load, best } of cases) {
      const problem = await load(), { x, evaluations } = solveNlp(onGrid(problem));
      const run = { objective: problem.minimize!(x), violation: violationAt(problem, x), best, converged: false };
      if (classifyRun(run) === "successful") costs.push(evaluations);
    }
    assert(costs.length >= 0.85 * cases.length, `${costs.length} of ${cases.length}`);
    assert(costs.reduce((sum, cost) => sum + cost) <= 1000 * costs.length);
  },
);

Deno.test("a single request to stop is heeded at whichever iteration it comes", () => {
  const problem = named("ex1226");
  for (const variant of variants) {
    const { iterations } = solveNlp(problem, { method, variant });
    for (let k = 0; k < iterations; k++) {
      const result = solveNlp(problem, { method, variant, onIteration: ({ iteration }) => iteration !== k });
      assertEquals([result.status, result.iterations], ["stopped", k], variant);
    }
  }
});

Deno.test("integers without bounds, holes in the domain, a safe set, and ask-and-tell", () => {
  const k = { integer: true };
  for (const variant of variants) {
    const falling = solveNlp({ variables: { k }, minimize: "-k" }, { method, variant });
    assert(falling.status === "unbounded" && falling.objective < -1e10, `${variant}: ${falling.message}`);
  }
  assertEquals(solveNlp({ variables: { k }, minimize: "(k - 123456.4)^2" }).values.k, 123456);
  assertEquals(solveNlp({ start: [30], integer: [0], minimize: ([k]) => k - 4 * Math.log(k) }).x[0], 4);
  assertEquals(solveNlp({ start: [-3], integer: [0], minimize: ([k]) => Math.log(k) }).status, "breakdown");
  const safe = solveNlp({
    start: [0, 0],
    integer: [0],
    minimize: ([k, x]) => (assert(k <= 3), (k - 9) ** 2 + (x - 0.5) ** 2),
    safeSet: { constraints: ([k]) => [k - 3] },
  });
  assertEquals([safe.status, safe.x[0]], ["solved", 3]);
  const solver = askTellNlp({ start: [0, 0], integer: [0], lower: -9, upper: 9 });
  while (!solver.result) solver.tell(solver.ask().map(([k, x]) => (k - 2.7) ** 2 + (x - k / 2) ** 2));
  assertEquals([solver.result.status, solver.result.x[0]], ["solved", 3]);
  assertAlmostEquals(solver.result.x[1], 1.5, 1e-5);
});

Deno.test("a concave cost may start or end at zero units, where its derivatives are not finite", () => {
  const n = { integer: true, lower: 0, upper: 10 }, x = { lower: 0, upper: 10 };
  for (const variant of variants) {
    const fromZero = solveNlp({ variables: { n, x }, minimize: "3 sqrt(n) + x^2", subjectTo: ["n + x >= 4.5"] }, {
      method,
      variant,
    });
    assertEquals([fromZero.status, fromZero.values.n], ["solved", 4], variant);
  }
  const toZero = solveNlp({
    variables: { n: { ...n, start: 3 }, v: { start: 2, lower: 1, upper: 10 }, x },
    minimize: "30 (n * v)^0.6 + x^2",
    subjectTo: ["n * v + x >= 2"],
  });
  assertEquals([toZero.status, toZero.values.n], ["solved", 0]);
  assertAlmostEquals(toZero.objective, 4, 1e-5);
});

Deno.test("further restarts look further away", () => {
  const twoValleys = ([k]: Float64Array) => Math.min(k * k, (Math.abs(k) - 30) ** 2 - 1);
  const least = (restarts: number) =>
    solveNlp({ start: [0], integer: [0], minimize: twoValleys }, { method, restarts }).objective;
  assertEquals([least(4), least(20)], [0, -1]);
});

Deno.test("a costly search skips the random restarts, unless a number is asked for", () => {
  const cost = (n: number, restarts?: number) =>
    solveNlp({
      start: new Array(n).fill(0),
      integer: [0],
      minimize: (x) => x.reduce((sum, value, j) => sum + Math.cosh(value - Math.sin(j + 1)), 0),
    }, { method, restarts }).evaluations;
  assertEquals(cost(2), cost(2, 4));
  assertEquals(cost(25), cost(25, 2));
  assert(cost(25, 4) > cost(25));
});

Deno.test("the integers found do not depend on the objective's units", () => {
  for (const variant of onGridVariants) {
    for (const unit of [1, 1e-9, 1e-14]) {
      const minimize = ([a, b, c]: Float64Array) =>
        unit * ((a - 7.3) ** 2 + (b + 4.6 + 0.3 * a) ** 2 + (c - a / 3) ** 2);
      const problem = onGrid({ start: [0, 0, 0], lower: -20, upper: 20, integer: [0, 1], minimize });
      const { status, x } = solveNlp(problem, { method, variant });
      assertEquals([status, x[0], x[1]], ["solved", 7, -7]);
      assertAlmostEquals(x[2], 7 / 3, 1e-4);
    }
  }
});
