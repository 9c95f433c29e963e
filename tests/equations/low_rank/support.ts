// Dense answers, by routes that share nothing with ADI.
import { assertAlmostEquals } from "@std/assert";
import type { Random } from "../../../lib/core/random.ts";
import { asColumn } from "../../../lib/linalg/dense/blocks.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { symmetricEigenvalues } from "../../../lib/linalg/dense/symmetric_eig.ts";
import { identity, Matrix, solve } from "../../../lib/linalg/mod.ts";
import { randomMatrix } from "../../support/matrices.ts";

export const gram = (Z: Matrix) => Z.times(Z.transpose());

export const leastEigenvalue = (S: Matrix) => symmetricEigenvalues(S)[0];

export const pair = (re: number, im: number) => [{ re, im }, { re, im: -im }];

export function assertRelative(actual: number, expected: number, tolerance: number) {
  assertAlmostEquals(actual, expected, tolerance * Math.abs(expected));
}

/** The X of A X Eᵀ + E X Aᵀ + Q = 0, from the Kronecker form. */
export function kroneckerLyapunov(A: Matrix, Q: Matrix, E = identity(A.rows)) {
  const n = A.rows;
  const K = tabulate(n * n, n * n, (row, col) => {
    const [i, j, k, l] = [row % n, Math.floor(row / n), col % n, Math.floor(col / n)];
    return -A.get(i, k) * E.get(j, l) - E.get(i, k) * A.get(j, l);
  });
  return new Matrix(n, n, solve(K, asColumn(Q.data)).data);
}

/** A matrix with a negative definite symmetric part and complex eigenvalues. */
export function dissipative(random: Random, n: number) {
  const J = randomMatrix(random, n);
  return J.minus(J.transpose()).minus(gram(randomMatrix(random, n)).times(1 / n)).minus(identity(n).times(0.2));
}

/** A mass matrix that is neither symmetric nor near to singular. */
export const massMatrix = (random: Random, n: number) => identity(n).plus(randomMatrix(random, n).times(0.2 / n));
