import { assertEquals, assertLess, assertMatch, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { lowRankLyapunov } from "../../../lib/equations/mod.ts";
import { diagonal, identity, matrix, zeros } from "../../../lib/linalg/mod.ts";
import { gridLaplacian } from "../../../lib/problems/grid_laplacian.ts";
import { assertClose, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertRelative, dissipative, gram, kroneckerLyapunov, massMatrix, pair } from "./support.ts";

const oscillator = { A: [[-1, 300], [-300, -1]], B: [1, 0] };

Deno.test("lowRankLyapunov matches the Kronecker form, with E and an indefinite R", () => {
  const choices = fc.constantFrom("adaptive", "penzl", "wachspress");
  holds(
    fc.property(
      seeds,
      fc.integer({ min: 1, max: 9 }),
      fc.integer({ min: 1, max: 5 }),
      choices,
      (seed, n, m, shifts) => {
        const random = new Random(seed), E = massMatrix(random, n), A = E.times(dissipative(random, n));
        const B = randomMatrix(random, n, m), S = randomMatrix(random, m), R = S.plus(S.transpose());
        const { status, L, D } = lowRankLyapunov({ A, B, E, R }, { shifts });
        assertEquals(status, "solved");
        assertClose(L.times(D).times(L.transpose()), kroneckerLyapunov(A, B.times(R).times(B.transpose()), E), 1e-8);
      },
    ),
  );
});

Deno.test("a lightly damped mode needs its own shifts, and a missed tolerance shows", () => {
  const X = matrix([[45001, -150], [-150, 45000]]).times(1 / 180002);
  for (const shifts of [undefined, pair(-1, 300)]) {
    const { status, iterations, L } = lowRankLyapunov(oscillator, { shifts });
    assertEquals([status, iterations], ["solved", 2]);
    assertClose(gram(L), X, 1e-12);
  }
  const { status, residuals } = lowRankLyapunov(oscillator, { shifts: [-1], maxIterations: 500 });
  assertEquals(status, "iteration-limit");
  assertRelative(residuals.equation, 0.978, 1e-3);
});

Deno.test("the Gramian of the Laplacian on 10,000 points has its known trace", () => {
  const { status, L } = lowRankLyapunov({ A: gridLaplacian(100), B: new Float64Array(10_000).fill(1) });
  assertEquals(status, "solved");
  assertRelative(L.norm() ** 2, 179.19615455, 1e-9);
  assertLess(L.cols, 30);
});

Deno.test("an unstable or marginal eigenvalue is named", () => {
  const cases = [
    [diagonal([1, -2, -3]), /eigenvalue 1 in the right half-plane/],
    [diagonal([0, -2, -3]), /eigenvalue 0 on the imaginary axis/],
    [matrix([[0, 2], [-2, 0]]), /2i on the imaginary axis/],
    [gridLaplacian(15).plus(identity(225).times(25)), /eigenvalue 5\.32/],
  ] as const;
  for (const [A, reason] of cases) {
    const { status, message } = lowRankLyapunov({ A, B: new Float64Array(A.rows).fill(1) });
    assertMatch(message, reason);
    assertEquals(status, "infeasible");
  }
});

Deno.test("a zero constant term, limits and a tolerance below rounding get their statuses", () => {
  const empty = lowRankLyapunov({ ...oscillator, B: zeros(2, 1) }),
    heat = { A: gridLaplacian(6), B: new Array(36).fill(1) };
  assertEquals([empty.status, empty.iterations, empty.L.cols], ["solved", 0, 0]);
  assertEquals(lowRankLyapunov(heat, { onIteration: () => false }).status, "stopped");
  assertEquals(lowRankLyapunov(heat, { timeLimit: 1e-9 }).status, "time-limit");
  assertEquals(lowRankLyapunov(heat, { tolerance: 1e-20 }).status, "inaccurate");
});

Deno.test("lowRankLyapunov refuses bad input by name", () => {
  assertThrows(() => lowRankLyapunov({ ...oscillator, E: [[1, 0], [0, 0]] }), RangeError, "E must be invertible");
  assertThrows(() => lowRankLyapunov({ ...oscillator, B: [1, 2, 3] }), TypeError, "B must have 2 rows");
  assertThrows(() => lowRankLyapunov({ ...oscillator, B: identity(2), R: [[1, 2], [0, 1]] }), RangeError, "R must be");
  assertThrows(() => lowRankLyapunov(oscillator, { shifts: [1] }), RangeError, "negative real part");
  assertThrows(() => lowRankLyapunov(oscillator, { shifts: [{ re: -1, im: 2 }] }), RangeError, "conjugate");
  assertThrows(() => lowRankLyapunov(oscillator, { shift: [-1] } as never), TypeError, "shifts");
});
