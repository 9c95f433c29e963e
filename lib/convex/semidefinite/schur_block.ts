// One semidefinite block's share of the Schur complement, tr(Aᵢ·V·Aⱼ·V) for V = (RRᵀ)⁻¹. As in Fujisawa, Kojima and
// Nakata (1997), the matrices are taken densest first, and V·Aᵢ·V is formed whole only if enough of it is needed.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { SemidefiniteCone } from "./cone.ts";

/** How many multiplications the kernel does in the time that a scattered loop does one. */
const KERNEL_ADVANTAGE = 8;

/** Where the entry for two variables, given in either order, is kept. */
export type Place = (i: number, j: number) => number;

export class SchurBlock {
  /** The variables that appear in the block, densest first. */
  readonly variables: Int32Array;
  /** The lower triangle of matrix i is stored from `starts[i]` up to `starts[i + 1]`, with its diagonal halved. */
  readonly #starts: Int32Array;
  readonly #rows: Int32Array;
  readonly #cols: Int32Array;
  readonly #values: Float64Array;
  /** The rows in which the current matrix has entries, and the position of each row among them. */
  readonly #support: Int32Array;
  readonly #position: Int32Array;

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
    [this.#rows, this.#cols, this.#values] = [new Int32Array(total), new Int32Array(total), new Float64Array(total)];
    sorted.forEach(([, list], i) => {
      let k = this.#starts[i];
      for (let l = 0; l < list.length; l += 3, k++) {
        this.#rows[k] = list[l];
        this.#cols[k] = list[l + 1];
        this.#values[k] = list[l + 2];
      }
      this.#starts[i + 1] = k;
    });
    this.#support = new Int32Array(n);
    this.#position = new Int32Array(n);
  }

  /** Adds the block's share to one triangle of the Schur complement. */
  addTo(complement: Float64Array, place: Place): void {
    const { variables, cone: { order: n, size, V } } = this, starts = this.#starts;
    withScratch((workspace) => {
      const { gemmLower } = workspace.kernels(blasModule), v = workspace.put(V.data);
      const left = workspace.allocate(size), right = workspace.allocate(size), whole = workspace.allocate(size);
      for (let i = 0; i < variables.length; i++) {
        const k = this.#factors(workspace, i, v, left, right, whole), needed = starts[variables.length] - starts[i];
        if (needed * (k - 1) > k * size / 2 / KERNEL_ADVANTAGE + 50) {
          gemmLower(true, false, n, n, k, 1, left, k, right, k, 0, whole, n);
          this.#tracesFromWhole(workspace.f64, i, whole, complement, place);
        } else this.#tracesFromFactors(workspace.f64, i, k, left, right, complement, place);
      }
    });
  }

  /** Writes the lower triangle of each R⁻¹·Aᵢ·R⁻ᵀ, with its norm kept, to its variable's column from row `top`. */
  writeScaled({ rows, data }: Matrix, top: number): void {
    const { variables, cone: { order: n, size, inverseR } } = this;
    withScratch((workspace) => {
      const r = workspace.put(inverseR.data), [left, right, whole] = [0, 1, 2].map(() => workspace.allocate(size));
      for (let i = 0; i < variables.length; i++) {
        const k = this.#factors(workspace, i, r, left, right, whole), { f64 } = workspace;
        workspace.kernels(blasModule).gemmLower(true, false, n, n, k, 1, left, k, right, k, 0, whole, n);
        for (let col = 0, at = top + variables[i] * rows; col < n; col++) {
          data[at++] = f64[whole + col * (n + 1)];
          for (let row = col + 1; row < n; row++) data[at++] = Math.SQRT2 * f64[whole + row + col * n];
        }
      }
    });
  }

  /** Writes the k rows of V and of Aᵢ·V that matter to `left` and `right`, so that VᵀAᵢV = leftᵀ·right. Returns k. */
  #factors(workspace: Workspace, i: number, v: number, left: number, right: number, spare: number): number {
    const n = this.cone.order, { f64 } = workspace, first = this.#starts[i], end = this.#starts[i + 1];
    const rows = this.#rows, cols = this.#cols, values = this.#values;
    const support = this.#support, position = this.#position.fill(-1);
    let k = 0;
    for (let e = first; e < end; e++) {
      if (position[rows[e]] < 0) support[position[rows[e]] = k++] = rows[e];
      if (position[cols[e]] < 0) support[position[cols[e]] = k++] = cols[e];
    }
    for (let j = 0; j < n; j++) {
      for (let l = 0; l < k; l++) f64[left + l + j * k] = f64[v + support[l] + j * n];
    }
    const dense = k > 4 && 2 * (end - first) * KERNEL_ADVANTAGE > k * k;
    if (dense) f64.fill(0, spare, spare + k * k);
    else f64.fill(0, right, right + k * n);
    for (let e = first; e < end; e++) {
      const a = position[rows[e]], b = position[cols[e]], value = values[e];
      if (dense) {
        f64[spare + a + b * k] += value;
        f64[spare + b + a * k] += value;
        continue;
      }
      for (let at = 0; at < k * n; at += k) {
        f64[right + at + a] += value * f64[left + at + b];
        f64[right + at + b] += value * f64[left + at + a];
      }
    }
    if (dense) workspace.kernels(blasModule).gemm(false, false, k, n, k, 1, spare, k, left, k, 0, right, k);
    return k;
  }

  #tracesFromWhole(f64: Float64Array, i: number, whole: number, complement: Float64Array, place: Place): void {
    const { variables } = this, n = this.cone.order;
    const starts = this.#starts, rows = this.#rows, cols = this.#cols, values = this.#values;
    for (let j = i; j < variables.length; j++) {
      let sum = 0;
      for (let e = starts[j], end = starts[j + 1]; e < end; e++) sum += values[e] * f64[whole + rows[e] + cols[e] * n];
      complement[place(variables[i], variables[j])] += 2 * sum;
    }
  }

  #tracesFromFactors(
    f64: Float64Array,
    i: number,
    k: number,
    left: number,
    right: number,
    complement: Float64Array,
    place: Place,
  ): void {
    const { variables } = this, starts = this.#starts, rows = this.#rows, cols = this.#cols, values = this.#values;
    for (let j = i; j < variables.length; j++) {
      let sum = 0;
      for (let e = starts[j], end = starts[j + 1]; e < end; e++) {
        const a = left + rows[e] * k, b = right + cols[e] * k;
        let entry = 0;
        for (let l = 0; l < k; l++) entry += f64[a + l] * f64[b + l];
        sum += values[e] * entry;
      }
      complement[place(variables[i], variables[j])] += 2 * sum;
    }
  }
}
