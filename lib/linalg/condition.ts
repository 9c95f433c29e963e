import { Matrix } from "./dense/matrix.ts";

function sumOfModuli(x: Float64Array): number {
  return x.reduce((sum, entry) => sum + Math.abs(entry), 0);
}

/**
 * A lower estimate of the 1-norm of an operator of order n, usually within a factor of three, from a few products with
 * it and its transpose (Hager, 1984; Higham, 1988). Given a solver, it estimates ‖A⁻¹‖₁.
 */
export function estimateOneNorm(n: number, apply: (x: Matrix, transposed: boolean) => Matrix): number {
  if (n === 0) return 0;
  const times = (x: Float64Array, transposed: boolean): Float64Array => apply(new Matrix(n, 1, x), transposed).data;
  let y = times(new Float64Array(n).fill(1 / n), false), estimate = sumOfModuli(y);
  for (let round = 0; round < 4; round++) {
    const gradient = times(y.map((entry) => entry < 0 ? -1 : 1), true), unit = new Float64Array(n);
    unit[gradient.reduce((best, entry, i) => Math.abs(entry) > Math.abs(gradient[best]) ? i : best, 0)] = 1;
    y = times(unit, false);
    if (!(sumOfModuli(y) > estimate)) break;
    estimate = sumOfModuli(y);
  }
  // This vector catches the matrices on which the ascent stops early.
  const alternating = new Float64Array(n).map((_, i) => (i % 2 ? -1 : 1) * (1 + i / Math.max(1, n - 1)));
  return Math.max(estimate, sumOfModuli(times(alternating, false)) / sumOfModuli(alternating));
}
