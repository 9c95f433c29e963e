import { assert, assertAlmostEquals, assertEquals, assertLessOrEqual } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { ComplexMatrix } from "../../../lib/linalg/complex_matrix.ts";
import { fromBlocks, scaled, symmetricPart } from "../../../lib/linalg/dense/blocks.ts";
import { diagonal, identity, matrix, tabulate, zeros } from "../../../lib/linalg/dense/build.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { hermitianEigen, symmetricEigen, symmetricEigenvalues } from "../../../lib/linalg/dense/symmetric_eig.ts";
import { assertClose, assertOrthonormal, awkwardMatrix, kinds, plainProduct } from "../../support/matrices.ts";
import { randomMatrix, sizes } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import {
  assertValues,
  magnitudes,
  randomOrthonormal,
  spectra,
  spectrum,
  wildDiagonals,
} from "../../support/spectra.ts";

/** Checks the decomposition against A itself, and returns the values. */
function checkedEigenvalues(A: Matrix): Float64Array {
  const before = A.clone(), { values, vectors } = symmetricEigen(A);
  assertEquals(A.data, before.data);
  assertEquals(values, values.toSorted());
  assertOrthonormal(vectors, 1e-14);
  assertClose(plainProduct(A, vectors), scaled(vectors, undefined, values), 1e-14, A.norm());
  assertValues(symmetricEigenvalues(A), values);
  return values;
}

function tridiagonal(n: number, on: (i: number) => number, beside: (i: number) => number): Matrix {
  return tabulate(n, n, (i, j) => i === j ? on(i) : Math.abs(i - j) === 1 ? beside(Math.min(i, j)) : 0);
}

Deno.test("symmetricEigen decomposes awkward matrices", () => {
  holds(fc.property(seeds, sizes, kinds, (seed, n, kind) => {
    checkedEigenvalues(symmetricPart(awkwardMatrix(new Random(seed), n, n, kind)));
  }));
});

Deno.test("symmetricEigen recovers a planted spectrum at any scale", () => {
  holds(
    fc.property(seeds, sizes, spectra, magnitudes, (seed, n, kind, magnitude) => {
      const random = new Random(seed), Q = randomOrthonormal(random, n, n);
      const planted = spectrum(random, n, kind).map((value) => (random.integer(3) ? magnitude : -magnitude) * value);
      const A = symmetricPart(plainProduct(scaled(Q, undefined, planted), Q.transpose()));
      assertValues(checkedEigenvalues(A), planted.sort());
    }),
    80,
  );
});

Deno.test("symmetricEigen meets closed forms", () => {
  for (const n of [0, 1, 2, 3, 12, 13, 64, 151]) {
    const exact = (value: (k: number) => number): Float64Array => new Float64Array(n).map((_, k) => value(k));
    const laplacian = tridiagonal(n, () => 2, () => -1);
    assertValues(checkedEigenvalues(laplacian), exact((k) => 2 - 2 * Math.cos((k + 1) * Math.PI / (n + 1))));
    const clement = tridiagonal(n, () => 0, (i) => Math.sqrt((i + 1) * (n - 1 - i)));
    assertValues(checkedEigenvalues(clement), exact((k) => 2 * k + 1 - n));
    assertValues(checkedEigenvalues(tabulate(n, n, () => 1)), exact((k) => k === n - 1 ? n : 0));
    assertEquals(checkedEigenvalues(zeros(n)), exact(() => 0));
    assertEquals(checkedEigenvalues(diagonal(exact((k) => n - k))), exact((k) => k + 1));
  }
});

Deno.test("eigenvectors of glued Wilkinson matrices stay orthogonal", () => {
  for (const glue of [0, 1e-14, 1e-8, 1e-4]) {
    const values = checkedEigenvalues(tridiagonal(105, (i) => Math.abs(i % 21 - 10), (i) => i % 21 === 20 ? glue : 1));
    assertAlmostEquals(values[104], 10.746194182903393, glue + 1e-13);
  }
});

Deno.test("the iteration ends on entries of wildly different sizes", () => {
  holds(
    fc.property(wildDiagonals, ([on, beside]) => {
      checkedEigenvalues(tridiagonal(on.length, (i) => on[i], (i) => beside[i]));
    }),
    120,
  );
});

Deno.test("a graded tridiagonal matrix keeps its small eigenvalues, whichever way it is graded", () => {
  // D·T·D with T = tridiag(1, 2, 1), whose determinant is n + 1.
  for (const size of [(i: number) => 1e-4 ** i, (i: number) => 1e-4 ** (7 - i)]) {
    const values = symmetricEigenvalues(tridiagonal(8, (i) => 2 * size(i) ** 2, (i) => size(i) * size(i + 1)));
    assertAlmostEquals(values.reduce((product, value, i) => product * value / size(i) ** 2, 1), 9, 1e-12);
  }
});

Deno.test("only the lower triangle is read, and if it is not finite the answer is NaN", () => {
  assertValues(symmetricEigen(matrix([[2, NaN], [1, 2]])).values, Float64Array.of(1, 3));
  for (const n of [1, 2, 30]) {
    for (const bad of [NaN, Infinity]) {
      const A = identity(n);
      A.set(n - 1, 0, bad);
      const { values, vectors } = symmetricEigen(A), complex = hermitianEigen(new ComplexMatrix(A, zeros(n)));
      assert([...values, ...vectors.data, ...symmetricEigenvalues(A), ...complex.values].every(Number.isNaN));
    }
  }
});

Deno.test("hermitianEigen gives a unitary basis, for repeated eigenvalues too", () => {
  const orders = fc.integer({ min: 0, max: 30 });
  holds(fc.property(seeds, orders, orders, magnitudes, (seed, n, rank, magnitude) => {
    // G·Gᴴ − I has the eigenvalue −1 at least n − rank times.
    const random = new Random(seed);
    const G = new ComplexMatrix(randomMatrix(random, n, rank), randomMatrix(random, n, rank));
    const A = G.times(G.adjoint()).minus(identity(n)).toDense().times(magnitude);
    const lower = (part: Matrix): Matrix => tabulate(n, n, (i, j) => i >= j ? part.get(i, j) : NaN);
    const { values, vectors } = hermitianEigen(new ComplexMatrix(lower(A.re), lower(A.im)));
    assertLessOrEqual(A.times(vectors).minus(vectors.times(diagonal(values))).norm(), 1e-14 * A.norm());
    assertLessOrEqual(vectors.adjoint().times(vectors).minus(identity(n)).norm(), 1e-13);
    const doubled = symmetricEigenvalues(fromBlocks([[A.re, A.im.times(-1)], [A.im, A.re]]));
    assertValues(values, doubled.filter((_, k) => k % 2 === 0));
  }));
});
