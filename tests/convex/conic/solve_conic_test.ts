// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { solveConic } from "../../../lib/convex/mod.ts";
import { Random } from "../../../lib/core/random.ts";
import { sparse } from "../../../lib/linalg/mod.ts";
import { holds, seeds } from "../../support/property.ts";
import { inner, largest, product } from "../qp/verify.ts";
import { solvableConic } from "./known_answers.ts";

/** How far v is outside the cones, or outside their duals. */
function distance(cones, v, dual = false) {
  let start = 0;
  return largest(cones.map((cone) => {
    const [[kind, size]] = Object.entries<number>(cone), part = [...v.slice(start, start += size)];
    if (kind === "zero") return dual ? 0 : largest(part);
    return Math.max(0, kind === "nonnegative" ? -Math.min(...part) : Math.hypot(...part.slice(1)) - part[0]);
  }));
}

Deno.test("a cone program built from a primal-dual pair gives its value, under scalings of 1e±4", () => {
  holds(
    fc.property(seeds, fc.constantFrom(0, 4), (seed, decades) => {
      const { problem, optimum } = solvableConic(seed, decades), { H, c, A, b, cones } = problem;
      const { status, objective, x, s, y } = solveConic(problem);
      assertEquals(status, "solved");
      assertAlmostEquals(objective, optimum, 1e-6 * (1 + Math.abs(optimum)));
      const Ax = product(A, x, b.length), Hx = product(H, x, c.length), Aty = product(A, y, c.length, true);
      assert(largest(b.map((bi, i) => Ax.value[i] + s[i] - bi)) < 1e-7 * (1 + largest(Ax.terms) + largest(b)));
      assert(c.every((cj, j) => Math.abs(cj + Hx.value[j] + Aty.value[j]) < 1e-7 * (1 + Hx.terms[j] + Aty.terms[j])));
      assert(distance(cones, s) <= 1e-14 * largest(s) && distance(cones, y, true) <= 1e-14 * largest(y));
    }),
    80,
  );
});

Deno.test("a cone of 5001 rows stays sparse: the least cᵀx on the unit ball is -‖c‖", () => {
  const n = 5000, c = new Random(1).normals(n), b = new Float64Array(n + 1).fill(1, 0, 1);
  const A = sparse({ rows: n + 1, cols: n, entries: Array.from(c, (_, j) => [j + 1, j, -1]) });
  const { status, objective } = solveConic({ c, A, b, cones: [{ secondOrder: n + 1 }] });
  assertEquals(status, "solved");
  assertAlmostEquals(objective, -Math.hypot(...c), 1e-6);
});

Deno.test("a disc that misses a half-plane has a certificate", () => {
  const A = [[-1, -1], [0, 0], [-1, 0], [0, -1]], b = [-1.5, 1, 0, 0], cones = [{ nonnegative: 1 }, { secondOrder: 3 }];
  const { status, certificate } = solveConic({ c: [1, 0], A, b, cones }), y = certificate!.y!;
  assertEquals(status, "infeasible");
  assertAlmostEquals(inner(b, y), -1, 1e-12);
  assert(largest(product(A, y, 2, true).value) < 1e-8 && distance(cones, y, true) === 0);
});

Deno.test("a cost that falls along the cone has a ray", () => {
  const A = [[-1, 0], [0, -1], [0, 0]], c = [1, -2], cones = [{ secondOrder: 3 }];
  const { status, certificate } = solveConic({ c, A, b: [0, 0, 1], cones }), ray = certificate!.x!;
  assertEquals(status, "unbounded");
  assertAlmostEquals(inner(c, ray), -1, 1e-12);
  assert(distance(cones, product(A, ray, 3).value.map((entry) => -entry)) < 1e-8);
});

Deno.test("cones that do not fit are refused by name", () => {
  const refuses = (cones, text) =>
    assertThrows(() => solveConic({ c: [1], A: [1, 1], b: [1, 1], cones }), TypeError, text);
  refuses([{ nonnegative: 1 }], "the 2 rows of b: they take 1");
  refuses([{ nonnegative: 1, zero: 1 }], "must name one cone");
  refuses([{ nonNegative: 2 }], '"nonnegative"');
  assertThrows(
    () => solveConic({ H: -1, c: [1], A: 1, b: [1], cones: [{ zero: 1 }] }),
    RangeError,
    "positive semidefinite",
  );
});
