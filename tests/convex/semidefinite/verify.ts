// Checks of conic answers in plain loops, which share no code with the solver or its linear algebra.
import type { ConeSpec } from "../../../lib/convex/mod.ts";
import type { SparseMatrix } from "../../../lib/linalg/mod.ts";

export interface PlainConic {
  H?: SparseMatrix;
  c: ArrayLike<number>;
  A: SparseMatrix;
  b: ArrayLike<number>;
  cones: readonly ConeSpec[];
}

export const largest = (v: ArrayLike<number>) => Array.from(v).reduce((most, x) => Math.max(most, Math.abs(x)), 0);
const inner = (u: ArrayLike<number>, v: ArrayLike<number>) => Array.from(u).reduce((sum, x, i) => sum + x * v[i], 0);

function product(A: SparseMatrix, v: ArrayLike<number>, transposed = false) {
  const out = new Float64Array(transposed ? A.cols : A.rows);
  for (let j = 0; j < A.cols; j++) {
    for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) {
      if (transposed) out[j] += A.values[k] * v[A.rowIndices[k]];
      else out[A.rowIndices[k]] += A.values[k] * v[j];
    }
  }
  return out;
}

/** Whether a matrix, given column by column, is symmetric with no eigenvalue below −slack. */
export function isSemidefinite(entries: ArrayLike<number>, slack: number): boolean {
  const a = Float64Array.from(entries), n = Math.sqrt(a.length);
  if (!a.every((entry, k) => Math.abs(entry - a[Math.floor(k / n) + k % n * n]) <= slack)) return false;
  for (let j = 0; j < n; j++) {
    const pivot = a[j + j * n] + slack;
    if (!(pivot > 0)) return false;
    for (let k = j + 1; k < n; k++) for (let i = k; i < n; i++) a[i + k * n] -= a[i + j * n] * a[k + j * n] / pivot;
  }
  return true;
}

function inCones(v: Float64Array, cones: readonly ConeSpec[], slack: number, dual: boolean) {
  let start = 0;
  return cones.every((cone) => {
    const [[kind, order]] = Object.entries(cone),
      part = v.subarray(start, start += order ** (kind === "semidefinite" ? 2 : 1));
    if (kind === "zero") return dual || largest(part) <= slack;
    if (kind === "nonnegative") return part.every((entry) => entry >= -slack);
    return kind === "secondOrder" ? Math.hypot(...part.subarray(1)) <= part[0] + slack : isSemidefinite(part, slack);
  });
}

/** The optimality conditions that x and y break by more than `tolerance`, relative to the data. */
export function violations({ H, c, A, b, cones }: PlainConic, x: Float64Array, y: Float64Array, tolerance: number) {
  const Ax = product(A, x), Hx = H ? product(H, x) : x.map(() => 0), value = inner(x, Hx) / 2 + inner(c, x);
  const gradient = product(A, y, true).map((entry, j) => entry + c[j] + Hx[j]);
  const held = {
    primal: inCones(Ax.map((entry, i) => b[i] - entry), cones, tolerance * Math.max(1, largest(b), largest(Ax)), false),
    multipliers: inCones(y, cones, 1e-12 * Math.max(1, largest(y)), true),
    dual: largest(gradient) <= tolerance * Math.max(1, largest(c), largest(Hx)),
    gap: Math.abs(inner(x, Hx) + inner(c, x) + inner(b, y)) <= tolerance * Math.max(1, Math.abs(value)),
  };
  return Object.entries(held).filter(([, holds]) => !holds).map(([name]) => name);
}

export function provesInfeasible({ A, b, cones }: PlainConic, y: Float64Array) {
  return Math.abs(inner(b, y) + 1) < 1e-9 && largest(product(A, y, true)) < 1e-8 && inCones(y, cones, 1e-10, true);
}

export function provesUnbounded({ A, c, cones }: PlainConic, x: Float64Array) {
  return Math.abs(inner(c, x) + 1) < 1e-9 && inCones(product(A, x).map((entry) => -entry), cones, 1e-8, false);
}
