// The symbolic analysis of the multifrontal method (Duff and Reid, 1983), shared by LU and LDLᵀ.
import { type EliminationTree, eliminationTree } from "./elimination_tree.ts";
import {
  accumulate,
  columnIndices,
  type Graph,
  groupBy,
  inversePermutation,
  lookUp,
  NONE,
  type Pattern,
  symmetricGraph,
} from "./graph.ts";
import { minimumDegreeOrder } from "./ordering.ts";

/**
 * A front is a dense matrix on a run of consecutive pivots and on its border: the later unknowns that they touch.
 * Fronts are numbered in postorder. Unknowns are known by their label, which is their place in `order`.
 */
export interface Fronts {
  readonly count: number;
  /** The row or column of the pattern that has each label. */
  readonly order: Int32Array;
  /** Front f has the labels from `pivotStarts[f]` up to `pivotStarts[f + 1]` as its pivots. */
  readonly pivotStarts: Int32Array;
  readonly parent: Int32Array;
  readonly borderStarts: Int32Array;
  /** The labels of each border, ascending. */
  readonly border: Int32Array;
  /** Where each unknown of a border lies in the parent's front. */
  readonly placeInParent: Int32Array;
  readonly entryStarts: Int32Array;
  /** Three numbers for each entry of the pattern, front by front: its index, and its row and column in the front. */
  readonly entries: Int32Array;
  /** Entries on and below the diagonal of the factor, with the zeros that the fronts store, if no pivot is delayed. */
  readonly factorEntries: number;
}

type Supernodes = Pick<Fronts, "count" | "order" | "pivotStarts" | "parent" | "borderStarts">;

/** Whether storing and multiplying `zeros` in a front of order `size` costs less than keeping a child apart. */
function isWorthMerging(zeros: number, size: number, childBorder: number): boolean {
  return zeros * (5 + 0.3 * size) <= 100 + 1.5 * childBorder * childBorder;
}

/** For each column, the last column of its relaxed supernode (Ashcraft and Grimes, 1989). */
function amalgamate({ parent, below }: EliminationTree): Int32Array {
  const size = parent.length, last = new Int32Array(size);
  const pivots = new Int32Array(size).fill(1), zeros = new Float64Array(size);
  // The child with the longest border adds the fewest zeros, so it is tried first.
  const firstChild = new Int32Array(size).fill(NONE), sibling = firstChild.slice();
  for (let j = 0; j < size; j++) {
    last[j] = j;
    for (let child = firstChild[j]; child !== NONE; child = sibling[child]) {
      const added = pivots[child] * (pivots[j] + below[j] - below[child]), total = zeros[j] + zeros[child] + added;
      if (added > 0 && !isWorthMerging(total, pivots[child] + pivots[j] + below[j], below[child])) continue;
      last[child] = j;
      pivots[j] += pivots[child];
      zeros[j] = total;
    }
    if (parent[j] === NONE) continue;
    const head = firstChild[parent[j]];
    if (head === NONE || below[j] >= below[head]) {
      sibling[j] = head;
      firstChild[parent[j]] = j;
    } else {
      sibling[j] = sibling[head];
      sibling[head] = j;
    }
  }
  for (let j = size - 1; j >= 0; j--) last[j] = last[last[j]];
  return last;
}

function findSupernodes(tree: EliminationTree): Supernodes {
  const last = amalgamate(tree), frontEndingAt = new Int32Array(last.length);
  let count = 0;
  for (let j = 0; j < last.length; j++) if (last[j] === j) frontEndingAt[j] = count++;
  const frontOf = lookUp(frontEndingAt, last), { starts: pivotStarts, members } = groupBy(frontOf, count);
  const parent = new Int32Array(count), borderStarts = new Int32Array(count + 1);
  for (let f = 0; f < count; f++) {
    const j = members[pivotStarts[f + 1] - 1];
    parent[f] = tree.parent[j] === NONE ? NONE : frontOf[tree.parent[j]];
    borderStarts[f + 1] = tree.below[j];
  }
  accumulate(borderStarts);
  return { count, order: lookUp(tree.order, members), pivotStarts, parent, borderStarts };
}

/** Unknown i is on the border of every front between one of its earlier neighbours and its own. */
function findBorders(
  { size, starts, neighbours }: Graph,
  { count, order, pivotStarts, parent, borderStarts }: Supernodes,
  label: Int32Array,
  frontOf: Int32Array,
): Pick<Fronts, "border" | "placeInParent"> {
  const border = new Int32Array(borderStarts[count]), placeInParent = new Int32Array(border.length);
  const next = borderStarts.slice(), reachedBy = new Int32Array(count).fill(NONE), place = new Int32Array(count);
  for (let i = 0; i < size; i++) {
    reachedBy[frontOf[i]] = i;
    place[frontOf[i]] = i - pivotStarts[frontOf[i]];
    for (let k = starts[order[i]], end = starts[order[i] + 1]; k < end; k++) {
      if (label[neighbours[k]] > i) continue;
      let f = frontOf[label[neighbours[k]]], slotInChild = NONE;
      for (; reachedBy[f] !== i; f = parent[f]) {
        reachedBy[f] = i;
        place[f] = pivotStarts[f + 1] - pivotStarts[f] + next[f] - borderStarts[f];
        if (slotInChild !== NONE) placeInParent[slotInChild] = place[f];
        border[slotInChild = next[f]++] = i;
      }
      if (slotInChild !== NONE) placeInParent[slotInChild] = place[f];
    }
  }
  return { border, placeInParent };
}

/** An entry goes to the front in which its row or its column is first a pivot. */
function placeEntries(
  { size, rows, cols }: Pattern,
  { count, pivotStarts, borderStarts }: Supernodes,
  border: Int32Array,
  frontOf: Int32Array,
): Pick<Fronts, "entryStarts" | "entries"> {
  const owner = new Int32Array(rows.length);
  for (let k = 0; k < rows.length; k++) owner[k] = frontOf[Math.min(rows[k], cols[k])];
  const { starts: entryStarts, members } = groupBy(owner, count);
  const entries = new Int32Array(3 * rows.length), place = new Int32Array(size);
  for (let f = 0; f < count; f++) {
    let placed = 0;
    for (let i = pivotStarts[f]; i < pivotStarts[f + 1]; i++) place[i] = placed++;
    for (let k = borderStarts[f]; k < borderStarts[f + 1]; k++) place[border[k]] = placed++;
    for (let k = entryStarts[f]; k < entryStarts[f + 1]; k++) {
      entries[3 * k] = members[k];
      entries[3 * k + 1] = place[rows[members[k]]];
      entries[3 * k + 2] = place[cols[members[k]]];
    }
  }
  return { entryStarts, entries };
}

/** Orders the pattern of A + Aᵀ for little fill and divides it into fronts. */
export function analyzeFronts(pattern: Pattern): Fronts {
  const graph = symmetricGraph(pattern);
  const supernodes = findSupernodes(eliminationTree(graph, minimumDegreeOrder(graph)));
  const { count, order, pivotStarts, borderStarts } = supernodes;
  const label = inversePermutation(order), frontOf = columnIndices(pivotStarts);
  const borders = findBorders(graph, supernodes, label, frontOf);
  const labelled = { size: pattern.size, rows: lookUp(label, pattern.rows), cols: lookUp(label, pattern.cols) };
  let factorEntries = 0;
  for (let f = 0; f < count; f++) {
    const pivots = pivotStarts[f + 1] - pivotStarts[f];
    factorEntries += pivots * ((pivots + 1) / 2 + borderStarts[f + 1] - borderStarts[f]);
  }
  return { ...supernodes, ...borders, ...placeEntries(labelled, supernodes, borders.border, frontOf), factorEntries };
}
