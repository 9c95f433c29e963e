import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertGreater,
  assertLess,
  assertMatch,
  assertThrows,
} from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { lowRankLure, type LowRankLureProblem, lowRankLyapunov } from "../../../lib/equations/mod.ts";
import { fromBlocks } from "../../../lib/linalg/dense/blocks.ts";
import { identity, type Matrix, matrix, solve, zeros } from "../../../lib/linalg/mod.ts";
import { convectionDiffusion } from "../../../lib/problems/convection_diffusion.ts";
import { chainLyapunov } from "../../../lib/problems/indefinite_lyapunov.ts";
import { assertClose, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertRelative, dissipative, gram, kroneckerLyapunov, leastEigenvalue, massMatrix, pair } from "./support.ts";

const A = matrix([[-1, 2, 0], [-2, -2, 1], [0, -1, -3]]), B = matrix([1, 0, 1]), C = matrix([[1, 0.5, 0.5]]);
const E = [[2, 1, 0], [0, 2, 1], [0, 0, 2]], shifts = [-1, ...pair(-2, 1)];
const bounded = { A, B: B.times(0.5), C, D: 0.25, kind: "bounded-real" } as const;
const positive = { A, B, C, D: 0.5, kind: "positive-real" } as const;
const singular = { A, B, C, kind: "positive-real" } as const;

function solution(problem: LowRankLureProblem) {
  const { status, message, Z } = lowRankLure(problem, { tolerance: 1e-12 });
  assertEquals(status, "solved", message);
  return gram(Z);
}

// The trace of X and its first entry, from SciPy's dense solvers, and the trace after the three shifts above.
const REFERENCES: [string, LowRankLureProblem, number, number, number][] = [
  ["Lyapunov", { ...bounded, B: zeros(3, 1), D: 0 }, 0.4329289132, 0.1941216678, 0.4299497373],
  ["bounded real", bounded, 0.5263201741, 0.2279655222, 0.5224359678],
  ["bounded real with E", { ...bounded, E }, 0.3365916098, 0.1630346039, 0.3031497646],
  ["positive real", positive, 0.2690184666, 0.1311567158, 0.2676785789],
  ["positive real with E", { ...positive, E }, 0.1715263817, 0.0927105261, 0.1567456008],
  ["singular", singular, 1.0927871086, 0.6763057240, 1.0922185874],
];

for (const [name, problem, trace, corner, early] of REFERENCES) {
  Deno.test(`lowRankLure matches the dense solution, from below: ${name}`, () => {
    for (const choice of [undefined, shifts, "penzl", "wachspress"] as const) {
      const { status, Z } = lowRankLure(problem, { shifts: choice });
      assertEquals(status, "solved");
      assertAlmostEquals(gram(Z).trace(), trace, 1e-8);
      assertAlmostEquals(gram(Z).get(0, 0), corner, 1e-8);
    }
    const first = problem === singular ? [-1e12] : [], X = solution(problem);
    const iterate = (steps: number) =>
      gram(lowRankLure(problem, { shifts: [...first, ...shifts], maxIterations: first.length + steps }).Z);
    assertAlmostEquals(iterate(3).trace(), early, 1e-8);
    const chain = [...[1, 3, 4, 6, 7, 9].map(iterate), X];
    chain.slice(1).forEach((next, k) =>
      assertGreater(leastEigenvalue(next.minus(chain[k])), next === X ? -1e-8 : -1e-13)
    );
  });
}

/** The stabilising solution of the Riccati equation of a regular problem, by Newton's method from zero. */
function newtonRiccati(A: Matrix, B: Matrix, Q: Matrix, S: Matrix, R: Matrix, E: Matrix) {
  let X = zeros(A.rows), K = zeros(B.cols, A.rows);
  for (let step = 0; step < 15; step++) {
    const cross = S.times(K), cost = Q.plus(cross).plus(cross.transpose()).minus(K.transpose().times(R).times(K));
    X = kroneckerLyapunov(A.plus(B.times(K)).transpose(), cost, E.transpose());
    K = solve(R, B.transpose().times(X).times(E).plus(S.transpose()));
  }
  return X;
}

Deno.test("lowRankLure finds the stabilising Riccati solution of systems with several ports", () => {
  const ports = fc.integer({ min: 1, max: 3 });
  holds(
    fc.property(seeds, fc.integer({ min: 1, max: 6 }), ports, ports, (seed, n, m, p) => {
      const random = new Random(seed), E = massMatrix(random, n), A = E.times(dissipative(random, n));
      const Ct = randomMatrix(random, n, m), J = randomMatrix(random, m), D = J.minus(J.transpose()).plus(identity(m));
      const passive = solution({ A, B: E.times(Ct), C: Ct.transpose(), D, E, kind: "positive-real" });
      assertClose(passive, newtonRiccati(A, E.times(Ct), zeros(n), Ct.times(-1), identity(m).times(2), E), 1e-8);

      const [B, C, G] = [[n, m], [p, n], [p, m]].map(([rows, cols]) => randomMatrix(random, rows, cols))
        .map((M) => M.times(0.3 / M.norm()));
      const contractive = solution({ A, B: E.times(B), C, D: G, E, kind: "bounded-real" });
      const R = identity(m).minus(gram(G.transpose()));
      assertClose(contractive, newtonRiccati(A, E.times(B), gram(C.transpose()), C.transpose().times(G), R, E), 1e-8);
    }),
    25,
  );
});

Deno.test("lowRankLure solves singular equations with several ports, in any units", () => {
  holds(
    fc.property(seeds, fc.constantFrom(1e-6, 1, 1e6), fc.constantFrom(1e-5, 1, 1e5), (seed, speed, gain) => {
      const random = new Random(seed), A = dissipative(random, 7), B = randomMatrix(random, 7, 2);
      const X = solution({ A: A.times(speed), B, C: B.transpose().times(gain), kind: "positive-real" }).times(1 / gain);
      assertClose(X.times(B), B, 1e-6);
      assertGreater(leastEigenvalue(X.times(A).plus(A.transpose().times(X)).times(-1)), -1e-6);
      // The identity is a storage function too, so it bounds the minimal one.
      assertGreater(leastEigenvalue(identity(7).minus(X)), -1e-6);
    }),
    20,
  );
});

Deno.test("lowRankLure with B = 0 and D = I/2 is Lyapunov ADI, step for step", () => {
  const options = { shifts, maxIterations: 4 };
  const { L } = lowRankLyapunov({ A: A.transpose(), B: C.transpose() }, options);
  assertClose(gram(lowRankLure({ ...positive, B: zeros(3, 1) }, options).Z), gram(L), 1e-14);
});

Deno.test("a singular bounded real equation has the solution of its Cayley transform", () => {
  const scattering = { A: A.minus(B.times(C)), B: B.times(Math.SQRT2), C: C.times(-Math.SQRT2), D: 1 };
  const { status, Z } = lowRankLure({ ...scattering, kind: "bounded-real" });
  assertEquals(status, "solved");
  assertClose(gram(Z), solution(singular), 1e-6);
});

Deno.test("duplicated and partly singular ports give zero pivots, which are dropped", () => {
  const twice = { A, B: fromBlocks([[B, B]]), C: fromBlocks([[C], [C]]), kind: "positive-real" } as const;
  assertAlmostEquals(solution(twice).trace(), 1.0927871086, 1e-8);
  assertAlmostEquals(solution({ ...twice, D: [[0.5, 0.5], [0.5, 0.5]] }).trace(), 0.2690184666, 1e-8);
  assertAlmostEquals(solution({ ...twice, D: [[1, 0], [0, 0]] }).trace(), 1.0927871086, 1e-7);
});

Deno.test("lowRankLure matches dense solutions of the convection-diffusion model", () => {
  for (const [points, trace] of [[6, 658.5542052], [10, 1393.706908], [20, 4745.750145]]) {
    const { status, Z, residuals, history } = lowRankLure({
      ...convectionDiffusion({ points }),
      kind: "positive-real",
    });
    assertEquals(status, "solved");
    assertRelative(Z.norm() ** 2, trace, 1e-7);
    assertLess(residuals.constraint, 1e-7);
    assertRelative(history.at(-1)!.residual, residuals.equation, 0.05);
    assert(history.every((row, k) => k === 0 || row.trace >= history[k - 1].trace));
  }
});

Deno.test("a doubly singular equation ends on its true residual when the recurrence loses track", () => {
  // BᵀAB = 0, so the optimal input holds the derivative of an impulse too.
  const { A, B } = chainLyapunov(20, 2), problem = { A, B, C: B.transpose(), kind: "positive-real" } as const;
  for (const [tolerance, expected] of [[1e-9, "solved"], [1e-14, "inaccurate"]] as const) {
    const { status, iterations, Z } = lowRankLure(problem, { tolerance });
    assertEquals(status, expected);
    assertLess(iterations, 250);
    assertClose(gram(Z).times(B), B, 1e-8);
  }
});

Deno.test("lowRankLure says whether a system is unstable, not passive or not contractive", () => {
  const unstable = A.plus(identity(3).times(2)), resonant = { A: [[-0.01, 50], [-50, -0.01]], B: [1, 0], C: [0.03, 0] };
  const cases: [LowRankLureProblem, RegExp][] = [
    [{ ...bounded, B: B.times(3), D: 0 }, /not contractive/],
    [{ ...bounded, D: 1.5 }, /not contractive: the norm of D/],
    [{ ...resonant, kind: "bounded-real" }, /not contractive/],
    [{ ...singular, C: C.times(-1) }, /not passive/],
    [{ ...positive, D: -0.1 }, /not passive: D \+ Dᵀ/],
    [{ ...resonant, C: [-0.03, 0], D: 1, kind: "positive-real" }, /not passive/],
    [{ A: [[-1, 1], [0, -2]], B: [0, 1], C: [1, 0], kind: "positive-real" }, /not passive/],
    [{ ...positive, A: unstable }, /unstable: A has the eigenvalue/],
    [{ ...singular, A: unstable }, /unstable/],
    [{ ...bounded, A: unstable, E }, /unstable: the pencil/],
    [{ A: 1, B: 0.1, C: 0.1, kind: "bounded-real" }, /unstable: A has the eigenvalue 1 /],
    [{ ...convectionDiffusion({ points: 12 }), kind: "bounded-real" }, /not contractive/],
  ];
  for (const [problem, reason] of cases) {
    const { status, message } = lowRankLure(problem);
    assertMatch(message, reason);
    assertEquals(status, "infeasible");
  }
});

Deno.test("lowRankLure refuses bad input by name", () => {
  assertThrows(
    () => lowRankLure({ ...positive, E: [[1, 0, 0], [0, 1, 1], [0, 1, 1]] }),
    RangeError,
    "E must be invertible",
  );
  assertThrows(() => lowRankLure({ ...singular, C: identity(3) }), TypeError, "as many outputs as inputs");
  assertThrows(() => lowRankLure({ ...positive, B: [1, NaN, 0] }), RangeError, "B[1][0]");
  assertThrows(() => lowRankLure({ ...positive, kind: "passive" as never }), Error, "kind");
  assertThrows(() => lowRankLure(singular, { firstShift: 1e12 }), RangeError, "firstShift");
});
