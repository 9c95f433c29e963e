import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { dynamics } from "../../lib/model/mod.ts";
import { closedLoop } from "../../lib/mpc/closed_loop.ts";
import { nonlinearMpc, solveOcp } from "../../lib/nmpc/mod.ts";
import { discretePendulum } from "../../lib/problems/swing_up.ts";

const adder = dynamics({ inputs: ["u"], next: { x: "x + u" } });

Deno.test("an infeasible step does not spoil the next", () => {
  for (const realTime of [false, true]) {
    const stage = { cost: "u^2", subjectTo: ["-1 <= u <= 1", "-2 <= x <= 2"] };
    const controller = nonlinearMpc({ model: adder, horizon: 1, stage, terminal: { cost: "x^2" } }, { realTime });
    for (const failures of [1, 1, 2]) {
      for (let i = 0; i < failures; i++) {
        const { status, message } = controller.step(5);
        assertEquals(status, "infeasible");
        assertStringIncludes(message, '"x" at stage 1');
      }
      const { status, u } = controller.step(1);
      assertEquals(status, realTime ? "iteration-limit" : "solved");
      assertAlmostEquals(u[0][0], -0.5, 1e-6);
    }
  }
});

Deno.test("a controller recovers from a model that gives NaN", () => {
  const model = dynamics({ inputs: ["q"], parameters: { c: 1 }, rates: { h: "q - sqrt(c h)" } });
  const problem = { model, horizon: 5, dt: 0.1, stage: { residuals: ["h - 2", "q"] } };
  const expected = solveOcp({ ...problem, x0: 1 }).u[0][0];
  const lifted = { jacobian: "block-tr1", lifted: true, integrator: "gauss-legendre", realTime: true } as const;
  for (const options of [{}, { realTime: true }, lifted]) {
    const controller = nonlinearMpc(problem, options);
    controller.step(1);
    const failed = controller.step(1, { parameters: { c: (k) => k === 2 ? -1 : 1 } });
    assertEquals(failed.status, "breakdown");
    assertStringIncludes(failed.message, "at stage 2");
    assertAlmostEquals(controller.step(1, { parameters: { c: 1 } }).u[0][0], expected, 1e-2);
  }
  const controller = nonlinearMpc(problem);
  controller.step(1);
  const outside = controller.step(-1);
  assertEquals(outside.status, "breakdown");
  assertStringIncludes(outside.message, "at stage 0");
  assertAlmostEquals(controller.step(1).u[0][0], expected, 1e-5);
});

Deno.test("feedback calls no model, and step is prepare and then feedback", () => {
  let calls = 0;
  const model = dynamics({ states: ["x"], inputs: ["u"], next: ([x], [u]) => (calls++, [Math.sin(x) + u]) });
  const problem = { model, horizon: 6, stage: { residuals: ["x - 1", "u"] } };
  const [whole, split] = [0, 1].map(() => nonlinearMpc(problem, { realTime: true, jacobian: "frozen" }));
  assertEquals(whole.step(0).u, split.step(0).u);
  for (const x of [0.3, 0.6]) {
    split.prepare();
    split.prepare();
    const before = calls, { u } = split.feedback(x);
    assertEquals(calls, before);
    assertEquals(u, whole.step(x).u);
  }
});

Deno.test("real-time steps without a shift are the iterations of a solve", () => {
  const problem = discretePendulum(), options = { jacobian: "block-tr1" } as const;
  const controller = nonlinearMpc(problem, { ...options, realTime: true, shift: false });
  for (let maxIterations = 1; maxIterations <= 4; maxIterations++) {
    const { u } = solveOcp(problem, { ...options, lineSearch: false, maxIterations });
    assertAlmostEquals(controller.step([0, 0]).u[0][0], u[0][0], 1e-12);
  }
});

Deno.test("changes move the reference in a closed loop, and a refused one changes nothing", () => {
  const stage = { residuals: ["x - r", "0.1 u"], subjectTo: ["-top <= u <= top"] };
  const controller = nonlinearMpc({ model: adder, horizon: 5, stage, parameters: { r: 0, top: 0.5 } });
  assertThrows(() => controller.step(0, { parameters: { rr: 1 } }), TypeError, '"r"');
  assertThrows(() => controller.step(0, { parameters: { top: -1 } }), RangeError, "leave room");
  const changes = (k: number) => k === 3 ? { parameters: { r: 2 } } : undefined;
  const { x, status } = closedLoop({ plant: ([x], [u]) => x + u, controller, x0: 0, steps: 12, changes });
  assert(status.every((each) => each === "solved"));
  assertAlmostEquals(x[5][0], 1, 1e-6);
  assertAlmostEquals(x[12][0], 2, 1e-6);
});

Deno.test("a model serves as the plant, with its own parameters", () => {
  const lag = (a: number | ((k: number) => number)) =>
    dynamics({ inputs: ["u"], parameters: { a }, rates: { y: "u - a y" } });
  const controller = nonlinearMpc({ model: lag(1), horizon: 5, dt: 0.5, stage: { residuals: ["y", "u"] } });
  const { x, u } = closedLoop({ plant: lag((k) => 2 + k), controller, x0: 1, steps: 2 });
  const decay = Math.exp(-3 * 0.5);
  assertAlmostEquals(x[2][0], decay * x[1][0] + (1 - decay) * u[1][0] / 3, 1e-8);
  assertThrows(() => closedLoop({ plant: adder, controller, x0: 1, steps: 1 }), RangeError, "sampling time");
  assertThrows(() => closedLoop({ plant: adder, controller: () => 0, x0: 1, steps: 1 }), TypeError, "nonlinearMpc");
});
