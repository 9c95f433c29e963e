// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertAlmostEquals, assertEquals, assertLess, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { lowRankLure } from "../../lib/equations/mod.ts";
import { dual } from "../../lib/systems/system.ts";
import { hermitianEigen } from "../../lib/linalg/dense/symmetric_eig.ts";
import { diagonal, matrix, qr, svd } from "../../lib/linalg/mod.ts";
import { convectionDiffusion, gridLaplacian } from "../../lib/problems/mod.ts";
import { balancedTruncation, frequencyResponse, hinfNorm, poles } from "../../lib/systems/mod.ts";
import { logSpaced } from "../../lib/systems/sweep.ts";
import { sparseIdentity } from "../../lib/linalg/sparse/build.ts";
import { holds, seeds } from "../support/property.ts";
import { difference, gaussian, modalSystem, passiveSystem, randomSystem, sampledGain } from "./support.ts";

function assertPassive(system) {
  for (const { re } of poles(system)) assertLess(re, 0);
  for (const G of frequencyResponse(system, logSpaced(1e-3, 1e12, 150))) {
    assertLess(-1e-14 * G.norm(), hermitianEigen(G.plus(G.adjoint())).values[0]);
  }
}

Deno.test("the error lies between the first dropped value and the bound", () => {
  holds(
    fc.property(seeds, fc.integer({ min: 0, max: 7 }), fc.constantFrom(undefined, 0.1), (seed, order, dt) => {
      const full = randomSystem(new Random(seed), 10, 2, 3, dt);
      const { status, system, singularValues, errorBound } = balancedTruncation(full, { order });
      assertEquals([status, system.A.rows, system.dt], ["solved", order, dt]);
      const error = hinfNorm(difference(full, system));
      assertLess(singularValues[order], error);
      assertLess(error, errorBound);
      assertEquals(balancedTruncation(full, { maxError: errorBound * 1.0001 }).system.A.rows, order);
    }),
    25,
  );
});

Deno.test("an unstable pole is kept and the rest reduced", () => {
  const full = { A: diagonal([1, -2, -3]), B: [1, 2, 0], C: [1, 1, 1] };
  const { status, system, singularValues } = balancedTruncation(full, { order: 2 });
  assertEquals([status, system.A.rows], ["solved", 2]);
  assertLess(matrix(singularValues).minus([0.5, 0]).norm(), 1e-15);
  assertLess(sampledGain(system, { A: diagonal([1, -2]), B: [1, 2], C: [1, 1] }), 1e-14);
  const refused = balancedTruncation(full, { order: 0 });
  assertEquals(refused.status, "infeasible");
  assertStringIncludes(refused.message, "eigenvalue 1");
  assertStringIncludes(balancedTruncation(full, { order: 3 }).message, "order 2");
});

Deno.test("a double integrator stays whole in any coordinates", () => {
  holds(fc.property(seeds, (seed) => {
    const random = new Random(seed), { Q } = qr(gaussian(random, 5));
    const T = [[0, 1, 1, 0, 1], [0, 0, 1, 1, 0], [0, 0, -1, 1, 1], [0, 0, 0, -5, 1], [0, 0, 0, 0, -9]];
    const full = { A: Q.times(T).times(Q.transpose()), B: gaussian(random, 5, 1), C: gaussian(random, 1, 5) };
    const { status, system, unstableOrder, errorBound } = balancedTruncation(full, { order: 4 });
    assertEquals([status, unstableOrder], ["solved", 2]);
    assertLess(sampledGain(full, system, logSpaced(0.1, 100, 30)), errorBound + 1e-10);
  }));
});

Deno.test("a large system keeps its unstable modes: real, complex, multiple, on the axis and in discrete time", () => {
  const L = gridLaplacian(46), n = L.rows, random = new Random(), lowest = -poles({ A: L }, { count: 1 })[0].re;
  const heated = {
    A: L.plus(sparseIdentity(n).times(3 * lowest)),
    B: gaussian(random, n, 2),
    C: gaussian(random, 2, n),
  };
  const tail = Array.from({ length: 2100 }, (_, k) => -1 - k);
  const sampled = { ...modalSystem([1.2, ...tail.map((k) => 0.8 * Math.cos(k))]), dt: 0.1 };
  for (const [full, kept] of [[heated, 3], [modalSystem([0, 3, [0.5, 20], ...tail]), 4], [sampled, 1]]) {
    const { status, message, system, unstableOrder, errorBound } = balancedTruncation(full, {
      order: kept + 8,
      maxIterations: 400,
    });
    assertEquals([status, unstableOrder], ["solved", kept], message);
    assertLess(sampledGain(full, system, logSpaced(0.1, 1e4, 12)), errorBound);
  }
});

Deno.test("passivity is kept, with D = 0 too, and maxError is met", () => {
  holds(
    fc.property(seeds, fc.constantFrom(0, 0.1), fc.integer({ min: 1, max: 2 }), (seed, feedthrough, m) => {
      const full = passiveSystem(new Random(seed), 16, m, feedthrough);
      const { status, system } = balancedTruncation(full, { order: 5, preserve: "passivity" });
      assertEquals([status, system.A.rows], ["solved", 5]);
      assertPassive(system);
      const bounded = balancedTruncation(full, { maxError: 0.05, preserve: "passivity" });
      assertEquals(bounded.status, "solved");
      assertLess(sampledGain(full, bounded.system), bounded.errorBound);
      assertLess(bounded.errorBound, 0.05);
    }),
    10,
  );
});

Deno.test("the convection-diffusion model stays passive at order 20", () => {
  const full = convectionDiffusion({ points: 30, velocity: 10 });
  const { status, system, singularValues } = balancedTruncation(full, { order: 20, preserve: "passivity" });
  assertEquals([status, system.A.rows], ["solved", 20]);
  assertAlmostEquals(singularValues[0], 1, 1e-6);
  assertPassive(system);
  assertLess(sampledGain(full, system, logSpaced(0.1, 1e6, 15)), 1e-4);
});

Deno.test("contractivity is kept, within its error bound", () => {
  holds(
    fc.property(seeds, fc.constantFrom(undefined, 0.1), (seed, dt) => {
      const raw = randomSystem(new Random(seed), 10, 2, 3, dt), factor = 0.99 / hinfNorm(raw);
      const full = { ...raw, C: raw.C.times(factor), D: raw.D.times(factor) };
      const { status, system, errorBound } = balancedTruncation(full, { order: 3, preserve: "contractivity" });
      assertEquals([status, system.A.rows], ["solved", 3]);
      assertLess(sampledGain(system), 1);
      assertLess(sampledGain(full, system), errorBound);
    }),
    10,
  );
});

Deno.test("Riccati equations and ADI give the same positive real and bounded real values", () => {
  const passive = passiveSystem(new Random(3), 12, 2, 0.1), factor = 0.9 / hinfNorm(passive);
  const contractive = { ...passive, C: passive.C.times(factor), D: passive.D.times(factor) };
  for (
    const [full, preserve, kind] of [[passive, "passivity", "positive-real"], [
      contractive,
      "contractivity",
      "bounded-real",
    ]]
  ) {
    const { iterations, singularValues } = balancedTruncation(full, { order: 4, preserve }),
      { A, B, C, D } = dual(full);
    const product = lowRankLure({ ...full, kind }).Z.transpose().times(lowRankLure({ A, B, C, D, kind }).Z);
    assertEquals(iterations, 0);
    svd(product).values.slice(0, 6).forEach((value, k) => assertAlmostEquals(singularValues[k], value, 1e-8));
  }
});

Deno.test("a missing property, a limit and an unreachable error are statuses", () => {
  const active = { A: diagonal([-1, -2]), B: [1, 1], C: [-3, 4] };
  assertStringIncludes(balancedTruncation(active, { order: 1, preserve: "passivity" }).message, "not passive");
  assertEquals(balancedTruncation({ A: -1, B: 2, C: 1 }, { order: 1, preserve: "contractivity" }).status, "infeasible");
  assertEquals(balancedTruncation(active, { maxError: 1e-30 }).status, "inaccurate");
  const { system: constant } = balancedTruncation({ ...active, D: 2 }, { order: 0 });
  assertEquals(balancedTruncation(constant, { order: 0, preserve: "contractivity" }).status, "infeasible");
  const growing = { A: 3, B: 1, C: 1, dt: 1 };
  assertStringIncludes(balancedTruncation(growing, { order: 1, preserve: "passivity" }).message, "eigenvalue 3");
  const large = modalSystem(Array.from({ length: 600 }, (_, k) => -1 - k));
  assertEquals(balancedTruncation(large, { order: 4, maxIterations: 3 }).status, "iteration-limit");
  assertEquals(balancedTruncation(large, { order: 4, onIteration: () => false }).status, "stopped");
});

Deno.test("balancedTruncation refuses bad options by name", () => {
  const lag = { A: -1, B: 1, C: 1 };
  assertThrows(() => balancedTruncation(lag, {}), TypeError, "exactly one of order and maxError");
  assertThrows(() => balancedTruncation(lag, { order: 2 }), RangeError, "order must be at most 1");
  assertThrows(() => balancedTruncation(lag, { order: 1, preserve: "passive" }), RangeError, "preserve must be one of");
  assertThrows(() => balancedTruncation({ ...lag, E: 0 }, { order: 1 }), RangeError, "E must be nonsingular");
});
