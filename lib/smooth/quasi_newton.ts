// Updates of a dense symmetric B from a step s and the change y of the gradient along it.
import type { Matrix } from "../linalg/dense/matrix.ts";
import { dot, norm } from "../linalg/vector.ts";

/** What an update did with the pair it was given. */
export type UpdateKind = "updated" | "damped" | "skipped";

export const POWELL_DAMPING = 0.2;

/** B = gamma·I. */
export function resetToIdentity(B: Matrix, gamma = 1): void {
  B.data.fill(0);
  for (let i = 0; i < B.rows; i++) B.data[i + i * B.rows] = gamma;
}

/** out = B·v for a symmetric B. */
export function symmetricTimes({ rows: n, data }: Matrix, v: Float64Array, out: Float64Array): void {
  for (let j = 0, k = 0; j < n; j++) {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += data[k++] * v[i];
    out[j] = sum;
  }
}

/** The largest θ ≤ 1 for which r = θy + (1 − θ)Bs has sᵀr ≥ damping·sᵀBs (Powell, 1978). */
export function dampingWeight(sy: number, sBs: number, damping: number): number {
  return sy >= damping * sBs ? 1 : (1 - damping) * sBs / (sBs - sy);
}

/**
 * The damped BFGS update, in place; B stays positive definite. With `damping` 0 it is the plain update, skipped unless
 * sᵀy > 0. Pass `work`, of the length of s, to save an allocation.
 */
export function dampedBfgsUpdate(
  B: Matrix,
  s: Float64Array,
  y: Float64Array,
  damping: number = POWELL_DAMPING,
  work: Float64Array = new Float64Array(s.length),
): UpdateKind {
  const n = B.rows, b = B.data, Bs = work;
  symmetricTimes(B, s, Bs);
  const sBs = dot(s, Bs), sy = dot(s, y), theta = dampingWeight(sy, sBs, damping);
  const sr = Math.max(sy, damping * sBs);
  if (!(sBs > 0 && sr > 0 && Number.isFinite(dot(y, y) / sr + dot(Bs, Bs) / sBs + 1 / sr + 1 / sBs))) return "skipped";
  for (let j = 0; j < n; j++) {
    const gain = (theta * y[j] + (1 - theta) * Bs[j]) / sr, loss = Bs[j] / sBs;
    for (let i = j; i < n; i++) {
      b[j + i * n] = b[i + j * n] += (theta * y[i] + (1 - theta) * Bs[i]) * gain - Bs[i] * loss;
    }
  }
  return theta < 1 ? "damped" : "updated";
}

/** The symmetric rank-one update, in place. It is skipped unless |sᵀr| > skip·‖s‖‖r‖ for r = y − Bs. */
export function sr1Update(
  B: Matrix,
  s: Float64Array,
  y: Float64Array,
  skip = 1e-8,
  work: Float64Array = new Float64Array(s.length),
): UpdateKind {
  const n = B.rows, b = B.data, r = work;
  symmetricTimes(B, s, r);
  for (let i = 0; i < n; i++) r[i] = y[i] - r[i];
  const sr = dot(s, r);
  if (!(Math.abs(sr) > skip * norm(s) * norm(r) && Number.isFinite(dot(r, r) / sr))) return "skipped";
  for (let j = 0; j < n; j++) {
    const factor = r[j] / sr;
    for (let i = j; i < n; i++) b[j + i * n] = b[i + j * n] += r[i] * factor;
  }
  return "updated";
}
