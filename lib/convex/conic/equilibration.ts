// Scaling by powers of two, which changes no digit of the data and is undone exactly.
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import {
  balanceColumns,
  type Extremes,
  extremesOf,
  type Groups,
  largestEntries,
  linkedGroups,
  NOISE,
  powerOfTwo,
  rowGroups,
} from "./balancing.ts";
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
/** Column scales that span this much are put to a test, which they fail by scattering b and c by this many more bits. */
const WIDE_SPAN = 1e6, NEEDLESS_SCATTER = 3;
/** A part of the problem that shares no variable with the rest gets its own unit if it is this much larger. */
const APART = 100;
/** A slack this many times the typical right-hand side would dominate the starting point. */
const HUGE = 1e4;

/** In the caller's units, a bound from here up may stand for infinity, and one from here down for zero. */
const FAR_BOUND = 1e9, NEAR_BOUND = 1e-9;

/** Data cannot always tell their own scale. These are the ways to read them. */
export interface Reading {
  /** Whether a loose inequality with a huge right-hand side is taken to be inactive. @default {true} */
  dampHugeBounds?: boolean;
  /** Whether the largest data set the scale in place of the typical ones, as if all that is tiny were zero. */
  coarse?: boolean;
}

/** The median of the positive numbers among these, or 0. */
function median(sizes: number[]): number {
  const positive = new Float64Array(sizes.filter((size) => size > 0)).sort();
  return positive.length === 0 ? 0 : positive[(positive.length - 1) >> 1];
}

/** The size of x that the right-hand sides suggest, or 0. `scales` is 0 for a group with no entries. */
function sizeOfSolution({ b, blocks }: Conic, { ofRow }: Groups, scales: Float64Array, reading: Reading): number {
  const { dampHugeBounds = true, coarse = false } = reading;
  let widest = 0;
  for (let i = 0; i < b.length; i++) {
    if (b[i] < FAR_BOUND && scales[ofRow[i]] > 0) widest = Math.max(widest, Math.abs(b[i]));
  }
  const noise = Math.min(NEAR_BOUND, NEAR_BOUND * widest);
  // An inequality that holds at the origin may be arbitrarily loose, so the other rows are asked first.
  const firmSizes: number[] = [], allSizes: number[] = [];
  for (const { kind, start, size } of blocks) {
    for (let i = start; i < start + size; i++) {
      if (Math.abs(b[i]) <= noise) continue;
      const loose = kind === "nonnegative" && b[i] > 0, scaled = Math.abs(b[i]) * scales[ofRow[i]];
      if (!loose) firmSizes.push(scaled);
      if (!(loose && dampHugeBounds && b[i] >= FAR_BOUND)) allSizes.push(scaled);
    }
  }
  if (coarse) return maxNorm(new Float64Array(allSizes));
  const firm = median(firmSizes), all = median(allSizes);
  return firm > 0 && dampHugeBounds ? Math.min(all, HUGE * firm) : all;
}

/**
 * How far the cost alone would move x against the curvature, up to 1 in the caller's units. Equations with a tiny
 * right-hand side do not make x tiny, since it can move in their null space.
 */
function freeDistance({ H, c }: Conic, columns: Float64Array): number {
  return median(Array.from(c, (cj, j) => H.get(j, j) > 0 ? Math.min(1, Math.abs(cj) / H.get(j, j)) / columns[j] : 0));
}

/** How far the nonzero entries of the scaled c and b typically lie from their medians, in bits. */
function scatter({ b, c }: Conic, { ofRow }: Groups, extremes: Extremes, columns: Float64Array): number {
  const largest = largestEntries(extremes, columns);
  const slopes = Array.from(c, (cj, j) => Math.abs(cj) * columns[j]);
  const sides = Array.from(b, (bi, i) => bi < FAR_BOUND ? Math.abs(bi) / largest[ofRow[i]] : 0);
  const distances = [slopes, sides].flatMap((all) => {
    const sizes = all.filter((size) => size > 0 && size < Infinity), middle = median(sizes);
    return sizes.map((size) => Math.abs(Math.log2(size / middle)));
  });
  return distances.reduce((sum, distance) => sum + distance, 0) / (distances.length || 1);
}

/**
 * Geometric means undo a change of units. They also flatten entries that decay along a band, as the powers of a stable
 * system do, with scales that grow without bound and that b and c then contradict.
 */
function chooseColumns(problem: Conic, groups: Groups, extremes: Extremes): Float64Array {
  const geometric = balanceColumns(extremes, GEOMETRIC_PASSES), widest = maxNorm(geometric);
  if (geometric.every((scale) => scale * WIDE_SPAN > widest)) return geometric;
  const plain = balanceColumns(extremes, 0);
  const excess = scatter(problem, groups, extremes, geometric) - scatter(problem, groups, extremes, plain);
  return excess > NEEDLESS_SCATTER ? plain : geometric;
}

/** Nothing in the matrices relates the sizes of unlinked parts. Shrinks those that b forces far beyond the unit. */
function shrinkDistantParts(
  { b, blocks }: Conic,
  { ofRow }: Groups,
  extremes: Extremes,
  unit: number,
  { columns, scales }: Record<"columns" | "scales", Float64Array>,
): void {
  const parts = linkedGroups(extremes), sizes = new Map<number, number[]>();
  for (const { kind, start, size } of blocks) {
    for (let i = start; i < start + size; i++) {
      if (b[i] === 0 || (kind === "nonnegative" && b[i] > 0)) continue;
      const part = parts[ofRow[i]];
      if (!sizes.has(part)) sizes.set(part, []);
      sizes.get(part)!.push(Math.abs(b[i]) * scales[ofRow[i]] / unit);
    }
  }
  const factors = new Float64Array(parts.length).fill(1), { starts, groups } = extremes;
  for (const [part, list] of sizes) {
    if (list.some((size) => size > APART) && median(list) > APART) factors[part] = powerOfTwo(median(list));
  }
  for (let j = 0; j < columns.length; j++) {
    if (starts[j] < starts[j + 1]) columns[j] *= factors[parts[groups[starts[j]]]];
  }
  for (let group = 0; group < scales.length; group++) scales[group] /= factors[parts[group]];
}

/** Scales that bring the entries of A, and typical entries of b and of the objective's gradient, near 1. */
export function equilibrate(problem: Conic, reading: Reading = {}): Scaling {
  const { H, c, b, blocks } = problem, { dampHugeBounds = true, coarse = false } = reading;
  const groups = rowGroups(problem), { ofRow } = groups;
  const extremes = extremesOf(problem, groups, coarse);
  const columns = coarse ? balanceColumns(extremes, 0) : chooseColumns(problem, groups, extremes);
  const scales = largestEntries(extremes, columns).map((size) => size > 0 ? powerOfTwo(1 / size) : 0);
  const unconfined = coarse || blocks.every(({ kind }) => kind === "zero");
  const unit = powerOfTwo(
    Math.max(sizeOfSolution(problem, groups, scales, reading), unconfined ? freeDistance(problem, columns) : 0),
  );
  shrinkDistantParts(problem, groups, extremes, unit, { columns, scales });
  const rows = new Float64Array(b.length), damping = new Float64Array(b.length).fill(1);
  for (const { kind, start, size } of blocks) {
    const width = kind === "zero" || kind === "nonnegative" ? 1 : size;
    for (let i = start; i < start + size; i += width) {
      const row = scales[ofRow[i]] / unit || powerOfTwo(1 / Math.max(Math.abs(b[i]), coarse ? 1 : 0));
      if (dampHugeBounds && kind === "nonnegative" && b[i] * row > HUGE) damping[i] = powerOfTwo(1 / (b[i] * row));
      if (width === 1) rows[i] = row * damping[i];
      else rows.fill(row, i, i + width);
    }
  }
  for (let j = 0; j < c.length; j++) columns[j] *= unit;
  const curved = H.values.length > 0;
  const slopes = c.map((cj, j) => Math.max(Math.abs(cj), curved ? H.get(j, j) * columns[j] : 0) * columns[j]);
  const steepest = maxNorm(slopes), slope = coarse ? steepest : median([...slopes].filter((s) => s > NOISE * steepest));
  return { columns, rows, cost: powerOfTwo(1 / slope), damping };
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
