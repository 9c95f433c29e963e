// Jacobi iterations for F_x v = b or its transpose (Deng 2020, §6.4.4).
import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { placeOf } from "./system.ts";

/** Some entries of the stage matrices, as triples of a row, a column and a place in the values. */
export type Entries = Int32Array;

/** The square or oblong block of D with its first entry at (`top`, `left`). */
export function blockOf(D: SparseMatrix, top: number, rows: number, left: number, cols: number): Entries {
  const triples: number[] = [];
  let place = 0;
  forEachEntry(D, (i, j) => {
    if (i >= top && i < top + rows && j >= left && j < left + cols) triples.push(i - top, j - left, place);
    place++;
  });
  return Int32Array.from(triples);
}

/** y −= block · x. */
export function subtractProduct(block: Entries, values: Float64Array, x: Float64Array, y: Float64Array): void {
  for (let q = 0; q < block.length; q += 3) y[block[q]] -= values[block[q + 2]] * x[block[q + 1]];
}

/** So many off-diagonal entries of each row are kept in a table, whose loop is unrolled. A plane's stencil has four. */
const WIDTH = 4;

/**
 * The pairs of a position and its velocity in F_x, whose first entry is at (`top`, `left`): the position's row has one
 * entry beside its diagonal, which is still −1. Solving each pair together is the same as iterating on eq. 6.39.
 */
export function velocityPairs(D: SparseMatrix, top: number, left: number, n: number): [number, number][] {
  const block = blockOf(D, top, n, left, n), others = Array.from({ length: n }, (): number[] => []);
  for (let q = 0; q < block.length; q += 3) if (block[q] !== block[q + 1]) others[block[q]].push(block[q + 1]);
  const taken = new Uint8Array(n), pairs: [number, number][] = [];
  others.forEach(([j, further], i) => {
    if (j === undefined || further !== undefined || taken[i] || taken[j] || !others[j].includes(i)) return;
    if (D.values[placeOf(D, top + i, left + i)] !== -1) return;
    taken[i] = taken[j] = 1;
    pairs.push([i, j]);
  });
  return pairs;
}

/** Iterates with one square block of each stage's matrix. */
export class StateSolver {
  /** For each row, `WIDTH` columns, and the places of those entries or −1. */
  readonly #columns: Int32Array;
  readonly #places: Int32Array;
  readonly #overflow: Entries;
  /** The places of the diagonal, or −1 in a pair. */
  readonly #diagonal: Int32Array;
  /** For each pair: its two rows, and the places of its four entries row by row. */
  readonly #pairs: Int32Array;
  readonly #isDiagonal: boolean;
  /** For each stage: the table's values, and the diagonal's reciprocals. */
  readonly #tables: Float64Array[];
  readonly #inverses: Float64Array[];
  readonly #spare: Float64Array;

  constructor(readonly D: readonly SparseMatrix[], top: number, left: number, n: number, pairs: [number, number][]) {
    const at = (i: number, j: number): number => placeOf(D[0], top + i, left + j), partner = new Int32Array(n).fill(-1);
    for (const [i, j] of pairs) partner[i] = j, partner[j] = i;
    this.#pairs = Int32Array.from(pairs.flatMap(([i, j]) => [i, j, at(i, i), at(i, j), at(j, i), at(j, j)]));
    this.#diagonal = partner.map((j, i) => j < 0 ? at(i, i) : -1);
    this.#columns = new Int32Array(WIDTH * n);
    this.#places = new Int32Array(WIDTH * n).fill(-1);
    const block = blockOf(D[0], top, n, left, n), used = new Int32Array(n), overflow: number[] = [];
    for (let q = 0; q < block.length; q += 3) {
      const [i, j, place] = block.subarray(q, q + 3), slot = WIDTH * i + used[i];
      if (j === i || j === partner[i]) continue;
      if (used[i]++ >= WIDTH) overflow.push(i, j, place);
      else this.#columns[slot] = j, this.#places[slot] = place;
    }
    this.#overflow = Int32Array.from(overflow);
    this.#isDiagonal = used.every((count) => count === 0);
    this.#tables = D.map(() => new Float64Array(WIDTH * n));
    this.#inverses = D.map(() => new Float64Array(n));
    this.#spare = new Float64Array(n);
  }

  /** Takes the present values of stage k. */
  update(k: number): void {
    const { values } = this.D[k], table = this.#tables[k], inverse = this.#inverses[k];
    const places = this.#places, diagonal = this.#diagonal;
    for (let q = 0; q < places.length; q++) if (places[q] >= 0) table[q] = values[places[q]];
    for (let i = 0; i < diagonal.length; i++) inverse[i] = diagonal[i] < 0 ? 1 : 1 / values[diagonal[i]];
  }

  /** The diagonal solve, then so many sweeps. */
  solve(k: number, b: Float64Array, v: Float64Array, sweeps: number): void {
    const inverse = this.#inverses[k], count = this.#isDiagonal ? 0 : sweeps;
    let from = count % 2 === 0 ? v : this.#spare;
    for (let i = 0; i < inverse.length; i++) from[i] = inverse[i] * b[i];
    this.#solvePairs(k, from);
    for (let sweep = 0; sweep < count; sweep++) {
      const to = from === v ? this.#spare : v;
      this.sweep(k, b, from, to);
      from = to;
    }
  }

  /** next = diagonal⁻¹ (b − the rest · v). */
  sweep(k: number, b: Float64Array, v: Float64Array, next: Float64Array): void {
    const a = this.#tables[k], inverse = this.#inverses[k], j = this.#columns, overflow = this.#overflow;
    for (let i = 0, q = 0; i < inverse.length; i++, q += WIDTH) {
      const rest = (a[q] * v[j[q]] + a[q + 1] * v[j[q + 1]]) + (a[q + 2] * v[j[q + 2]] + a[q + 3] * v[j[q + 3]]);
      next[i] = inverse[i] * (b[i] - rest);
    }
    const { values } = this.D[k];
    for (let q = 0; q < overflow.length; q += 3) {
      next[overflow[q]] -= inverse[overflow[q]] * values[overflow[q + 2]] * v[overflow[q + 1]];
    }
    this.#solvePairs(k, next);
  }

  #solvePairs(k: number, v: Float64Array): void {
    const pairs = this.#pairs, { values } = this.D[k];
    for (let q = 0; q < pairs.length; q += 6) {
      const first = v[pairs[q]], second = v[pairs[q + 1]];
      const a = values[pairs[q + 2]], b = values[pairs[q + 3]], c = values[pairs[q + 4]], d = values[pairs[q + 5]];
      const scale = 1 / (a * d - b * c);
      v[pairs[q]] = scale * (d * first - b * second);
      v[pairs[q + 1]] = scale * (a * second - c * first);
    }
  }
}
