// Rank-revealing LU of a sparse rectangular matrix (Gill, Murray and Saunders, 2005, section 5.1). Bases are nearly
// triangular and change pattern at every step, so pivots are chosen by Markowitz's rule as the elimination goes.
import { CountLists, PivotVectors } from "./storage.ts";

/** A pivot is at least `threshold` times the largest entry of its column, also of its row, or of all that is left. */
export interface PivotRule {
  kind: "partial" | "rook" | "complete";
  threshold: number;
}

/** A column is dependent once it has shrunk by this factor, or below the absolute size. */
const DEPENDENT = 2e-11, NEGLIGIBLE = 1e-13;
/** Rows and columns examined before the best pivot so far is taken. */
const SEARCH_LENGTH = 4;

export class Markowitz {
  /** For each step the multipliers, by row, with the pivot's row as their place. */
  readonly L: PivotVectors;
  /** For each step the rest of the pivot row, by column, with the pivot's column as its place. */
  readonly U: PivotVectors;
  readonly #rowsOf: number[][];
  readonly #valuesOf: number[][];
  readonly #columnsOf: number[][];
  readonly #rowLists: CountLists;
  readonly #columnLists: CountLists;
  /** By column: its largest modulus, or −1 if that is out of date, and the modulus at which it counts as dependent. */
  readonly #largest: Float64Array;
  readonly #floor: Float64Array;
  readonly #where: Int32Array;
  #rows = 0;
  #cols = 0;
  #pivotRow = -1;
  #pivotColumn = -1;

  /** `capacity` bounds the numbers of rows and of columns. */
  constructor(capacity: number) {
    const lists = (): number[][] => Array.from({ length: capacity }, () => []);
    [this.L, this.U] = [new PivotVectors(capacity), new PivotVectors(capacity)];
    [this.#rowsOf, this.#valuesOf, this.#columnsOf] = [lists(), lists(), lists()];
    [this.#rowLists, this.#columnLists] = [new CountLists(capacity), new CountLists(capacity)];
    [this.#largest, this.#floor] = [new Float64Array(capacity), new Float64Array(capacity)];
    this.#where = new Int32Array(capacity).fill(-1);
  }

  /** Starts a new matrix, whose entries `add` then gives once each. */
  begin(rows: number, cols: number): void {
    [this.#rows, this.#cols] = [rows, cols];
    // Popping keeps the arrays' storage, where setting the length to zero would free it.
    for (let i = 0; i < rows; i++) while (this.#columnsOf[i].length > 0) this.#columnsOf[i].pop();
    for (let j = 0; j < cols; j++) while (this.#rowsOf[j].pop() !== undefined) this.#valuesOf[j].pop();
  }

  add(i: number, j: number, value: number): void {
    if (value === 0) return;
    this.#rowsOf[j].push(i);
    this.#valuesOf[j].push(value);
    this.#columnsOf[i].push(j);
  }

  /** Factors the matrix, which is used up, and returns its numerical rank. */
  factor(rule: PivotRule): number {
    for (const part of [this.L, this.U, this.#rowLists, this.#columnLists]) part.clear();
    for (let i = this.#rows - 1; i >= 0; i--) this.#rowLists.place(i, this.#columnsOf[i].length);
    for (let j = this.#cols - 1; j >= 0; j--) {
      this.#columnLists.place(j, this.#rowsOf[j].length);
      this.#largest[j] = -1;
      this.#floor[j] = Math.max(DEPENDENT * this.#columnMax(j), NEGLIGIBLE);
    }
    while (this.#findPivot(rule)) this.#eliminate(this.#pivotRow, this.#pivotColumn);
    return this.U.count;
  }

  #columnMax(j: number): number {
    if (this.#largest[j] >= 0) return this.#largest[j];
    const values = this.#valuesOf[j];
    let largest = 0;
    for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
    return this.#largest[j] = largest;
  }

  #modulus(i: number, j: number): number {
    return Math.abs(this.#valuesOf[j][this.#rowsOf[j].indexOf(i)]);
  }

  #isLive(j: number): boolean {
    return this.#columnMax(j) > this.#floor[j];
  }

  #isStable(i: number, j: number, size: number, { kind, threshold }: PivotRule, overall: number): boolean {
    if (!this.#isLive(j) || size < threshold * Math.max(overall, this.#columnMax(j))) return false;
    if (kind !== "rook") return true;
    for (const other of this.#columnsOf[i]) {
      if (size < threshold * this.#modulus(i, other) && this.#isLive(other)) return false;
    }
    return true;
  }

  #findPivot(rule: PivotRule): boolean {
    const rows = this.#rowLists, columns = this.#columnLists;
    let overall = 0, cost = Infinity, best = 0, examined = 0;
    if (rule.kind === "complete") {
      for (let j = 0; j < this.#cols; j++) if (this.#isLive(j)) overall = Math.max(overall, this.#columnMax(j));
    }
    for (let count = 1; count <= Math.max(this.#rows, this.#cols); count++) {
      for (let j = columns.head[count]; j >= 0; j = columns.next[j]) {
        if (!this.#isLive(j)) columns.remove(j);
        for (let k = 0; k < count; k++) {
          const i = this.#rowsOf[j][k], size = Math.abs(this.#valuesOf[j][k]);
          const fill = (count - 1) * (this.#columnsOf[i].length - 1);
          if (fill > cost || (fill === cost && size <= best) || !this.#isStable(i, j, size, rule, overall)) continue;
          cost = fill, best = size, this.#pivotRow = i, this.#pivotColumn = j;
        }
        if (cost <= (count - 1) ** 2 || (cost < Infinity && ++examined >= SEARCH_LENGTH)) return true;
      }
      for (let i = rows.head[count]; i >= 0; i = rows.next[i]) {
        let stable = false;
        for (let k = 0; k < count; k++) {
          const j = this.#columnsOf[i][k],
            size = this.#modulus(i, j),
            fill = (count - 1) * (this.#rowsOf[j].length - 1);
          if (!this.#isStable(i, j, size, rule, overall)) continue;
          stable = true;
          if (fill < cost) cost = fill, best = size, this.#pivotRow = i, this.#pivotColumn = j;
        }
        // Such a row would be examined in vain at every step, so it waits until it changes.
        if (!stable) rows.remove(i);
        if (cost <= count * (count - 1) || (cost < Infinity && ++examined >= SEARCH_LENGTH)) return true;
      }
    }
    return cost < Infinity;
  }

  /** Takes entry (i, j) out of its column. */
  #take(i: number, j: number): number {
    const rows = this.#rowsOf[j], values = this.#valuesOf[j], k = rows.indexOf(i), value = values[k];
    rows[k] = rows[rows.length - 1];
    values[k] = values[rows.length - 1];
    rows.pop();
    values.pop();
    if (Math.abs(value) >= this.#largest[j]) this.#largest[j] = -1;
    return value;
  }

  #eliminate(row: number, column: number): void {
    const { L, U } = this, pivot = this.#take(row, column), first = L.entries, where = this.#where;
    this.#rowLists.remove(row);
    this.#columnLists.remove(column);
    for (const below = this.#rowsOf[column]; below.length > 0;) {
      const i = below.pop()!, columns = this.#columnsOf[i];
      L.push(i, this.#valuesOf[column].pop()! / pivot);
      columns[columns.indexOf(column)] = columns[columns.length - 1];
      columns.pop();
    }
    this.#largest[column] = 0;
    for (const j of this.#columnsOf[row]) {
      if (j === column) continue;
      const value = this.#take(row, j), rows = this.#rowsOf[j], values = this.#valuesOf[j];
      if (value !== 0) U.push(j, value);
      if (value !== 0 && L.entries > first) {
        for (let k = 0; k < rows.length; k++) where[rows[k]] = k;
        for (let l = first; l < L.entries; l++) {
          const i = L.indices[l], change = -L.values[l] * value;
          if (where[i] >= 0) values[where[i]] += change;
          else this.add(i, j, change);
        }
        for (let k = 0; k < rows.length; k++) where[rows[k]] = -1;
        this.#largest[j] = -1;
      }
      this.#columnLists.place(j, rows.length);
    }
    for (let l = first; l < L.entries; l++) this.#rowLists.place(L.indices[l], this.#columnsOf[L.indices[l]].length);
    L.close(row, 1);
    U.close(column, pivot);
  }
}
