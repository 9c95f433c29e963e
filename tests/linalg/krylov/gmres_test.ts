import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Gmres } from "../../../lib/linalg/krylov/gmres.ts";
import { dot, norm } from "../../../lib/linalg/vector.ts";
import { holds } from "../../support/property.ts";

const times = (rows: number[][]) => (x: Float64Array, y: Float64Array) =>
  rows.forEach((row, i) => y[i] = dot(Float64Array.from(row), x));
const diagonal = (d: number[]) => (x: Float64Array, y: Float64Array) => d.forEach((entry, i) => y[i] = entry * x[i]);

Deno.test("GMRES reports the true residual, whether or not it is cut short", () => {
  const entries = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 6, maxLength: 6 });
  const rows = fc.array(entries, { minLength: 6, maxLength: 6 });
  holds(fc.property(rows, entries, fc.integer({ min: 1, max: 8 }), (rows, right, most) => {
    const A = times(rows.map((row, i) => row.map((a, j) => i === j ? a + 60 * (-1) ** i : a)));
    const b = Float64Array.from(right), x = new Float64Array(6), Ax = x.slice(), gmres = new Gmres(6, most, 1e-12);
    const met = gmres.solve(A, b, x);
    A(x, Ax);
    assertAlmostEquals(norm(b.map((entry, i) => entry - Ax[i])), gmres.residual, 1e-11);
    assert(gmres.iterations <= most && (met || most < 6));
  }));
});

Deno.test("GMRES takes one step for each distinct eigenvalue, and one with an exact preconditioner", () => {
  const d = [1, 2, 2, -5, 1, -5], b = new Float64Array(6).fill(1), x = b.slice(), gmres = new Gmres(6, 6, 1e-12);
  for (const [precondition, steps] of [[undefined, 3], [diagonal(d.map((entry) => 1 / entry)), 1]] as const) {
    assert(gmres.solve(diagonal(d), b, x, precondition));
    assertEquals(gmres.iterations, steps);
    d.forEach((entry, i) => assertAlmostEquals(x[i], 1 / entry, 1e-12));
  }
});

Deno.test("GMRES heeds an absolute tolerance, and fails with a finite x on singular or undefined products", () => {
  const b = Float64Array.of(1, 1), x = b.slice(), loose = new Gmres(2, 2, 0, 2), gmres = new Gmres(2, 2, 1e-10);
  assert(loose.solve(diagonal([1, 2]), b, x));
  assertEquals([loose.iterations, ...x], [0, 0, 0]);
  assert(!gmres.solve(diagonal([1, 0]), b, x));
  assertAlmostEquals(gmres.residual, 1, 1e-12);
  assertAlmostEquals(x[0], 1, 1e-12);
  assert(!gmres.solve(diagonal([1, NaN]), b, x));
  assertEquals([gmres.residual, ...x], [NaN, 0, 0]);
});
