import { assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { blankNotebook } from "../../tools/notebook/ipynb.ts";
import { parsePercent } from "../../tools/notebook/percent.ts";
import { holds } from "../support/property.ts";

const SOURCE =
  "// ---\n// jupyter: x\n// ---\n\n// %% Title [markdown]\n// # Hi\n//\n//   - $x$\n\n// %%\n\n1;\n\n// %%\n";

Deno.test("a percent source splits into cells, however it was saved", () => {
  const cells = [{ type: "markdown", text: "# Hi\n\n  - $x$", line: 6 }, { type: "code", text: "1;", line: 12 }];
  for (const text of [SOURCE, `\uFEFF${SOURCE}`, SOURCE.replaceAll("\n", "\r\n"), SOURCE.replaceAll("\n", "\r")]) {
    assertEquals<unknown>(parsePercent(text, "a.ts"), cells);
  }
  assertEquals(parsePercent("", "a.ts"), []);
});

Deno.test("code in a text cell, and UTF-16, are refused by name", () => {
  assertThrows(() => parsePercent("// %% [markdown]\n// Hi\nrun();", "a.ts"), SyntaxError, "a.ts:3 is code");
  assertThrows(() => parsePercent("/\0/\0", "a.ts"), SyntaxError, "a.ts is not UTF-8");
});

Deno.test("cell ids are distinct, and a new cell changes none of the others", () => {
  const ids = (texts: string[]): string[] =>
    blankNotebook(texts.map((text) => ({ type: "code", text, line: 1 }))).cells.map(({ id }) => id);
  holds(fc.property(fc.array(fc.constantFrom("a", "b", "c")), (texts) => {
    assertEquals(new Set(ids(texts)).size, texts.length);
    assertEquals(ids(["new", ...texts]).slice(1), ids(texts));
  }));
});
