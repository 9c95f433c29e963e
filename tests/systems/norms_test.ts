// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertAlmostEquals, assertEquals, assertLess } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { diagonal, eig, identity, matrix } from "../../lib/linalg/mod.ts";
import { solveLyapunov, solveRiccati } from "../../lib/equations/mod.ts";
import { h2Norm, hankelSingularValues, hinfNorm } from "../../lib/systems/mod.ts";
import { holds, seeds } from "../support/property.ts";
import { modalSystem, randomSystem, sampledGain } from "./support.ts";

const systems = fc.tuple(seeds, fc.integer({ min: 1, max: 14 }), fc.constantFrom(undefined, 0.1))
  .map(([seed, n, dt]) => randomSystem(new Random(seed), n, 1 + seed % 3, 1 + seed % 2, dt));

Deno.test("the H2 norm and the Hankel values agree with explicit Gramians", () => {
  holds(fc.property(systems, (system) => {
    const { A, B, C, D, E, dt } = system, discrete = dt !== undefined;
    const P = solveLyapunov({ A, E, Q: B.times(B.transpose()), discrete }).X;
    const Q = solveLyapunov({ A: A.transpose(), E: E.transpose(), Q: C.transpose().times(C), discrete }).X;
    const energy = C.times(P).times(C.transpose()).trace() + (discrete ? D.norm() ** 2 : 0);
    assertAlmostEquals(h2Norm(discrete ? system : { ...system, D: 0 }) ** 2 / energy, 1, 1e-11);
    const squares = eig(P.times(E.transpose()).times(Q).times(E)).values.map(({ re }) => re).sort((a, b) => b - a);
    const values = hankelSingularValues(system);
    squares.forEach((square, k) => assertAlmostEquals(values[k] ** 2, square, 1e-10 * squares[0]));
  }));
});

Deno.test("Hankel values far below the root of the rounding unit keep their leading digits", () => {
  // Both Gramians are the Hilbert matrix, whose determinant is known.
  const n = 10, values = hankelSingularValues(modalSystem(Array.from({ length: n }, (_, k) => -0.5 - k)));
  assertAlmostEquals(values.reduce((product, value) => product * value) / 2.164179226431492e-53, 1, 1e-6);
});

Deno.test("no sampled gain exceeds hinfNorm, and the bounded real lemma fails just below it", () => {
  holds(
    fc.property(systems, (system) => {
      const { A, B, C, D, E, dt } = system, norm = hinfNorm(system), Ct = C.transpose();
      assertLess(sampledGain(system), norm * (1 + 1e-10));
      const status = (level) => {
        const R = D.transpose().times(D).minus(identity(B.cols).times(level ** 2));
        return solveRiccati({ A, B, E, Q: Ct.times(C), S: Ct.times(D), R, discrete: dt !== undefined }).status;
      };
      assertEquals(status(norm * (1 + 1e-5)), "solved");
      if (sampledGain(system, undefined, [0, 1e12]) < norm * (1 - 1e-4)) {
        assertEquals(status(norm * (1 - 1e-6)), "infeasible");
      }
    }),
    30,
  );
});

Deno.test("hinfNorm finds the highest of many narrow peaks, though it is not the least damped", () => {
  const system = modalSystem(Array.from({ length: 70 }, (_, k) => [-1e-6 * (1 + k / 100), 1 + k]));
  system.C[136] = system.C[137] = 3;
  assertAlmostEquals(hinfNorm(system) * 1.68e-6 / 3, 1, 1e-6);
});

Deno.test("the sparse methods agree with closed forms and with the dense ones", () => {
  const rates = Array.from({ length: 520 }, (_, k) => 1 + k), large = modalSystem(rates.map((rate) => -rate));
  assertAlmostEquals(hinfNorm(large), rates.reduce((sum, rate) => sum + 1 / rate, 0), 1e-12);
  const energy = rates.reduce((sum, a) => rates.reduce((inner, b) => inner + 1 / (a + b), sum), 0);
  assertAlmostEquals(h2Norm(large) ** 2 / energy, 1, 1e-10);
  const resonant = modalSystem([[-0.02, 30], [-0.019, 400], ...rates.map((rate) => -rate)]);
  const near = Array.from({ length: 401 }, (_, k) => 400 + (k - 200) * 5e-6);
  assertAlmostEquals(hinfNorm(resonant) / sampledGain(resonant, undefined, near), 1, 1e-7);
  const sampled = { ...modalSystem([[0.6, 0.79], ...rates.map((rate) => 0.9 * Math.cos(rate))]), dt: 1 };
  const dense = { ...sampled, A: matrix(sampled.A) };
  assertAlmostEquals(h2Norm(sampled) / h2Norm(dense), 1, 1e-10);
  assertAlmostEquals(hankelSingularValues(sampled)[3] / hankelSingularValues(dense)[3], 1, 1e-8);
});

Deno.test("norms of unstable, static and zero systems", () => {
  const large = modalSystem([0.1, ...Array.from({ length: 600 }, (_, k) => -1 - k)]);
  for (const system of [{ A: 1, B: 1, C: 1 }, { A: 0, B: 1, C: 1 }, { A: -1, B: 1, C: 1, dt: 1 }, large]) {
    assertEquals([h2Norm(system), hinfNorm(system)], [Infinity, Infinity]);
  }
  assertEquals(h2Norm({ A: -1, B: 1, C: 1, D: 1 }), Infinity);
  assertAlmostEquals(hinfNorm({ A: -1, B: 1, C: -1, D: 2 }), 2, 1e-12);
  assertEquals([h2Norm({ A: -1, B: 0, C: 1 }), hinfNorm({ A: -1, B: 0, C: 1 })], [0, 0]);
});

Deno.test("the units of the states and of time change neither the norm nor the smallest Hankel value", () => {
  const system = randomSystem(new Random(2), 8, 2, 2), units = [1e-8, 1e8, 1, 1e4, 1e-4, 1, 1e6, 1e-3];
  const T = diagonal(units), inverse = diagonal(units.map((unit) => 1 / unit)), { A, B, C, D, E } = system;
  for (const rate of [1e-9, 1e9]) {
    const scaled = {
      A: T.times(A).times(inverse).times(rate),
      E: T.times(E).times(inverse),
      B: T.times(B).times(rate),
      C: C.times(inverse),
      D,
    };
    assertAlmostEquals(hinfNorm(scaled) / hinfNorm(system), 1, 1e-12);
    assertAlmostEquals(hankelSingularValues(scaled)[7] / hankelSingularValues(system)[7], 1, 1e-10);
  }
});
