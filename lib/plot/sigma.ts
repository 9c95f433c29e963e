import { Check } from "../core/check.ts";
import type { SystemLike } from "../systems/system.ts";
import { gains } from "../systems/transfer.ts";
import { CHART_OPTIONS, checkFigureOptions, type Figure } from "./figure.ts";
import { FREQUENCY_LABEL, type FrequencyOptions, sampleSystems, systemPen } from "./frequency_data.ts";
import { type Labelled, summary } from "./labelled.ts";
import { lineFigure, type Series } from "./line_chart.ts";
import { linePen } from "./theme.ts";

/** Options for {@linkcode plotSigma}. */
export interface SigmaOptions extends FrequencyOptions {
  /** Draws only the largest singular value of each system. @default {false} */
  largest?: boolean;
  /** Adds the largest singular value of each later system's difference from the first. @default {false} */
  error?: boolean;
  /** Draws a dashed line at this level, such as the `errorBound` of a reduction. */
  bound?: number;
}

const check = new Check("draw the sigma plot");

/**
 * Draws the singular values of the frequency response, on logarithmic axes. The peak of the largest is the H∞ norm.
 *
 * @example A model beside its approximation
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotSigma } from "@costate/costate/plot";
 * const full = { A: [[-1, 0], [0, -100]], B: [1, 1], C: [1, 1] }, reduced = { A: -1, B: 1, C: 1 };
 * assertStringIncludes(plotSigma({ full, reduced }, { error: true, bound: 0.01 }).toSvg(), "error of reduced");
 * ```
 * @param systems A system, dense or sparse, or several by label.
 * @param options Frequencies, curves, labels and size.
 */
export function plotSigma(systems: Labelled<SystemLike>, options: SigmaOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "frequencies", "range", "largest", "error", "bound"]);
  const { largest = false, error = false, bound, xLabel = FREQUENCY_LABEL, yLabel = "singular value of G" } = options;
  check.boolean("largest", largest);
  check.boolean("error", error);
  const guides = bound === undefined
    ? []
    : [{ y: check.number("bound", bound, { min: 0, infinite: true }), label: "bound" }];
  const shapes = new Set<string>();
  const sets = sampleSystems(check, systems, options, ({ rows, cols }) => {
    if (shapes.add(`${rows} × ${cols}`).size === 1 || !error) return;
    throw check.typeError(`error needs systems of one shape: they are ${[...shapes].join(" and ")}`);
  });
  if (error && sets.length < 2) throw check.typeError("error needs at least two systems: there is one");
  const series = sets.flatMap(({ label, samples }, k): Series[] => {
    const x = samples.map(({ frequency }) => frequency), values = samples.map(({ G }) => gains(G));
    return Array.from({ length: largest ? 1 : values[0].length }, (_, i) => (
      { label: i === 0 ? label : "", pen: systemPen(k, k), x, y: values.map((list) => list[i]) }
    ));
  });
  const [{ samples: reference }, ...others] = sets;
  for (const [k, { label, response }] of error ? others.entries() : []) {
    const y = reference.map(({ frequency, G }) => gains(G.minus(response(frequency)))[0]);
    series.push({ label: `error of ${label}`, pen: linePen(sets.length + k), x: series[0].x, y });
  }
  return lineFigure(summary("Sigma plot", sets, series.length, "curve"), options, {
    x: { label: xLabel, log: true },
    panels: [{ y: { label: yLabel, log: true }, series, guides: guides.filter(({ y }) => y > 0 && y < Infinity) }],
  });
}
