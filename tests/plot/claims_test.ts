import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { DISPLAY } from "../../lib/core/display.ts";
import { type Claim, claims } from "../../lib/plot/mod.ts";

const TYPE = "application/vnd.costate.claims+json";
const base = { claim: "trace", paper: 100, computed: 101 };
const verdict = (row: Partial<Claim>) => claims([{ ...base, ...row }]).rows[0].verdict;

Deno.test("verdicts follow the relative tolerance, or holds", () => {
  assertEquals(verdict({ tolerance: 0.011 }), "reproduced");
  assertEquals(verdict({ tolerance: 0.009 }), "differs");
  assertEquals(verdict({ paper: -100, computed: -101, tolerance: 0.011 }), "reproduced");
  assertEquals(verdict({ computed: NaN, tolerance: 1 }), "differs");
  assertEquals(verdict({ holds: true, substitute: true }), "reproduced on a substitute");
  assertEquals(verdict({ holds: false, substitute: true }), "differs");
  assertEquals([verdict({}), verdict({ computed: 100 })], ["differs", "reproduced"]);
});

Deno.test("a lost verdict is marked and passed on, not thrown", () => {
  const bundle = claims([{ ...base, computed: NaN, tolerance: 0.1 }])[DISPLAY]();
  assertStringIncludes(bundle["text/plain"], "⚠ differs (expected: reproduced)");
  assertEquals(JSON.parse(JSON.stringify(bundle[TYPE])), {
    version: 1,
    rows: [{ ...base, computed: "NaN", verdict: "differs", expected: "reproduced", timing: false, reason: "" }],
  });
  const surprise = claims([{ ...base, holds: true, expected: "differs", reason: "misprint" }]);
  assertStringIncludes(String(surprise), "⚠ reproduced (expected: differs)");
});

Deno.test("the digits shown follow the tolerance", () => {
  assertStringIncludes(
    String(claims([{ ...base, paper: 54922.28, computed: 54922.2812, tolerance: 1e-7 }])),
    "54922.281",
  );
});

Deno.test("a row that cannot be judged is refused", () => {
  assertThrows(() => verdict({ expected: "differs" }), TypeError, "must have a reason");
  assertThrows(() => verdict({ paper: 1.5 }), TypeError, "it has neither");
  assertThrows(() => verdict({ holds: true, tolerance: 1 }), TypeError, "it has both");
  assertThrows(() => verdict({ paper: "few", tolerance: 1 }), TypeError, "paper must be a number");
});
