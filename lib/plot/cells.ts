// Grids of coloured cells, in panels of a given shape. Plot's raster mark would need a canvas.
import { type AxisRequest, fitAxis, leftMargin } from "./axis.ts";
import type { Drawing } from "./drawing.ts";
import { element, Plot, render } from "./observable.ts";
import { MUTED } from "./theme.ts";

/** Values row by row. */
export interface Grid {
  rows: number;
  cols: number;
  values: Float64Array;
}

/** `count` colours along a scheme, from the share `start` of it to its end. */
export function ramp(scheme: Plot.ColorScheme, count: number, start = 0): string[] {
  const { apply } = Plot.scale({ color: { type: "linear", scheme, domain: [0, 1] } });
  return Array.from({ length: count }, (_, k) => apply(start + (1 - start) * (k + 0.5) / count));
}

/**
 * Fills the frame with cells whose values index `colors`, and leaves the others blank. Each colour is one path, in
 * which a run of equal cells is one stroke.
 */
export function cellsMark({ rows, cols, values }: Grid, colors: readonly string[], upward: boolean): Plot.Markish {
  const strokes = colors.map(() => ({ d: "", x: 0, y: 0 }));
  for (let i = 0; i < rows; i++) {
    for (let j = 0, end = 1; j < cols; j = end++) {
      const level = values[i * cols + j], stroke = strokes[level];
      while (end < cols && values[i * cols + end] === level) end++;
      if (!stroke) continue;
      stroke.d += `m${j - stroke.x} ${i - stroke.y}h${end - j}`;
      [stroke.x, stroke.y] = [end, i];
    }
  }
  return ((_index: unknown, _scales: unknown, _values: unknown, size: Plot.Dimensions) => {
    const top = size.marginTop, bottom = size.height - size.marginBottom;
    const dx = (size.width - size.marginLeft - size.marginRight) / cols,
      dy = (upward ? top - bottom : bottom - top) / rows;
    const transform = `matrix(${dx} 0 0 ${dy} ${size.marginLeft} ${(upward ? bottom : top) + dy / 2})`;
    const paths = strokes.flatMap(({ d }, k) => d ? [element("path", { d, stroke: colors[k] })] : []);
    return element("g", { "aria-label": "cells", transform, fill: "none", "shape-rendering": "crispEdges" }, paths);
  }) as unknown as Plot.Markish;
}

/** A framed picture between two axes with given domains. */
export interface Picture {
  x: AxisRequest;
  y: AxisRequest;
  /** Height over width, which is kept between 1/4 and 3. */
  aspect: number;
  /** Whether y grows upward. */
  upward: boolean;
  mark: Plot.Markish;
}

export function drawPicture({ x, y, aspect, upward, mark }: Picture, width: number, height?: number): Drawing {
  const shape = Math.max(1 / 4, Math.min(3, aspect)), marginTop = 8, marginBottom = 42, marginRight = 18;
  const tallest = height === undefined ? 380 : height - marginTop - marginBottom;
  const yAxis = fitAxis(y, [], Math.max(2.5, Math.min(tallest, shape * (width - 70)) / 60));
  const marginLeft = leftMargin(yAxis.ticks.map(yAxis.format));
  const inner = Math.floor(Math.max(40, Math.min(width - marginLeft - marginRight, tallest / shape)));
  return render({
    width: inner + marginLeft + marginRight,
    height: Math.round(inner * shape) + marginTop + marginBottom,
    marginTop,
    marginRight,
    marginBottom,
    marginLeft,
    x: fitAxis(x, [], Math.max(2, inner / 70)).scale,
    y: { ...yAxis.scale, reverse: !upward },
    color: { type: "identity" },
    marks: [mark, Plot.frame({ stroke: MUTED })],
  });
}
