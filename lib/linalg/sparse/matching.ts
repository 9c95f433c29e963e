// A matching of rows to columns with the largest product, by shortest augmenting paths (Duff and Koster, 2001).
import { NONE } from "./graph.ts";
import type { SparseMatrix } from "./matrix.ts";

/** The diagonal counts this many times its size, since moving rows spoils a symmetric pattern. */
const DIAGONAL_BONUS = 10;
/** Stands for the logarithm of a stored zero, which other values of the pattern may fill. */
const LOG_OF_ZERO = -1000;

/** A binary heap of rows by distance. A row whose distance falls is simply added again. */
class RowHeap {
  readonly #rows: number[] = [];
  readonly #distances: number[] = [];
  size = 0;

  get leastDistance(): number {
    return this.size > 0 ? this.#distances[0] : Infinity;
  }

  add(row: number, distance: number): void {
    let k = this.size++;
    this.#put(k, row, distance);
    for (let up = (k - 1) >> 1; k > 0 && this.#distances[up] > distance; k = up, up = (k - 1) >> 1) {
      this.#put(k, this.#rows[up], this.#distances[up]);
    }
    this.#put(k, row, distance);
  }

  takeLeast(): number {
    const distances = this.#distances, least = this.#rows[0], last = --this.size;
    let k = 0;
    for (let down = 1; down < last; k = down, down = 2 * k + 1) {
      if (down + 1 < last && distances[down + 1] < distances[down]) down++;
      if (distances[down] >= distances[last]) break;
      this.#put(k, this.#rows[down], distances[down]);
    }
    this.#put(k, this.#rows[last], distances[last]);
    return least;
  }

  #put(k: number, row: number, distance: number): void {
    this.#rows[k] = row;
    this.#distances[k] = distance;
  }
}

/** The assignment problem. Reduced costs, cost − rowPrice − columnPrice, stay nonnegative, and zero where matched. */
class Assignment {
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  readonly #cost: Float64Array;
  readonly #rowPrice: Float64Array;
  readonly #columnPrice: Float64Array;
  readonly #distance: Float64Array;
  readonly #cameFrom: Int32Array;
  readonly #settled: Uint8Array;
  readonly #heap = new RowHeap();

  constructor(readonly A: SparseMatrix) {
    const { cols: n, columnStarts, rowIndices, values } = A;
    this.rowOf = new Int32Array(n).fill(NONE);
    this.columnOf = this.rowOf.slice();
    this.#distance = new Float64Array(n).fill(Infinity);
    this.#cameFrom = new Int32Array(n);
    this.#settled = new Uint8Array(n);
    const cost = this.#cost = new Float64Array(values.length);
    const rowPrice = this.#rowPrice = this.#distance.slice(), columnPrice = this.#columnPrice = rowPrice.slice();
    for (let j = 0; j < n; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        const size = Math.abs(values[k]), bonus = rowIndices[k] === j ? Math.log(DIAGONAL_BONUS) : 0;
        // Whole costs keep the prices exact, so that ties are seen as ties.
        cost[k] = -Math.round(64 * (bonus + (size > 0 && size < Infinity ? Math.log(size) : LOG_OF_ZERO)));
        columnPrice[j] = Math.min(columnPrice[j], cost[k]);
      }
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        rowPrice[rowIndices[k]] = Math.min(rowPrice[rowIndices[k]], cost[k] - columnPrice[j]);
      }
    }
  }

  /** Matches column j if a free row costs nothing. */
  matchCheaply(j: number): void {
    const { columnStarts, rowIndices } = this.A;
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
      const i = rowIndices[k];
      if (this.columnOf[i] !== NONE || this.#cost[k] > this.#rowPrice[i] + this.#columnPrice[j]) continue;
      this.rowOf[j] = i;
      this.columnOf[i] = j;
      return;
    }
  }

  /** Dijkstra's search from an unmatched column to the nearest free row. */
  augment(root: number): void {
    const { A: { columnStarts, rowIndices }, rowOf, columnOf } = this;
    const distance = this.#distance, settled = this.#settled, heap = this.#heap, reached: number[] = [];
    let free = NONE, shortest = Infinity;
    heap.size = 0;
    for (let j = root, travelled = 0;;) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        const i = rowIndices[k], length = travelled + this.#cost[k] - this.#rowPrice[i] - this.#columnPrice[j];
        if (settled[i] || length >= distance[i] || length >= shortest) continue;
        if (distance[i] === Infinity) reached.push(i);
        distance[i] = length;
        this.#cameFrom[i] = j;
        if (columnOf[i] !== NONE) heap.add(i, length);
        else [free, shortest] = [i, length];
      }
      let nearest = NONE;
      while (nearest === NONE && heap.leastDistance < shortest) {
        const i = heap.takeLeast();
        if (!settled[i]) nearest = i;
      }
      if (nearest === NONE) break;
      settled[nearest] = 1;
      travelled = distance[nearest];
      j = columnOf[nearest];
    }
    // Rows from which no free row was reached stay settled, so that no later search enters them.
    if (free === NONE) return;
    this.#columnPrice[root] += shortest;
    for (const i of reached) {
      if (settled[i]) {
        this.#rowPrice[i] -= shortest - distance[i];
        this.#columnPrice[columnOf[i]] += shortest - distance[i];
      }
      settled[i] = 0;
      distance[i] = Infinity;
    }
    for (let i = free; i !== NONE;) {
      const j = columnOf[i] = this.#cameFrom[i], displaced = rowOf[j];
      rowOf[j] = i;
      i = displaced;
    }
  }
}

function hasLargeDiagonal({ cols, columnStarts, rowIndices, values }: SparseMatrix): boolean {
  for (let j = 0; j < cols; j++) {
    let diagonal = 0, largest = 0;
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
      largest = Math.max(largest, Math.abs(values[k]));
      if (rowIndices[k] === j) diagonal = Math.abs(values[k]);
    }
    if (!(diagonal > 0 && DIAGONAL_BONUS * diagonal >= largest)) return false;
  }
  return true;
}

/**
 * For each column of a square matrix, the row to put on its diagonal so that the diagonal is large. If the pattern is
 * singular, the columns left over get the rows left over.
 */
export function matchRows(A: SparseMatrix): Int32Array {
  const n = A.cols;
  // A full matrix is one front, in which every row can be chosen anyway.
  if (A.values.length === n * n || hasLargeDiagonal(A)) return new Int32Array(n).map((_, j) => j);
  const assignment = new Assignment(A), { rowOf, columnOf } = assignment;
  for (let j = 0; j < n; j++) assignment.matchCheaply(j);
  for (let j = 0; j < n; j++) if (rowOf[j] === NONE) assignment.augment(j);
  for (let j = 0, i = 0; j < n; j++) {
    if (rowOf[j] !== NONE) continue;
    while (columnOf[i] !== NONE) i++;
    rowOf[j] = i++;
  }
  return rowOf;
}
