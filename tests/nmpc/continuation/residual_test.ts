import { assertAlmostEquals } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../../lib/core/check.ts";
import { readChoices } from "../../../lib/nmpc/continuation/choices.ts";
import { Formulation } from "../../../lib/nmpc/continuation/formulation.ts";
import { Residual } from "../../../lib/nmpc/continuation/residual.ts";
import { OcpForm } from "../../../lib/nmpc/shared/form.ts";
import { switchedMinimumTime } from "../../../lib/problems/minimum_time.ts";
import { holds } from "../../support/property.ts";

const N = 4, m = 3 * N + 3, A = 0.9, B = 1.05, weight = 0.005;

/** The paper's Lagrangian with the states eliminated, written out by hand. */
function lagrangian(U: Float64Array): number {
  const T = U[2 * N];
  let x = 0, y = 0, sum = T;
  for (let k = 0; k < N; k++) {
    const u = U[2 * k], s = U[2 * k + 1], stride = T / N * (A * x + B);
    sum += U[2 * N + 1 + k] * ((u - 0.8) ** 2 + s * s - 0.04) - weight * T / N * s;
    x += stride * Math.cos(u);
    y += stride * Math.sin(u);
  }
  return sum + U[m - 2] * (x - 1) + U[m - 1] * (y - 1);
}

Deno.test("F is the gradient of the Lagrangian, and its Jacobian is symmetric", () => {
  const form = new OcpForm(new Check("test"), switchedMinimumTime(N), "euler");
  const formulation = new Formulation(form, readChoices(form));
  const p = form.p.map(() => Float64Array.of(A, B, NaN, 1 / N, weight, 0));
  const residual = new Residual(formulation.shape, formulation.compile(), form.x0, p);
  holds(fc.property(fc.array(fc.integer({ min: -100, max: 100 }), { minLength: m, maxLength: m }), (entries) => {
    const U = Float64Array.from(entries, (entry) => entry / 100), F = residual.evaluate(U).slice();
    const J = new Float64Array(m * m), moved = (j: number, h: number) => lagrangian(U.with(j, U[j] + h));
    residual.jacobian(U, F, 1e-8, J);
    for (let j = 0; j < m; j++) {
      assertAlmostEquals(F[j], (moved(j, 1e-5) - moved(j, -1e-5)) / 2e-5, 1e-8);
      for (let i = 0; i < j; i++) assertAlmostEquals(J[i + j * m], J[j + i * m], 1e-6);
    }
  }));
});
