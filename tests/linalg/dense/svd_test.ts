import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { columns, scaled } from "../../../lib/linalg/dense/blocks.ts";
import { identity, tabulate, zeros } from "../../../lib/linalg/dense/build.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { singularValues, svd, thinSvd } from "../../../lib/linalg/dense/svd.ts";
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
function checkedValues(A: Matrix): Float64Array {
  const before = A.clone(), { U, values, V } = thinSvd(A);
  assertEquals(A.data, before.data);
  assertEquals(values.length, Math.min(A.rows, A.cols));
  assertEquals(values, values.map(Math.abs).sort().reverse());
  assertOrthonormal(U, 1e-14);
  assertOrthonormal(V, 1e-14);
  assertClose(plainProduct(scaled(U, undefined, values), V.transpose()), A, 1e-14);
  assertValues(singularValues(A), values);
  return values;
}

function bidiagonal(on: readonly number[], above: readonly number[]): Matrix {
  return tabulate(on.length, on.length, (i, j) => i === j ? on[i] : j === i + 1 ? above[i] : 0);
}

/** How many singular values of a bidiagonal matrix lie below x: a Sturm count, which has high relative accuracy. */
function countBelow(on: readonly number[], above: readonly number[], x: number): number {
  let pivot = -x, negatives = 1;
  for (let k = 0; k < 2 * on.length - 1; k++) {
    const entry = k % 2 ? above[k >> 1] : on[k >> 1];
    pivot = -x - entry * (entry / pivot);
    if (pivot < 0) negatives++;
  }
  return negatives - on.length;
}

Deno.test("thinSvd decomposes awkward matrices of any shape", () => {
  holds(
    fc.property(seeds, sizes, sizes, kinds, (seed, m, n, kind) => {
      checkedValues(awkwardMatrix(new Random(seed), m, n, kind));
    }),
    80,
  );
  for (const [m, n] of [[701, 17], [15, 700]]) checkedValues(awkwardMatrix(new Random(m), m, n, "rank-deficient"));
});

Deno.test("thinSvd recovers planted values at any scale", () => {
  holds(
    fc.property(seeds, sizes, fc.nat(9), spectra, magnitudes, (seed, n, extra, kind, magnitude) => {
      const random = new Random(seed), planted = spectrum(random, n, kind).map((value) => magnitude * value);
      const U = randomOrthonormal(random, n + extra, n), V = randomOrthonormal(random, n, n);
      assertValues(checkedValues(plainProduct(scaled(U, undefined, planted), V.transpose())), planted.sort().reverse());
    }),
    80,
  );
});

Deno.test("thinSvd meets closed forms", () => {
  for (const n of [0, 1, 2, 3, 25, 64, 151]) {
    const exact = (value: (k: number) => number): Float64Array => new Float64Array(n).map((_, k) => value(k));
    const ones = Array(n).fill(1);
    assertValues(checkedValues(bidiagonal(ones, ones)), exact((k) => 2 * Math.cos((k + 1) * Math.PI / (2 * n + 1))));
    assertValues(checkedValues(bidiagonal(Array(n).fill(0), ones)), exact((k) => k < n - 1 ? 1 : 0));
    assertValues(checkedValues(tabulate(n, n, () => 1)), exact((k) => k === 0 ? n : 0));
    assertEquals(checkedValues(identity(n).times(-1)), exact(() => 1));
    assertEquals(checkedValues(zeros(n + 1, n)), exact(() => 0));
  }
});

Deno.test("every singular value of a bidiagonal matrix has high relative accuracy", () => {
  const gradings = fc.constantFrom("down", "up", "scattered", "nearly equal");
  holds(
    fc.property(seeds, fc.integer({ min: 1, max: 50 }), gradings, (seed, n, grading) => {
      const random = new Random(seed);
      const entries = (isDiagonal: boolean): number[] =>
        Array.from({ length: n }, (_, i) => {
          if (grading === "nearly equal") return isDiagonal ? 1 : 10 ** -random.uniform(0, 17);
          return random.normal() * 10 ** (grading === "down" ? -3 * i : grading === "up" ? 3 * i : random.integer(9));
        });
      const on = entries(true), above = entries(false), B = bidiagonal(on, above);
      for (const values of [checkedValues(B), singularValues(B)]) {
        values.forEach((value, k) => {
          assert(countBelow(on, above, value * (1 - 1e-12)) < n - k, `value ${k} is too large`);
          assert(countBelow(on, above, value * (1 + 1e-12)) >= n - k, `value ${k} is too small`);
        });
      }
    }),
    120,
  );
});

Deno.test("the iteration ends on entries of wildly different sizes", () => {
  holds(
    fc.property(wildDiagonals, ([on, above]) => {
      checkedValues(bidiagonal(on, above));
      checkedValues(bidiagonal(on, above).transpose());
    }),
    120,
  );
});

Deno.test("scaled rows or columns, in any order, keep their small singular values", () => {
  const decades = fc.constantFrom(12, 30, 200);
  holds(fc.property(seeds, fc.integer({ min: 2, max: 24 }), fc.nat(3), decades, (seed, n, extra, decades) => {
    const random = new Random(seed), planted = new Float64Array(n).map(() => 10 ** -random.uniform(0, decades));
    const A = scaled(randomOrthonormal(random, n + extra, n), undefined, planted);
    planted.sort().reverse();
    for (const values of [checkedValues(A), singularValues(A.transpose())]) {
      values.forEach((value, j) => assertAlmostEquals(value / planted[j], 1, 1e-11));
    }
  }));
});

Deno.test("the singular values of a matrix scaled on both sides multiply to its determinant", () => {
  holds(fc.property(seeds, fc.integer({ min: 2, max: 45 }), (seed, n) => {
    const random = new Random(seed), logSum = (x: Float64Array): number => x.reduce((sum, y) => sum + Math.log(y), 0);
    const [left, right] = [0, 1].map(() => new Float64Array(n).map(() => 10 ** random.uniform(-15, 15)));
    const values = checkedValues(scaled(randomOrthonormal(random, n, n), left, right));
    assertAlmostEquals(logSum(values), logSum(left) + logSum(right), 1e-9);
  }));
});

Deno.test("a graded matrix of low rank still gets orthonormal vectors", () => {
  holds(fc.property(seeds, sizes, sizes, kinds, fc.constantFrom(8, 100), (seed, m, n, kind, decades) => {
    const random = new Random(seed);
    const [left, right] = [m, n].map((length) =>
      new Float64Array(length).map(() => random.integer(4) ? 10 ** -random.uniform(0, decades) : 0)
    );
    checkedValues(scaled(awkwardMatrix(random, m, n, kind === "tiny" ? "plain" : kind), left, right));
  }));
});

Deno.test("a matrix that is not finite gives NaN", () => {
  for (const [m, n] of [[1, 1], [3, 2], [2, 3], [40, 40], [700, 20]]) {
    for (const bad of [NaN, -Infinity]) {
      const A = randomMatrix(new Random(1), m, n);
      A.set(m - 1, n - 1, bad);
      const { U, values, V } = thinSvd(A);
      assert([...U.data, ...values, ...V.data, ...singularValues(A)].every(Number.isNaN));
    }
  }
});

Deno.test("svd completes U and V with full, and leaves them out without vectors", () => {
  for (const [m, n] of [[7, 3], [3, 7], [4, 4], [3, 0], [0, 2]]) {
    const A = randomMatrix(new Random(2), m, n), { U, values, V } = svd(A, { full: true }), k = values.length;
    assertEquals([U.rows, U.cols, V.rows, V.cols], [m, m, n, n]);
    assertOrthonormal(U);
    assertOrthonormal(V);
    assertClose(plainProduct(scaled(columns(U, 0, k), undefined, values), columns(V, 0, k).transpose()), A, 1e-14);
  }
  assertEquals(svd([3, 4], { vectors: false }), { values: Float64Array.of(5) });
  assertEquals(svd(-2, { full: undefined }).values, Float64Array.of(2));
});

Deno.test("svd refuses bad input by name", () => {
  assertThrows(() => svd([[1, NaN]]), RangeError, "A[0][1] must be finite");
  assertThrows(() => svd("A" as never), TypeError, "A must be a matrix");
  assertThrows(() => svd(1, { vector: false } as never), TypeError, '"vectors"');
  assertThrows(() => svd(1, { full: 1 } as never), TypeError, "full must be true or false");
  assertThrows(() => svd(1, { full: true, vectors: false }), RangeError, "full needs the singular vectors");
});
