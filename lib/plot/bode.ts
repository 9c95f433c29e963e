import { Check } from "../core/check.ts";
import { type Complex, modulus } from "../core/complex.ts";
import type { SystemLike } from "../systems/system.ts";
import { CHART_OPTIONS, checkFigureOptions, type Figure } from "./figure.ts";
import { FREQUENCY_LABEL, type FrequencyOptions, sampleSystems, systemPen } from "./frequency_data.ts";
import { type Labelled, summary } from "./labelled.ts";
import { lineFigure, type Series } from "./line_chart.ts";

/** Options for {@linkcode plotBode}. */
export interface BodeOptions extends FrequencyOptions {
  /** Draws only this input, counted from 0. */
  input?: number;
  /** Draws only this output, counted from 0. */
  output?: number;
}

const check = new Check("draw the Bode plot");

/** The phase in degrees, without jumps of a full turn. It starts above −270° and at most at 90°, as lags are usual. */
function unwrappedPhase(values: readonly Complex[]): number[] {
  let previous = -89;
  return values.map((value) => {
    if (!(modulus(value) > 0 && modulus(value) < Infinity)) return NaN;
    const angle = Math.atan2(value.im, value.re) * 180 / Math.PI;
    return previous = angle + 360 * Math.round((previous - angle) / 360);
  });
}

/**
 * Draws the gain in decibels and the phase in degrees over frequency, with a curve for each input and output. With many
 * of those, choose among them or use `plotSigma`.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotBode } from "@costate/costate/plot";
 * const figure = plotBode({ slow: { A: -1, B: 1, C: 1 }, fast: { A: -10, B: 10, C: 1 } });
 * assertStringIncludes(figure.toSvg(), "phase (degrees)");
 * ```
 * @param systems A system, dense or sparse, or several by label.
 * @param options Frequencies, channels, labels and size. `yLabel` names the gain.
 */
export function plotBode(systems: Labelled<SystemLike>, options: BodeOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "frequencies", "range", "input", "output"]);
  const { input, output, xLabel = FREQUENCY_LABEL, yLabel = "gain (dB)" } = options;
  const sets = sampleSystems(check, systems, options, ({ rows, cols }) => {
    if (input !== undefined) check.integer("input", input, { min: 0, below: cols });
    if (output !== undefined) check.integer("output", output, { min: 0, below: rows });
  });
  const chosen = (only: number | undefined, size: number): number[] =>
    only === undefined ? [...Array(size).keys()] : [only];
  const gain: Series[] = [], phase: Series[] = [];
  for (const [k, { label, samples }] of sets.entries()) {
    const { rows, cols } = samples[0].G, x = samples.map(({ frequency }) => frequency);
    const channels = chosen(input, cols).flatMap((j) => chosen(output, rows).map((i) => [i, j]));
    for (const [i, j] of channels) {
      const values = samples.map(({ G }) => G.get(i, j)), pen = systemPen(gain.length, k);
      const name = [label, channels.length > 1 ? `u${j} → y${i}` : ""].filter(Boolean).join(", ");
      gain.push({ label: name, pen, x, y: values.map((value) => 20 * Math.log10(modulus(value))) });
      phase.push({ label: "", pen, x, y: unwrappedPhase(values) });
    }
  }
  return lineFigure(summary("Bode plot", sets, gain.length, "channel"), options, {
    x: { label: xLabel, log: true },
    panels: [{ y: { label: yLabel }, series: gain }, { y: { label: "phase (degrees)" }, series: phase }],
  });
}
