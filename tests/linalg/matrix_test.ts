import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../lib/core/check.ts";
import { DISPLAY } from "../../lib/core/display.ts";
import { Random } from "../../lib/core/random.ts";
import { symmetrized, toMatrix } from "../../lib/linalg/arguments.ts";
import { complexMatrix } from "../../lib/linalg/complex_matrix.ts";
import { fromBlocks } from "../../lib/linalg/dense/blocks.ts";
import { diagonal, identity, matrix, tabulate, zeros } from "../../lib/linalg/dense/build.ts";
import { multiply } from "../../lib/linalg/dense/product.ts";
import { sparse } from "../../lib/linalg/sparse/build.ts";
import { assertClose, plainProduct, randomMatrix } from "../support/matrices.ts";
import { holds, seeds } from "../support/property.ts";

const check = new Check("test"), size = fc.nat(20);

Deno.test("products and sums agree with the definition in every mix of storage", () => {
  holds(fc.property(seeds, size, size, size, (seed, m, k, n) => {
    const random = new Random(seed), thin = () => random.uniform() < 0.3 ? random.normal() : 0;
    const A = tabulate(m, k, thin), B = tabulate(k, n, thin), C = tabulate(m, k, thin);
    for (const left of [A, sparse(A)]) {
      assertEquals(left.transpose().toDense(), tabulate(k, m, (i, j) => left.get(j, i)));
      for (const convert of [matrix, sparse]) {
        assertClose(left.times(convert(B)).toDense(), plainProduct(A, B), 1e-14);
        assertClose(left.minus(convert(C)).toDense(), tabulate(m, k, (i, j) => A.get(i, j) - C.get(i, j)), 0);
      }
    }
    const D = randomMatrix(random, m, k);
    assertClose(multiply(D, D, "TN"), plainProduct(D.transpose(), D), 1e-14);
    assertClose(multiply(B, D, "TT"), plainProduct(D, B).transpose(), 1e-14);
  }));
});

Deno.test("a flat array is a column, or a row where only a row fits", () => {
  assertEquals(toMatrix(check, "B", [1, 2], { rows: 2 }).toArray(), [[1], [2]]);
  assertEquals(toMatrix(check, "C", [1, 2], { cols: 2 }).toArray(), [[1, 2]]);
  assertEquals(toMatrix(check, "B", [1, 2], { rows: 1 }).toArray(), [[1, 2]]);
  assertEquals(toMatrix(check, "A", 3, { square: true }).toArray(), [[3]]);
  assertEquals(toMatrix(check, "A", [], { cols: 3 }), zeros(0, 3));
});

Deno.test("a bad matrix argument is named with its cause", () => {
  assertThrows(() => toMatrix(check, "A", [[1, 2], [3]]), TypeError, "A[1] must have 2 entries");
  assertThrows(() => toMatrix(check, "A", [[1, NaN]]), RangeError, "A[0][1] must be finite: it is NaN");
  assertThrows(() => toMatrix(check, "A", [["1"]]), TypeError, 'A[0][0] must be a real number: it is "1"');
  assertThrows(() => toMatrix(check, "A", [[1, 2]], { square: true }), TypeError, "A must be square: it is 1 × 2");
  assertThrows(() => toMatrix(check, "B", [1, 2], { rows: 3 }), TypeError, "B must have 3 rows: it is 2 × 1");
  assertThrows(() => toMatrix(check, "A", complexMatrix(1, 2)), TypeError, "A must be real");
  assertThrows(() => toMatrix(check, "A", undefined), TypeError, "A must be a matrix: it is undefined");
  assertThrows(() => identity(2).get(2, 0), RangeError, "the row index must be below 2");
  assertThrows(() => identity(2).times(identity(3)), TypeError, "they are 2 × 2 and 3 × 3");
  assertThrows(() => zeros(1e6), RangeError, "must fit in 4 GiB");
  assertThrows(() => sparse({ rows: 2, cols: 2, entries: [[1, 2, 1]] }), RangeError, "the column of entries[0]");
});

Deno.test("symmetry is required only up to rounding", () => {
  assertEquals(symmetrized(check, "Q", matrix([[1, 2 + 2 ** -49], [2, 1]])).get(1, 0), 2 + 2 ** -50);
  assertThrows(() => symmetrized(check, "Q", sparse([[1, 3], [0, 1]])), RangeError, "Q[1][0] is 0 but Q[0][1] is 3");
});

Deno.test("complex matrices multiply as complex numbers do", () => {
  const Z = complexMatrix(sparse([[1, 0], [0, 2]]), [[0, 1], [0, 3]]);
  assertEquals(Z.times(Z.adjoint()).toArray(), [
    [{ re: 2, im: 0 }, { re: 3, im: 2 }],
    [{ re: 3, im: -2 }, { re: 13, im: 0 }],
  ]);
  assertEquals(Z.times({ re: 0, im: 1 }).plus(identity(2)).get(1, 1), { re: -2, im: 2 });
});

Deno.test("blocks join and slice apart again", () => {
  const A = fromBlocks([[diagonal([1, 2]), 0], [matrix([[3, 4]]), matrix(5)]]);
  assertEquals(A.toArray(), [[1, 0, 0], [0, 2, 0], [3, 4, 5]]);
  assertEquals([A.slice({ rows: [1, 3], cols: [1, 2] }).toArray(), A.trace()], [[[2], [4]], 8]);
});

Deno.test("a large matrix shows only its corner", () => {
  const text = identity(500)[DISPLAY]()["text/plain"];
  assertStringIncludes(text, "500 × 500 matrix");
  assertEquals(text.split("\n").length, 12);
});
