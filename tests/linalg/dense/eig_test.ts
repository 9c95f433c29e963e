import { assert, assertAlmostEquals, assertEquals, assertLess, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { type Complex, conjugate } from "../../../lib/core/complex.ts";
import { Random } from "../../../lib/core/random.ts";
import { ComplexMatrix } from "../../../lib/linalg/complex_matrix.ts";
import { balance } from "../../../lib/linalg/dense/balance.ts";
import { column, fromBlocks } from "../../../lib/linalg/dense/blocks.ts";
import { matrix, tabulate, zeros } from "../../../lib/linalg/dense/build.ts";
import { complexEigenvalues, eig, eigenDecomposition, eigenvalues } from "../../../lib/linalg/dense/eig.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { assertClose, assertOrthonormal, plainProduct, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertSameSpectrum, badlyScaled, cycle, hardSquare, smallSizes, squareKinds } from "./eigen_support.ts";

function assertPaired(values: Complex[]): void {
  for (let k = 0; k < values.length; k++) {
    if (values[k].im === 0) continue;
    assert(values[k].im > 0);
    assertEquals(values[k + 1], conjugate(values[k++]));
  }
}

function assertEigenpairs(A: Matrix): void {
  const n = A.rows, { values, vectors: { re, im } } = eigenDecomposition(A);
  assertPaired(values);
  for (let j = 0; j < n; j++) assertAlmostEquals(Math.hypot(...column(re, j), ...column(im, j)), 1, 1e-14);
  const real = tabulate(n, n, (i, j) => re.get(i, j) * values[j].re - im.get(i, j) * values[j].im);
  const imaginary = tabulate(n, n, (i, j) => re.get(i, j) * values[j].im + im.get(i, j) * values[j].re);
  assertClose(plainProduct(A, re), real, 1e-13, A.norm());
  assertClose(plainProduct(A, im), imaginary, 1e-13, A.norm());
}

/** The first two power sums of the eigenvalues are the traces of A and A², however ill-conditioned each value is. */
function assertPowerSums(A: Matrix, values: Complex[]): void {
  const size = A.norm() || 1,
    B = A.times(1 / size),
    sum = (term: (z: Complex) => number): number =>
      values.reduce((total, z) => total + term({ re: z.re / size, im: z.im / size }), 0);
  assertEquals(values.length, A.rows);
  assertAlmostEquals(sum(({ re }) => re), B.trace(), 1e-13);
  assertAlmostEquals(sum(({ re, im }) => re * re - im * im), plainProduct(B, B).trace(), 1e-13);
}

const rootsOfUnity = (n: number): Complex[] =>
  Array.from({ length: n }, (_, k) => ({ re: Math.cos(2 * Math.PI * k / n), im: Math.sin(2 * Math.PI * k / n) }));

Deno.test("eigenpairs of hard matrices have small residuals", () => {
  holds(
    fc.property(seeds, smallSizes, squareKinds, (seed, n, kind) => {
      const A = hardSquare(new Random(seed), n, kind), values = eigenvalues(A);
      assertEigenpairs(A);
      assertPaired(values);
      assertPowerSums(A, values);
      assertPowerSums(A, complexEigenvalues(new ComplexMatrix(A, zeros(n))));
    }),
    250,
  );
});

Deno.test("eigenvectors of long Jordan chains do not overflow", () => {
  for (const kind of ["lower Jordan", "defective pairs"]) assertEigenpairs(hardSquare(new Random(), 120, kind));
});

Deno.test("eigenvectors that balancing spoils are repaired", () => {
  for (let seed = 1; seed <= 100; seed++) assertEigenpairs(hardSquare(new Random(seed), 3 + seed % 9, "scattered"));
});

Deno.test("a cyclic permutation has the roots of unity", () => {
  for (const n of [1, 2, 3, 4, 5, 16, 101, 256]) assertSameSpectrum(eigenvalues(cycle(n)), rootsOfUnity(n), 1e-13);
  for (const n of [1, 2, 3, 4, 32]) {
    assertSameSpectrum(complexEigenvalues(new ComplexMatrix(cycle(n), zeros(n))), rootsOfUnity(n), 1e-13);
  }
});

Deno.test("eigenvalues alone agree with those of the full decomposition", () => {
  const A = randomMatrix(new Random(5), 211);
  assertSameSpectrum(eigenvalues(A), eigenDecomposition(A).values, 1e-11);
});

Deno.test("balancing is exact, and recovers eigenvalues from scaling over 150 decades", () => {
  holds(fc.property(seeds, smallSizes, (seed, n) => {
    const random = new Random(seed), A = randomMatrix(random, n), S = badlyScaled(random, A, 150);
    const { B, factors } = balance(S), expected = eigenvalues(A);
    assertEquals(B, tabulate(n, n, (i, j) => S.get(i, j) * (factors[j] / factors[i])));
    assertSameSpectrum(eigenvalues(S), expected, 1e-11);
    assertSameSpectrum(eigenDecomposition(S).values, expected, 1e-11);
    assertSameSpectrum(complexEigenvalues(new ComplexMatrix(S, zeros(n))), expected, 1e-11);
  }));
});

Deno.test("the eigenvalues of a lower triangular matrix are exact", () => {
  const A = tabulate(9, 9, (i, j) => i === j ? -1 : +(i > j)), expected = Array(9).fill({ re: -1, im: 0 });
  assertEquals(eigenvalues(A), expected);
  assertEquals(eig(A).values, expected);
});

Deno.test("a complex matrix and its conjugate share out the eigenvalues of the real form", () => {
  holds(fc.property(seeds, smallSizes, fc.constantFrom(1, 1e200, 1e-200), (seed, n, size) => {
    const random = new Random(seed), X = randomMatrix(random, n).times(size), Y = randomMatrix(random, n).times(size);
    const values = complexEigenvalues(new ComplexMatrix(X, Y)), real = fromBlocks([[X, Y.times(-1)], [Y, X]]);
    assertSameSpectrum([...values, ...values.map(conjugate)], eigenvalues(real), 1e-11 * size);
    assertAlmostEquals(values.reduce((sum, { im }) => sum + im, 0), Y.trace(), 1e-11 * size);
  }));
});

Deno.test("eig gives a symmetric matrix ascending values and orthonormal vectors", () => {
  const A = tabulate(6, 6, (i, j) => i === j ? 2 : -(Math.abs(i - j) === 1)), { values, vectors } = eig(A);
  values.forEach(({ re, im }, k) => assertLess(Math.hypot(re - 2 + 2 * Math.cos((k + 1) * Math.PI / 7), im), 1e-14));
  assertOrthonormal(vectors.re);
  assertEquals(vectors.im.norm(), 0);
});

Deno.test("eig always has the same shape of result", () => {
  for (const A of [[[1, 2], [2, 1]], [[1, 2], [0, 3]]]) {
    const { values, vectors } = eig(A, { vectors: false });
    assertEquals([values.length, vectors.rows, vectors.cols], [2, 2, 0]);
  }
  assertEquals(eig([]).values, []);
  assertEquals(eig(-3).values, [{ re: -3, im: 0 }]);
});

Deno.test("eig refuses bad input by name", () => {
  assertThrows(() => eig([[1, 2]]), TypeError, "A must be square");
  assertThrows(() => eig([[1, NaN], [0, 1]]), RangeError, "A[0][1]");
  assertThrows(() => eig(1, { vector: true } as never), TypeError, '"vectors"');
  assertThrows(() => eig(1, { vectors: 1 } as never), TypeError, "vectors");
  assertThrows(() => eig(matrix([[1, 1], [0.9, 1]]).times(1.7e308)), RangeError, "overflow");
});
