// The independent check with a second opinion on slopes, for functions that one difference step cannot resolve.
import type { FunctionNlp } from "../../../lib/nlp/mod.ts";
import { kktErrors } from "./kkt.ts";

type Answer = { x: Float64Array; y: Float64Array; z: Float64Array };

/**
 * The slope at 0 by Richardson's extrapolation, with steps that stay within `below` and `above`. Of all steps it takes the
 * one that agrees best with both of its neighbours, so the choice never looks at the value that is hoped for.
 */
function slope(f: (t: number) => number, size: number, below: number, above: number): number {
  const side = above >= below ? 1 : -1, centre = f(0), estimates = [];
  const difference = (h: number, central: boolean) =>
    central ? (f(h) - f(-h)) / (2 * h) : side * (4 * f(side * h) - f(2 * side * h) - 3 * centre) / (2 * h);
  for (let h = 2 ** Math.floor(Math.log2(Math.min(size / 64, Math.max(below, above) / 2))); h > 1e-14 * size; h /= 4) {
    const central = h <= Math.min(below, above);
    const value = (4 * difference(h / 2, central) - difference(h, central)) / 3;
    estimates.push({ value, rounding: Number.EPSILON * Math.abs(centre) / h });
  }
  let best = NaN, least = Infinity;
  for (let k = 1; k + 1 < estimates.length; k++) {
    const { value, rounding } = estimates[k];
    const doubt = Math.abs(value - estimates[k - 1].value) + Math.abs(value - estimates[k + 1].value) + rounding;
    if (doubt < least) [best, least] = [value, doubt];
  }
  return best;
}

/** For a minimisation whose bounds are lists and whose rows are all in `constraints`, as `nlCases` loads it. */
function stationarity({ minimize, constraints, lower, upper }: FunctionNlp, { x, y, z }: Answer): number {
  const lagrangian = (at: Float64Array) =>
    (constraints!(at) as Float64Array).reduce((sum, value, i) => sum + value * y[i], minimize!(at));
  let worst = 0, largest = 1;
  for (let j = 0; j < x.length; j += Math.ceil(x.length / 200)) {
    const below = x[j] - (lower as Float64Array)[j], above = (upper as Float64Array)[j] - x[j];
    if (below + above === 0) continue;
    const along = (f: (at: Float64Array) => number) =>
      slope((t) => f(x.with(j, x[j] + t)), Math.max(1, Math.abs(x[j])), below, above);
    worst = Math.max(worst, Math.abs(along(lagrangian) + z[j]));
    largest = Math.max(largest, Math.abs(along(minimize!)));
  }
  return worst / largest;
}

/** The largest error in the optimality conditions. Stationarity above `tolerance` is measured again, by extrapolation. */
export function checkedKktError(problem: FunctionNlp, answer: Answer, tolerance = 1e-5): number {
  const errors = kktErrors(problem, answer);
  if (!(errors.stationarity <= tolerance)) errors.stationarity = stationarity(problem, answer);
  return Math.max(...Object.values(errors));
}
