// Scaling by powers of two, which changes no digit of the data and is undone exactly.
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { Conic } from "./problem.ts";

/** The scaled problem has the data γ·DHD, γ·Dc, EAD and E b, and the solution D⁻¹x, E s and γ·E⁻¹y. */
export interface Scaling {
  /** The diagonal of D. */
  columns: Float64Array;
  /** The diagonal of E, which is constant over each second-order or semidefinite cone. */
  rows: Float64Array;
  /** γ. */
  cost: number;
  /** The part of `rows`, at most 1, that only serves to shrink a huge bound. */
  damping: Float64Array;
}

const GEOMETRIC_PASSES = 4;
/** A slack this many times the typical right-hand side would dominate the starting point. */
const HUGE = 1e4;

const bits = new DataView(new ArrayBuffer(8));

/** A power of two within a factor √2 of a positive number, and 1 for any other. */
function powerOfTwo(value: number): number {
  if (!(value > 1e-300 && value < 1e300)) return 1;
  bits.setFloat64(0, value * Math.SQRT2);
  bits.setUint32(0, bits.getUint32(0) & 0x7ff00000);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** For each row, the first row of those that must share its scale. */
function rowLeaders({ b, blocks }: Conic): Int32Array {
  const leaders = new Int32Array(b.length);
  for (const { kind, start, size } of blocks) {
    const separable = kind === "zero" || kind === "nonnegative";
    for (let i = start; i < start + size; i++) leaders[i] = separable ? i : start;
  }
  return leaders;
}

/**
 * Column scales that bring the entries of A near 1, by geometric means of the extremes of each row and column. The
 * roots of H's diagonal count as one more row. Bounds say nothing of a column's scale and are left out.
 */
function balanceColumns({ H, A }: Conic, leaders: Int32Array): Float64Array {
  const { rows: m, cols: n, columnStarts, rowIndices, values } = A;
  const counts = new Int32Array(m + 1), roots = new Float64Array(n), columns = new Float64Array(n).fill(1);
  for (let k = 0; k < values.length; k++) if (values[k] !== 0) counts[leaders[rowIndices[k]]]++;
  if (H.values.length > 0) { for (let j = 0; j < n; j++) roots[j] = Math.sqrt(Math.abs(H.get(j, j))); }
  const least = new Float64Array(m + 1), most = new Float64Array(m + 1), rows = new Float64Array(m + 1).fill(1);
  for (let pass = 0; pass <= GEOMETRIC_PASSES; pass++) {
    least.fill(Infinity);
    most.fill(0);
    for (let j = 0; j < n; j++) {
      for (let k = columnStarts[j], end = columnStarts[j + 1]; k <= end; k++) {
        const i = k < end ? leaders[rowIndices[k]] : m, size = (k < end ? Math.abs(values[k]) : roots[j]) * columns[j];
        if (size > most[i]) most[i] = size;
        if (size < least[i] && size > 0) least[i] = size;
      }
    }
    const last = pass === GEOMETRIC_PASSES;
    for (let i = 0; i <= m; i++) {
      rows[i] = most[i] === 0 || counts[i] === 1 ? 0 : 1 / (last ? most[i] : middle(least[i], most[i]));
    }
    for (let j = 0; j < n; j++) {
      let low = Infinity, high = 0;
      for (let k = columnStarts[j], end = columnStarts[j + 1]; k <= end; k++) {
        const size = k < end ? Math.abs(values[k]) * rows[leaders[rowIndices[k]]] : roots[j] * rows[m];
        if (size > high) high = size;
        if (size < low && size > 0) low = size;
      }
      if (high > 0) columns[j] = 1 / (last ? high : middle(low, high));
    }
  }
  return columns.map(powerOfTwo);
}

/** The geometric mean of two extremes, with an entry that looks like rounding noise raised first. */
function middle(least: number, most: number): number {
  return Math.sqrt(Math.max(least, 1e-10 * most)) * Math.sqrt(most);
}

/** The median of the positive numbers among these, or 0. */
function median(sizes: Float64Array): number {
  const positive = sizes.filter((size) => size > 0).sort();
  return positive.length === 0 ? 0 : positive[(positive.length - 1) >> 1];
}

/** Scales that bring the entries of A, and typical entries of b and of the objective's gradient, near 1. */
export function equilibrate(problem: Conic, { dampHugeBounds = true } = {}): Scaling {
  const { H, c, A, b, blocks } = problem, leaders = rowLeaders(problem), columns = balanceColumns(problem, leaders);
  const largest = new Float64Array(b.length), rows = new Float64Array(b.length);
  for (let j = 0; j < c.length; j++) {
    for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) {
      const i = leaders[A.rowIndices[k]];
      largest[i] = Math.max(largest[i], Math.abs(A.values[k]) * columns[j]);
    }
  }
  for (let i = 0; i < b.length; i++) rows[i] = powerOfTwo(1 / largest[leaders[i]]);

  // An inequality that holds at the origin may be arbitrarily loose, so the other rows are asked first for the size of x.
  const loose = new Uint8Array(b.length);
  for (const { kind, start, size } of blocks) {
    if (kind === "nonnegative") { for (let i = start; i < start + size; i++) loose[i] = b[i] > 0 ? 1 : 0; }
  }
  const sizes = b.map((entry, i) => largest[leaders[i]] > 0 ? Math.abs(entry) * rows[i] : 0);
  const firm = median(sizes.map((size, i) => loose[i] ? 0 : size));
  const all = median(sizes.map((size, i) => loose[i] && dampHugeBounds && b[i] >= 1e9 ? 0 : size));
  const unit = powerOfTwo(firm > 0 && dampHugeBounds ? Math.min(all, HUGE * firm) : all);
  const damping = new Float64Array(b.length).fill(1);
  for (let i = 0; i < b.length; i++) {
    rows[i] = largest[leaders[i]] > 0
      ? rows[i] / unit
      : leaders[i] === i
      ? powerOfTwo(1 / Math.abs(b[i]))
      : rows[i - 1];
    if (dampHugeBounds && loose[i] && b[i] * rows[i] > HUGE) damping[i] = powerOfTwo(1 / (b[i] * rows[i]));
    rows[i] *= damping[i];
  }
  for (let j = 0; j < c.length; j++) columns[j] *= unit;
  const curved = H.values.length > 0;
  const slopes = c.map((cj, j) => Math.max(Math.abs(cj), curved ? H.get(j, j) * columns[j] : 0) * columns[j]);
  return { columns, rows, cost: powerOfTwo(1 / median(slopes)), damping };
}

function scaleMatrix(M: SparseMatrix, left: Float64Array, right: Float64Array, factor: number): SparseMatrix {
  const { columnStarts, rowIndices } = M, values = new Float64Array(M.values.length);
  for (let j = 0, k = 0; j < M.cols; j++) {
    for (; k < columnStarts[j + 1]; k++) values[k] = M.values[k] * left[rowIndices[k]] * right[j] * factor;
  }
  return new SparseMatrix(M.rows, M.cols, columnStarts, rowIndices, values);
}

export function applyScaling({ H, c, A, b, blocks }: Conic, { columns, rows, cost }: Scaling): Conic {
  return {
    H: scaleMatrix(H, columns, columns, cost),
    c: c.map((entry, j) => entry * columns[j] * cost),
    A: scaleMatrix(A, rows, columns, 1),
    b: b.map((entry, i) => entry * rows[i]),
    blocks,
  };
}
