import { forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { SparseNewtonSystem } from "../conic/sparse_system.ts";
import type { Cone } from "../interior/cone.ts";
import type { Complement } from "./complement.ts";
import type { SchurBlock } from "./schur_block.ts";

/** The lower triangle of H, with room for an entry between any two variables that share a block. */
function lowerPattern(H: SparseMatrix | undefined, n: number, blocks: readonly SchurBlock[]): SparseMatrix {
  const memberships = Array.from({ length: n }, (): Int32Array[] => []);
  for (const { variables } of blocks) for (const j of variables) memberships[j].push(variables);
  const entries = new Triplets(n, n), seenIn = new Int32Array(n).fill(-1);
  for (let j = 0; j < n; j++) {
    entries.add(j, j, 0);
    for (const variables of memberships[j]) {
      for (const i of variables) {
        if (i > j && seenIn[i] !== j) entries.add(i, j, 0);
        seenIn[i] = j;
      }
    }
  }
  if (H) forEachEntry(H, (i, j, value) => i >= j && entries.add(i, j, value));
  return entries.toSparse();
}

/** Hands the Schur complement to the sparse Newton system of the other cones, as part of its H. */
export class SparseComplement implements Complement {
  readonly #problem: { H: SparseMatrix; c: Float64Array; A: SparseMatrix; b: Float64Array; blocks: [] };
  readonly #hessian: Float64Array;
  readonly #system: SparseNewtonSystem;

  constructor(H: SparseMatrix | undefined, A: SparseMatrix, readonly blocks: readonly SchurBlock[], others: Cone[]) {
    const kept = new Uint8Array(A.rows), rest = new Triplets(A.rows, A.cols), lower = lowerPattern(H, A.cols, blocks);
    for (const { start, size } of others) kept.fill(1, start, start + size);
    forEachEntry(A, (i, j, value) => kept[i] && rest.add(i, j, value));
    this.#hessian = lower.values.slice();
    this.#problem = {
      H: lower,
      c: new Float64Array(A.cols),
      A: rest.toSparse(),
      b: new Float64Array(A.rows),
      blocks: [],
    };
    this.#system = new SparseNewtonSystem(this.#problem, others);
  }

  factor(): boolean {
    const { values, columnStarts, rowIndices } = this.#problem.H;
    const place = (a: number, b: number): number => {
      const i = Math.max(a, b), j = Math.min(a, b), last = columnStarts[j + 1] - 1;
      // In a full column the entry is at the top of the range that the search starts with.
      let low = columnStarts[j], high = Math.min(low + i - j, last);
      if (rowIndices[high] === i) return high;
      while (low < high) {
        const middle = (low + high) >>> 1;
        if (rowIndices[middle] < i) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    values.set(this.#hessian);
    for (const block of this.blocks) block.addTo(values, place);
    this.#system.load(this.#problem);
    // The complement's entries span too many orders for a fixed regularisation to stand in for pivoting.
    this.#system.solver.pivoting = true;
    return this.#system.factor();
  }

  solve(x: Float64Array, y: Float64Array): void {
    const { solver } = this.#system;
    solver.firstAccuracy = 1e-13 * maxNorm(x);
    solver.secondAccuracy = 1e-14;
    this.#system.solve(x, y, false);
  }
}
