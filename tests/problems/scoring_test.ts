import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { classifyRun, compareSolvers, priorityValues } from "../../lib/problems/scoring.ts";

const NO = Infinity;

Deno.test("priority values match the example of Exler, Lehmann and Schittkowski", () => {
  const w = priorityValues({ a: [NO, 5.2, 1.3, 4, 7], b: [0.3, NO, 1.5, NO, 8.2], c: [3, 11.2, NO, NO, 12.2] });
  [1, 1.1357, 1.9737].forEach((value, i) => assertAlmostEquals(Object.values(w)[i], value, 1e-4));
});

Deno.test("solvers with no problem in common are compared through a third, or not at all", () => {
  const w = priorityValues({ a: [1, NO], b: [2, 2], c: [NO, 6], none: [NO, NO] });
  assertAlmostEquals(w.c, 6, 1e-12);
  assert(Number.isNaN(w.none));
  assert(Object.values(priorityValues({ a: [1, NO], c: [NO, 6] })).every(Number.isNaN));
  assertThrows(() => priorityValues({ a: [1, 2], b: [1] }), TypeError, "costs.b must have 2 entries");
  assertThrows(() => priorityValues({ a: [0] }), RangeError, "costs.a[0]");
});

Deno.test("the success rule is relative, except at a best value of zero", () => {
  const verdict = (objective: number, best: number, violation = 0, converged = true) =>
    classifyRun({ objective, best, violation, converged });
  assertEquals([verdict(-99.1, -100), verdict(-98.9, -100)], ["successful", "acceptable"]);
  assertEquals([verdict(0.009, 0, 0, false), verdict(0.011, 0, 0, false)], ["successful", "error"]);
  assertEquals([verdict(0, 0, 2e-4), verdict(NaN, 0), verdict(0, 0, NaN)], ["error", "error", "error"]);
});

Deno.test("a comparison counts acceptable runs only under the lenient rule", () => {
  const solvers = {
    local: (best: number) => ({ objective: 3, best, violation: 0, converged: true, cost: best }),
    global: (best: number) => ({ objective: best, best, violation: 0, converged: true, cost: 6 }),
  };
  const { scores, costs } = compareSolvers([2, 3], solvers);
  assertEquals(costs, { local: [NO, 3], global: [6, 6] });
  assertEquals([scores[0].acceptable, scores[0].meanGap, scores[1].priority], [1, 0.5, 2]);
  assertAlmostEquals(compareSolvers([2, 3], solvers, { lenient: true }).scores[1].priority, 12 / 5, 1e-12);
});
