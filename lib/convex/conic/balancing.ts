// The scales that the matrices alone suggest.
import { maxNorm } from "../../linalg/vector.ts";
import type { Conic } from "./problem.ts";

/** Below this share of its neighbours, an entry may be a zero that rounding has filled in, and says nothing of scale. */
export const NOISE = 1e-13;

const bits = new DataView(new ArrayBuffer(8));

/** A power of two within a factor √2 of a positive number, and 1 for any other. */
export function powerOfTwo(value: number): number {
  if (!(value > 1e-300 && value < 1e300)) return 1;
  bits.setFloat64(0, value * Math.SQRT2);
  bits.setUint32(0, bits.getUint32(0) & 0x7ff00000);
  bits.setUint32(4, 0);
  return bits.getFloat64(0);
}

/** Rows that must share a scale form a group. */
export interface Groups {
  count: number;
  ofRow: Int32Array;
}

export function rowGroups({ b, blocks }: Conic): Groups {
  const ofRow = new Int32Array(b.length);
  let count = 0;
  for (const { kind, start, size } of blocks) {
    if (kind !== "zero" && kind !== "nonnegative") ofRow.fill(count++, start, start + size);
    else for (let i = start; i < start + size; i++) ofRow[i] = count++;
  }
  return { count, ofRow };
}

/** For each column and each group that it has entries in, the least and the greatest of their sizes. */
export interface Extremes {
  starts: Int32Array;
  groups: Int32Array;
  least: Float64Array;
  most: Float64Array;
  /** The number of entries in each group. */
  counts: Int32Array;
}

/** For each group and each column, the size below which an entry is noise if it is so for both. */
function noiseLevels({ A }: Conic, { count, ofRow }: Groups, coarse: boolean): [Float64Array, Float64Array] {
  const { cols, columnStarts, rowIndices, values } = A;
  const ofGroup = new Float64Array(count), ofColumn = new Float64Array(cols);
  for (let j = 0, k = 0; j < cols; j++) {
    for (const end = columnStarts[j + 1]; k < end; k++) {
      const level = NOISE * Math.abs(values[k]), group = ofRow[rowIndices[k]];
      if (level > ofGroup[group]) ofGroup[group] = level;
      if (level > ofColumn[j]) ofColumn[j] = level;
    }
  }
  const highest = maxNorm(ofColumn);
  return coarse ? [ofGroup.fill(highest), ofColumn.fill(highest)] : [ofGroup, ofColumn];
}

/** The roots of H's diagonal count as one more group, the last. */
export function extremesOf(problem: Conic, rows: Groups, coarse: boolean): Extremes {
  const { H, A: { cols, columnStarts, rowIndices, values } } = problem, { count, ofRow } = rows;
  const [groupNoise, columnNoise] = noiseLevels(problem, rows, coarse);
  const room = Math.min(values.length + cols, (count + 1) * cols), counts = new Int32Array(count + 1);
  const starts = new Int32Array(cols + 1), groups = new Int32Array(room);
  const least = new Float64Array(room), most = new Float64Array(room);
  for (let j = 0, last = -1; j < cols; starts[++j] = last + 1) {
    const root = H.values.length > 0 ? Math.sqrt(Math.abs(H.get(j, j))) : 0;
    for (let k = columnStarts[j], end = columnStarts[j + 1]; k <= end; k++) {
      const group = k < end ? ofRow[rowIndices[k]] : count, size = k < end ? Math.abs(values[k]) : root;
      if (size === 0 || (k < end && size < groupNoise[group] && size < columnNoise[j])) continue;
      if (k < end) counts[group]++;
      if (last < starts[j] || groups[last] !== group) groups[++last] = group, least[last] = size;
      if (size < least[last]) least[last] = size;
      if (size > most[last]) most[last] = size;
    }
  }
  return { starts, groups, least, most, counts };
}

/**
 * Column scales that bring the entries of A near 1, by some passes over the geometric means of the extremes of each
 * row and column, and one over their largest entries. Bounds say nothing of a column's scale and are left out.
 */
export function balanceColumns({ starts, groups, least, most, counts }: Extremes, passes: number): Float64Array {
  const n = starts.length - 1, m = counts.length, columns = new Float64Array(n).fill(1);
  const lows = new Float64Array(m), highs = new Float64Array(m), rows = new Float64Array(m);
  for (let pass = 0; pass <= passes; pass++) {
    lows.fill(Infinity);
    highs.fill(0);
    for (let j = 0; j < n; j++) {
      for (let k = starts[j]; k < starts[j + 1]; k++) {
        const i = groups[k], low = least[k] * columns[j], high = most[k] * columns[j];
        if (high > highs[i]) highs[i] = high;
        if (low < lows[i] && low > 0) lows[i] = low;
      }
    }
    const last = pass === passes;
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

/** The largest entry of each group once the columns are scaled. */
export function largestEntries({ starts, groups, most, counts }: Extremes, columns: Float64Array): Float64Array {
  const largest = new Float64Array(counts.length);
  for (let j = 0; j < columns.length; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      largest[groups[k]] = Math.max(largest[groups[k]], most[k] * columns[j]);
    }
  }
  return largest;
}

/** For each group, a label that it shares with the groups that columns link it to. */
export function linkedGroups({ starts, groups, counts }: Extremes): Int32Array {
  const parent = counts.map((_, group) => group);
  const root = (group: number): number => {
    while (parent[group] !== group) group = parent[group] = parent[parent[group]];
    return group;
  };
  for (let j = 0; j + 1 < starts.length; j++) {
    for (let k = starts[j] + 1; k < starts[j + 1]; k++) parent[root(groups[k])] = root(groups[k - 1]);
  }
  return parent.map((_, group) => root(group));
}
