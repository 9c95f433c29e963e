// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals } from "@std/assert";
import { Check } from "../../../lib/core/check.ts";
import { dynamics } from "../../../lib/model/mod.ts";
import { intervalMap } from "../../../lib/nmpc/reverse_time/discretization.ts";
import { OcpForm } from "../../../lib/nmpc/shared/form.ts";

Deno.test("a reverse-time step keeps the order of its rule, for formulas and for plain functions", () => {
  const formulas = dynamics({ inputs: ["u"], rates: { x: "u x^2" } });
  const plain = dynamics({ states: 1, inputs: 1, rates: ([x], [u]) => [u * x * x] });
  for (const model of [formulas, plain]) {
    for (const [method, order] of Object.entries({ euler: 1, midpoint: 2, heun: 2, rk4: 4 })) {
      const [coarse, fine] = [32, 64].map((steps) => {
        const form = new OcpForm(new Check("test"), { model, horizon: 1, dt: 1, x0: 1, stage: {} }, { method, steps });
        const earlier = new Float64Array(1);
        intervalMap(form, "reverse-time").evaluate(Float64Array.of(1, 1), form.p[0], earlier);
        return Math.abs(earlier[0] - 0.5);
      });
      assert(fine < 0.01);
      assertAlmostEquals(Math.log2(coarse / fine), order, 0.1);
    }
  }
});
