import { assert, assertEquals, assertThrows } from "@std/assert";
import { loadWarmStart, saveWarmStart } from "../../lib/core/mod.ts";
import { complexMatrix, matrix, sparse } from "../../lib/linalg/mod.ts";

const result = {
  numbers: [Infinity, -Infinity, NaN, -0, 0.1 + 0.2, "Infinity", null, undefined],
  x: [Float64Array.of(1 / 3, NaN, -Infinity), Int8Array.of(-1, 1)],
  matrices: [matrix([[1, 2, 3]]), sparse([[0, 2], [3, 0]]), complexMatrix([[1]], [[2]])],
  values: Object.fromEntries([["$", "number"], ["__proto__", 1]]),
};

Deno.test("a saved result comes back exactly", () => {
  const loaded = loadWarmStart<typeof result>(saveWarmStart(result));
  assertEquals(loaded, result);
  assert(Object.is(loaded.numbers[3], -0));
  loaded.matrices.forEach((A, k) => assert(A.constructor === result.matrices[k].constructor));
});

Deno.test("what cannot be stored or read is refused with its cause", () => {
  const text = saveWarmStart(result), loop: Record<string, unknown> = {};
  loop.loop = loop;
  assertThrows(() => saveWarmStart({ policy: [() => 1] }), TypeError, "result.policy[0]");
  assertThrows(() => saveWarmStart(loop), TypeError, "contain itself");
  assertThrows(() => loadWarmStart(text.slice(0, -9)), SyntaxError, "unreadable");
  assertThrows(() => loadWarmStart("{}"), SyntaxError, "saveWarmStart");
  assertThrows(() => loadWarmStart(text.replace('"version":1', '"version":2')), SyntaxError, "version is 2");
  assertThrows(() => loadWarmStart(text.replace("[-1,1]", "[-1,300]")), SyntaxError, "does not fit");
  assertThrows(() => loadWarmStart(text.replace('"value":[1,0]', '"value":[2,0]')), SyntaxError, "damaged");
  assertThrows(() => loadWarmStart(text.replace('"value":[1,3,', '"value":[2,3,')), SyntaxError, "unreadable");
});
