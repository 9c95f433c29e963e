import { Check } from "../core/check.ts";
import { balance, reductionRun, requireUsable } from "./balance.ts";
import { type SystemLike, toSystem } from "./system.ts";

/**
 * The Hankel singular values: how much each balanced state carries from past inputs to future outputs. They come from
 * factors of the Gramians, by Hammarling's method or, for a large sparse system, by low-rank ADI.
 *
 * @example The only value of b / (s + a) is b / 2a
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { hankelSingularValues } from "@costate/costate/systems";
 * assertAlmostEquals(hankelSingularValues({ A: -2, B: 3, C: 1 })[0], 0.75, 1e-15);
 * ```
 * @param system If it is unstable, the values are those of its stable part.
 * @returns Largest first: one for each stable state, or for a large sparse system as many as its factors have columns.
 * @throws {TypeError} If the shapes disagree.
 * @throws {RangeError} If E is singular, or ADI fails; `balancedTruncation` reports that as a status instead.
 */
export function hankelSingularValues(system: SystemLike): Float64Array {
  const check = new Check("compute the Hankel singular values"), run = reductionRun(check, { progress: false });
  const { outcome, values } = balance(check, toSystem(check, system), "stability", run);
  requireUsable(check, outcome);
  return values;
}
