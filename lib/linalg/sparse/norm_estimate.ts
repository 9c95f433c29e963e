import { Matrix } from "../dense/matrix.ts";

/** Applies an operator, or its plain transpose, to a column given as its real part and, if complex, its imaginary part. */
export type PartwiseOperator = (x: Matrix[], transposed: boolean) => Matrix[];

const MAX_STEPS = 4;

function moduli([re, im]: Matrix[]): Float64Array {
  return im ? re.data.map((value, i) => Math.hypot(value, im.data[i])) : re.data.map(Math.abs);
}

function sum(values: Float64Array): number {
  return values.reduce((total, value) => total + value, 0);
}

/** A lower bound on the 1-norm of an n × n operator, usually within a factor of 3 (Hager, 1984; Higham, 1988). */
export function estimateOneNorm(n: number, complex: boolean, apply: PartwiseOperator): number {
  const applyToReal = (entry: (i: number) => number): Matrix[] => {
    const re = new Matrix(n, 1, new Float64Array(n).map((_, i) => entry(i)));
    return apply(complex ? [re, new Matrix(n, 1)] : [re], false);
  };
  let estimate = 0, y = applyToReal(() => 1 / n);
  for (let step = 1;; step++) {
    const sizes = moduli(y), previous = estimate;
    estimate = Math.max(estimate, sum(sizes));
    if (!(estimate > 1.1 * previous) || step === MAX_STEPS) break;
    // The conjugate signs of y, through the transpose, give the slope of the norm towards each unit vector.
    y[0].data.forEach((value, i, re) => re[i] = sizes[i] > 0 ? value / sizes[i] : 1);
    y[1]?.data.forEach((value, i, im) => im[i] = sizes[i] > 0 ? -value / sizes[i] : 0);
    const slopes = moduli(apply(y, true));
    const steepest = slopes.reduce((best, slope, i) => slope > slopes[best] ? i : best, 0);
    y = applyToReal((i) => i === steepest ? 1 : 0);
  }
  // An alternating ramp catches the matrices on which the ascent stops early.
  const ramp = applyToReal((i) => (i % 2 ? -1 : 1) * (1 + i / n));
  return Math.max(estimate, sum(moduli(ramp)) / (1.5 * n));
}
