// Square matrices that are hard for eigenvalue solvers, and checks on spectra.
import { assertEquals, assertLessOrEqual } from "@std/assert";
import * as fc from "fast-check";
import type { Complex } from "../../../lib/core/complex.ts";
import type { Random } from "../../../lib/core/random.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { awkwardMatrix, plainProduct, randomMatrix } from "../../support/matrices.ts";

/** A dense matrix with the eigenvalues of A: its image under a random reflection. */
export function disguised(random: Random, A: Matrix): Matrix {
  const v = random.normals(A.rows), squares = v.reduce((sum, entry) => sum + entry * entry, 0);
  const P = tabulate(A.rows, A.rows, (i, j) => +(i === j) - 2 * v[i] * v[j] / squares);
  return plainProduct(plainProduct(P, A), P);
}

export const cycle = (n: number): Matrix => tabulate(n, n, (i, j) => +(i === (j + 1) % n));

/** D·A·D⁻¹ for a diagonal D that spans the given number of decades. */
export function badlyScaled(random: Random, A: Matrix, decades: number): Matrix {
  const d = Array.from({ length: A.rows }, () => 10 ** random.uniform(0, decades));
  return tabulate(A.rows, A.rows, (i, j) => A.get(i, j) * (d[i] / d[j]));
}

const BUILDERS: Record<string, (random: Random, n: number) => Matrix> = {
  cycle: (_, n) => cycle(n),
  defective: (random, n) => disguised(random, tabulate(n, n, (i, j) => i === j ? i % 2 : +(j === i + 2))),
  "defective pairs": (_, n) => tabulate(n, n, (i, j) => j === (i ^ 1) ? j - i : +(j === i + 2)),
  "lower Jordan": (_, n) => tabulate(n, n, (i, j) => +(i === j + 1)),
  // Weakly coupled exchanges, on which Francis's shifts make almost no progress.
  exchanges: (_, n) => tabulate(n, n, (i, j) => j === (i ^ 1) ? 1 : i === (j + 1) % n ? 1e-9 : 0),
  skew: (_, n) => tabulate(n, n, (i, j) => Math.abs(i - j) === 1 ? j - i : 0),
  ones: (_, n) => tabulate(n, n, () => 1),
  sparse: (random, n) => tabulate(n, n, () => random.uniform() < 2 / n ? random.integer(5) - 2 : 0),
  companion: (random, n) => tabulate(n, n, (i, j) => i === 0 ? random.normal() : +(i === j + 1)),
  // Entries of unrelated sizes, on which balancing spoils eigenvectors.
  scattered: (random, n) => tabulate(n, n, () => random.integer(2) * random.normal() * 10 ** random.uniform(-150, 150)),
  "badly scaled": (random, n) => badlyScaled(random, randomMatrix(random, n), 150),
};

export const SQUARE_KINDS = [
  "plain",
  "rank-deficient",
  "graded",
  "huge",
  "tiny",
  "zero columns",
  ...Object.keys(BUILDERS),
];
export const squareKinds: fc.Arbitrary<string> = fc.constantFrom(...SQUARE_KINDS);
export const smallSizes: fc.Arbitrary<number> = fc.oneof(fc.nat(8), fc.nat(40));

export function hardSquare(random: Random, n: number, kind: string): Matrix {
  return BUILDERS[kind]?.(random, n) ?? awkwardMatrix(random, n, n, kind);
}

/** Each expected value is matched with a different actual one, no further away than `tolerance`. */
export function assertSameSpectrum(actual: readonly Complex[], expected: readonly Complex[], tolerance: number): void {
  assertEquals(actual.length, expected.length);
  const left = [...actual];
  for (const { re, im } of expected) {
    const distances = left.map((z) => Math.hypot(z.re - re, z.im - im)), nearest = Math.min(...distances);
    assertLessOrEqual(nearest, tolerance);
    left.splice(distances.indexOf(nearest), 1);
  }
}
