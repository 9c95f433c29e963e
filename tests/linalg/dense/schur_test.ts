import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import type { Complex } from "../../../lib/core/complex.ts";
import { Random } from "../../../lib/core/random.ts";
import { matrix } from "../../../lib/linalg/dense/build.ts";
import type { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { realSchur, reorderSchur, schur, type SchurForm } from "../../../lib/linalg/dense/schur.ts";
import { assertClose, assertOrthonormal, plainProduct, randomMatrix } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertSameSpectrum, hardSquare, smallSizes, SQUARE_KINDS, squareKinds } from "./eigen_support.ts";

function assertSchurForm(A: Matrix, { Q, T, values }: SchurForm): void {
  const n = A.rows;
  assertOrthonormal(Q, 3e-14);
  assertClose(plainProduct(Q, T), plainProduct(A, Q), 2 * (n + 10) * Number.EPSILON);
  assertEquals(values.length, n);
  values.forEach(({ re, im }, k) => {
    assertEquals(re, T.get(k, k));
    assert(T.data.subarray(k * n + k + (im > 0 ? 2 : 1), (k + 1) * n).every((entry) => entry === 0));
    if (im <= 0) return;
    assertEquals(values[k + 1], { re, im: -im });
    assertAlmostEquals(T.get(k, k + 1) / im * (T.get(k + 1, k) / im), -1, 1e-14);
  });
}

const stable = ({ re }: Complex): boolean => re < 0;

Deno.test("the Schur form reproduces hard matrices, before and after reordering", () => {
  holds(
    fc.property(seeds, smallSizes, squareKinds, (seed, n, kind) => {
      const random = new Random(seed), A = hardSquare(random, n, kind), before = A.clone(), form = realSchur(A);
      assertEquals(A, before);
      assertSchurForm(A, form);
      assertSchurForm(A, reorderSchur(form, () => random.uniform() < 0.4));
    }),
    300,
  );
});

for (const [k, kind] of SQUARE_KINDS.entries()) {
  Deno.test(`the blocked Schur form and its reordering reproduce a matrix of the kind: ${kind}`, () => {
    const A = hardSquare(new Random(k + 1), 129 + k, kind), form = realSchur(A);
    assertSchurForm(A, form);
    assertSchurForm(A, reorderSchur(form, stable));
  });
}

Deno.test("reordering puts the chosen eigenvalues first", () => {
  for (const n of [0, 1, 2, 3, 7, 50, 201]) {
    const form = realSchur(randomMatrix(new Random(n + 1), n)), before = form.T.clone();
    const { values, count, complete } = reorderSchur(form, stable);
    assert(complete);
    assertEquals(form.T, before);
    assertSameSpectrum(values.slice(0, count), form.values.filter(stable), 1e-11);
    assert(!values.slice(count).some(stable));
  }
});

Deno.test("a pair moves whole when one member is chosen", () => {
  const { values, count } = reorderSchur(realSchur(matrix([[5, 1, 1], [0, 1, 2], [0, -2, 1]])), ({ im }) => im < 0);
  assertEquals(count, 2);
  assertSameSpectrum(values.slice(0, 2), [{ re: 1, im: 2 }, { re: 1, im: -2 }], 1e-14);
});

Deno.test("input that is not finite gives NaN inside the library, and is refused in public", () => {
  const A = matrix([[1, 2], [3, 4]]);
  A.data[1] = Infinity;
  const form = realSchur(A);
  assert(form.values.every(({ re }) => Number.isNaN(re)));
  assertEquals(reorderSchur(form, stable).complete, false);
  assertThrows(() => schur(A), RangeError, "A[1][0]");
  assertThrows(() => schur([[1, 2, 3], [4, 5, 6]]), TypeError, "A must be square");
});
