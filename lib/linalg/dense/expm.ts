// The matrix exponential by scaling and squaring, after Al-Mohy and Higham (2009).
import { Check } from "../../core/check.ts";
import { type MatrixLike, toMatrix } from "../arguments.ts";
import { estimateOneNorm } from "../sparse/norm_estimate.ts";
import { axpy, maxNorm } from "../vector.ts";
import { balance, inverseOrder, isolateEigenvalues, permuted, rescaled } from "./balance.ts";
import { tabulate } from "./build.ts";
import { DenseLu } from "./lu.ts";
import { Matrix } from "./matrix.ts";
import { multiply } from "./product.ts";

/** For each degree, the largest ‖Aᵏ‖^(1/k) at which the Padé approximant has a backward error of 2⁻⁵³. */
const THETA: Record<number, number> = {
  3: 1.495585217958292e-2,
  5: 2.53939833006323e-1,
  7: 9.504178996162932e-1,
  9: 2.097847961257068,
  13: 4.25,
};
/** Up to this order, forming a power costs less than estimating its norm. */
const SMALL = 60;

/** wᵀ·|A|. */
function weightedColumnSums({ rows: n, data }: Matrix, weights: Float64Array): Float64Array {
  const sums = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += weights[i] * Math.abs(data[i + j * n]);
    sums[j] = sum;
  }
  return sums;
}

function oneNorm(A: Matrix): number {
  return maxNorm(weightedColumnSums(A, new Float64Array(A.rows).fill(1)));
}

/** The even powers of A, each formed when first needed. */
class Powers {
  readonly #known = new Map<number, Matrix>();

  constructor(readonly A: Matrix) {}

  get(k: number): Matrix {
    if (!this.#known.has(k)) {
      this.#known.set(k, k === 2 ? multiply(this.A, this.A) : multiply(this.get(k - 2), this.get(2)));
    }
    return this.#known.get(k)!;
  }

  /** ‖Aᵏ‖^(1/k), estimated through products with the powers up to `formed` where A is large. */
  root(k: number, formed: number): number {
    if (k <= formed || this.A.rows <= SMALL) return oneNorm(this.get(k)) ** (1 / k);
    const apply = ([x]: readonly Matrix[], transposed: boolean): Matrix[] => {
      for (let left = k; left > 0; left -= formed) {
        x = multiply(this.get(Math.min(left, formed)), x, transposed ? "TN" : "NN");
      }
      return [x];
    };
    return estimateOneNorm(this.A.rows, false, apply) ** (1 / k);
  }

  /** constant·I + Σ coefficients[j]·A^(2j + 2). */
  combine(constant: number, coefficients: number[]): Matrix {
    const n = this.A.rows, sum = new Matrix(n, n);
    for (let j = coefficients.length - 1; j >= 0; j--) axpy(coefficients[j], this.get(2 * j + 2).data, sum.data);
    for (let k = 0; k < n; k++) sum.data[k + k * n] += constant;
    return sum;
  }

  /** The powers of factor·A. */
  scaledBy(factor: number): Powers {
    const powers = new Powers(this.A.times(factor));
    if (factor ** 6 < 1e-300) return powers;
    for (const k of [2, 4, 6]) powers.#known.set(k, this.get(k).times(factor ** k));
    return powers;
  }
}

/** The halvings of 2⁻ˢ·A still needed before the leading term of the error, taken on |A|, is below rounding. */
function extraHalvings(A: Matrix, degree: number, s = 0): number {
  // The term is (m!)² / ((2m)!·(2m + 1)!) · ‖|A|^(2m + 1)‖ / ‖A‖, summed here in logarithms.
  let logError = 53 - Math.log2(2 * degree + 1) - 2 * degree * s;
  for (let k = degree + 1; k <= 2 * degree; k++) logError -= 2 * Math.log2(k);
  let weights: Float64Array = new Float64Array(A.rows).fill(1), logNorm = 0;
  for (let power = 0; power <= 2 * degree; power++) {
    weights = weightedColumnSums(A, weights);
    const growth = maxNorm(weights);
    // The first growth is ‖A‖, which no later one exceeds.
    if (power === 0) logNorm = Math.log2(growth);
    else logError += Math.log2(growth);
    if (growth === 0 || logError + (2 * degree - power) * logNorm <= 0) return 0;
    for (let i = 0; i < weights.length; i++) weights[i] /= growth;
  }
  return Math.max(0, Math.ceil(logError / (2 * degree)));
}

/** The degree of the approximant and the number of squarings. */
function choosePade(powers: Powers): { degree: number; squarings: number } {
  const { A } = powers;
  const suitsLow = (degree: number, formed: number): boolean =>
    [4, 6].every((k) => powers.root(k, formed) <= THETA[degree]) && extraHalvings(A, degree) === 0;
  if (suitsLow(3, 2)) return { degree: 3, squarings: 0 };
  if (suitsLow(5, 4)) return { degree: 5, squarings: 0 };
  const d8 = powers.root(8, 4), eta = Math.max(powers.root(6, 6), d8);
  for (const degree of [7, 9]) {
    if (eta <= THETA[degree] && extraHalvings(A, degree) === 0) return { degree, squarings: 0 };
  }
  const smaller = Math.min(eta, Math.max(d8, powers.root(10, 6)));
  // Where the powers overflow, the norm of A is the bound that is left.
  const bound = Number.isFinite(smaller) ? Math.log2(smaller) : Math.log2(maxNorm(A.data)) + Math.log2(A.rows);
  const s = Math.max(0, Math.ceil(bound - Math.log2(THETA[13])));
  return { degree: 13, squarings: s + (Number.isFinite(smaller) ? extraHalvings(A, 13, s) : 0) };
}

/** The diagonal Padé approximant (V − U)⁻¹(V + U), where U and V are the odd and even parts of its numerator. */
function pade(powers: Powers, degree: number): Matrix {
  const b = [1];
  for (let k = 1; k <= degree; k++) b.push(b[k - 1] * (degree + 1 - k) / (k * (2 * degree + 1 - k)));
  const [odd, V] = [1, 0].map((parity) => {
    const [constant, ...c] = b.filter((_, k) => k % 2 === parity);
    if (degree < 13) return powers.combine(constant, c);
    return multiply(powers.get(6), powers.combine(0, c.slice(3))).plus(powers.combine(constant, c.slice(0, 3)));
  });
  // Written as I + 2(V − U)⁻¹U, the solve's errors are relative to the part that differs from I.
  const U = multiply(powers.A, odd), X = new DenseLu(V.minus(U)).solve(U.times(2));
  for (let k = 0; k < X.rows; k++) X.data[k + k * X.rows] += 1;
  return X;
}

/** Puts the closed forms for the diagonal and superdiagonal of exp(factor·T) into X, for upper triangular T. */
function restoreBand(X: Matrix, { rows: n, data: t }: Matrix, factor: number): void {
  for (let k = 0, entry = 0; k < n; k++, entry += n + 1) {
    const a = factor * t[entry];
    X.data[entry] = Math.exp(a);
    if (k === 0) continue;
    const b = factor * t[entry - n - 1], gap = Math.abs(a - b), coupling = factor * t[entry - 1];
    X.data[entry - 1] = coupling && coupling * (gap === 0 ? 1 : -Math.expm1(-gap) / gap) * Math.exp(Math.max(a, b));
  }
}

function scaleAndSquare(A: Matrix, triangular: boolean): Matrix {
  const powers = new Powers(A), { degree, squarings } = choosePade(powers);
  let X = pade(squarings === 0 ? powers : powers.scaledBy(2 ** -squarings), degree);
  for (let left = squarings; left >= 0; left--) {
    if (triangular) restoreBand(X, A, 2 ** -left);
    if (left > 0) X = multiply(X, X);
  }
  return X;
}

/** exp(A). It is not finite if A is not, or if it overflows. */
export function matrixExponential(A: Matrix): Matrix {
  const n = A.rows;
  if (n <= 1) return new Matrix(n, n, A.data.map(Math.exp));
  if (!Number.isFinite(maxNorm(A.data))) return tabulate(n, n, () => NaN);
  const { order, start, end } = isolateEigenvalues(A), P = permuted(A, order), { B, factors } = balance(P);
  // Balancing can harm as well as help, so it is kept only where it saves several squarings.
  const X = 16 * oneNorm(B) < oneNorm(P)
    ? rescaled(scaleAndSquare(B, start === end), factors.map((factor) => 1 / factor))
    : scaleAndSquare(P, start === end);
  return permuted(X, inverseOrder(order));
}

/**
 * The matrix exponential, by scaling and squaring with a Padé approximant (Al-Mohy and Higham, 2009).
 *
 * @example The flow of a harmonic oscillator is a rotation
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { expm } from "@costate/costate/linalg";
 * assertAlmostEquals(expm([[0, 2], [-2, 0]]).get(0, 1), Math.sin(2), 1e-15);
 * ```
 * @param A A real square matrix.
 * @returns exp(A), dense.
 * @throws {TypeError} If A is not a real square matrix.
 * @throws {RangeError} If an entry is not finite, or the result overflows.
 */
export function expm(A: MatrixLike): Matrix {
  const check = new Check("compute the matrix exponential");
  const X = matrixExponential(toMatrix(check, "A", A, { square: true }));
  if (!Number.isFinite(maxNorm(X.data))) throw check.rangeError("exp(A) must fit in double precision: it overflows");
  return X;
}
