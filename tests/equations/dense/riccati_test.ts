// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertAlmostEquals, assertEquals, assertLess, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { solveRiccati } from "../../../lib/equations/dense/riccati.ts";
import { diagonal, eig, identity, Matrix, matrix, qr, solve, zeros } from "../../../lib/linalg/mod.ts";
import { holds, seeds } from "../../support/property.ts";

const gaussian = (random, m, n = m) => new Matrix(m, n, random.normals(m * n)).times(1 / Math.sqrt(n));

function assertSolution(problem, X, tolerance = 1e-13) {
  const result = solveRiccati(problem);
  assertEquals(result.status, "solved", result.message);
  assertLess(result.X.minus(X).norm(), tolerance * matrix(X).norm() + Number.MIN_VALUE);
  return result;
}

Deno.test("solveRiccati gives a stable loop whose cost is X, in each variant", () => {
  const sizes = fc.integer({ min: 1, max: 20 });
  holds(
    fc.property(seeds, sizes, fc.boolean(), fc.boolean(), (seed, n, discrete, withE) => {
      const random = new Random(seed), m = 1 + (n >> 2), A = gaussian(random, n), B = gaussian(random, n, m);
      const E = identity(n).plus(gaussian(random, n).times(withE ? 0.3 : 0)), G = gaussian(random, n + m, 2 * (n + m));
      const W = G.times(G.transpose()), x = [0, n], u = [n, n + m];
      const [Q, S, R] = [[x, x], [x, u], [u, u]].map(([rows, cols]) => W.slice({ rows, cols }));
      const { status, X, K } = solveRiccati({ A, B, Q, R, S, E: withE ? E : undefined, discrete });
      assertEquals(status, "solved");
      const F = A.minus(B.times(K)), form = (L, M, N) => L.transpose().times(M).times(N), SK = S.times(K);
      for (const { re, im } of eig(solve(E, F)).values) assertLess(discrete ? Math.hypot(re, im) - 1 : re, 0);
      const cost = Q.minus(SK).minus(SK.transpose()).plus(form(K, R, K));
      const change = discrete ? form(F, X, F).minus(form(E, X, E)) : form(F, X, E).plus(form(E, X, F));
      assertLess(change.plus(cost).norm(), 1e-12 * X.norm() * (1 + F.norm()));
      const optimal = discrete ? form(B, X, F) : form(B, X, E);
      assertLess(optimal.plus(S.transpose()).minus(R.times(K)).norm(), 1e-12 * X.norm());
    }),
    80,
  );
});

Deno.test("a singular A, and in discrete time a singular R, are ordinary", () => {
  const delay = { A: [[1, 1], [0, 0]], B: [0, 1], Q: [[1, 0], [0, 0]], R: 2, discrete: true };
  assertLess(assertSolution(delay, [[3, 2], [2, 2]]).K.minus([[0.5, 0.5]]).norm(), 1e-14);
  assertSolution({ A: [[2, -1], [1, 0]], B: [1, 0], Q: [[0, 0], [0, 1]], R: 0, discrete: true }, identity(2));
  assertSolution({ A: [[0, 1e6], [0, 0]], B: [0, 1], Q: identity(2), R: 1, discrete: true }, diagonal([1, 1 + 1e12]));
});

Deno.test("an indefinite cost is solved if it can be, and otherwise the imaginary eigenvalues are named", () => {
  assertSolution({ A: -1, B: 1, Q: 1, R: 1, S: 2 }, Math.sqrt(6) - 3);
  const { status, message } = solveRiccati({ A: -1, B: 1, Q: 1, R: 1, S: -2 });
  assertEquals(status, "infeasible");
  assertStringIncludes(message, "±1.414i");
});

Deno.test("scalar equations match the closed form over sixty orders of magnitude", () => {
  for (const a of [-3, 0, 0.5, 2]) {
    for (
      const [b, q, r] of [[1e-12, 1, 1], [1, 1e-30, 1], [1, 1e30, 1], [1e8, 1, 1e-14], [1e-9, 1e-9, 1e9], [1, 0, 1]]
    ) {
      const g = b * b / r,
        root = Math.sqrt(a * a + g * q),
        c = a * a - 1 + g * q,
        radical = Math.sqrt(c * c + 4 * g * q);
      if (root > 0) assertSolution({ A: a, B: b, Q: q, R: r }, a > 0 ? (a + root) / g : q / (root - a));
      assertSolution(
        { A: a, B: b, Q: q, R: r, discrete: true },
        c > 0 ? (c + radical) / (2 * g) : 2 * q / (radical - c),
      );
    }
  }
});

Deno.test("a barely controllable mode, and states in very different units, keep full accuracy", () => {
  const e = 1e-6, t = Math.sqrt(1 + e * e), x12 = 1 / (2 + t);
  const { X } = solveRiccati({ A: diagonal([1, -2]), B: [e, 0], Q: [[1, 1], [1, 1]], R: 1 });
  [(1 + t) / e ** 2, x12, x12, (1 - (e * x12) ** 2) / 4].forEach((x, k) => assertAlmostEquals(X.data[k] / x, 1, 1e-13));
  const scaled = solveRiccati({ A: [[0, 1e12], [0, 0]], B: [0, 1e-6], Q: diagonal([1e-12, 1e12]), R: 1 });
  assertAlmostEquals(scaled.K.get(0, 0) * 1e6, 1, 1e-13);
  assertAlmostEquals(scaled.K.get(0, 1) / 1e6, Math.sqrt(3), 1e-13);
});

Deno.test("the mode at fault is named in any coordinates", () => {
  const rotation = [[0, 2, 0], [-2, 0, 0], [0, 0, -0.5]], turn = [[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 0.5]];
  const cases = [
    [diagonal([3, 2, -0.5]), [0, 1, 1], [1, 1, 1], false, "cannot move the eigenvalue 3"],
    [diagonal([3, 2, -0.5]), [0, 1, 1], [1, 1, 1], true, "cannot move the eigenvalue 3"],
    [diagonal([2, 2, -0.5]), [1, 1, 1], [1, 1, 1], false, "cannot move the eigenvalue 2"],
    [rotation, [0, 0, 1], [1, 1, 1], false, "cannot move the eigenvalue 2i"],
    [rotation, [0, 1, 1], [0, 0, 1], false, "±2i on the imaginary axis"],
    [turn, [0, 1, 1], [0, 0, 1], true, "0.6 + 0.8i on the unit circle"],
  ];
  for (const [A, B, weights, discrete, words] of cases) {
    for (let seed = 0; seed < 40; seed++) {
      const U = seed ? qr(gaussian(new Random(seed), 3)).Q : identity(3),
        turned = (M) => U.times(M).times(U.transpose());
      const { status, message } = solveRiccati({
        A: turned(A),
        B: U.times(B),
        Q: turned(diagonal(weights)),
        R: 1,
        discrete,
      });
      assertStringIncludes(message, words);
      assertEquals(status, "infeasible");
    }
  }
});

Deno.test("solveRiccati refuses bad input by name", () => {
  const problem = { A: identity(2), B: identity(2), Q: identity(2), R: identity(2) };
  assertThrows(() => solveRiccati({ ...problem, R: zeros(2) }), RangeError, "R must be nonsingular");
  assertThrows(() => solveRiccati({ ...problem, S: [1, 1] }), TypeError, "S must be 2 × 2");
  assertThrows(() => solveRiccati({ ...problem, N: zeros(2) }), TypeError, "unknown field");
});
