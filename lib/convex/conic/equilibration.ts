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

/** Rows that must share a scale form a group. */
interface Groups {
  count: number;
  ofRow: Int32Array;
}

function rowGroups({ b, blocks }: Conic): Groups {
  const ofRow = new Int32Array(b.length);
  let count = 0;
  for (const { kind, start, size } of blocks) {
    if (kind !== "zero" && kind !== "nonnegative") ofRow.fill(count++, start, start + size);
    else for (let i = start; i < start + size; i++) ofRow[i] = count++;
  }
  return { count, ofRow };
}

/** For each column and each group that it has entries in, the least and the greatest of their sizes. */
interface Extremes {
  starts: Int32Array;
  groups: Int32Array;
  least: Float64Array;
  most: Float64Array;
  /** The number of entries in each group. */
  counts: Int32Array;
}

/** The roots of H's diagonal count as one more group, the last. */
function extremesOf({ H, A: { cols, columnStarts, rowIndices, values } }: Conic, { count, ofRow }: Groups): Extremes {
  const room = Math.min(values.length + cols, (count + 1) * cols), counts = new Int32Array(count + 1);
  const starts = new Int32Array(cols + 1), groups = new Int32Array(room);
  const least = new Float64Array(room), most = new Float64Array(room);
  for (let j = 0, last = -1; j < cols; starts[++j] = last + 1) {
    const root = H.values.length > 0 ? Math.sqrt(Math.abs(H.get(j, j))) : 0;
    for (let k = columnStarts[j], end = columnStarts[j + 1]; k <= end; k++) {
      const group = k < end ? ofRow[rowIndices[k]] : count, size = k < end ? Math.abs(values[k]) : root;
      if (size === 0) continue;
      if (k < end) counts[group]++;
      if (last < starts[j] || groups[last] !== group) groups[++last] = group, least[last] = size;
      if (size < least[last]) least[last] = size;
      if (size > most[last]) most[last] = size;
    }
  }
  return { starts, groups, least, most, counts };
}

/**
 * Column scales that bring the entries of A near 1, by geometric means of the extremes of each row and column. Bounds
 * say nothing of a column's scale and are left out.
 */
function balanceColumns({ starts, groups, least, most, counts }: Extremes): Float64Array {
  const n = starts.length - 1, m = counts.length, columns = new Float64Array(n).fill(1);
  const lows = new Float64Array(m), highs = new Float64Array(m), rows = new Float64Array(m);
  for (let pass = 0; pass <= GEOMETRIC_PASSES; pass++) {
    lows.fill(Infinity);
    highs.fill(0);
    for (let j = 0; j < n; j++) {
      for (let k = starts[j]; k < starts[j + 1]; k++) {
        const i = groups[k], low = least[k] * columns[j], high = most[k] * columns[j];
        if (high > highs[i]) highs[i] = high;
        if (low < lows[i] && low > 0) lows[i] = low;
      }
    }
    const last = pass === GEOMETRIC_PASSES;
    for (let i = 0; i < m; i++) {
      rows[i] = highs[i] === 0 || counts[i] === 1 ? 0 : 1 / (last ? highs[i] : middle(lows[i], highs[i]));
    }
    for (let j = 0; j < n; j++) {
      let low = Infinity, high = 0;
      for (let k = starts[j]; k < starts[j + 1]; k++) {
        const row = rows[groups[k]];
        if (most[k] * row > high) high = most[k] * row;
        if (least[k] * row < low && least[k] * row > 0) low = least[k] * row;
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
function median(sizes: Float64Array | number[]): number {
  const positive = Float64Array.from(sizes.filter((size) => size > 0)).sort();
  return positive.length === 0 ? 0 : positive[(positive.length - 1) >> 1];
}

/** Scales that bring the entries of A, and typical entries of b and of the objective's gradient, near 1. */
export function equilibrate(problem: Conic, { dampHugeBounds = true } = {}): Scaling {
  const { H, c, b, blocks } = problem, groups = rowGroups(problem), { ofRow } = groups;
  const extremes = extremesOf(problem, groups), columns = balanceColumns(extremes);
  const largest = new Float64Array(groups.count + 1);
  for (let j = 0; j < c.length; j++) {
    for (let k = extremes.starts[j]; k < extremes.starts[j + 1]; k++) {
      const group = extremes.groups[k];
      largest[group] = Math.max(largest[group], extremes.most[k] * columns[j]);
    }
  }
  const scales = largest.map((size) => powerOfTwo(1 / size));

  // An inequality that holds at the origin may be arbitrarily loose, so the other rows are asked first for the size of x.
  const firmSizes: number[] = [], allSizes: number[] = [];
  for (const { kind, start, size } of blocks) {
    for (let i = start; i < start + size; i++) {
      if (b[i] === 0 || largest[ofRow[i]] === 0) continue;
      const loose = kind === "nonnegative" && b[i] > 0, scaled = Math.abs(b[i]) * scales[ofRow[i]];
      if (!loose) firmSizes.push(scaled);
      if (!(loose && dampHugeBounds && b[i] >= 1e9)) allSizes.push(scaled);
    }
  }
  const firm = median(firmSizes), all = median(allSizes);
  const unit = powerOfTwo(firm > 0 && dampHugeBounds ? Math.min(all, HUGE * firm) : all);
  const rows = new Float64Array(b.length), damping = new Float64Array(b.length).fill(1);
  for (const { kind, start, size } of blocks) {
    const width = kind === "zero" || kind === "nonnegative" ? 1 : size;
    for (let i = start; i < start + size; i += width) {
      const row = largest[ofRow[i]] > 0 ? scales[ofRow[i]] / unit : powerOfTwo(1 / Math.abs(b[i]));
      if (dampHugeBounds && kind === "nonnegative" && b[i] * row > HUGE) damping[i] = powerOfTwo(1 / (b[i] * row));
      if (width === 1) rows[i] = row * damping[i];
      else rows.fill(row, i, i + width);
    }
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
