import { Check } from "../core/check.ts";
import { count, describe, formatNumber } from "../core/format.ts";
import { extent, formatTick, LABEL_STYLE, leftMargin, linearTicks, logTicks, widened } from "./axis.ts";
import { type Drawing, NOTHING, paragraph, stack, tile } from "./drawing.ts";
import { checkFigureOptions, type Figure, figure, type Painter, painterOf } from "./figure.ts";
import { colorBar, legend } from "./legend.ts";
import { type Chart, Plot, render } from "./observable.ts";
import { chartHeight, MUTED, PADDING, PALETTE, type Pen, SYMBOLS, WIDTH } from "./theme.ts";

/** @ignore What `Plot.plot` takes, which its own manual describes. */
type Specification = Plot.PlotOptions;

/** How {@linkcode plot} lays out several figures. */
export interface LayoutOptions {
  /** A heading over all of them. */
  title?: string;
  /** Figures in a row. @default {1} */
  columns?: number;
  /** Width of the whole in pixels. @default {640, or 400 for each of several columns} */
  width?: number;
}

const check = new Check("plot");
const SCALES = ["x", "y", "fx", "fy", "r", "color", "opacity", "symbol", "length"] as const;
const PLOT_OPTIONS = [
  ...SCALES,
  ...["marks", "title", "subtitle", "caption", "width", "height", "aspectRatio", "style", "className", "clip", "facet"],
  ...["margin", "marginTop", "marginRight", "marginBottom", "marginLeft", "projection", "ariaLabel", "ariaDescription"],
  ...["inset", "insetTop", "insetRight", "insetBottom", "insetLeft", "grid", "axis", "label", "legend"],
  ...["round", "nice", "clamp", "zero", "align", "padding"],
];

/** Our defaults under the user's choices. They depend on the scales, which a first drawing reveals. */
function inOurLook(spec: Plot.PlotOptions, draft: Chart): Plot.PlotOptions {
  const styled = { ...spec };
  for (const side of ["x", "y"] as const) {
    const scale = draft.scale(side), own = spec[side];
    if (!scale) continue;
    const defaults: Plot.ScaleOptions = { ...LABEL_STYLE, tickSpacing: side === "x" ? 85 : 45 };
    const domain = extent([Array.from(scale.domain ?? [], Number)]);
    if (spec.grid === undefined && scale.bandwidth === undefined) defaults.grid = true;
    if (scale.type === "log" && domain[0] > 0 && own?.ticks === undefined && own?.base === undefined) {
      const { ticks, format } = logTicks(widened(domain, true), 7);
      Object.assign(defaults, { ticks, tickFormat: format });
    } else if (scale.type === "linear" || scale.type === "log") defaults.tickFormat = formatTick;
    styled[side] = { ...defaults, ...own };
  }
  const color = draft.scale("color"), { scheme, range, interpolate } = spec.color ?? {};
  if (color && color.type !== "identity" && !scheme && !range && !interpolate) {
    const look = color.type === "ordinal"
      ? { range: PALETTE }
      : { scheme: color.type?.startsWith("diverging") ? "burd" as const : "viridis" as const };
    styled.color = { ...spec.color, ...look };
  }
  if (draft.scale("symbol")?.type === "ordinal") styled.symbol = { range: SYMBOLS, ...spec.symbol };
  return styled;
}

function continuousKey(scale: Plot.Scale, label: string | undefined, width: number): Drawing {
  const stops = Array.from(scale.domain ?? []), [low, high] = widened(extent([stops.map(Number)]));
  const log = (scale.type === "log" || scale.type === "diverging-log") && low > 0, warp = log ? Math.log : Number;
  const position = (value: number): number => (warp(value) - warp(low)) / (warp(high) - warp(low));
  const colors = Array.from({ length: 48 }, (_, k) => {
    const share = (k + 0.5) / 48;
    return String(scale.apply(log ? low * (high / low) ** share : low + share * (high - low)));
  });
  const { ticks, format } = stops[0] instanceof Date
    ? { ticks: [low, high], format: (time: number) => new Date(time).toISOString().slice(0, 10) }
    : (log ? logTicks : linearTicks)([low, high], 4);
  return colorBar(colors, ticks.map((tick) => ({ position: position(tick), label: format(tick) })), label, width);
}

/** The legend or colour bar that explains a chart's colours and symbols. */
function key(chart: Chart, spec: Plot.PlotOptions, width: number): Drawing {
  const wanted = (name: "color" | "symbol"): Plot.Scale | undefined => {
    const scale = chart.scale(name), choice = spec[name]?.legend ?? (spec as { legend?: boolean }).legend;
    return choice === false || scale?.type === "identity" ? undefined : scale;
  };
  const color = wanted("color"), symbol = wanted("symbol"), stops = Array.from(color?.domain ?? []);
  const { tickFormat, label } = spec.color ?? {};
  const name = (value: unknown, k: number): string =>
    String(typeof tickFormat === "function" ? tickFormat(value, k) : value);
  const shapes = new Map(Array.from(symbol?.domain ?? [], (value, k) => [value, SYMBOLS[k % SYMBOLS.length]]));
  const shape = (value: unknown): Pen["symbol"] => spec.symbol?.range ? undefined : shapes.get(value);
  const shapeEntries = [...shapes.keys()].filter((value) => shape(value) && !stops.includes(value))
    .map((value) => ({ label: String(value), pen: { color: MUTED, symbol: shape(value) } }));
  let colors = NOTHING;
  if (color?.type === "ordinal") {
    const entries = stops.map((value, k) => ({
      label: name(value, k),
      pen: { color: String(color.apply(value)), symbol: shape(value) },
    }));
    colors = stack(paragraph(label ?? undefined, width, { color: MUTED }), legend(entries, width));
  } else if (color?.type === "threshold") {
    const every = Math.ceil(stops.length / 6);
    const ticks = stops.map((stop, k) => ({ position: (k + 1) / (stops.length + 1), label: formatNumber(+stop, 3) }));
    const patches = Array.from(color.range ?? [], String).slice(0, stops.length + 1);
    colors = colorBar(patches, ticks.filter((_, k) => k % every === 0), label ?? undefined, width);
  } else if (color) colors = continuousKey(color, label ?? undefined, width);
  return stack(colors, legend(shapeEntries, width));
}

function fromSpecification(name: string, options: Plot.PlotOptions): Figure {
  const { title, subtitle, caption, ...spec } = check.fields(name, options, PLOT_OPTIONS);
  const common = { title: title as string | undefined ?? undefined, width: spec.width, height: spec.height };
  checkFigureOptions(check, { ...common, height: undefined });
  if (spec.height !== undefined) check.number("height", spec.height, { above: 0 });
  for (const mark of (check.array("marks", spec.marks) as unknown[]).flat(Infinity)) {
    if (mark instanceof Plot.Raster) {
      throw check.typeError("a raster mark needs a canvas: use plotField, or a cell or contour mark");
    }
    if (mark === undefined || mark === null || typeof ((mark as Plot.RenderableMark).render ?? mark) === "function") {
      continue;
    }
    throw check.typeError(`marks must come from Plot.line, Plot.dot and the like: one is ${describe(mark)}`);
  }
  const [above, below] = Object.entries({ subtitle, caption }).map(([key, text]) => check.string(key, text ?? ""));
  const bare = { ...spec, legend: undefined } as Plot.PlotOptions;
  for (const scale of SCALES) {
    if (spec[scale] !== undefined) bare[scale] = { ...check.fields(scale, spec[scale]), legend: false } as object;
  }
  return figure(spec.ariaLabel ?? "Plot", common, (width) => {
    const draft = render({ ...bare, width }), styled = { ...inOurLook(bare, draft), width };
    // Plot sizes bands, facets and fixed shapes better than a rule could.
    const y = draft.scale("y"), continuous = y !== undefined && y.bandwidth === undefined;
    if (continuous && !spec.aspectRatio && !draft.scale("fy")) styled.height ??= chartHeight(width);
    if (spec.margin === undefined && !spec.projection) {
      styled.marginBottom ??= 42;
      if (draft.scale("fx")) styled.marginTop ??= 42;
      styled.marginLeft ??= leftMargin(render(styled).leftLabels);
    }
    const chart = render(styled), note = (text: string): Drawing => paragraph(text, width, { color: MUTED });
    return stack(note(above), key(chart, spec, width), chart, note(below));
  });
}

/**
 * Draws any Observable Plot specification in this library's look, as one SVG with its title and legend inside. Given a
 * list of specifications and figures, it stacks or tiles them in one figure.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { Plot, plot, plotSparsity } from "@costate/costate/plot";
 * const rows = [{ n: 10, error: 0.1, rule: "midpoint" }, { n: 100, error: 0.001, rule: "midpoint" }];
 * const errors = plot({ y: { type: "log" }, marks: [Plot.line(rows, { x: "n", y: "error", stroke: "rule" })] });
 * const both = plot([errors, plotSparsity([[1, 0], [0, 1]])], { columns: 2 });
 * assertStringIncludes(both.toSvg(), ">midpoint<");
 * ```
 * @param content What `Plot.plot` takes, or a list of that and of figures. Raster marks need a canvas and do not work.
 * @param layout The arrangement of a list.
 */
export function plot(
  content: Specification | readonly (Specification | Figure)[],
  layout: LayoutOptions = {},
): Figure {
  checkFigureOptions(check, layout, Array.isArray(content) ? ["title", "columns", "width"] : []);
  if (!Array.isArray(content)) return fromSpecification("the specification", content as Plot.PlotOptions);
  if (content.length === 0) throw check.rangeError("the list must hold at least one figure: it is empty");
  const painters = Array.from(
    content,
    (part, k): Painter => painterOf(part) ?? painterOf(fromSpecification(`figures[${k}]`, part))!,
  );
  const columns = Math.min(painters.length, check.integer("columns", layout.columns ?? 1, { min: 1 }));
  const { title, width = columns === 1 ? WIDTH : 400 * columns } = layout;
  return figure(count(painters.length, "panel"), { title, width }, (width) => {
    const each = Math.max(200, Math.floor((width + PADDING) / columns) - PADDING);
    const spaced = painters.map((paint, k) => {
      const drawing = paint(each);
      return {
        markup: drawing.markup,
        width: drawing.width + (k % columns < columns - 1 ? PADDING : 0),
        height: drawing.height + (k + columns < painters.length ? PADDING : 0),
      };
    });
    return tile(spaced, columns);
  });
}
