import { diagonalOf, scaled } from "../../linalg/dense/blocks.ts";
import { choleskyFactor, pivotedCholesky } from "../../linalg/dense/cholesky.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import { semidefiniteModule } from "../../linalg/kernels/wasm/semidefinite.js";
import { withScratch } from "../../linalg/kernels/workspace.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { Complement } from "./complement.ts";
import type { Equations } from "./equations.ts";
import { OrthogonalFactors, type WeightedRows } from "./orthogonal_factors.ts";
import type { SchurBlock } from "./schur_block.ts";

/** The shares of its own diagonal that are added to the matrix, in turn, until Cholesky's method gets through. */
const SHIFTS = [0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8, 1e-6];

/** The most entries of W⁻ᵀA that are ever written out. */
const MOST_SCALED_ENTRIES = 2 ** 24;

/** A squared pivot this small, at the well-conditioned start, marks a column that depends on the others. */
const DEPENDENT = 1e-14;

/** Enough to keep rounding errors from moving x along a null direction, and little enough to follow it if it is a ray. */
const DAMPING = 1e-8;

function dampingOfDependent(lower: Matrix): Float64Array {
  const factors = diagonalOf(lower).map((entry) => 1 / Math.sqrt(entry || 1)), unit = scaled(lower, factors, factors);
  const damping = new Float64Array(lower.rows), L = choleskyFactor(unit);
  if (L && diagonalOf(L).every((pivot) => pivot > 1e-4)) return damping;
  const { order, rank } = pivotedCholesky(unit, DEPENDENT);
  for (const j of order.subarray(rank)) damping[j] = DAMPING;
  return damping;
}

/** The Cholesky factor of H + Aᵀ(WᵀW)⁻¹A, held dense, when there is no second-order cone. */
export class DenseComplement implements Complement {
  readonly weighted: readonly WeightedRows[];
  readonly #lower: Matrix;
  readonly #factor: Float64Array;
  #shift = 0;
  #orthogonal: OrthogonalFactors | undefined;
  /** The share of its diagonal entry that is added for each variable; known after the first factorisation. */
  #damping: Float64Array | undefined;

  constructor(
    readonly H: SparseMatrix | undefined,
    readonly At: SparseMatrix,
    readonly blocks: readonly SchurBlock[],
    readonly inequalities: readonly WeightedRows[],
    readonly equations: Equations,
  ) {
    this.weighted = [...inequalities, ...equations.groups];
    this.#lower = new Matrix(At.rows, At.rows);
    this.#factor = new Float64Array(At.rows ** 2);
  }

  factor(): boolean {
    if (!this.#orthogonal) return this.#factorComplement();
    // The weights of the equations follow the diagonal of the complement.
    if (this.equations.groups.length > 0) this.#assemble();
    return this.#factorOrthogonally();
  }

  sharpen(): boolean {
    const rows = this.blocks.reduce((sum, { cone }) => sum + cone.size / 2, this.At.rows);
    if (this.#orthogonal || rows * this.At.rows > MOST_SCALED_ENTRIES) return false;
    this.#orthogonal = new OrthogonalFactors(this, this.#damping!);
    if (this.#factorOrthogonally()) return true;
    this.#orthogonal = undefined;
    return false;
  }

  solveWhole(x: Float64Array, y: Float64Array): boolean {
    this.#orthogonal?.solve(x, y);
    return this.#orthogonal !== undefined;
  }

  #factorOrthogonally(): boolean {
    const L = this.#orthogonal!.factor();
    if (L) this.equations.factor(L);
    return L !== undefined;
  }

  #keep(L: Float64Array): void {
    this.#factor.set(L);
    this.equations.factor(new Matrix(this.At.rows, this.At.rows, this.#factor));
  }

  #assemble(): void {
    const { rows: n, data } = this.#lower;
    withScratch((workspace) => {
      const sum = workspace.allocateZeros(n * n);
      for (const block of this.blocks) block.addToDense(workspace, sum, n);
      workspace.kernels(semidefiniteModule).foldIntoLower(n, sum);
      data.set(workspace.f64.subarray(sum, sum + n * n));
    });
    if (this.H) forEachEntry(this.H, (i, j, value) => data[i + j * n] += value);
    for (const cone of this.inequalities) this.#addRows(cone);
    this.equations.weigh(this.#lower);
    for (const group of this.equations.groups) this.#addRows(group);
  }

  #factorComplement(): boolean {
    this.#assemble();
    const { rows: n, data } = this.#lower;
    const damping = this.#damping ??= dampingOfDependent(this.#lower);
    return withScratch((workspace) => {
      const l = workspace.allocate(n * n), { f64 } = workspace;
      for (this.#shift = Math.max(0, this.#shift - 1); this.#shift < SHIFTS.length; this.#shift++) {
        f64.set(data, l);
        // A variable that appears nowhere has an empty row.
        for (let j = 0, k = 0; j < n; j++, k += n + 1) {
          f64[l + k] = data[k] * (1 + SHIFTS[this.#shift] + damping[j]) || DAMPING;
        }
        if (workspace.kernels(factorModule).factorCholesky(n, l, n) < n) continue;
        this.#keep(f64.subarray(l, l + n * n));
        return true;
      }
      return false;
    });
  }

  solve(x: Float64Array, y: Float64Array): void {
    const { columnStarts, rowIndices, values } = this.At;
    for (const { start, size, ratios } of this.weighted) {
      for (let i = start; i < start + size; i++) {
        for (let k = columnStarts[i]; k < columnStarts[i + 1]; k++) {
          x[rowIndices[k]] += values[k] * y[i] / ratios[i - start];
        }
      }
    }
    this.#substitute(x, y);
    for (const { start, size, ratios } of this.inequalities) {
      for (let i = start; i < start + size; i++) {
        let row = -y[i];
        for (let k = columnStarts[i]; k < columnStarts[i + 1]; k++) row += values[k] * x[rowIndices[k]];
        y[i] = row / ratios[i - start];
      }
    }
  }

  #substitute(x: Float64Array, y: Float64Array): void {
    const n = x.length, L = this.#factor;
    for (let j = 0; j < n; j++) {
      const entry = x[j] /= L[j + j * n];
      for (let i = j + 1; i < n; i++) x[i] -= entry * L[i + j * n];
    }
    this.equations.impose(x, y);
    for (let j = n - 1; j >= 0; j--) {
      let entry = x[j];
      for (let i = j + 1; i < n; i++) entry -= L[i + j * n] * x[i];
      x[j] = entry / L[j + j * n];
    }
  }

  #addRows({ start, size, ratios }: WeightedRows): void {
    const { rows: n, data } = this.#lower, { columnStarts, rowIndices, values } = this.At;
    for (let r = 0; r < size; r++) {
      for (let k = columnStarts[start + r], end = columnStarts[start + r + 1]; k < end; k++) {
        const weighted = values[k] / ratios[r], offset = rowIndices[k] * n;
        for (let l = k; l < end; l++) data[rowIndices[l] + offset] += weighted * values[l];
      }
    }
  }
}
