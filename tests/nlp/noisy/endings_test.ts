// How "noisy-sqp" and "feasible-scp" end when they cannot simply converge.
import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { type FunctionNlp, solveNlp, toFunctionNlp } from "../../../lib/nlp/mod.ts";
import { segmentedBeam, withNoise } from "../../../lib/problems/mod.ts";

const valley = ([x, y]: Float64Array) => 100 * (y - x * x) ** 2 + (1 - x) ** 2;
const disc: FunctionNlp = {
  start: [-0.5, 0.5],
  minimize: valley,
  constraints: ([x, y]) => [x * x + y * y],
  rowUpper: 1,
};

for (const method of ["noisy-sqp", "feasible-scp"] as const) {
  Deno.test(`${method} passes on the user's exception unchanged`, () => {
    for (const calls of [1, 3, 20, 45]) {
      const fault = new Error("the simulator failed");
      let made = 0;
      const minimize = (x: Float64Array) => {
        if (++made === calls) throw fault;
        return valley(x);
      };
      assert(assertThrows(() => solveNlp({ ...disc, minimize }, { method })) === fault);
    }
  });

  Deno.test(`${method} returns the best feasible point after a stop or a limit`, () => {
    for (const last of [0, 2, 5]) {
      const stopped = solveNlp(disc, { method, onIteration: ({ iteration }) => iteration < last });
      const feasible = stopped.history.filter((row) => row.violation <= 1e-6).map((row) => row.objective);
      assertEquals(stopped.status, "stopped");
      assert(valley(stopped.x) <= Math.min(...feasible) && Math.hypot(...stopped.x) <= 1 + 1e-6);
    }
    const late = solveNlp(disc, { method, timeLimit: 1e-9 });
    assertEquals([late.status, [...late.x]], ["time-limit", disc.start]);
  });

  Deno.test(`${method} does not call a noisy run solved that was cut short`, () => {
    for (const maxIterations of [1, 2, 3, 4, 5]) {
      const beam = withNoise(toFunctionNlp(segmentedBeam()), 0.05);
      const stopped = solveNlp(beam, { method, noise: 0.05, onIteration: (row) => row.iteration < maxIterations });
      assertEquals(stopped.status, "stopped");
      assertEquals(solveNlp(beam, { method, noise: 0.05, maxIterations }).status, "iteration-limit");
    }
  });

  Deno.test(`${method} reports infeasible and unbounded problems`, () => {
    const variables = { x: 0.3, y: 0.1 };
    for (const subjectTo of [["x^2 + y^2 <= 1", "x + y >= 3"], ["x + y == 1", "x + y == 2"], ["x^2 + y^2 == -1"]]) {
      assertEquals(
        solveNlp({ variables, minimize: "x^2 - y", subjectTo }, { method }).status,
        "infeasible",
        `${subjectTo}`,
      );
    }
    assertEquals(solveNlp({ variables, minimize: "y^2 - x", subjectTo: ["x >= y"] }, { method }).status, "unbounded");
  });

  Deno.test(`${method} takes no tiny step at an infeasible point for success`, () => {
    const result = solveNlp({ variables: ["x", "y"], minimize: "x^2 + y^2", subjectTo: ["x y == 4"] }, { method });
    assertEquals(result.status, "infeasible");
    assertStringIncludes(result.message, "violated by 4");
  });

  Deno.test(`${method} keeps to bounds, and to fixed variables`, () => {
    const variables = { x: { start: 2.5, lower: 2, upper: 3 }, y: { lower: 1, upper: 1 } };
    const { status, x, z } = solveNlp({ variables, minimize: "exp(x) - x y" }, { method });
    assertEquals([status, x[1]], ["solved", 1]);
    assertAlmostEquals(x[0], 2, 1e-8);
    assertAlmostEquals(z[0], 1 - Math.exp(2), 1e-5);
  });

  Deno.test(`${method} steps back from NaN, and names it at the start`, () => {
    const from = (x: number) => solveNlp({ variables: { x }, minimize: "x - 2 sqrt(x)" }, { method });
    assertAlmostEquals(from(9).objective, -1, 1e-9);
    assertStringIncludes(from(-1).message, "the objective is NaN");
  });

  Deno.test(`${method} finishes at once from its own answer`, () => {
    const first = solveNlp(disc, { method }), again = solveNlp(disc, { method, warmStart: first });
    assertEquals([first.status, again.status], ["solved", "solved"]);
    assert(2 * again.iterations < first.iterations, `${again.iterations} of ${first.iterations}`);
  });
}
