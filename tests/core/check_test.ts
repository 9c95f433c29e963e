import { assertEquals, assertThrows } from "@std/assert";
import { Check } from "../../lib/core/check.ts";
import { formatComplex, formatNumber } from "../../lib/core/format.ts";
import { resolveOptions } from "../../lib/core/options.ts";
import { matrix } from "../../lib/linalg/dense/build.ts";

const check = new Check("solve"), defaults = { tolerance: 1e-8, maxIterations: 10 };

Deno.test("an unknown option is refused with the nearest known name", () => {
  for (const [typed, meant] of [["tol", "tolerance"], ["maxiter", "maxIterations"], ["shfits", "shifts"]]) {
    assertThrows(() => resolveOptions(check, { [typed]: 1 }, defaults, ["shifts"]), TypeError, `name is "${meant}"`);
  }
});

Deno.test("undefined counts as missing, and null does not", () => {
  assertEquals(resolveOptions(check, { tolerance: undefined, other: undefined } as never, defaults).tolerance, 1e-8);
  assertThrows(() => resolveOptions(check, { tolerance: null } as never, defaults), TypeError, "it is null");
  assertThrows(() => check.bounds(["lower", "upper"], null, 1, 2), TypeError, "lower must be a flat array");
});

Deno.test("bad option values are named", () => {
  assertThrows(() => resolveOptions(check, { tolerance: NaN }, defaults), RangeError, "tolerance must be finite");
  assertThrows(() => resolveOptions(check, { maxIterations: 1.5 }, defaults), RangeError, "a whole number: it is 1.5");
  assertThrows(() => resolveOptions(check, { timeLimit: -1 }, defaults), RangeError, "timeLimit must be at least 0");
});

Deno.test("a vector may be flat, typed, or a matrix with one row or column", () => {
  for (const given of [[1, 2], Int32Array.of(1, 2), [[1], [2]], matrix([[1, 2]]), matrix([1, 2])]) {
    assertEquals(check.vector("x", given, 2), Float64Array.of(1, 2));
  }
  assertThrows(() => check.vector("x", matrix([[1, 2], [3, 4]])), TypeError, "it is a 2 × 2 matrix");
  assertThrows(() => check.vector("x", [1, Infinity]), RangeError, "x[1] must be finite");
  assertThrows(() => check.vector("x", [1], 2), TypeError, "x must have 2 entries: it has 1");
});

Deno.test("bounds spread, default to infinity, and must not cross", () => {
  const { lower, upper } = check.bounds(["lower", "upper"], 0, undefined, 2);
  assertEquals([[...lower], [...upper]], [[0, 0], [Infinity, Infinity]]);
  assertThrows(() => check.bounds(["lower", "upper"], [0, 2], 1, 2), RangeError, "lower[1] must not exceed upper[1]");
});

Deno.test("numbers are written shortly", () => {
  const written = [4900, 0.5, 1 / 3, 1e-10, 1.2345e-7, 1e10, 12345678.9, NaN].map((value) => formatNumber(value));
  assertEquals(written, ["4900", "0.5", "0.3333", "1e-10", "1.235e-7", "1e10", "1.235e7", "NaN"]);
  assertEquals([formatComplex({ re: 1, im: -2 }), formatComplex({ re: 0, im: 2 })], ["1 - 2i", "2i"]);
});
