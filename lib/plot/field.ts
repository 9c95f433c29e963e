import { Check } from "../core/check.ts";
import { type MatrixLike, toOperand } from "../linalg/arguments.ts";
import { forEachEntry } from "../linalg/sparse/build.ts";
import { extent, formatTick, type Interval, linearTicks, roundStep, widened } from "./axis.ts";
import { cellsMark, drawPicture, type Grid, ramp } from "./cells.ts";
import { NOTHING, paragraph, stack, tile } from "./drawing.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure, figure } from "./figure.ts";
import { type Labelled, labelled, type Named, summary } from "./labelled.ts";
import { colorBar } from "./legend.ts";
import { Plot } from "./observable.ts";
import { PAPER } from "./theme.ts";

/** Options for {@linkcode plotField}. */
export interface FieldOptions extends ChartOptions {
  /** The left and right edge of the field. Left out, the axis counts columns. */
  x?: readonly [number, number];
  /** The lower and upper edge of the field. Left out, the axis counts rows. */
  y?: readonly [number, number];
  /** Label of the colour bar. */
  label?: string;
  /** Rectangles or contour bands. Left out, smooth fields of at least 12 × 12 finite values get bands. */
  style?: "cells" | "contours";
  /** The values at the ends of the colour bar. Those beyond get the end colours. Left out, it holds all values. */
  range?: readonly [number, number];
  /** Blue to red, centred on zero. Left out, it is so when the values reach well to both sides of zero. */
  diverging?: boolean;
  /** Panels in a row. @default {3, or 2 for two or four panels} */
  columns?: number;
}

const check = new Check("plot the field");
const MOST_CELLS = 100, BANDS = 16;

/** A field's size, and its means over at most 100 × 100 blocks. */
function toField({ label, name, value }: Named<MatrixLike>): { label: string; size: Interval; grid: Grid } {
  const A = toOperand(check, value, {}, name);
  if (A.rows === 0 || A.cols === 0) throw check.rangeError(`${name} must not be empty: it is ${A.rows} × ${A.cols}`);
  const rows = Math.min(A.rows, MOST_CELLS),
    cols = Math.min(A.cols, MOST_CELLS),
    values = new Float64Array(rows * cols);
  // An entry that straddles two blocks is shared between them, or smooth fields would get ripples.
  const split = (index: number, share: number): [number, number, number] => {
    const start = index * share, block = Math.floor(start), first = Math.min(share, block + 1 - start);
    return [block, first, share - first > 1e-9 ? share - first : 0];
  };
  const add = (i: number, j: number, weight: number, entry: number): void => {
    if (weight > 0) values[i * cols + j] += weight * entry;
  };
  forEachEntry(A, (row, col, entry) => {
    const [i, here, above] = split(row, rows / A.rows), [j, left, right] = split(col, cols / A.cols);
    add(i, j, here * left, entry);
    add(i, j + 1, here * right, entry);
    add(i + 1, j, above * left, entry);
    add(i + 1, j + 1, above * right, entry);
  });
  return { label, size: [A.rows, A.cols], grid: { rows, cols, values } };
}

function toInterval(name: string, value: unknown): Interval | undefined {
  if (value === undefined) return undefined;
  const [low, high] = check.vector(name, value, 2);
  if (low >= high) throw check.rangeError(`${name} must run from low to high: it is [${low}, ${high}]`);
  return [low, high];
}

/** Whether contours of values in units of bands are few enough to be read, and to be small. */
function isSmooth({ rows, cols, values }: Grid): boolean {
  let crossings = 0;
  values.forEach((value, k) => {
    if (k % cols) crossings += Math.abs(value - values[k - 1]);
    if (k >= cols) crossings += Math.abs(value - values[k - cols]);
  });
  return Math.min(rows, cols) >= 12 && crossings < Math.min(8000, 2 * rows * cols);
}

function contourMark({ rows, cols, values }: Grid, colors: readonly string[], x: Interval, y: Interval): Plot.Markish {
  const bands = Plot.contour(values, {
    width: cols,
    height: rows,
    x1: x[0],
    x2: x[1],
    y1: y[0],
    y2: y[1],
    value: Plot.identity,
    thresholds: colors.map((_, k) => k || -1),
    fill: ({ value }: { value: number }) => colors[Math.max(0, value)],
    stroke: "none",
  });
  // Plot fills holes in from their surroundings, which would show values that nobody computed.
  const holes = values.map((value) => Number.isNaN(value) ? 0 : -1);
  return holes.includes(0) ? [bands, cellsMark({ rows, cols, values: holes }, [PAPER], true)] : bands;
}

/**
 * Draws values on a rectangular grid in colour. Entry (i, j) lies i cells up and j cells to the right, and values that
 * are not finite stay blank. Several fields share one colour bar. Beyond 100 rows or columns, means of blocks are drawn.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotField } from "@costate/costate/plot";
 * const figure = plotField([[20, 21], [23, 25]], { x: [0, 1], y: [0, 1], label: "temperature (°C)" });
 * assertStringIncludes(figure.toSvg(), "temperature (°C)");
 * ```
 * @param fields A matrix, or several by label.
 * @param options Extents, colours, labels and size.
 */
export function plotField(fields: Labelled<MatrixLike>, options: FieldOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "x", "y", "label", "style", "range", "diverging", "columns"]);
  const panels = labelled(check, "fields", fields).map(toField), { label, style, height } = options;
  const x = toInterval("x", options.x), y = toInterval("y", options.y), range = toInterval("range", options.range);
  const [least, greatest] = range ?? widened(extent(panels.map(({ grid }) => grid.values)));
  const reach = Math.max(-least, greatest);
  const {
    xLabel = x ? "x" : "column",
    yLabel = y ? "y" : "row",
    diverging = Math.min(-least, greatest) > 0.1 * reach,
    columns = panels.length === 4 ? 2 : 3,
  } = options;
  if (label !== undefined) check.string("label", label);
  if (style !== undefined) check.choice("style", style, ["cells", "contours"]);
  check.boolean("diverging", diverging);
  const across = Math.min(panels.length, check.integer("columns", columns, { min: 1 }));

  const span: Interval = diverging ? [-reach, reach] : [least, greatest], step = roundStep(span, BANDS);
  if (!Number.isFinite(span[1] - span[0])) {
    throw check.rangeError(`the range of values must have a finite length: it is ${span[0]} to ${span[1]}`);
  }
  const [low, high] = range
    ? span
    : [Math.floor(span[0] / step + 1e-9) * step, Math.ceil(span[1] / step - 1e-9) * step];
  const colors = ramp(diverging ? "burd" : "viridis", Math.round((high - low) / step));
  const position = (value: number): number => (value - low) / (high - low);
  const ticks = linearTicks([low, high], 4.5).ticks.map((tick) => ({
    position: position(tick),
    label: formatTick(tick),
  }));

  const pictures = panels.map(({ size: [rows, cols], grid }) => {
    const xs = x ?? [-0.5, cols - 0.5], ys = y ?? [-0.5, rows - 0.5];
    const values = grid.values.map((value) =>
      Number.isFinite(value) ? Math.max(0, Math.min(1 - 1e-9, position(value))) * colors.length : NaN
    );
    const bands = { ...grid, values }, contours = style ? style === "contours" : isSmooth(bands);
    const aspect = (ys[1] - ys[0]) / (xs[1] - xs[0]);
    return {
      x: { label: xLabel, domain: xs, integer: !x },
      y: { label: yLabel, domain: ys, integer: !y },
      // Extents far apart are taken to be in different units, as space and time are.
      aspect: aspect > 5 || aspect < 1 / 5 ? 0.65 : aspect,
      upward: true,
      mark: contours
        ? contourMark(bands, colors, xs, ys)
        : cellsMark({ ...grid, values: values.map(Math.floor) }, colors, true),
    };
  });
  const { width = across === 1 && pictures[0].aspect > 0.8 ? 470 : across > 2 ? 760 : undefined } = options;
  const [rows, cols] = panels[0].size;
  return figure(summary("Field", panels, rows * cols, "value"), { ...options, width }, (width) => {
    const each = Math.floor(width / across);
    const drawings = pictures.map((picture, k) =>
      stack(paragraph(panels[k].label, each, { bold: true, indent: 48 }), drawPicture(picture, each, height))
    );
    return stack(tile(drawings, across), { ...NOTHING, height: 10 }, colorBar(colors, ticks, label, width));
  });
}
