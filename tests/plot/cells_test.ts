import { assert, assertEquals, assertLess, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { tabulate } from "../../lib/linalg/dense/build.ts";
import { sparseIdentity } from "../../lib/linalg/sparse/build.ts";
import { plotField, plotSparsity } from "../../lib/plot/mod.ts";
import { holds } from "../support/property.ts";
import { assertSound, cells, range, texts } from "./support.ts";

const grids = (entry: fc.Arbitrary<number>) =>
  fc.integer({ min: 1, max: 5 }).chain((n) =>
    fc.array(fc.array(entry, { minLength: n, maxLength: n }), { minLength: 1 })
  );

Deno.test("a pattern paints exactly the nonzeros", () => {
  holds(fc.property(grids(fc.constantFrom(0, 0, -1, NaN)), (A) => {
    const expected = A.flatMap((row, i) => row.flatMap((value, j) => value === 0 ? [] : [`${i},${j}`]));
    assertEquals([...cells(plotSparsity(A)).keys()].sort(), expected.sort());
  }));
  assertEquals([...cells(plotSparsity([[0, { re: 0, im: 1 }]])).keys()], ["0,1"]);
});

Deno.test("a large pattern is counted in blocks", () => {
  const figure = plotSparsity(sparseIdentity(90_000));
  assertEquals([...cells(figure).keys()], range(150, (k) => `${k},${k}`));
  assert(texts(figure).join(" ").includes("90000 nonzeros"));
});

Deno.test("a field's cells take the colour bar's colours, with row 0 at the bottom and NaN blank", () => {
  const figure = plotField([[0, NaN], [-5, 1]], { range: [0, 1] }), painted = cells(figure);
  const bar = Array.from(figure.toSvg().matchAll(/z" fill="([^"]+)"/g), (match) => match[1]);
  assertEquals(Object.fromEntries(painted), { "0,0": bar[0], "1,0": bar[0], "1,1": bar.at(-1)! });
  assert(/matrix\(\S+ 0 0 -/.test(figure.toSvg()));
});

Deno.test("holes stay blank between contour bands", () => {
  const figure = plotField(tabulate(4, 4, (i, j) => i === 1 && j === 2 ? NaN : i), { style: "contours" });
  assertEquals([...cells(figure)], [["1,2", "#ffffff"]]);
});

Deno.test("panels share one scale", () => {
  const first = (other: number) => cells(plotField({ a: [[1, 2]], b: [[0, other]] })).get("0,1");
  assert(first(2) !== first(10));
});

Deno.test("block means keep a constant field constant", () => {
  const painted = cells(plotField(tabulate(137, 251, () => 0.52), { range: [0, 1], style: "cells" }));
  assertEquals([painted.size, new Set(painted.values()).size], [10_000, 1]);
});

Deno.test("smooth fields get bands, noisy ones cells, and both stay small", () => {
  const random = new Random(2), smooth = plotField(tabulate(300, 300, (i, j) => Math.sin(i / 50) * Math.cos(j / 70)));
  const noisy = plotField(tabulate(100, 100, () => random.uniform()));
  assert(smooth.toSvg().includes('"contour"') && noisy.toSvg().includes('"cells"'));
  assertLess(smooth.toSvg().length, 40_000);
  assertLess(noisy.toSvg().length, 90_000);
});

Deno.test("any numbers at all give a sound field", () => {
  holds(
    fc.property(
      grids(fc.double()),
      fc.constantFrom("cells", "contours"),
      (A, style) => assertSound(plotField(A, { style })),
    ),
  );
});

Deno.test("bad grids are refused by name", () => {
  assertThrows(() => plotField({ a: [[1, 2], [3]] }), TypeError, 'fields["a"][1] must have 2 entries');
  assertThrows(() => plotField([[1]], { x: [1, 0] }), RangeError, "x must run from low to high");
  assertThrows(() => plotSparsity([]), RangeError, "must not be empty");
});
