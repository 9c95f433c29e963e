import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertGreater,
  assertLess,
  assertLessOrEqual,
  assertMatch,
  assertThrows,
} from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { lowRankLyapunov, type LowRankLyapunovOptions } from "../../../lib/equations/mod.ts";
import { ComplexMatrix } from "../../../lib/linalg/complex_matrix.ts";
import { columns, fromBlocks } from "../../../lib/linalg/dense/blocks.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { diagonal, identity, Matrix, zeros } from "../../../lib/linalg/mod.ts";
import {
  chainLyapunov,
  complexTridiagonalLyapunov,
  heatLyapunov,
  tridiagonalLyapunov,
} from "../../../lib/problems/indefinite_lyapunov.ts";
import { dataTest } from "../../support/data.ts";
import { assertClose, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertRelative, dissipative, massMatrix, pair } from "./support.ts";

const tangential = { method: "tangential" } as const, small = tridiagonalLyapunov(6, 2), shifts = [-1, ...pair(-2, 3)];
const RULES = ["projected", "full", "residual", "cyclic"] as const;
const METHODS: LowRankLyapunovOptions[] = [
  {},
  { shifts: "projection" },
  { shifts: "penzl", compress: false },
  { ...tangential, shifts: "adaptive" },
  { ...tangential, compress: false, directionsPerShift: 2 },
  ...RULES.map((directions) => ({ ...tangential, directions })),
];

const complex = (X: Matrix | ComplexMatrix<Matrix>) => X instanceof Matrix ? new ComplexMatrix(X, X.times(0)) : X;

function expanded({ L, D }: { L: Matrix | ComplexMatrix<Matrix>; D: Matrix }) {
  return complex(L).times(D).times(complex(L).adjoint());
}

Deno.test("every method matches SciPy's dense solutions, real and complex", () => {
  const references = [
    [small, -0.1385002761, 1.2687889617, -0.4830342063],
    [complexTridiagonalLyapunov(6, 2), -0.1380932053, 1.2719105172, -0.4825504682],
  ] as const;
  for (const [problem, trace, size, corner] of references) {
    for (const options of METHODS) {
      const result = lowRankLyapunov(problem, options), X = expanded(result);
      assertEquals([result.status, result.L instanceof Matrix], ["solved", problem === small]);
      assertAlmostEquals(X.trace().re, trace, 1e-9);
      assertAlmostEquals(X.norm(), size, 1e-9);
      assertAlmostEquals(X.get(0, 0).re, corner, 1e-9);
    }
  }
});

Deno.test("every method leaves a small dense residual when all four matrices are complex", () => {
  const order = fc.integer({ min: 1, max: 14 }), inputs = fc.integer({ min: 1, max: 4 });
  holds(
    fc.property(seeds, order, inputs, fc.constantFrom(...METHODS), (seed, n, m, options) => {
      const random = new Random(seed), draw = (rows: number, cols: number) => randomMatrix(random, rows, cols);
      const E = new ComplexMatrix(massMatrix(random, n), draw(n, n).times(0.2 / n)), K = draw(n, n);
      const A = E.times(new ComplexMatrix(dissipative(random, n), K.plus(K.transpose())));
      const B = new ComplexMatrix(draw(n, m), draw(n, m)), S = new ComplexMatrix(draw(m, m), draw(m, m));
      const R = S.plus(S.adjoint()), result = lowRankLyapunov({ A, B, E, R }, options);
      const half = A.times(expanded(result)).times(E.adjoint()), constant = B.times(R).times(B.adjoint());
      assertEquals(result.status, "solved");
      assertLessOrEqual(result.L.cols, n);
      assertLess(half.plus(half.adjoint()).plus(constant).norm(), 1e-9 * constant.norm());
    }),
    50,
  );
});

Deno.test("fixed steps give the values of an independent implementation", () => {
  const block = lowRankLyapunov(small, { shifts, maxIterations: 3 });
  const given = lowRankLyapunov(small, { ...tangential, shifts, directions: identity(2), maxIterations: 3 });
  for (
    const [result, trace, residual] of [[block, -0.1283175721, 0.1132170042], [
      given,
      243.4540755,
      183.6860867,
    ]] as const
  ) {
    assertRelative(expanded(result).trace().re, trace, 1e-9);
    assertRelative(result.residuals.equation, residual, 1e-9);
    assertRelative(result.history.at(-1)!.residual, residual, 1e-9);
  }
});

Deno.test("the cyclic rule, and the complex algorithm on real data, give the real block iterate", () => {
  const X = expanded(lowRankLyapunov(small, { shifts, maxIterations: 3 })),
    asComplex = { ...small, B: complex(small.B) };
  const cyclic = { ...tangential, directions: "cyclic", shifts, maxIterations: 6 } as const;
  for (
    const result of [
      lowRankLyapunov(small, cyclic),
      lowRankLyapunov(asComplex, cyclic),
      lowRankLyapunov(asComplex, { shifts, maxIterations: 3 }),
    ]
  ) {
    assertLess(expanded(result).minus(X).norm(), 1e-13);
  }
});

Deno.test("a complex eigenvalue is removed by its conjugate", () => {
  const problem = { A: { re: -1, im: 300 }, B: 2 };
  for (const shifts of ["adaptive", "projection", [{ re: -1, im: -300 }]] as const) {
    const result = lowRankLyapunov(problem, { shifts });
    assertEquals([result.status, result.iterations], ["solved", 1]);
    assertAlmostEquals(expanded(result).trace().re, 2, 1e-10);
  }
  const unstable = { A: new ComplexMatrix(diagonal([1, -2]), diagonal([3, 1])), B: [1, 1] };
  for (const options of [{}, tangential]) assertMatch(lowRankLyapunov(unstable, options).message, /unstable.* 1 \+ 3i/);
});

Deno.test("the guard keeps a direction from starving", () => {
  const A = diagonal(Array.from({ length: 100 }, (_, i) => -1 - i)), R = diagonal([1, -1]);
  const B = tabulate(100, 2, (i, j) => Math.floor(i / 50) === j ? 1 : 0), options = { ...tangential, tolerance: 1e-12 };
  const guarded = lowRankLyapunov({ A, B, R }, options);
  assertLessOrEqual(guarded.L.cols, 40);
  assertAlmostEquals(expanded(guarded).trace().re, 1.9055165795, 1e-9);
  assertGreater(lowRankLyapunov({ A, B, R }, { ...options, guard: false }).iterations, guarded.iterations);
});

Deno.test("arbitrary directions converge for R = I and diverge for an indefinite R, with a true residual", () => {
  const problem = tridiagonalLyapunov(60, 4), random = new Random(), directions = randomMatrix(random, 4, 200);
  assertEquals(lowRankLyapunov({ ...problem, R: undefined }, { ...tangential, directions }).status, "solved");
  const turned = new ComplexMatrix(directions, randomMatrix(random, 4, 200));
  const definite = { ...complexTridiagonalLyapunov(30, 4), R: problem.R.times(problem.R) };
  assertEquals(lowRankLyapunov(definite, { ...tangential, directions: turned }).status, "solved");
  const { status, message, residuals, history } = lowRankLyapunov(problem, { ...tangential, directions });
  assertEquals(status, "breakdown");
  assertMatch(message, /residual grew/);
  assertRelative(residuals.equation, history.at(-1)!.residual, 1e-6);
});

Deno.test("compression finds the rank of the constant term, down to zero", () => {
  const { A, E, B } = tridiagonalLyapunov(200, 2),
    twice = { A, E, B: fromBlocks([[B, B]]), R: diagonal([3, 1, -1, -1]) };
  const compressed = lowRankLyapunov(twice), whole = lowRankLyapunov(twice, { compress: false });
  assertEquals([compressed, whole].map(({ history: [row] }) => row.columns / row.iteration), [1, 4]);
  assertClose(expanded(compressed).re, expanded(lowRankLyapunov({ A, E, B: columns(B, 0, 1) })).re.times(2), 1e-8);
  for (const options of [{}, tangential]) {
    const { status, L } = lowRankLyapunov({ ...twice, R: zeros(4) }, options);
    assertEquals([status, L.cols], ["solved", 0]);
    assertEquals(lowRankLyapunov({ ...twice, R: diagonal([3, 1, -3, -1]) }, options).status, "solved");
  }
});

Deno.test("projection shifts start on a mechanical system, where span(B) has no stable Ritz value", () => {
  const { status, history } = lowRankLyapunov(chainLyapunov(20, 2), tangential);
  assertEquals(status, "solved");
  assert(history.slice(0, 2).some((row) => row.shiftIm > 0));
});

Deno.test("tangential options and complex data are checked", () => {
  const indefinite = { ...small, R: diagonal([1, -1]) },
    run = (options: object, problem: object = small) => () =>
      lowRankLyapunov(problem as typeof small, { ...tangential, ...options });
  assertThrows(run({ directions: [1, 1] }, indefinite), RangeError, "tᴴR⁻¹t ≠ 0");
  assertThrows(run({ directions: [1, 0] }, { ...small, R: diagonal([1, 0]) }), RangeError, "R must be invertible");
  assertThrows(run({ directions: [1, 0, 0] }), TypeError, "directions must have 2 rows");
  assertThrows(run({ directions: [1, 0], compress: true }), TypeError, "compress");
  assertThrows(run({ directions: "best" }), Error, "directions");
  assertThrows(run({ directionsPerShift: 0 }), RangeError, "directionsPerShift");
  assertThrows(run({ method: "block", directions: "full" }), TypeError, 'needs the method "tangential"');
  assertThrows(run({}, { ...small, R: new ComplexMatrix(small.R, identity(2)) }), RangeError, "R must be Hermitian");
  assertThrows(run({}, { ...small, E: complex(zeros(6)) }), RangeError, "E must be invertible");
});

// The traces come from dense solves, and the counts of block and tangential columns from an independent implementation.
const LARGE = [
  ["tridiagonal", () => tridiagonalLyapunov(1000, 20), -156.5851241, 880, 782],
  ["complex", () => complexTridiagonalLyapunov(1000, 20), -157.0434711, 840, 766],
  ["heat", () => heatLyapunov(40), -3013.380507, 192, 207],
  ["bilinear", () => heatLyapunov(40, 60), -1679.936691, 1419, 685],
  ["chain", () => chainLyapunov(500, 12), -451.8576943, 1260, 1032],
] as const;

// These need no files, but are slow enough to belong with the tests that do.
dataTest("block and tangential ADI match the large references", "model-reduction", async (_, context) => {
  for (const [name, build, trace, ...counts] of LARGE) {
    await context.step(name, () => {
      const problem = build();
      (["block", "tangential"] as const).forEach((method, k) => {
        const { status, history, residuals } = lowRankLyapunov(problem, {
          method,
          shifts: "projection",
          tolerance: 1e-12,
        });
        const last = history.at(-1)!;
        assertEquals(status, "solved");
        assertRelative(last.trace, trace, 1e-8);
        assertLessOrEqual(last.columns, 1.25 * counts[k]);
        assertRelative(residuals.equation, last.residual, 0.05);
      });
    });
  }
});
