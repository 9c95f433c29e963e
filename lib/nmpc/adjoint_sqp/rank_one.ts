// The two-sided rank-one update of Hespanhol and Quirynen, and the products with a vector that it needs.
// Matrices are stored by columns, and take their sizes from the vectors. Four columns share each pass over a vector.
import { dot, maxNorm, norm } from "../../linalg/vector.ts";
import type { SqpSettings } from "./options.ts";

/**
 * The α of A ← A + αρτᵀ, where ρ = y − As and τ = F′ᵀσ − Aᵀσ, or 0 if the update is to be skipped. The forward choice (13)
 * gives A⁺s = y, and the adjoint choice (12) gives A⁺ᵀσ = F′ᵀσ.
 */
export function tr1Factor(
  { tr1, skipThreshold }: Pick<SqpSettings, "tr1" | "skipThreshold">,
  s: Float64Array,
  sigma: Float64Array,
  rho: Float64Array,
  tau: Float64Array,
): number {
  const forward = dot(tau, s), adjoint = dot(sigma, rho);
  const isForward = tr1 === "forward" || (tr1 === "dynamic" && Math.abs(forward) >= Math.abs(adjoint));
  const denominator = isForward ? forward : adjoint, size = isForward ? norm(sigma) * norm(rho) : norm(s) * norm(tau);
  // (14) and (15), made strict so that 0 against 0 is skipped.
  return Math.abs(denominator) > skipThreshold * size && Number.isFinite(1 / denominator) ? 1 / denominator : 0;
}

/** Whether ρ is no more than the rounding errors in the values it is a difference of. An update would amplify them. */
export function isNoise(rho: Float64Array, values: Float64Array): boolean {
  return maxNorm(rho) <= 4 * Number.EPSILON * maxNorm(values);
}

/** out += factor · M x. */
export function addTimes(out: Float64Array, factor: number, M: Float64Array, x: Float64Array): void {
  const m = out.length, n = x.length;
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    const a = factor * x[j], b = factor * x[j + 1], c = factor * x[j + 2], d = factor * x[j + 3];
    for (let i = 0, p = j * m; i < m; i++, p++) {
      out[i] += a * M[p] + b * M[p + m] + (c * M[p + 2 * m] + d * M[p + 3 * m]);
    }
  }
  for (; j < n; j++) for (let i = 0, a = factor * x[j]; i < m; i++) out[i] += a * M[i + j * m];
}

/** out += factor · Mᵀx. */
export function addTransposeTimes(out: Float64Array, factor: number, M: Float64Array, x: Float64Array): void {
  const m = x.length, n = out.length;
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    let a = 0, b = 0, c = 0, d = 0;
    for (let i = 0, p = j * m; i < m; i++, p++) {
      const entry = x[i];
      a += entry * M[p], b += entry * M[p + m], c += entry * M[p + 2 * m], d += entry * M[p + 3 * m];
    }
    out[j] += factor * a, out[j + 1] += factor * b, out[j + 2] += factor * c, out[j + 3] += factor * d;
  }
  for (; j < n; j++) for (let i = 0; i < m; i++) out[j] += factor * x[i] * M[i + j * m];
}

/** M += factor · x yᵀ. */
export function addOuter(M: Float64Array, factor: number, x: Float64Array, y: Float64Array): void {
  const m = x.length, n = y.length;
  let j = 0;
  for (; j + 4 <= n; j += 4) {
    const a = factor * y[j], b = factor * y[j + 1], c = factor * y[j + 2], d = factor * y[j + 3];
    for (let i = 0, p = j * m; i < m; i++, p++) {
      const entry = x[i];
      M[p] += a * entry, M[p + m] += b * entry, M[p + 2 * m] += c * entry, M[p + 3 * m] += d * entry;
    }
  }
  for (; j < n; j++) for (let i = 0, a = factor * y[j]; i < m; i++) M[i + j * m] += a * x[i];
}
