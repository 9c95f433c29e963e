import type { Complex } from "../../../core/complex.ts";

/** A supply of shifts with Re < 0. One with Im > 0 stands for a conjugate pair, and none has Im < 0. */
export interface ShiftSource {
  /** The next shift, given the relative residual that the last one left. */
  next(residual: number): Complex;
}

/** The square of the factor by which a shift, with its conjugate if it is not real, damps the eigenvalue `value`. */
export function damping(shift: Complex, value: Complex): number {
  // Scaled, so that the squares cannot overflow.
  const size = Math.abs(shift.re) + shift.im + Math.abs(value.re) + Math.abs(value.im);
  const gap = ((value.re - shift.re) / size) ** 2, sum = ((value.re + shift.re) / size) ** 2;
  const below = ((value.im - shift.im) / size) ** 2, above = ((value.im + shift.im) / size) ** 2;
  const single = (gap + below) / (sum + below);
  return shift.im === 0 ? single : single * (gap + above) / (sum + above);
}

/** `first` once, and then the shifts of `rest`. */
export function startingWith(first: number, rest: ShiftSource): ShiftSource {
  let used = false;
  return {
    next(residual: number): Complex {
      if (used) return rest.next(residual);
      used = true;
      return { re: first, im: 0 };
    },
  };
}
