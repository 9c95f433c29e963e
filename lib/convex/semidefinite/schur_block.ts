// One semidefinite block's share of the Schur complement, tr(Aᵢ·V·Aⱼ·V) for V = (RRᵀ)⁻¹.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { semidefiniteModule } from "../../linalg/kernels/wasm/semidefinite.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { SemidefiniteCone } from "./cone.ts";

/** Where the entry for two variables, given in either order, is kept. */
export type Place = (i: number, j: number) => number;

export class SchurBlock {
  /** The variables that appear in the block, densest first. */
  readonly variables: Int32Array;
  /** The lower triangles of their matrices, laid out as the kernel describes. */
  readonly #starts: Int32Array;
  readonly #entries: Int32Array;
  readonly #values: Float64Array;

  /** `At` is the transpose of the constraint matrix. */
  constructor(readonly cone: SemidefiniteCone, At: SparseMatrix) {
    const n = cone.order, entries = new Map<number, number[]>();
    for (let col = 0; col < n; col++) {
      for (let row = col, r = cone.start + col * (n + 1); row < n; row++, r++) {
        for (let k = At.columnStarts[r]; k < At.columnStarts[r + 1]; k++) {
          if (At.values[k] === 0) continue;
          if (!entries.has(At.rowIndices[k])) entries.set(At.rowIndices[k], []);
          entries.get(At.rowIndices[k])!.push(row, col, row === col ? At.values[k] / 2 : At.values[k]);
        }
      }
    }
    const sorted = [...entries].sort(([i, a], [j, b]) => b.length - a.length || i - j);
    const total = sorted.reduce((sum, [, list]) => sum + list.length / 3, 0);
    this.variables = Int32Array.from(sorted, ([variable]) => variable);
    this.#starts = new Int32Array(sorted.length + 1);
    [this.#entries, this.#values] = [new Int32Array(3 * total), new Float64Array(total)];
    sorted.forEach(([, list], i) => {
      let k = this.#starts[i];
      for (let l = 0; l < list.length; l += 3, k++) {
        this.#entries[3 * k] = list[l];
        this.#entries[3 * k + 1] = list[l + 1];
        this.#entries[3 * k + 2] = list[l] + list[l + 1] * n;
        this.#values[k] = list[l + 2];
      }
      this.#starts[i + 1] = k;
    });
  }

  /** Adds the block's share to the matrix at `target`, each pair of variables in either one of its two places. */
  addToDense(workspace: Workspace, target: number, order: number, places: Int32Array = this.variables): void {
    const { top } = workspace, { v, starts, entries, values, work } = this.#load(workspace, this.cone.V);
    const { addTraces } = workspace.kernels(semidefiniteModule), at = workspace.putInts(places);
    addTraces(this.cone.order, v, places.length, starts, entries, values, at, target, order, work);
    workspace.top = top;
  }

  /** Adds the block's share to one triangle of a complement that is stored in any other way. */
  addTo(complement: Float64Array, place: Place): void {
    const { variables } = this, count = variables.length;
    withScratch((workspace) => {
      const own = workspace.allocateZeros(count * count);
      this.addToDense(workspace, own, count, variables.map((_, i) => i));
      const { f64 } = workspace;
      for (let i = 0; i < count; i++) {
        for (let j = i; j < count; j++) complement[place(variables[i], variables[j])] += f64[own + j + i * count];
      }
    });
  }

  /** Writes the lower triangle of each R⁻¹·Aᵢ·R⁻ᵀ, with its norm kept, to its variable's column from row `top`. */
  writeScaled({ rows, data }: Matrix, top: number): void {
    const { variables, cone: { order: n, inverseR } } = this;
    withScratch((workspace) => {
      const { v, starts, entries, values, work } = this.#load(workspace, inverseR.transpose());
      const { scaledMatrix } = workspace.kernels(semidefiniteModule), { f64 } = workspace;
      for (let i = 0; i < variables.length; i++) {
        scaledMatrix(n, v, i, starts, entries, values, work);
        for (let col = 0, at = top + variables[i] * rows; col < n; col++) {
          data[at++] = f64[work + col * (n + 1)];
          for (let row = col + 1; row < n; row++) data[at++] = Math.SQRT2 * f64[work + row + col * n];
        }
      }
    });
  }

  #load(workspace: Workspace, V: Matrix): Record<"v" | "starts" | "entries" | "values" | "work", number> {
    return {
      v: workspace.put(V.data),
      starts: workspace.putInts(this.#starts),
      entries: workspace.putInts(this.#entries),
      values: workspace.put(this.#values),
      work: workspace.allocate(3 * this.cone.size + this.cone.order),
    };
  }
}
