import { Check } from "../core/check.ts";
import { describe } from "../core/format.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure } from "./figure.ts";
import { anyNumber, type Labelled, labelled, type Named, summary } from "./labelled.ts";
import { lineFigure } from "./line_chart.ts";
import { linePen } from "./theme.ts";

/** A solver's result, or its history alone. */
export type History = { readonly history: readonly object[] } | readonly object[];

/** Options for {@linkcode plotConvergence}. */
export interface ConvergenceOptions extends ChartOptions {
  /** The column or columns to draw. Left out: `residual`, or else all that end in `Residual`, or else the first. */
  y?: string | readonly string[];
  /** The column along the horizontal axis, such as `"seconds"`. @default {"iteration"} */
  x?: string;
  /** Draws a dashed line at this level. */
  tolerance?: number;
  /** Whether the vertical axis is logarithmic. Left out, it is unless a value is negative. */
  log?: boolean;
}

type Row = Record<string, unknown>;

const check = new Check("plot the convergence");

function toRows({ label, name, value }: Named<History>): Named<readonly Row[]> {
  const rows = Array.isArray(value) ? value : (value as { history?: unknown } | null | undefined)?.history;
  if (!Array.isArray(rows)) throw check.typeError(`${name} must be a result or its history: it is ${describe(value)}`);
  return { label, name, value: Array.from(rows, (row, k) => check.fields(`row ${k} of ${name}`, row)) };
}

function numericColumns(rows: readonly Row[]): string[] {
  const names = new Set<string>();
  for (const row of rows) for (const key in row) if (typeof row[key] === "number") names.add(key);
  return [...names];
}

function defaultColumns(rows: readonly Row[], x: string): string[] {
  const names = numericColumns(rows).filter((name) => ![x, "iteration", "seconds"].includes(name));
  if (names.length === 0 || names.includes("residual")) return ["residual"];
  const residuals = names.filter((name) => name.endsWith("Residual"));
  return residuals.length ? residuals : [names[0]];
}

function column({ name, value: rows }: Named<readonly Row[]>, key: string): Float64Array {
  if (rows.length && rows.every((row) => row[key] === undefined)) {
    const known = numericColumns(rows).map(describe).join(", ") || "none";
    throw check.rangeError(`${name} must have the column ${describe(key)}: it has ${known}`);
  }
  return Float64Array.from(rows, (row, k) => anyNumber(check, `${key} in row ${k} of ${name}`, row[key] ?? NaN));
}

/**
 * Draws how one or several solves converged. NaN leaves a gap, and on a logarithmic axis an exact zero is marked on
 * the lower edge.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotConvergence } from "@costate/costate/plot";
 * const Newton = [1, 1e-2, 1e-5, 1e-11].map((residual, iteration) => ({ iteration, residual }));
 * assertStringIncludes(plotConvergence({ Newton }, { tolerance: 1e-10 }).toSvg(), ">Newton<");
 * ```
 * @param results A result, a history, or several of either by label.
 * @param options Columns, labels and size.
 */
export function plotConvergence(results: Labelled<History>, options: ConvergenceOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "x", "y", "tolerance", "log"]);
  const runs = labelled(check, "results", results, ({ history }) => Array.isArray(history)).map(toRows);
  const { x = "iteration", tolerance } = options;
  check.string("x", x);
  const { y = defaultColumns(runs.flatMap(({ value }) => value), x) } = options;
  const keys = Array.isArray(y) ? y.map((key, k) => check.string(`y[${k}]`, key)) : [check.string("y", y)];
  if (keys.length === 0) throw check.rangeError("y must name at least one column: it is empty");
  const series = runs.flatMap((run, i) =>
    keys.map((key, j) => ({
      label: [run.label, keys.length > 1 ? key : ""].filter(Boolean).join(": "),
      pen: linePen(i * keys.length + j),
      x: column(run, x),
      y: column(run, key),
    }))
  );
  const negative = series.some(({ y }) => y.some((value) => value < 0 && value > -Infinity));
  const log = options.log === undefined ? !negative : check.boolean("log", options.log);
  if (tolerance !== undefined) check.number("tolerance", tolerance, log ? { above: 0 } : {});
  const { xLabel = x === "seconds" ? "time (s)" : x, yLabel = keys.join(", ") } = options;
  return lineFigure(summary("Convergence", runs, runs[0].value.length, "row"), options, {
    x: { label: xLabel, integer: series.every(({ x }) => x.every(Number.isInteger)) },
    panels: [{
      y: { label: yLabel, log },
      series,
      guides: tolerance === undefined ? [] : [{ y: tolerance, label: "tolerance" }],
    }],
  });
}
