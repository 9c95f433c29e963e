import type { Complex } from "../../../core/complex.ts";
import { type Shift, stepsOf } from "../step.ts";

/** A supply of shifts with Re < 0. A conjugate pair is given by its member with Im > 0. */
export interface ShiftSource {
  /** The next shift, given the relative residual that the last one left. */
  next(residual: number): Shift;
}

/** The square of the factor by which a shift, or a pair, damps the mode that the shift `value` removes. */
export function damping(shift: Shift, value: Complex): number {
  // Scaled, so that the squares cannot overflow.
  const size = Math.abs(shift.re) + Math.abs(shift.im) + Math.abs(value.re) + Math.abs(value.im);
  const gap = ((value.re - shift.re) / size) ** 2, sum = ((value.re + shift.re) / size) ** 2;
  const below = ((value.im - shift.im) / size) ** 2, above = ((value.im + shift.im) / size) ** 2;
  const single = (gap + below) / (sum + below);
  return stepsOf(shift) === 1 ? single : single * (gap + above) / (sum + above);
}

/** `first` once, and then the shifts of `rest`. */
export function startingWith(first: number, rest: ShiftSource): ShiftSource {
  let used = false;
  return {
    next(residual: number): Shift {
      if (used) return rest.next(residual);
      used = true;
      return { re: first, im: 0 };
    },
  };
}

/** Each shift of `source`, `times` times in a row, so that its factorisation serves them all. */
export function repeating(source: ShiftSource, times: number): ShiftSource {
  let calls = 0, shift: Shift;
  return { next: (residual) => calls++ % times === 0 ? shift = source.next(residual) : shift };
}
