// Jacobi iterations for F_x v = b or its transpose (Deng 2020, §6.4.4).
import { stencilModule } from "../../linalg/kernels/wasm/stencil.js";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { blockOf } from "./entries.ts";
import { placeOf } from "./system.ts";

export type Stencil = NonNullable<typeof stencilModule.kernels>;

/** Integers in a workspace, in `count` groups. */
export interface List {
  start: number;
  count: number;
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

/** Iterates with one square block of each stage's matrix. Vectors are indices in the workspace. */
export class StateSolver {
  readonly #kernels: Stencil;
  /** The length of a table. For each of its slots, the column in bytes, and the place of the entry or −1. */
  readonly #slots: number;
  readonly #columns: number;
  readonly #places: number;
  readonly #overflow: List;
  /** The places of the diagonal, or −1 in a pair. */
  readonly #diagonal: number;
  readonly #pairs: List;
  readonly #isDiagonal: boolean;
  /** For each stage: the table's values, and the diagonal's reciprocals. */
  readonly #tables: number[];
  readonly #inverses: number[];
  readonly #spare: number;
  readonly #reduced: number;

  /** The block has order n and its first entry at (`top`, `left`). `values` says where each stage's values are. */
  constructor(
    readonly workspace: Workspace,
    pattern: SparseMatrix,
    readonly values: readonly number[],
    [top, left]: [number, number],
    readonly n: number,
    pairs: [number, number][],
  ) {
    const at = (i: number, j: number): number => placeOf(pattern, top + i, left + j);
    const partner = new Int32Array(n).fill(-1), slots = this.#slots = WIDTH * (n + n % 2);
    for (const [i, j] of pairs) partner[i] = j, partner[j] = i;
    const columns = new Int32Array(slots), places = new Int32Array(slots).fill(-1);
    const block = blockOf(pattern, top, n, left, n), used = new Int32Array(n), overflow: number[] = [];
    for (let q = 0; q < block.length; q += 3) {
      const [i, j, place] = block.subarray(q, q + 3), slot = WIDTH * (i - i % 2) + 2 * used[i] + i % 2;
      if (j === i || j === partner[i]) continue;
      if (used[i]++ >= WIDTH) overflow.push(i, j, place);
      else columns[slot] = 8 * j, places[slot] = place;
    }
    const blocks = pairs.flatMap(([i, j]) => [i, j, at(i, i), at(i, j), at(j, i), at(j, j)]);
    this.#kernels = workspace.kernels(stencilModule);
    this.#columns = workspace.putInts(columns);
    this.#places = workspace.putInts(places);
    this.#overflow = { start: workspace.putInts(overflow), count: overflow.length / 3 };
    this.#diagonal = workspace.putInts(partner.map((j, i) => j < 0 ? at(i, i) : -1));
    this.#pairs = { start: workspace.putInts(blocks), count: pairs.length };
    this.#isDiagonal = used.every((count) => count === 0);
    this.#tables = values.map(() => workspace.allocate(slots));
    this.#inverses = values.map(() => workspace.allocate(n));
    [this.#spare, this.#reduced] = [workspace.allocate(n), workspace.allocate(n)];
  }

  /** Takes the present values of stage k. */
  update(k: number): void {
    const { n, values } = this, kernels = this.#kernels;
    kernels.gather(this.#slots, this.#places, values[k], 0, this.#tables[k]);
    kernels.gather(n, this.#diagonal, values[k], 1, this.#inverses[k]);
    kernels.invert(n, this.#inverses[k]);
  }

  /** The diagonal solve, then so many sweeps. */
  solve(k: number, b: number, v: number, sweeps: number): void {
    const count = this.#isDiagonal ? 0 : sweeps;
    let from = count % 2 === 0 ? v : this.#spare;
    this.#kernels.multiply(this.n, this.#inverses[k], b, from);
    this.#solvePairs(k, from);
    for (let sweep = 0; sweep < count; sweep++) {
      const to = from === v ? this.#spare : v;
      this.sweep(k, b, from, to);
      from = to;
    }
  }

  /** next = diagonal⁻¹ (b − the rest · v). */
  sweep(k: number, b: number, v: number, next: number): void {
    const { start, count } = this.#overflow, reduced = count > 0 ? this.#reduced : b;
    if (count > 0) {
      this.workspace.f64.copyWithin(reduced, b, b + this.n);
      this.#kernels.subtractEntries(count, start, this.values[k], v, reduced);
    }
    this.#kernels.sweep(this.n, this.#columns, this.#tables[k], this.#inverses[k], reduced, v, next);
    this.#solvePairs(k, next);
  }

  #solvePairs(k: number, v: number): void {
    const { start, count } = this.#pairs;
    if (count > 0) this.#kernels.solvePairs(count, start, this.values[k], v);
  }
}
