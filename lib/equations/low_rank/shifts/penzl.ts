import { type Shift, stepsOf } from "../step.ts";
import { damping } from "./source.ts";

/**
 * Penzl's (2000) heuristic: shifts for `count` steps from the stable ones among `values`. The first
 * damps all candidates best; each further one is the candidate that is damped least so far.
 */
export function minimaxShifts(values: readonly Shift[], count: number): Shift[] {
  const candidates = values.filter(({ re, im, alone }) => re < 0 && (alone || im >= 0) && Number.isFinite(re + im));
  const worst = candidates.map((shift) => Math.max(...candidates.map((value) => damping(shift, value))));
  const shifts: Shift[] = [];
  let left = candidates.map(() => 1), next = worst.indexOf(Math.min(...worst));
  for (let steps = 0; steps < count && left[next] > 0; next = left.indexOf(Math.max(...left))) {
    const shift = candidates[next];
    shifts.push(shift);
    steps += stepsOf(shift);
    left = left.map((share, k) => share * damping(shift, candidates[k]));
  }
  return shifts;
}

/** The same, sorted by the modulus of the real part. */
export function penzlShifts(values: readonly Shift[], count: number): Shift[] {
  return minimaxShifts(values, count).sort((a, b) => b.re - a.re);
}
