import { assert, assertAlmostEquals, assertEquals, assertMatch } from "@std/assert";
import type { Status } from "../../lib/core/status.ts";
import type { AnyNlpMethod } from "../../lib/nlp/methods.ts";
import { type FormulaNlp, solveNlp, toFunctionNlp } from "../../lib/nlp/mod.ts";
import { solveWith } from "../../lib/nlp/solve_nlp.ts";
import { sqpIpm } from "../../lib/nlp/sqp_ipm/method.ts";
import { asBlackBox } from "./support/sets.ts";

/** The results with no options for formulas and for bare functions, and of "sqp-ipm" for the latter. */
function solveEachWay(problem: FormulaNlp) {
  const bare = asBlackBox(toFunctionNlp(problem));
  return [solveNlp(problem), solveNlp(bare), solveNlp(bare, { method: "sqp-ipm" })];
}

Deno.test("a start where both gradients vanish is left", () => {
  for (
    const { status, objective } of solveEachWay({
      variables: ["x", "y"],
      minimize: "x^2 + y^2",
      subjectTo: ["x y == 4"],
    })
  ) {
    assertEquals(status, "solved");
    assertAlmostEquals(objective, 8, 1e-5);
  }
});

Deno.test("bounds hold when there are no rows", () => {
  for (
    const { status, x, z } of solveEachWay({
      variables: { x: { start: 2.5, lower: 2, upper: 3 } },
      minimize: "exp(x) - x",
    })
  ) {
    assertEquals(status, "solved");
    assertAlmostEquals(x[0], 2, 1e-6);
    assertAlmostEquals(z[0], 1 - Math.E ** 2, 1e-5);
  }
});

Deno.test("NaN is named at the start, and shortens a later step", () => {
  for (const { status, message } of solveEachWay({ variables: { x: -1 }, minimize: "x - 2 sqrt(x)" })) {
    assertEquals(status, "breakdown");
    assertMatch(message, /start, the objective is NaN/);
  }
  for (const { status, x } of solveEachWay({ variables: { x: 9 }, minimize: "x - 2 sqrt(x)" })) {
    assertEquals(status, "solved");
    assertAlmostEquals(x[0], 1, 1e-5);
  }
});

/** A method that stays at the start for up to `iterations`, and then claims `status`. */
const idle = (status: Status, iterations = 3): AnyNlpMethod => ({
  optionNames: [],
  maxIterations: 5,
  configure: () => ({}),
  solve({ model, run }) {
    const point = model.point();
    model.evaluate(point);
    for (let iteration = 0; iteration <= iterations; iteration++) {
      const stop = run.record({ iteration, ...model.progress(point) });
      if (stop) return { ...stop, x: point.x };
    }
    return { status, message: "It gave up", x: point.x };
  },
});
const bowl = { start: [0, 0], minimize: ([x, y]: Float64Array) => Math.cosh(x - 1) + Math.cosh(y - 2) };
const after = (first: AnyNlpMethod, options = {}) =>
  solveWith({ "noisy-sqp": first, "sqp-ipm": sqpIpm }, bowl, options);

Deno.test("formulas go to the exact-Hessian method, and a failure goes on to the next method in one history", () => {
  assertEquals(solveNlp({ variables: ["x"], minimize: "(x - 1)^2" }).method, "sqp-ipm");
  for (const first of [idle("breakdown"), idle("infeasible"), idle("solved"), idle("breakdown", 99)]) {
    const seen: number[] = [],
      result = after(first, { onIteration: (row: { iteration: number }) => void seen.push(row.iteration) });
    assertEquals([result.status, result.method], ["solved", "sqp-ipm"]);
    assertMatch(result.message, /Also tried: "noisy-sqp"/);
    assertAlmostEquals(result.objective, 2, 1e-9);
    assertEquals(seen, result.history.map((_, k) => k));
  }
});

Deno.test("the caller's method, limit and stop hold for the whole solve", () => {
  assertEquals(after(idle("breakdown"), { method: "noisy-sqp" }).status, "breakdown");
  assertEquals(after(idle("breakdown"), { onIteration: () => false }).history.length, 1);
  for (const maxIterations of [2, 3, 4, 6]) {
    const { status, iterations } = after(idle("breakdown"), { maxIterations });
    assert(status !== "solved" && iterations === maxIterations);
  }
});

Deno.test("under noise, a later method's success does not displace a clearly lower point", () => {
  const valley = { start: [-1.2, 1], minimize: ([x, y]: Float64Array) => 100 * (y - x * x) ** 2 + (1 - x) ** 2 };
  for (const noise of [3e-2, 1e-2, 3e-3]) {
    const first = solveNlp(valley, { noise, method: "noisy-sqp" });
    assert(solveNlp(valley, { noise }).objective <= first.objective + 2 * noise);
  }
});
