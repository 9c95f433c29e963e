// Small moves away from a point at which a method cannot begin, or should not end.
import { Random } from "../../core/random.ts";
import type { Model } from "./model.ts";

/** The length of such a move, as a share of max(1, |x|). */
export const NUDGE = 0.01;

/** x moved a little in a fixed direction that has no symmetry: upwards, unless that would pass `upper`. */
export function nudged(x: Float64Array, upper?: Float64Array): Float64Array {
  const random = new Random(1);
  return x.map((value, j) => {
    const move = NUDGE * Math.max(1, Math.abs(value)) * (0.5 + random.uniform());
    return upper && value + move > upper[j] ? value - move : value + move;
  });
}

/**
 * Moves a start at which a method could not begin: off the bounds, where logarithms and roots are singular, and off a
 * `cusp`, which has values but no derivatives. False if nothing was moved.
 */
export function moveStart({ start, lower, upper, integer, safeSet }: Model, cusp: boolean): boolean {
  if (safeSet) return false;
  const whole = new Set(integer), nearby = cusp ? nudged(start, upper) : start;
  const moved = start.map((value, j) => {
    if (whole.has(j)) return value;
    const side = +(value === lower[j]) - +(value === upper[j]);
    if (side === 0) return nearby[j] > lower[j] ? nearby[j] : value;
    return value + side * NUDGE * Math.min(Math.max(1, Math.abs(value)), upper[j] - lower[j]);
  });
  if (moved.every((value, j) => value === start[j])) return false;
  start.set(moved);
  return true;
}
