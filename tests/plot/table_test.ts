import { assert, assertEquals, assertThrows } from "@std/assert";
import { DISPLAY } from "../../lib/core/display.ts";
import { show, table } from "../../lib/plot/mod.ts";
import { range } from "./support.ts";

Deno.test("a table has the columns of all rows, and its cells stay text", () => {
  const shown = table([{ a: Math.PI }, { b: "<i>", a: { re: 1, im: -2 } }], { digits: 3 });
  assertEquals(String(shown), "a       b\n3.14\n1 - 2i  <i>");
  assert(!shown[DISPLAY]()["text/html"]!.includes("<i>"));
});

Deno.test("a long table says how many rows it leaves out", () => {
  assertEquals(String(table(range(10, (k) => [k]), { columns: ["k"], maxRows: 2 })), "k\n0\n… 8 more\n9");
});

Deno.test("ragged rows and unknown columns are refused", () => {
  assertThrows(() => table([[1, 2], [3]]), TypeError, "rows[1] must have 2 entries");
  assertThrows(() => table([{ a: 1 }], { columns: ["b"] }), RangeError, 'one of "a"');
});

Deno.test("show prints plain text outside a notebook", () => {
  const { log } = console, printed: string[] = [];
  console.log = (text) => printed.push(text);
  try {
    show(table([{ a: 1 }]), "text", null);
  } finally {
    console.log = log;
  }
  assertEquals(printed, ["a\n1", "text", "null"]);
});
