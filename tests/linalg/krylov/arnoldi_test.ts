import { assertAlmostEquals, assertEquals, assertLess } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { asColumn, column } from "../../../lib/linalg/dense/blocks.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { eigenDecomposition } from "../../../lib/linalg/dense/eig.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { arnoldi, ritzValues } from "../../../lib/linalg/krylov/arnoldi.ts";
import { assertClose, assertOrthonormal, plainProduct, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertSameSpectrum, hardSquare, smallSizes, squareKinds } from "../dense/eigen_support.ts";

type Operator = (x: Float64Array, y: Float64Array) => void;
const productWith = (A: Matrix): Operator => (x, y) => y.set(A.times(asColumn(x)).data);
const diagonalOperator = (entry: (i: number) => number): Operator => (x, y) => y.set(x.map((xi, i) => entry(i) * xi));

Deno.test("the Arnoldi relation holds with an orthonormal basis", () => {
  holds(
    fc.property(seeds, smallSizes, fc.nat(45), squareKinds, (seed, n, steps, kind) => {
      const random = new Random(seed), A = hardSquare(random, n, kind);
      const { V, H, remainder, next, ending } = arnoldi(productWith(A), random.normals(n), steps);
      if (ending !== "invariant") assertEquals(V.cols, steps);
      assertOrthonormal(V);
      const last = tabulate(n, V.cols, (i, j) => j === V.cols - 1 ? remainder * next[i] : 0);
      assertClose(plainProduct(A, V), plainProduct(V, H).plus(last), 1e-14, A.norm());
    }),
    150,
  );
});

Deno.test("the basis stays orthonormal after outliers converge", () => {
  const n = 2501, apply = diagonalOperator((i) => i < 3 ? 10 * (i + 1) : i / n);
  const found = arnoldi(apply, new Random().normals(n), 60);
  assertOrthonormal(found.V, 1e-14);
  const outliers = ritzValues(found).filter(({ value }) => value.re > 2);
  assertSameSpectrum(outliers.map(({ value }) => value), [10, 20, 30].map((re) => ({ re, im: 0 })), 1e-12);
  for (const { residual } of outliers) assertLess(residual, 1e-12);
});

Deno.test("the residual of a Ritz value is that of its vector", () => {
  const random = new Random(3), A = randomMatrix(random, 30), found = arnoldi(productWith(A), random.normals(30), 11);
  const { vectors } = eigenDecomposition(found.H), X = vectors.transpose().times(found.V.transpose()).transpose();
  ritzValues(found).forEach(({ value, residual }, j) => {
    const re = asColumn(column(X.re, j)), im = asColumn(column(X.im, j));
    const real = A.times(re).minus(re.times(value.re)).plus(im.times(value.im));
    const imaginary = A.times(im).minus(im.times(value.re)).minus(re.times(value.im));
    assertAlmostEquals(residual, Math.hypot(real.norm(), imaginary.norm()), 1e-12);
  });
});

Deno.test("Arnoldi stops at an invariant subspace", () => {
  const found = arnoldi(diagonalOperator((i) => 1 + i % 3), new Random().normals(50), 20);
  assertEquals([found.ending, found.V.cols, found.remainder], ["invariant", 3, 0]);
  assertSameSpectrum(ritzValues(found).map(({ value }) => value), [1, 2, 3].map((re) => ({ re, im: 0 })), 1e-14);
  assertEquals(ritzValues(arnoldi(diagonalOperator(() => 1), new Float64Array(4), 3)), []);
});

Deno.test("a product that is not finite is left out", () => {
  let calls = 0;
  const failing: Operator = (x, y) => diagonalOperator((i) => calls < 4 ? i : NaN)(x, y) ?? void calls++;
  const start = new Random().normals(9), found = arnoldi(failing, start, 8);
  assertEquals(found, { ...arnoldi(diagonalOperator((i) => i), start, 4), ending: "not-finite" });
});
