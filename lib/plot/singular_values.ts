import { Check, type VectorLike } from "../core/check.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure } from "./figure.ts";
import { type Labelled, labelled, summary } from "./labelled.ts";
import { type Guide, lineFigure } from "./line_chart.ts";
import { GUIDE_PEN, markedPen } from "./theme.ts";

/** Options for {@linkcode plotSingularValues}. */
export interface SingularValueOptions extends ChartOptions {
  /** Divides each list by its largest value. @default {false} */
  relative?: boolean;
  /** Draws the cut after this many values. */
  order?: number;
  /** Draws a dashed line at this level. */
  tolerance?: number;
}

const check = new Check("plot the singular values");

/**
 * Draws singular values in the order given, counted from 1, on a logarithmic axis.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotSingularValues } from "@costate/costate/plot";
 * assertStringIncludes(plotSingularValues([2, 0.1, 1e-6], { order: 2 }).toSvg(), ">order 2<");
 * ```
 * @param values Numbers that are not negative, or several lists of them by label.
 * @param options Marks, labels and size.
 */
export function plotSingularValues(values: Labelled<VectorLike>, options: SingularValueOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "relative", "order", "tolerance"]);
  const { relative = false, order, tolerance, xLabel = "index" } = options;
  const { yLabel = relative ? "singular value / largest" : "singular value" } = options;
  check.boolean("relative", relative);
  const series = labelled(check, "values", values).map(({ label, name, value }, k) => {
    const sigma = check.vector(name, value);
    const largest = sigma.reduce(
      (most, entry, i) => Math.max(most, check.number(`${name}[${i}]`, entry, { min: 0 })),
      0,
    );
    const y = relative && largest > 0 ? sigma.map((entry) => entry / largest) : sigma;
    return { label, pen: markedPen(k), x: sigma.map((_, i) => i + 1), y };
  });
  const guides: Guide[] = [];
  if (tolerance !== undefined) {
    guides.push({ y: check.number("tolerance", tolerance, { above: 0 }), label: "tolerance" });
  }
  if (order !== undefined) {
    const x = check.integer("order", order, { min: 0 }) + 0.5;
    guides.push({ x, label: `order ${order}`, pen: { ...GUIDE_PEN, dash: "2 3" } });
  }
  return lineFigure(summary("Singular values", series, series[0].y.length, "value"), options, {
    x: { label: xLabel, integer: true },
    panels: [{ y: { label: yLabel, log: true }, series, guides }],
  });
}
