// Test matrices, and plain arithmetic that shares no code with the kernels.
import { assertEquals, assertLessOrEqual } from "@std/assert";
import * as fc from "fast-check";
import type { Random } from "../../lib/core/random.ts";
import { tabulate } from "../../lib/linalg/dense/build.ts";
import { Matrix } from "../../lib/linalg/dense/matrix.ts";

export function randomMatrix(random: Random, rows: number, cols = rows): Matrix {
  return new Matrix(rows, cols, random.normals(rows * cols));
}

/** The product by its definition. */
export function plainProduct(A: Matrix, B: Matrix): Matrix {
  return tabulate(A.rows, B.cols, (i, j) => {
    let sum = 0;
    for (let l = 0; l < A.cols; l++) sum += A.data[i + l * A.rows] * B.data[l + j * B.rows];
    return sum;
  });
}

/** ‖actual − expected‖ ≤ tolerance · scale in the Frobenius norm; the scale is that of `expected` unless given. */
export function assertClose(actual: Matrix, expected: Matrix, tolerance: number, scale = expected.norm()): void {
  assertEquals([actual.rows, actual.cols], [expected.rows, expected.cols]);
  const error = new Matrix(actual.rows, actual.cols, actual.data.map((entry, k) => entry - expected.data[k])).norm();
  assertLessOrEqual(error, tolerance * scale);
}

export function assertOrthonormal(Q: Matrix, tolerance = 1e-13): void {
  assertClose(plainProduct(Q.transpose(), Q), tabulate(Q.cols, Q.cols, (i, j) => +(i === j)), tolerance);
}

/** Sizes on both sides of the kernels' tile and block edges. */
export const sizes: fc.Arbitrary<number> = fc.oneof(fc.integer({ min: 0, max: 14 }), fc.integer({ min: 15, max: 110 }));

export const kinds = fc.constantFrom("plain", "rank-deficient", "graded", "huge", "tiny", "zero columns");

export function awkwardMatrix(random: Random, rows: number, cols: number, kind: string): Matrix {
  const A = randomMatrix(random, rows, cols), rank = Math.min(rows, cols) >> 1;
  if (kind === "rank-deficient") {
    return plainProduct(randomMatrix(random, rows, rank), randomMatrix(random, rank, cols));
  }
  if (kind === "graded") return tabulate(rows, cols, (i, j) => A.get(i, j) * 10 ** (i % 9 - 2 * (j % 7)));
  if (kind === "zero columns") return tabulate(rows, cols, (i, j) => j % 3 === 1 ? 0 : A.get(i, j));
  return A.times(kind === "huge" ? 1e200 : kind === "tiny" ? 1e-200 : 1);
}
