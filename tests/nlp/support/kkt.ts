// A check of the optimality conditions that shares no code with the solvers: it only calls the problem's functions.
import { assert } from "@std/assert";
import type { FunctionNlp } from "../../../lib/nlp/mod.ts";

type Answer = { x: ArrayLike<number>; y: ArrayLike<number>; z: ArrayLike<number> };

const list = (value: unknown) => Array.from(value as ArrayLike<number>);
const spread = (bound: unknown, length: number, missing: number) =>
  typeof bound === "object" ? list(bound) : new Array<number>(length).fill((bound as number | undefined) ?? missing);

/** The rows of a problem, in the order of the multipliers, and their bounds. */
function rowsOf({ constraints, rowLower, rowUpper, linear, safeSet }: FunctionNlp, start: Float64Array) {
  const A = linear?.A as number[][] & { toArray?(): number[][] }, dense = A?.toArray?.() ?? A ?? [];
  const parts = (x: Float64Array) => [
    list(constraints?.(x) ?? []),
    dense.map((row) => row.reduce((sum, entry, j) => sum + entry * x[j], 0)),
    list(safeSet?.constraints(x) ?? []),
  ];
  const sizes = parts(start).map((part) => part.length);
  return {
    at: (x: Float64Array) => parts(x).flat(),
    lower: [rowLower, linear?.lower, -Infinity].flatMap((bound, k) => spread(bound, sizes[k], -Infinity)),
    upper: [rowUpper, linear?.upper, 0].flatMap((bound, k) => spread(bound, sizes[k], Infinity)),
  };
}

/** The largest amount by which x misses a bound, a row or a whole number. */
export function violationAt(problem: FunctionNlp, point: ArrayLike<number>): number {
  const x = Float64Array.from(point), rows = rowsOf(problem, x), n = x.length;
  const lower = [...spread(problem.lower, n, -Infinity), ...rows.lower],
    upper = [...spread(problem.upper, n, Infinity), ...rows.upper];
  const fractions = list(problem.integer ?? []).reduce(
    (worst, j) => Math.max(worst, Math.abs(x[j] - Math.round(x[j]))),
    0,
  );
  return [...x, ...rows.at(x)].reduce(
    (worst, value, i) => Math.max(worst, lower[i] - value, value - upper[i]),
    fractions,
  );
}

/**
 * Feasibility is relative to max(1, |bound|), and the other two to the largest term of the gradient, or 1. Slopes come from
 * second-order differences, good to about 1e-8. Of more than 200 variables, 200 evenly spaced ones are differentiated.
 */
export function kktErrors(problem: FunctionNlp, answer: Answer) {
  const x = Float64Array.from(answer.x), n = x.length, rows = rowsOf(problem, x), y = list(answer.y);
  const lower = [...spread(problem.lower, n, -Infinity), ...rows.lower],
    upper = [...spread(problem.upper, n, Infinity), ...rows.upper];
  const terms = (
    at: Float64Array,
  ) => [problem.minimize?.(at) ?? -(problem.maximize?.(at) ?? 0), ...rows.at(at).map((value, i) => value * y[i])];
  const centre = terms(x), integer = new Set(list(problem.integer ?? []));
  let feasibility = 0, stationarity = 0, complementarity = 0, size = 1;
  for (let j = 0; j < n; j += Math.ceil(n / 200)) {
    const h = Math.min(2e-6 * Math.max(0.01, Math.abs(x[j])), (upper[j] - lower[j]) / 4);
    if (integer.has(j) || h === 0) continue;
    const side = x[j] - h < lower[j] ? 1 : x[j] + h > upper[j] ? -1 : 0,
      moved = (by: number) => terms(x.with(j, x[j] + by * h));
    const a = moved(side || 1), b = moved(2 * side || -1);
    const slopes = centre.map((value, i) =>
      (side ? side * (4 * (a[i] - value) - (b[i] - value)) : a[i] - b[i]) / (2 * h)
    );
    const rounding = 8e-16 * centre.reduce((sum, value, i) => sum + (slopes[i] === 0 ? 0 : Math.abs(value)), 0) / h;
    stationarity = Math.max(stationarity, Math.abs(slopes.reduce((sum, slope) => sum + slope, answer.z[j])) - rounding);
    size = Math.max(size, slopes.reduce((sum, slope) => sum + Math.abs(slope), 0));
  }
  const multipliers = [...list(answer.z), ...y];
  [...x, ...rows.at(x)].forEach((value, i) => {
    const missed = value < lower[i] ? lower[i] : value <= upper[i] ? undefined : upper[i], w = multipliers[i];
    if (missed !== undefined) {
      feasibility = Math.max(feasibility, Math.abs(value - missed) / Math.max(1, Math.abs(missed)));
    }
    if (w === 0 || integer.has(i) || lower[i] === upper[i]) return;
    const gap = (w > 0 ? upper[i] - value : value - lower[i]) / Math.max(1, Math.abs(value));
    complementarity = Math.max(complementarity, Math.min(gap, gap * Math.abs(w) / size));
  });
  for (const j of integer) if (!Number.isInteger(x[j])) feasibility = Infinity;
  return { feasibility, stationarity: stationarity / size, complementarity };
}

export function assertKkt(problem: FunctionNlp, answer: Answer, tolerance = 1e-5, name = "the answer"): void {
  const errors = kktErrors(problem, answer);
  assert(Object.values(errors).every((error) => error <= tolerance), `${name} has the errors ${Deno.inspect(errors)}`);
}
