import { assert, assertEquals, assertLess, assertThrows } from "@std/assert";
import { DISPLAY } from "../../lib/core/display.ts";
import { Plot, plot, plotConvergence, plotField, plotTrajectory } from "../../lib/plot/mod.ts";
import { assertSound, range, texts } from "./support.ts";

const rows = range(6, (k) => ({ x: 1 + k, y: 10 ** -k, group: k % 2 ? "odd" : "even" }));
const dots = (options: Parameters<typeof Plot.dot>[1]) => [Plot.dot(rows, { x: "x", y: "y", ...options })];

Deno.test("titles and legends are drawn inside one SVG", () => {
  const color = { legend: true };
  const figure = plot({ title: "T", subtitle: "S", caption: "C", color, marks: dots({ fill: "group" }) });
  assertSound(figure);
  for (const text of ["T", "S", "C", "odd", "even"]) assert(texts(figure).includes(text), text);
  assertEquals(figure[DISPLAY](), { "image/svg+xml": figure.toSvg(), "text/plain": "[Figure: T (Plot)]" });
  assert(!texts(plot({ color: { legend: false }, marks: dots({ fill: "group" }) })).includes("odd"));
});

Deno.test("every kind of colour scale gets a key without a canvas", () => {
  for (const type of ["linear", "log", "diverging", "quantize", "quantile", "categorical"] as const) {
    const figure = plot({ color: { type, label: "key", legend: true }, marks: dots({ fill: "x" }) });
    assertSound(figure);
    assert(texts(figure).includes("key"), type);
  }
});

Deno.test("a figure is the same text every time, clip paths included", () => {
  const draw = () => plot({ marks: dots({ clip: true }) }).toSvg(), svg = draw();
  assertEquals(draw(), svg);
  assert(svg.includes(`id="${svg.match(/url\(#(\w+)\)/)![1]}"`));
});

Deno.test("a long line is thinned", () => {
  assertLess(plot({ marks: [Plot.lineY(range(20_000, (k) => Math.sin(k / 999)))] }).toSvg().length, 12_000);
});

Deno.test("tiled figures are drawn again at the width of their column", () => {
  const part = plotConvergence([{ iteration: 0, residual: 1 }], { title: "left" });
  const figure = plot([part, { title: "right", marks: dots({}) }], { columns: 2, width: 700 });
  assertSound(figure);
  assert(
    figure.toSvg().includes('viewBox="0 0 700 ') && texts(figure).includes("left") && texts(figure).includes("right"),
  );
});

Deno.test("labels stay text", () => {
  const label = `</text><b>"&$x$`, title = `${label}\u0000\ud800`;
  const figures = [
    plotConvergence({ [label]: [{ iteration: 0, residual: 1 }] }, { title, xLabel: title }),
    plotField({ [label]: [[1]] }, { label: title }),
    plotTrajectory({ x: [1] }, { states: [label] }),
    plot({ title, marks: dots({ fill: () => label, title: () => title, ariaLabel: () => title }) }),
  ];
  for (const figure of figures) {
    assertSound(figure);
    assert(texts(figure).includes(label));
  }
});

Deno.test("bad specifications are refused by name", () => {
  assertThrows(() => plot({ mark: [] } as never), TypeError, 'nearest known name is "marks"');
  assertThrows(() => plot([{ marks: [] }, 3 as never]), TypeError, "figures[1] must be an object");
  assertThrows(() => plot([]), RangeError, "at least one figure");
  assertThrows(() => plot({ marks: [Plot.raster([1], { width: 1, height: 1 })] }), TypeError, "plotField");
});
