// Awkward units: functions so small that any point would pass the tolerance, and variables of very different sizes.
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { dot, maxNorm } from "../../linalg/vector.ts";
import type { Model } from "./model.ts";
import type { Point } from "./nlp.ts";
import type { Scaling } from "./scaling.ts";
import { NUDGE, nudged } from "./start.ts";

/** Sizes below this get units of their own. A function's size covers its value, bounds, slopes and curvature. */
export const SMALL = 1e-3;

/** For f and then each row, its size near a differentiated point if it is small, and otherwise 1. */
function unitsAt(model: Model, { x, f, c, g, J }: Point): Float64Array {
  const finite = (bound: number): number => Number.isFinite(bound) ? Math.abs(bound) : 0;
  const sizes = new Float64Array(model.m + 1), rows = sizes.subarray(1);
  const reach = (slope: number, j: number): number => Math.abs(slope) * Math.max(1, Math.abs(x[j]));
  sizes[0] = g.reduce((size, slope, j) => size + reach(slope, j), Math.abs(f));
  c.forEach((value, i) => rows[i] = Math.max(Math.abs(value), finite(model.rowLower[i]), finite(model.rowUpper[i])));
  forEachEntry(J, (i, j, slope) => rows[i] += reach(slope, j));
  const isSmall = (size: number): boolean => size > 0 && size < SMALL;
  if (sizes.some((size, i) => isSmall(size) && !model.linearRows[i - 1])) {
    // Value and slopes are small at a zero minimum of any function, which only a second point tells apart.
    const probe = model.point(nudged(x, model.upper));
    for (const j of model.integer) probe.x[j] = x[j];
    model.evaluate(probe);
    const move = probe.x.map((value, j) => value - x[j]), bend = probe.c.map((value, i) => value - c[i]);
    addProduct(-1, J, move, bend);
    [probe.f - f - dot(g, move), ...bend].forEach((change, i) => {
      if (sizes[i] > 0) sizes[i] += Math.abs(change) / NUDGE ** 2;
    });
  }
  return sizes.map((size) => isSmall(size) ? size : 1);
}

/**
 * Makes the model's residuals relative to the size of each small function until the final check, and enlarges those
 * functions in `scaling`. False if there are none.
 */
export function enlargeSmallFunctions(model: Model, first: Point, scaling: Scaling): boolean {
  const { units } = model.kkt;
  if (model.noise === 0) units.set(unitsAt(model, first));
  if (units[0] < 1) scaling.objective = 1 / units[0];
  units.subarray(1).forEach((unit, i) => unit < 1 && (scaling.rows[i] = 1 / unit));
  return units.some((unit) => unit < 1);
}

/**
 * Units for the variables, for a quasi-Newton matrix that starts as the identity; undefined unless they differ widely.
 * A large start is its own unit. A small one may only stand for zero, so it counts as far as the objective is steep in it.
 */
export function variableUnits({ x, f, g }: Point): Float64Array | undefined {
  const size = g.reduce((size, slope, j) => Math.max(size, Math.abs(slope * x[j])), Math.max(1, Math.abs(f)));
  const units = x.map((value, j) => {
    const unit = Math.max(Math.abs(value), value === 0 ? 1 : Math.min(1, size / Math.abs(g[j])));
    return unit < SMALL || unit > 1 / SMALL ? unit : 1;
  });
  const largest = maxNorm(units);
  return largest > SMALL ** -2 || units.some((unit) => unit < SMALL ** 2 * largest) ? units : undefined;
}
