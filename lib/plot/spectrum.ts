import { Check, isArrayLike } from "../core/check.ts";
import { type Complex, isComplex } from "../core/complex.ts";
import { describe } from "../core/format.ts";
import { type AxisRequest, extent, widened } from "./axis.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure } from "./figure.ts";
import { type Labelled, labelled, summary } from "./labelled.ts";
import { lineFigure, type Series } from "./line_chart.ts";
import { GUIDE_PEN, linePen, MUTED } from "./theme.ts";

/** Options for {@linkcode plotSpectrum}. */
export interface SpectrumOptions extends ChartOptions {
  /** Makes both axes logarithmic on either side of zero, for spectra over many decades. @default {false} */
  symlog?: boolean;
  /** Draws the unit circle, the stability boundary in discrete time. @default {false} */
  unitCircle?: boolean;
}

const check = new Check("plot the spectrum");
// Open and crossed shapes take turns, so that a shift on top of an eigenvalue hides neither.
const SHAPES = ["circle", "times", "square", "plus", "triangle", "diamond"] as const;

function toParts(name: string, values: unknown): { x: Float64Array; y: Float64Array } {
  if (!isArrayLike(values)) {
    throw check.typeError(`${name} must be an array of real or complex numbers: it is ${describe(values)}`);
  }
  const x = new Float64Array(values.length), y = new Float64Array(values.length);
  for (let k = 0; k < values.length; k++) {
    const z = values[k];
    x[k] = isComplex(z) ? check.number(`${name}[${k}].re`, z.re) : check.number(`${name}[${k}]`, z);
    y[k] = isComplex(z) ? check.number(`${name}[${k}].im`, z.im) : 0;
  }
  return { x, y };
}

/** Linear up to the decade of the smallest part. Parts far below their number's modulus are rounding errors. */
function symlogAxis(series: readonly Series[], side: "x" | "y"): AxisRequest {
  const sizes = series.map((one) =>
    Array.from(one[side], (part, k) => Math.abs(part) > 1e-8 * Math.hypot(one.x[k], one.y[k]) ? Math.abs(part) : 0)
  );
  const [least, greatest] = extent(sizes, true);
  if (least > greatest || greatest < 1e-270 || greatest > 1e270) return {};
  return { linearWithin: 10 ** Math.floor(Math.log10(Math.max(least, 1e-14 * greatest)) - 0.5) };
}

function unitCircle(): Series {
  const angles = Array.from({ length: 361 }, (_, k) => k * Math.PI / 180);
  return { label: "unit circle", pen: GUIDE_PEN, x: angles.map(Math.cos), y: angles.map(Math.sin) };
}

/**
 * Draws eigenvalues, poles or shifts in the complex plane.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotSpectrum } from "@costate/costate/plot";
 * const figure = plotSpectrum({ poles: [{ re: -1, im: 2 }, { re: -1, im: -2 }], shifts: [-1e4] }, { symlog: true });
 * assertStringIncludes(figure.toSvg(), ">shifts<");
 * ```
 * @param values Real or complex numbers, or several lists of them by label.
 * @param options Scales, labels and size.
 */
export function plotSpectrum(values: Labelled<ArrayLike<Complex | number>>, options: SpectrumOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "symlog", "unitCircle"]);
  const { symlog = false, unitCircle: circle = false, xLabel = "real part", yLabel = "imaginary part" } = options;
  check.boolean("symlog", symlog);
  check.boolean("unitCircle", circle);
  const series = labelled(check, "values", values, isComplex).map(({ label, name, value }, k): Series => ({
    label,
    pen: { color: linePen(k).color, symbol: SHAPES[k % SHAPES.length] },
    ...toParts(name, value),
  }));
  // The same range on both axes keeps the circle round.
  const reach = Math.max(1, ...extent(series.flatMap(({ x, y }) => [x, y])).filter(Number.isFinite).map(Math.abs));
  const axis = (side: "x" | "y"): AxisRequest =>
    symlog ? symlogAxis(series, side) : circle ? { domain: widened([-reach, reach]) } : {};
  const shape = circle ? { ...options, width: options.width ?? 460, height: options.height ?? 410 } : options;
  return lineFigure(summary("Spectrum", series, series[0].x.length, "point"), shape, {
    x: { label: xLabel, ...axis("x") },
    panels: [{
      y: { label: yLabel, ...axis("y") },
      series: circle ? [...series, unitCircle()] : series,
      guides: circle ? [] : [{ x: 0, pen: { color: MUTED } }],
    }],
  });
}
