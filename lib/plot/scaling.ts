import { Check, type VectorLike } from "../core/check.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure } from "./figure.ts";
import { anyNumber, anyNumbers, type Labelled, labelled, type Named, summary } from "./labelled.ts";
import { lineFigure, type Series } from "./line_chart.ts";
import { markedPen } from "./theme.ts";

/** Times against problem sizes, as rows or as two lists. A run that failed has the time NaN or Infinity. */
export type Timings =
  | readonly { readonly size: number; readonly time: number }[]
  | { readonly size: VectorLike; readonly time: VectorLike };

/** Options for {@linkcode plotScaling}. */
export interface ScalingOptions extends ChartOptions {
  /** Fits the slope to sizes from this one on, to leave out those where overheads dominate. @default {0} */
  fitFrom?: number;
}

const check = new Check("plot the scaling");

function toPoints({ name, value }: Named<Timings>): [size: number, time: number][] {
  let sizes: unknown, times: unknown;
  if (Array.isArray(value)) {
    const rows = Array.from(value, (row, k) => check.fields(`${name}[${k}]`, row));
    sizes = rows.map((row, k) => check.number(`${name}[${k}].size`, row.size));
    times = rows.map((row, k) => anyNumber(check, `${name}[${k}].time`, row.time));
  } else ({ size: sizes, time: times } = check.fields(name, value as { size: unknown; time: unknown }));
  const size = check.vector(`${name}.size`, sizes), time = anyNumbers(check, `${name}.time`, times, size.length);
  return Array.from(size, (n, k): [number, number] => {
    if (time[k] < 0) check.number(`time ${k} of ${name}`, time[k], { min: 0 });
    return [check.number(`size ${k} of ${name}`, n, { above: 0 }), time[k]];
  }).sort((a, b) => a[0] - b[0]);
}

/** The least-squares slope of log time against log size, if two sizes have a positive, finite time. */
export function fittedSlope(points: readonly [number, number][]): number | undefined {
  const logs = points.map((point) => point.map(Math.log)).filter(([, y]) => Number.isFinite(y));
  if (new Set(logs.map(([x]) => x)).size < 2) return undefined;
  const mean = logs.reduce((sum, [x]) => sum + x, 0) / logs.length;
  return logs.reduce((sum, [x, y]) => sum + (x - mean) * y, 0) / logs.reduce((sum, [x]) => sum + (x - mean) ** 2, 0);
}

/**
 * Draws time against size on logarithmic axes, with each series' least-squares slope in the legend.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotScaling } from "@costate/costate/plot";
 * const figure = plotScaling({ dense: { size: [10, 100], time: [0.001, 1] } });
 * assertStringIncludes(figure.toSvg(), "dense (slope 3.00)");
 * ```
 * @param timings One series, or several by label.
 * @param options The fit, labels and size.
 */
export function plotScaling(timings: Labelled<Timings>, options: ScalingOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "fitFrom"]);
  const { fitFrom = 0, xLabel = "size", yLabel = "time (s)" } = options;
  check.number("fitFrom", fitFrom, { min: 0 });
  const sets = labelled(check, "timings", timings, (fields) => "size" in fields || "time" in fields);
  const series = sets.map((set, k): Series => {
    const points = toPoints(set), slope = fittedSlope(points.filter(([size]) => size >= fitFrom));
    const fit = slope === undefined ? "" : `slope ${(Math.round(100 * slope) / 100 + 0).toFixed(2)}`;
    return {
      label: set.label && fit ? `${set.label} (${fit})` : set.label || fit,
      pen: markedPen(k),
      x: points.map(([size]) => size),
      y: points.map(([, time]) => time),
    };
  });
  return lineFigure(summary("Scaling", series, series[0].x.length, "point"), options, {
    x: { label: xLabel, log: true },
    panels: [{ y: { label: yLabel, log: true }, series }],
  });
}
