import { assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { insideOf } from "../../lib/model/dynamics/model.ts";
import { resolveIntegrator, transition } from "../../lib/model/integrators/integrator.ts";
import { type Dynamics, dynamics, type Integrator } from "../../lib/model/mod.ts";
import { holds, seeds } from "../support/property.ts";
import { assertClose, assertDerivatives, check, derivativesOf, none } from "./support.ts";

function flowOf(model: Dynamics, dt: number, integrator: Integrator) {
  const { equations } = insideOf(check, model);
  return transition(equations, dt, resolveIntegrator(check, equations, integrator));
}

const common = { inputs: ["u"], parameters: { g: 2 } }, p = Float64Array.of(2);
const explicit = dynamics({ ...common, rates: { a: "b", b: "u cos(b) - g sin(a)" } });
const plain = dynamics({ ...common, states: 2, rates: ([a, b], [u], { g }) => [b, u * Math.cos(b) - g * Math.sin(a)] });
const dae = dynamics({
  ...common,
  states: ["a", "b"],
  algebraic: ["z"],
  equations: ["(2 + sin(b)) (a' - b)", "b' == u cos(b) - z", "sinh(z) == sinh(g sin(a))"],
});
const IMPLICIT: Integrator[] = [{ stages: 1 }, { stages: 4, steps: 2 }, { method: "stiff", tolerance: 1e-11 }];
const EXPLICIT: Integrator[] = ["euler", "midpoint", "heun", { steps: 3 }, { tolerance: 1e-12 }];

for (
  const [name, model, integrators] of [["rates", explicit, [...EXPLICIT, ...IMPLICIT]], [
    "a DAE",
    dae,
    IMPLICIT,
  ]] as const
) {
  Deno.test(`every integrator has exact sensitivities for ${name}, with σᵀ(Js) = (Jᵀσ)ᵀs`, () => {
    for (const integrator of integrators) {
      const flow = flowOf(model, 0.2, integrator);
      holds(
        fc.property(seeds, (seed) => {
          const random = new Random(seed);
          assertDerivatives(flow, random.normals(3), p, random, 1e-7);
        }),
        4,
      );
    }
  });
}

Deno.test("rates, a plain function and a DAE of the same motion give the same step and derivatives", () => {
  const random = new Random(3), w = random.normals(3), s = random.normals(3), sigma = random.normals(2);
  for (const [model, integrator] of [[plain, "rk4"], [plain, "gauss-legendre"], [dae, "gauss-legendre"]] as const) {
    const [ours, exact] = [model, explicit].map((m) => derivativesOf(flowOf(m, -0.3, integrator), w, p, s, sigma));
    for (
      const [part, tolerance] of [["value", 1e-13], ["J", 1e-9], ["Js", 1e-9], ["JTsigma", 1e-9], ["H", 1e-6]] as const
    ) {
      assertClose(ours[part], exact[part], tolerance);
    }
  }
});

Deno.test("each fixed-step method converges at its order", () => {
  const model = dynamics({ rates: { x: "1 + x^2" } }), value = new Float64Array(1);
  const methods = [
    ["euler", 1],
    ["midpoint", 2],
    ["heun", 2],
    ["rk4", 4],
    ["gauss-legendre", 2],
    ["gauss-legendre", 4],
    ["gauss-legendre", 6],
  ] as const;
  const slowing = dynamics({ rates: { x: "exp(-x)" } });
  for (const [method, order] of methods) {
    const [coarse, fine] = [8, 16].map((steps) => {
      flowOf(slowing, 1, { method, steps, stages: method === "gauss-legendre" ? order / 2 : undefined }).evaluate(
        Float64Array.of(0),
        none,
        value,
      );
      return Math.abs(value[0] - Math.LN2);
    });
    assertAlmostEquals(Math.log2(coarse / fine), order, 0.2, method);
  }
  flowOf(model, 0.5, { stages: 8 }).evaluate(Float64Array.of(0), none, value);
  assertAlmostEquals(value[0], Math.tan(0.5), 1e-14);
});

Deno.test("a step that fails gives NaN and its cause, and the next call is unharmed", () => {
  for (const integrator of ["rk4", "gauss-legendre", "adaptive", "stiff"] as const) {
    const flow = flowOf(dynamics({ rates: { x: "sqrt(x)" } }), 0.1, integrator),
      value = new Float64Array(1),
      J = new Float64Array(1);
    flow.jacobian(Float64Array.of(-1), none, value, J);
    assertEquals([value[0], J[0]], [NaN, NaN]);
    assertStringIncludes(flow.failure!, "not finite");
    flow.jacobian(Float64Array.of(1), none, value, J);
    assertClose([value[0], J[0]], [1.05 ** 2, 1.05], 1e-6);
    assertEquals(flow.failure, undefined);
  }
});
