import { assert, assertAlmostEquals } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../../lib/core/check.ts";
import { Random } from "../../../lib/core/random.ts";
import { asColumn } from "../../../lib/linalg/dense/blocks.ts";
import { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { solve } from "../../../lib/linalg/solve.ts";
import { Collocation } from "../../../lib/nmpc/adjoint_sqp/collocation.ts";
import { ShootingInterval } from "../../../lib/nmpc/adjoint_sqp/interval.ts";
import { LiftedInterval } from "../../../lib/nmpc/adjoint_sqp/lifted.ts";
import { resolveSqpOptions } from "../../../lib/nmpc/adjoint_sqp/options.ts";
import { OcpForm } from "../../../lib/nmpc/shared/form.ts";
import { cartPole } from "../../../lib/problems/swing_up.ts";
import { holds, seeds } from "../../support/property.ts";

const check = new Check("test"), form = new OcpForm(check, cartPole(), { method: "gauss-legendre", steps: 2 });
const [p] = form.p;
const settings = (tr1: "forward" | "adjoint") =>
  resolveSqpOptions(check, form, { jacobian: "block-tr1", tr1, skipThreshold: 1e-6 });
const minus = (a: Float64Array, b: Float64Array) => a.map((value, i) => value - b[i]);
const times = (M: Matrix, v: Float64Array) => M.times(asColumn(v)).data;
const assertClose = (a: Float64Array, b: Float64Array) =>
  a.forEach((value, i) => assertAlmostEquals(value, b[i], 1e-7));

Deno.test("block TR1 updates meet their secant conditions, and the correction restores the adjoint", () => {
  const F = form.transition();
  holds(
    fc.property(seeds, fc.constantFrom("forward", "adjoint"), (seed, tr1) => {
      const random = new Random(seed), [w, next] = [0, 1].map(() => random.normals(5));
      const [lambda, nextLambda] = [0, 1].map(() => random.normals(4)), sigma = minus(nextLambda, lambda);
      const interval = new ShootingInterval(F, settings(tr1)), A = new Matrix(4, 5, interval.A), J = new Matrix(4, 5);
      interval.reset(w, p, lambda);
      const before = interval.value.slice(), after = before.slice();
      interval.move(next, p, nextLambda, true);
      F.jacobian(next, p, after, J.data);
      if (tr1 === "forward") assertClose(times(A, minus(next, w)), minus(after, before));
      else assertClose(times(A.transpose(), sigma), times(J.transpose(), sigma));
      assertClose(interval.correction, minus(times(J.transpose(), nextLambda), times(A.transpose(), nextLambda)));
    }),
    20,
  );
});

Deno.test("the C and D behind the lifted upkeep meet the secant conditions of the uncondensed equations", () => {
  const equations = new Collocation(form), { size } = equations;
  holds(
    fc.property(seeds, fc.constantFrom("forward", "adjoint"), (seed, tr1) => {
      const random = new Random(seed), arena = LiftedInterval.arena(equations, settings(tr1), 1);
      const interval = new LiftedInterval(equations, settings(tr1), arena);
      const inverse = new Matrix(size, size, interval.inverse), E = new Matrix(size, 5, interval.E);
      const state = (w: Float64Array) => {
        const G = new Float64Array(size);
        equations.place(w, interval.K);
        return { w, K: interval.K.slice(), omega: interval.omega.slice(), G, ...equations.jacobians(p, G) };
      };
      const start = random.normals(5);
      interval.reset(start, p, random.normals(4));
      let last = state(start);
      for (let step = 0; step < 3; step++) {
        const w = random.normals(5).map((d, j) => last.w[j] + 0.1 * d);
        interval.move(w, p, random.normals(4), true);
        const now = state(w),
          sigma = minus(now.omega, last.omega),
          byC = solve(inverse.transpose(), asColumn(sigma)).data;
        if (tr1 === "forward") {
          const secant = minus(times(inverse, minus(now.G, last.G)), times(E, minus(w, last.w)));
          assertClose(secant, minus(now.K, last.K));
        } else {
          assertClose(byC, times(now.C.transpose(), sigma));
          assertClose(times(E.transpose(), byC), times(now.D.transpose(), sigma));
        }
        last = now;
      }
      const A = new Float64Array(20).map((_, i) => Number(i % 5 === 0 && i < 16));
      for (let j = 0; j < 5; j++) equations.addB(A, -1, interval.E, 4 * j, size * j);
      assertClose(interval.A, A);
    }),
    20,
  );
});

Deno.test("a step of zero leaves the Jacobian finite", () => {
  const w = Float64Array.of(0, 1, 0, 1, 2), lambda = new Float64Array(4);
  for (const tr1 of ["forward", "adjoint"] as const) {
    const interval = new ShootingInterval(form.transition(), settings(tr1));
    interval.reset(w, p, lambda);
    interval.move(w, p, lambda, true);
    assert(interval.A.every(Number.isFinite));
  }
});
