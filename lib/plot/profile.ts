import { Check, type VectorLike } from "../core/check.ts";
import { extent } from "./axis.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure } from "./figure.ts";
import { labelled, summary } from "./labelled.ts";
import { lineFigure, type Series } from "./line_chart.ts";
import { linePen } from "./theme.ts";

/** Options for {@linkcode plotProfile}. */
export interface ProfileOptions extends ChartOptions {
  /** The right end of the horizontal axis. Left out, it lies a little beyond the largest finite ratio. */
  maxRatio?: number;
}

const check = new Check("plot the performance profile");
// Profiles often coincide for long stretches, where dashes let the lower one show through.
const DASHES = [undefined, "8 3", "3 3", "10 3 2 3"];

/** Each cost over the least on its problem. A problem that all fail is a failure for each. */
export function performanceRatios(costs: readonly Float64Array[]): Float64Array[] {
  const best = costs[0].map((_, p) => Math.min(...costs.map((solver) => solver[p])));
  return costs.map((solver) => solver.map((cost, p) => cost === Infinity ? Infinity : cost / best[p]));
}

/** The corners of the share of ratios that are at most τ, for τ from 1 to `end`. */
export function profileSteps(ratios: Float64Array, end: number): { x: number[]; y: number[] } {
  const shares = new Map([[1, 0]]);
  ratios.toSorted().forEach((ratio, k) => ratio <= end && shares.set(ratio, (k + 1) / ratios.length));
  const y = [...shares.values()];
  return { x: [...shares.keys(), end], y: [...y, y.at(-1)!] };
}

/**
 * Draws the performance profiles of Dolan and Moré (2002): for each solver, the share of the problems that it solves
 * within a factor τ of the best solver's cost.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotProfile } from "@costate/costate/plot";
 * const figure = plotProfile({ Newton: [5, 7, Infinity], BFGS: [20, 14, 90] });
 * assertStringIncludes(figure.toSvg(), "Newton (2/3 solved)");
 * ```
 * @param costs By solver, a positive cost for each problem, in one order. A failure costs Infinity.
 * @param options Range, labels and size.
 */
export function plotProfile(costs: { readonly [solver: string]: VectorLike }, options: ProfileOptions = {}): Figure {
  checkFigureOptions(check, options, [...CHART_OPTIONS, "maxRatio"]);
  const solvers = labelled<VectorLike>(check, "costs", check.fields("costs", costs));
  const problems = check.vector(solvers[0].name, solvers[0].value, undefined, { infinite: true }).length;
  if (problems === 0) throw check.rangeError(`${solvers[0].name} must hold at least one cost: it is empty`);
  const rule = { above: 0, infinite: true };
  const ratios = performanceRatios(
    solvers.map(({ name, value }) =>
      check.vector(name, value, problems, rule).map((cost, p) => check.number(`${name}[${p}]`, cost, rule))
    ),
  );
  const {
    maxRatio = Math.max(2, extent(ratios)[1]) ** 1.05,
    xLabel = "cost relative to the best solver, τ",
    yLabel = "share of problems within τ",
  } = options;
  check.number("maxRatio", maxRatio, { above: 1 });
  const series = solvers.map(({ label }, k): Series => ({
    label: `${label} (${ratios[k].filter(Number.isFinite).length}/${problems} solved)`,
    pen: { ...linePen(k), dash: DASHES[(k + Math.floor(k / 8)) % DASHES.length] },
    steps: true,
    ...profileSteps(ratios[k], maxRatio),
  }));
  return lineFigure(summary("Performance profiles", solvers, problems, "problem"), options, {
    x: { label: xLabel, log: true, domain: [1, maxRatio] },
    panels: [{ y: { label: yLabel, domain: [0, 1] }, series }],
  });
}
