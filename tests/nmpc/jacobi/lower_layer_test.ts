// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { dynamics, expr, pdeDynamics } from "../../../lib/model/mod.ts";
import { solveOcp } from "../../../lib/nmpc/mod.ts";
import { holds, seeds } from "../../support/property.ts";

/** The outer iteration would hide an error in the stage solves, so this compares the iterates after two sweeps. */
function assertSameSweeps(problem, options) {
  const [inner, exact] = [{ stageSolver: "matrix-free", innerSweeps: 25 }, { stageSolver: "sparse" }].map((solver) => {
    const { status, x, u, multipliers } = solveOcp(problem, {
      ...{ method: "jacobi", regularization: 1, maxIterations: 2, tolerance: 1e-14 },
      ...options,
      ...solver,
    });
    assertEquals(status, "iteration-limit");
    return [...x, ...u, multipliers.initial, ...multipliers.dynamics].flatMap((vector) => [...vector]);
  });
  inner.forEach((value, i) => assertAlmostEquals(value, exact[i], 1e-9 * Math.max(1, Math.abs(value))));
}

Deno.test("with many inner sweeps the lower layer takes the steps of a factorisation", () => {
  const grids = fc.constantFrom([7], [3, 4], [3, 3, 3]), integrators = fc.constantFrom("euler", "midpoint");
  const discretizations = fc.constantFrom("reverse-time", "explicit");
  holds(
    fc.property(
      seeds,
      grids,
      fc.boolean(),
      integrators,
      discretizations,
      (seed, grid, wave, integrator, discretization) => {
        const random = new Random(seed),
          { model } = pdeDynamics({
            grid,
            a: wave ? 1 : undefined,
            c: (w, { position: [p] }) => expr`0.03 (1 + ${p} + 0.1 ${w}^2)`,
            d: (w) => expr`v * sin(${w})`,
            inputs: ["u", "v"],
            boundary: { slope: "u" },
          });
        const residuals = [...model.states, "u", "v + 0.2 u", `0.1 (u + ${model.states[0]})`];
        const stage = { residuals, subjectTo: ["-1 <= u <= 2"] }, x0 = random.normals(model.states.length);
        assertSameSweeps({ model, horizon: 1 + seed % 4, dt: 0.05, x0, stage }, { integrator, discretization });
      },
    ),
    8,
  );
});

Deno.test("a state's own entry may cancel out of the backward Euler step", () => {
  const problem = { horizon: 3, dt: 0.5, x0: [1, 0], stage: { residuals: ["p", "v", "u"] } };
  const paired = dynamics({ inputs: ["u"], rates: { p: "v", v: "2 v - 8 p + u" } });
  assertSameSweeps({ ...problem, model: paired }, {});
  const model = dynamics({ inputs: ["u"], rates: { p: "2 p + 4 v", v: "2 v - 4 p + u" } });
  const { status, factors } = solveOcp({ ...problem, model }, { method: "jacobi", factors: true });
  assertEquals([status, factors.states], ["solved", Infinity]);
});
