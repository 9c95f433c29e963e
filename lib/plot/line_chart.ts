// Panels of lines and points: what all figures but fields and patterns are made of.
import { type Axis, type AxisRequest, fitAxis, leftMargin } from "./axis.ts";
import { type Drawing, stack, tile } from "./drawing.ts";
import { type Figure, figure, type FigureOptions } from "./figure.ts";
import { legend, type LegendEntry, SYMBOL_PATHS } from "./legend.ts";
import { element, Plot, render, type SvgNode } from "./observable.ts";
import { chartHeight, GUIDE_PEN, MUTED, type Pen, RULE } from "./theme.ts";
import { type Pixel, thinLine, thinPoints } from "./thin.ts";

/** A line has a gap at each value that its axes cannot show. An empty label keeps it out of the legend. */
export interface Series extends LegendEntry {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** Holds each value until the next x. */
  steps?: boolean;
}

/** A line across a panel at one x or one y, which the axis is widened to hold. */
export interface Guide {
  x?: number;
  y?: number;
  label?: string;
  pen?: Pen;
}

export interface Panel {
  y: AxisRequest;
  series: readonly Series[];
  guides?: readonly Guide[];
}

/** Panels over one horizontal axis and under one legend. */
export interface LineChart {
  x: AxisRequest;
  panels: readonly Panel[];
  /** @default {1} */
  columns?: number;
}

const INSET = 8, MOST_SYMBOLS = 60, MOST_OPEN_SYMBOLS = 400;
const ZERO_ENTRY: LegendEntry = { label: "exactly 0", pen: { color: MUTED, symbol: "down" } };

const coordinates = ([x, y]: Pixel): string => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** The unbroken stretches of a series. */
function stretches({ x, y, steps }: Series, toPixel: (x: number, y: number) => Pixel): Pixel[][] {
  const all: Pixel[][] = [[]];
  for (let k = 0; k < x.length; k++) {
    const point = toPixel(x[k], y[k]), current = all.at(-1)!;
    if (steps && current.length && Number.isFinite(point[0])) current.push([point[0], current.at(-1)![1]]);
    if (Number.isFinite(point[0] + point[1])) current.push(point);
    else if (current.length) all.push([]);
  }
  return all.filter((stretch) => stretch.length);
}

/** The places of the zeros that a logarithmic axis cannot show. */
function hiddenZeros({ x, y }: Series, axis: AxisRequest): number[] {
  return axis.log ? Array.from(x).filter((_, k) => y[k] === 0) : [];
}

/** One path for a line and one for its symbols, where Plot would write an element for every point. */
function seriesMark(series: Series, x: Axis, y: Axis, zeros: readonly number[]): Plot.Markish {
  return ((_index: unknown, _scales: unknown, _values: unknown, size: Plot.Dimensions) => {
    const left = size.marginLeft + INSET, right = size.width - size.marginRight - INSET;
    const floor = size.height - size.marginBottom, bottom = floor - INSET, top = size.marginTop + INSET;
    const across = (value: number): number => left + x.position(value) * (right - left);
    const pieces = stretches(series, (u, v) => [across(u), bottom + y.position(v) * (top - bottom)]);
    const { color, line, dash, symbol } = series.pen, paths: SvgNode[] = [];
    const addSymbols = (points: readonly Pixel[], shape: keyof typeof SYMBOL_PATHS): void => {
      // In a crowd, outlines would merge into a texture: dots show its shape better, in a third of the bytes.
      const kept = thinPoints(points), crowd = kept.length > MOST_OPEN_SYMBOLS;
      const d = kept.map((point) => `M${coordinates(point)}${crowd ? "h.1" : SYMBOL_PATHS[shape]}`).join("");
      if (d) paths.push(element("path", { d, "stroke-width": crowd ? "3.5" : "1.4", "stroke-linecap": "round" }));
    };
    if (line) {
      const d = pieces.map((piece) => `M${thinLine(piece).map(coordinates).join(" ")}`).join("");
      if (d) paths.push(element("path", { d, "stroke-width": "1.8", ...dash ? { "stroke-dasharray": dash } : {} }));
    }
    const marked = symbol && (!line || series.x.length <= MOST_SYMBOLS);
    addSymbols((marked ? pieces : pieces.filter((piece) => piece.length === 1)).flat(), symbol ?? "circle");
    addSymbols(zeros.map((value): Pixel => [across(value), floor - 4]).filter(([u]) => Number.isFinite(u)), "down");
    return element("g", { "aria-label": "series", fill: "none", stroke: color, "stroke-linejoin": "round" }, paths);
  }) as unknown as Plot.Markish;
}

function guideMark({ x, y, pen = GUIDE_PEN }: Guide): Plot.Markish {
  const style = { stroke: pen.color, strokeDasharray: pen.dash, strokeWidth: 1.2 };
  return x === undefined ? Plot.ruleY([y], style) : Plot.ruleX([x], style);
}

function drawLineChart({ x, panels, columns = 1 }: LineChart, width: number, height: number): Drawing {
  const values = (panel: Panel, side: "x" | "y"): ArrayLike<number>[] => [
    ...panel.series.map((series) => series[side]),
    (panel.guides ?? []).map((guide) => guide[side] ?? NaN),
  ];
  const panelWidth = Math.floor(width / columns);
  const xAxis = fitAxis(x, panels.flatMap((panel) => values(panel, "x")), Math.max(3, panelWidth / 85));
  const yAxes = panels.map((panel) => fitAxis(panel.y, values(panel, "y"), Math.max(3, height / 48)));
  const marginLeft = leftMargin(yAxes.flatMap(({ ticks, format }) => ticks.map(format)));
  const entries: LegendEntry[] = panels.flatMap((panel) => panel.series.map(({ label, pen }) => ({ label, pen })));
  const drawings = panels.map((panel, k) => {
    const { series, guides = [] } = panel, lowest = k + columns >= panels.length;
    const zeros = series.map((one) => hiddenZeros(one, panel.y));
    entries.push(...guides.map(({ label = "", pen = GUIDE_PEN }) => ({ label, pen })));
    if (zeros.some((places) => places.length)) entries.push(ZERO_ENTRY);
    return render({
      width: panelWidth,
      height: lowest ? height : height - 36,
      marginTop: 6,
      marginRight: 16,
      marginBottom: lowest ? 42 : 6,
      marginLeft,
      x: { ...xAxis.scale, inset: INSET, round: false, axis: lowest ? "bottom" : null },
      y: { ...yAxes[k].scale, inset: INSET, round: false },
      marks: [
        Plot.gridX(xAxis.ticks),
        Plot.gridY(yAxes[k].ticks),
        Plot.frame({ stroke: RULE }),
        ...guides.map(guideMark),
        ...series.map((one, j) => seriesMark(one, xAxis, yAxes[k], zeros[j])),
      ],
    });
  });
  return stack(legend(entries, width), tile(drawings, columns));
}

/** The chart as a figure. The series must be the chart's own copies: it is drawn again when it is tiled. */
export function lineFigure(summary: string, options: FigureOptions, chart: LineChart): Figure {
  const { height } = options, { length } = chart.panels;
  return figure(summary, options, (width) => {
    const usual = length === 1 ? chartHeight(width) : length === 2 ? 210 : 165;
    return drawLineChart(chart, width, height ?? usual);
  });
}
