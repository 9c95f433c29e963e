import { assertEquals, assertThrows } from "@std/assert";
import { Check } from "../../lib/core/check.ts";
import { toRealOrComplex } from "../../lib/linalg/arguments.ts";
import { complexMatrix } from "../../lib/linalg/complex_matrix.ts";
import { matrix, zeros } from "../../lib/linalg/dense/build.ts";
import { sparse } from "../../lib/linalg/sparse/build.ts";
import { math } from "../../lib/model/mathjs.ts";
import { toMathjs } from "../../lib/model/to_mathjs.ts";

const rows = [[1, 0, 2], [0, -3, 0]];

Deno.test("mathjs computes with what toMathjs gives", () => {
  for (const A of [matrix(rows), sparse(rows)]) {
    assertEquals(math.multiply(toMathjs(A), math.transpose(toMathjs(A))).toArray(), [[5, 0], [0, 9]]);
  }
  assertEquals([toMathjs(sparse(rows)).storage(), toMathjs(zeros(0, 2)).size()], ["sparse", [0, 2]]);
});

Deno.test("dense, sparse and flat mathjs matrices are matrix arguments", () => {
  assertEquals(matrix(math.matrix(rows)).toArray(), rows);
  assertEquals(sparse(math.sparse(rows)), sparse(rows));
  assertEquals(matrix(rows).times(math.matrix([1, 1, 1])).toArray(), [[3], [-3]]);
  assertThrows(() => matrix(math.matrix([[math.bignumber(1)]])), TypeError, "entries[0][0] must be a real number");
});

Deno.test("complex matrices go to mathjs and come back", () => {
  const im = [[0, 4, 0], [0, 5, 0]];
  for (const Z of [complexMatrix(rows, im), complexMatrix(sparse(rows), sparse(im))]) {
    assertEquals(math.format(math.conj(toMathjs(Z).get([1, 1]))), "-3 - 5i");
    assertEquals(toRealOrComplex(new Check("test"), "Z", toMathjs(Z)).toArray(), Z.toArray());
  }
});
