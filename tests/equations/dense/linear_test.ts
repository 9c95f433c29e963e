// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertEquals, assertLess, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { solveLyapunov } from "../../../lib/equations/dense/lyapunov.ts";
import { solveSylvester } from "../../../lib/equations/dense/sylvester.ts";
import { diagonal, identity, Matrix, matrix, qr } from "../../../lib/linalg/mod.ts";
import { holds, seeds } from "../../support/property.ts";

const gaussian = (random, m, n = m) => new Matrix(m, n, random.normals(m * n)).times(1 / Math.sqrt(n));
const sizes = fc.integer({ min: 1, max: 40 });

Deno.test("solveLyapunov recovers a planted solution of each variant", () => {
  holds(fc.property(seeds, sizes, fc.boolean(), fc.boolean(), (seed, n, discrete, withE) => {
    const random = new Random(seed), A = gaussian(random, n), G = gaussian(random, n), X = G.plus(G.transpose());
    const E = withE ? identity(n).plus(gaussian(random, n).times(0.4)) : identity(n);
    const term = (L, R) => L.times(X).times(R.transpose());
    const Q = discrete ? term(E, E).minus(term(A, A)) : term(A, E).plus(term(E, A)).times(-1);
    const result = solveLyapunov({ A, Q, E: withE ? E : undefined, discrete });
    assertEquals(result.status, "solved");
    assertLess(result.X.minus(X).norm(), 1e-10 * X.norm());
  }));
});

Deno.test("solveSylvester recovers a planted solution of each variant", () => {
  holds(fc.property(seeds, sizes, sizes, fc.boolean(), fc.boolean(), (seed, m, n, discrete, general) => {
    const random = new Random(seed), A = gaussian(random, m), B = gaussian(random, n), X = gaussian(random, m, n);
    const [E, F] = [m, n].map((k) => identity(k).plus(gaussian(random, k).times(general ? 0.4 : 0)));
    const term = (L, R) => L.times(X).times(R);
    const C = discrete ? term(A, B).minus(term(E, F)) : term(A, F).plus(term(E, B));
    const result = solveSylvester({ A, B, C, discrete, ...general && { E, F } });
    assertEquals(result.status, "solved");
    assertLess(result.X.minus(X).norm(), 1e-10 * X.norm());
  }));
});

Deno.test("solveLyapunov gets every entry right whatever the units of the states", () => {
  const units = [1e-9, 1, 1e9], T = diagonal(units), inverse = diagonal(units.map((unit) => 1 / unit));
  const A = matrix([[-2, 1, 0.5], [-1, -3, 1], [0.3, -1, -1]]), X = matrix([[3, 1, 1], [1, 2, 1], [1, 1, 4]]);
  const Q = A.times(X).plus(X.times(A.transpose())).times(-1);
  const result = solveLyapunov({ A: T.times(A).times(inverse), Q: T.times(Q).times(T) });
  assertLess(inverse.times(result.X).times(inverse).minus(X).norm(), 1e-13);
});

Deno.test("a singular equation is infeasible and names its eigenvalues", () => {
  const oscillator = solveLyapunov({ A: [[0, 2], [-2, 0]], Q: identity(2) });
  assertEquals(oscillator.status, "infeasible");
  assertStringIncludes(oscillator.message, "2i and -2i of A sum to zero");
  assert(Number.isNaN(oscillator.X.get(0, 0)));
  const reciprocal = solveLyapunov({ A: [[2, 1], [0, 0.5]], Q: identity(2), discrete: true });
  assertStringIncludes(reciprocal.message, "2 and 0.5 of A multiply to one");
  assertStringIncludes(solveSylvester({ A: 3, B: [[-3, 1], [0, 1]], C: [1, 1] }).message, "3 of A and -3 of B");
});

Deno.test("singularity is seen through a rotation, also in a Jordan block", () => {
  const blocks = [[[0, 2, 1], [-2, 0, 1], [0, 0, -1]], [[0, 1, 0], [0, 0, 1], [0, 0, 0]], [[1, 1, 0], [0, -1, 1], [
    0,
    0,
    -2,
  ]]];
  holds(
    fc.property(seeds, fc.constantFrom(...blocks), (seed, T) => {
      const { Q } = qr(gaussian(new Random(seed), 3));
      assertEquals(solveLyapunov({ A: Q.times(T).times(Q.transpose()), Q: identity(3) }).status, "infeasible");
    }),
    200,
  );
});

Deno.test("solveLyapunov refuses bad input by name, and accepts symmetry up to rounding", () => {
  const A = [[-1, 0], [1, -2]];
  assertThrows(() => solveLyapunov({ A, Q: [[1, 1], [0, 1]] }), RangeError, "Q must be symmetric");
  assertThrows(() => solveLyapunov({ A, Q: identity(2), E: [[1, 1], [1, 1]] }), RangeError, "E must be nonsingular");
  assertThrows(() => solveLyapunov({ A, Q: 1 }), TypeError, "Q must be 2 × 2");
  assertEquals(solveLyapunov({ A, Q: [[1, 0.1 + 0.2], [0.3, 1]] }).status, "solved");
});
