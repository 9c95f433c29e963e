import { assert, assertEquals, assertGreater, assertLess, assertLessOrEqual, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { ComplexMatrix } from "../../../lib/linalg/complex_matrix.ts";
import { identity, tabulate } from "../../../lib/linalg/dense/build.ts";
import { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { forEachEntry, sparse, sparseIdentity, Triplets } from "../../../lib/linalg/sparse/build.ts";
import { analyzeLu, SparseLu } from "../../../lib/linalg/sparse/lu.ts";
import { SparseMatrix } from "../../../lib/linalg/sparse/matrix.ts";
import { holds, seeds } from "../../support/property.ts";
import { grid, scattered, shuffled } from "./patterns.ts";

function withValues(A: SparseMatrix, values: Float64Array): SparseMatrix {
  return new SparseMatrix(A.rows, A.cols, A.columnStarts, A.rowIndices, values);
}

function factored(A: SparseMatrix): SparseLu {
  const factors = new SparseLu(analyzeLu(A));
  factors.factor(A.values);
  return factors;
}

/** Factors A + i·im, and checks the backward error of plain and transposed solves with real and complex columns. */
function assertSolves(factors: SparseLu, A: SparseMatrix, im?: Float64Array, columnCounts = [1, 3]): void {
  const random = new Random(A.rows + 1), n = A.rows;
  factors.factor(A.values, im);
  assertEquals(factors.singular, false);
  const Z = new ComplexMatrix(A, im ? withValues(A, im) : A.times(0));
  for (const cols of columnCounts) {
    const [re, other] = [0, 1].map(() => new Matrix(n, cols, random.normals(n * cols)));
    for (const [transposed, imaginary] of [[false], [true], [false, other], [true, other]] as [boolean, Matrix?][]) {
      const X = factors.solveComplex(re, imaginary, transposed), B = new ComplexMatrix(re, imaginary ?? re.times(0));
      const residual = (transposed ? Z.transpose() : Z).times(X).minus(B).norm();
      assertLessOrEqual(residual, 1e-14 * Z.norm() * X.norm());
    }
  }
}

function assertTriangles(factors: SparseLu, A: SparseMatrix): void {
  const { L, U, rowOrder, columnOrder } = factors.triangles();
  for (const order of [rowOrder, columnOrder]) assertEquals(order.toSorted(), order.map((_, k) => k));
  forEachEntry(L, (i, j, value) => assert(i > j || (i === j && value === 1)));
  forEachEntry(U, (i, j) => assert(i <= j));
  const permuted = tabulate(A.rows, A.rows, (i, j) => A.get(rowOrder[i], columnOrder[j]));
  assertLessOrEqual(L.times(U).minus(permuted).norm(), 1e-13 * A.norm());
}

const sizes = fc.integer({ min: 1, max: 90 }), densities = fc.constantFrom(0, 0.5, 1, 2, 6);

Deno.test("sparse LU solves unsymmetric patterns, real and complex in turn", () => {
  holds(fc.property(seeds, sizes, densities, fc.integer({ min: 2, max: 37 }), (seed, n, density, cols) => {
    const random = new Random(seed), A = scattered(random, n, density), factors = new SparseLu(analyzeLu(A));
    assertSolves(factors, A, random.normals(A.values.length), [1, cols]);
    assertSolves(factors, A, undefined, [1, cols]);
    assertTriangles(factors, A);
  }));
});

Deno.test("sparse LU delays pivots when the values are unlike those analysed", () => {
  let delays = 0;
  holds(
    fc.property(seeds, fc.integer({ min: 2, max: 22 }), (seed, side) => {
      const random = new Random(seed), typical = grid(side), factors = new SparseLu(analyzeLu(typical));
      const draw = (): Float64Array => typical.values.map((value) => random.normal() * (value > 0 ? 1e-9 : 1));
      assertSolves(factors, withValues(typical, draw()));
      assertSolves(factors, withValues(typical, draw()), draw());
      delays += factors.delays;
    }),
    15,
  );
  assertGreater(delays, 100);
});

Deno.test("sparse LU grows its memory when nearly every pivot is delayed", () => {
  const n = 400, A = new Triplets(n, n);
  for (let j = 0; j < n; j++) {
    A.add(j, j, 1);
    A.add((j + 1) % n, j, 1e-9);
  }
  const typical = A.toSparse(), factors = factored(typical), before = factors.bytes;
  assertSolves(factors, withValues(typical, typical.values.map((value) => value === 1 ? 1e-9 : 1)));
  assertGreater(factors.bytes, before);
});

Deno.test("sparse LU recovers each unknown of a system with rows scaled by up to 1e±100", () => {
  holds(fc.property(seeds, fc.integer({ min: 1, max: 12 }), (seed, side) => {
    const random = new Random(seed), n = side * side, A = new Triplets(n, n), rowOf = shuffled(random, n);
    const rowScale = random.normals(n).map(() => 10 ** random.uniform(-100, 100));
    const columnScale = random.normals(n).map(() => 10 ** random.uniform(-3, 3));
    forEachEntry(grid(side, 0.5), (i, j, value) => A.add(rowOf[i], j, rowScale[i] * value * columnScale[j]));
    const x = factored(A.toSparse()).solve(A.toSparse().times(columnScale.map((scale) => 1 / scale)));
    x.data.forEach((value, j) => assertLess(Math.abs(value * columnScale[j] - 1), 1e-11));
  }));
});

Deno.test("sparse LU keeps block systems with zero diagonals sparse", () => {
  const K = grid(24, 0.3), n = K.rows, random = new Random(3), B = new Matrix(n, 1, random.normals(n));
  const even = new Triplets(2 * n + 1, 2 * n + 1), secondOrder = new Triplets(2 * n, 2 * n);
  even.addBlock(0, n, K);
  even.addBlock(n, 0, K.transpose());
  for (const top of [0, n]) {
    even.addBlock(top, 2 * n, B);
    even.addBlock(2 * n, top, B.transpose());
  }
  secondOrder.addBlock(0, n, sparseIdentity(n));
  secondOrder.addBlock(n, 0, K, -1e6);
  secondOrder.addBlock(n, n, K, -0.01);
  for (const A of [even.toSparse(), secondOrder.toSparse()]) {
    const factors = new SparseLu(analyzeLu(A));
    assertSolves(factors, A);
    const { L, U } = factors.triangles();
    assertLess(L.values.length + U.values.length, 5 * 2 * analyzeLu(K).fronts.factorEntries);
  }
});

Deno.test("sparse LU factors full matrices and grids with large fronts", () => {
  const random = new Random(5);
  for (const A of [sparse(new Matrix(203, 203, random.normals(203 * 203))), grid(61, 3)]) {
    const factors = new SparseLu(analyzeLu(A));
    assertSolves(factors, A);
    assertSolves(factors, A, random.normals(A.values.length));
  }
});

Deno.test("sparse LU reports singular matrices and still gives their triangles", () => {
  holds(fc.property(seeds, fc.integer({ min: 3, max: 60 }), fc.nat(2), (seed, n, kind) => {
    const random = new Random(seed), [first, second, third] = shuffled(random, n), built = new Triplets(n, n);
    // An empty row; two columns with one row between them; or a column that is a combination of two others.
    forEachEntry(scattered(random, n, 2), (i, j, value) => {
      if (kind === 0 ? i !== first : j !== first && (kind === 2 || j !== second)) built.add(i, j, value);
      if (kind === 2 && (j === second || j === third)) built.add(i, first, (j === second ? 0.3 : 0.7) * value);
    });
    if (kind === 1) { for (const j of [first, second]) built.add(third, j, random.normal()); }
    const A = built.toSparse(), factors = factored(A);
    if (kind === 0) assert(factors.singular);
    assertLess(factors.reciprocalCondition(), 1e-15);
    assertTriangles(factors, A);
  }));
});

Deno.test("sparse LU calls values that are not finite singular, and recovers afterwards", () => {
  const A = grid(9), factors = factored(A);
  for (const bad of [NaN, Infinity]) {
    for (const k of [0, 1, 200]) {
      factors.factor(A.values.with(k, bad));
      assert(factors.singular);
    }
  }
  assertSolves(factors, A);
});

Deno.test("the condition estimate is near the true value", () => {
  const oneNorm = (A: Matrix): number =>
    Math.max(...A.transpose().toArray().map((c) => c.reduce((s, v) => s + Math.abs(v), 0)));
  const A = grid(11, 0.4), factors = factored(A);
  const exact = 1 / (oneNorm(A.toDense()) * oneNorm(factors.solve(identity(A.rows))));
  for (const im of [undefined, A.values]) {
    factors.factor(A.values, im);
    assertLess(Math.abs(Math.log(factors.reciprocalCondition() / exact)), Math.log(2));
  }
});

Deno.test("factors that share an analysis are independent", () => {
  const A = grid(7), analysis = analyzeLu(A), all = [1, 2, 4].map(() => new SparseLu(analysis));
  all.forEach((factors, k) => factors.factor(A.times(2 ** k).values));
  const b = A.times(new Float64Array(A.rows).fill(1));
  all.forEach((factors, k) => assertLess(Math.abs(factors.solve(b).get(5, 0) * 2 ** k - 1), 1e-14));
});

Deno.test("sparse LU accepts an empty matrix and refuses misuse", () => {
  assertEquals(factored(sparseIdentity(0)).solve(new Matrix(0, 2)).cols, 2);
  assertThrows(() => analyzeLu(sparse([[1, 2]])), TypeError, "must be square");
  const A = grid(2), factors = new SparseLu(analyzeLu(A));
  assertThrows(() => factors.solveComplex(identity(4), undefined), TypeError, "no matrix");
  assertThrows(() => factors.factor(new Float64Array(3)), TypeError, "12 entries");
  factors.factor(A.values, A.values);
  assertThrows(() => factors.solve(identity(4)), TypeError, "no real matrix");
  assertThrows(() => factors.solveComplex(identity(3), undefined), TypeError, "must be 4 × 3");
});
