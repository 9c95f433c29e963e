import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { invariantSet, solveOcpQp } from "../../../lib/mpc/mod.ts";
import { holds, seeds } from "../../support/property.ts";
import { add, apply, dot, gaussian } from "./affine.ts";

const SCALAR = { A: 1, B: 1, Q: 1, R: 1, uLower: -1, uUpper: 1 }, GOLDEN = (1 + Math.sqrt(5)) / 2;

Deno.test("a scalar set is known in closed form, and vanishes once the disturbance passes 1", () => {
  const { status, K, terminal } = invariantSet({ ...SCALAR, disturbance: 0.99 });
  assertEquals([status, terminal.rows.upper.length], ["solved", 2]);
  assertAlmostEquals(K.get(0, 0), 1 / GOLDEN, 1e-12);
  assertAlmostEquals(terminal.Q.get(0, 0), GOLDEN, 1e-12);
  terminal.rows.upper.forEach((bound) => assertAlmostEquals(bound, GOLDEN, 1e-12));
  const empty = invariantSet({ ...SCALAR, disturbance: 1.01 });
  assertEquals(empty.status, "infeasible");
  assertEquals(solveOcpQp({ ...SCALAR, horizon: 2, x0: 0, terminal: empty.terminal }).status, "infeasible");
});

Deno.test("along any ray, the set ends where the worst trajectory first touches a bound", () => {
  const seen = new Set();
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed),
        n = 2 + random.integer(2),
        A = gaussian(random, n, n, 0.6),
        B = gaussian(random, n, 1);
      const E = gaussian(random, 1, n, random.uniform(0, 0.1))[0],
        Q = A.map((row, i) => row.map((_, j) => Number(i === j)));
      const result = invariantSet({ A, B, Q, R: 1, disturbance: E, xUpper: 2, uLower: -0.5, uUpper: 1 });
      const [K] = result.K.toArray(), next = (x: number[]) => add(apply(A, x), apply(B, [-dot(K, x)]));
      const values = (x: number[]) => [...x, dot(K, x), -dot(K, x)], { C, upper } = result.terminal.rows;
      for (const ray of gaussian(random, 5, n)) {
        let room = [...new Array(n).fill(2), 0.5, 1], reach = Infinity;
        for (let t = 0, x = ray, w = E; t < 300; t++, x = next(x), w = next(w)) {
          values(x).forEach((value, i) => reach = value > 0 ? Math.min(reach, room[i] / value) : reach);
          room = add(room, values(w).map((value) => -Math.abs(value)));
        }
        assertEquals(result.status, Math.min(...room) < 0 ? "infeasible" : "solved");
        seen.add(result.status);
        if (result.status !== "solved") return;
        const gauge = Math.max(0, ...apply(C.toArray(), ray).map((value, i) => value / upper[i]));
        assertAlmostEquals(gauge, 1 / reach, 1e-6 * (1 + gauge));
      }
    }),
    20,
  );
  assert(seen.has("solved") && seen.has("infeasible"));
});

Deno.test("no gain, no constraints and bad input are told apart", () => {
  assertEquals(invariantSet({ ...SCALAR, A: 2, B: 0 }).status, "infeasible");
  assertEquals(invariantSet({ A: 1, B: 1, Q: 1, R: 1 }).terminal.rows.upper.length, 0);
  assertThrows(() => invariantSet({ ...SCALAR, A: (() => 1) as never }), TypeError, "A must be the same at all stages");
  assertThrows(() => invariantSet({ ...SCALAR, slew: {} } as never), TypeError, 'unknown field "slew"');
});
