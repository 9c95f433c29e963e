import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { identity, matrix, tabulate, zeros } from "../../../lib/linalg/dense/build.ts";
import { expm } from "../../../lib/linalg/dense/expm.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { assertClose, plainProduct, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { disguised, smallSizes } from "./eigen_support.ts";

function taylor(A: Matrix): Matrix {
  let term = identity(A.rows), sum = term;
  for (let k = 1; k < 40; k++) sum = sum.plus(term = plainProduct(term, A).times(1 / k));
  return sum;
}

Deno.test("expm matches its series at every Padé degree", () => {
  holds(fc.property(seeds, smallSizes, fc.constantFrom(1e-9, 0.005, 0.1, 0.5, 1.2, 2.5), (seed, n, size) => {
    const A = randomMatrix(new Random(seed), n).times(size / Math.sqrt(n || 1));
    assertClose(expm(A), taylor(A), 2e-14);
  }));
});

Deno.test("expm of disguised damped rotations has its closed form, with exact and estimated norms", () => {
  for (const n of [2, 12, 70]) {
    for (const t of [1e-3, 0.1, 0.6, 1.5, 4, 300]) {
      const angle = (i: number): number => t * (1 + (i >> 1)) / (n / 2), decay = -t / 100;
      const A = tabulate(n, n, (i, j) => i === j ? decay : j === (i ^ 1) ? (j - i) * angle(i) : 0);
      const X = tabulate(
        n,
        n,
        (i, j) => i === j ? Math.cos(angle(i)) : j === (i ^ 1) ? (j - i) * Math.sin(angle(i)) : 0,
      );
      const expected = disguised(new Random(n), X).times(Math.exp(decay));
      assertClose(expm(disguised(new Random(n), A)), expected, 1e-14 * (1 + t));
    }
  }
});

Deno.test("a large off-diagonal block does not cause overscaling", () => {
  for (const b of [1e3, 1e8, 1e17, 1e200]) {
    const A = matrix([[1, b], [0, -1]]), X = matrix([[Math.E, b * Math.sinh(1)], [0, 1 / Math.E]]);
    for (const found of [expm(A), expm(A.transpose()).transpose()]) {
      X.data.forEach((entry, k) => assertAlmostEquals(found.data[k], entry, 1e-15 * entry));
    }
  }
  const c = Math.cos(1), s = Math.sin(1), X = expm([[0, 1, 1e12, 0], [-1, 0, 0, 1e12], [0, 0, 0, 1], [0, 0, -1, 0]]);
  assertClose(X.slice({ rows: [0, 2], cols: [0, 2] }), matrix([[c, s], [-s, c]]), 1e-15);
  assertClose(X.slice({ rows: [0, 2], cols: [2, 4] }), matrix([[c, s], [-s, c]]).times(1e12), 1e-15);
});

Deno.test("expm survives bad scaling, stiffness and nilpotence", () => {
  const X = expm([[0, 1e150], [-1e-150, 0]]);
  assertAlmostEquals(X.get(0, 0), Math.cos(1), 1e-15);
  assertAlmostEquals(X.get(1, 0) * 1e150, -Math.sin(1), 1e-15);
  assertEquals(expm([[-2e200, 1e200], [-1e200, -3e200]]), zeros(2));
  assertAlmostEquals(expm([[-1e200, 1], [0, -1]]).get(1, 1), 1 / Math.E, 1e-16);
  assertClose(expm([[0, 6, 0], [0, 0, 6], [0, 0, 0]]), matrix([[1, 6, 18], [0, 1, 6], [0, 0, 1]]), 1e-15);
  // The eigenvalues are −1 and −17, and the series cancels badly.
  const slow = matrix([[-2, 1.5], [-4, 3]]).times(Math.exp(-1)),
    fast = matrix([[3, -1.5], [4, -2]]).times(Math.exp(-17));
  assertClose(expm([[-49, 24], [-64, 31]]), slow.plus(fast), 1e-13);
});

Deno.test("expm takes the smallest sizes and refuses bad input", () => {
  assertEquals(expm([]), zeros(0));
  assertEquals(expm(2).get(0, 0), Math.exp(2));
  assertEquals(expm(zeros(3)), identity(3));
  assertThrows(() => expm([[1, 2]]), TypeError, "A must be square");
  assertThrows(() => expm([[800, 1], [1, 800]]), RangeError, "overflows");
});
