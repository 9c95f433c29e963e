// The Newton equations as a least-squares problem in F = QR, where FᵀF = H + Aᵀ(WᵀW)⁻¹A. The condition of F is the square
// root of the complement's, and a dy that comes from Q meets the dual equation to rounding however large dx is.
import { pivotedCholesky } from "../../linalg/dense/cholesky.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { allocateReflectorWork } from "../../linalg/dense/qr.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { congruence } from "./congruence.ts";
import type { Equations } from "./equations.ts";
import type { SchurBlock } from "./schur_block.ts";

/** Rows of A on which WᵀW is diagonal, with that diagonal as `ratios`. */
export interface WeightedRows {
  start: number;
  size: number;
  ratios: Float64Array;
}

/** What goes into a dense complement. */
export interface ComplementTerms {
  H: SparseMatrix | undefined;
  At: SparseMatrix;
  blocks: readonly SchurBlock[];
  inequalities: readonly WeightedRows[];
  equations: Equations;
  /** The inequalities and the equations. */
  weighted: readonly WeightedRows[];
}

/** The least share of its own norm by which a column is kept apart from the others. */
const LEAST_SEPARATION = 1e-14;

/** F holds the rows of W⁻ᵀA, with each block as a lower triangle of the same norm, a root of H, and the damping. */
export class OrthogonalFactors {
  readonly #workspace = new Workspace();
  readonly #root: ReturnType<typeof pivotedCholesky> | undefined;
  readonly #rows: number;
  readonly #at: Record<"f" | "tau" | "right" | "image" | "work", number>;

  constructor(readonly terms: ComplementTerms, readonly damping: Float64Array) {
    const { H, At: { rows: n }, blocks, weighted } = terms, workspace = this.#workspace;
    this.#root = H?.values.length ? pivotedCholesky(H.toDense()) : undefined;
    const heights = [
      ...blocks.map(({ cone: { order } }) => order * (order + 1) / 2),
      ...weighted.map(({ size }) => size),
    ];
    const rows = this.#rows = heights.reduce((sum, height) => sum + height, n + (this.#root?.rank ?? 0));
    const [f, tau, right, image] = [rows * n, n, rows, rows].map((size) => workspace.allocate(size));
    this.#at = { f, tau, right, image, work: allocateReflectorWork(workspace, rows, n) };
  }

  /** Returns Rᵀ, or nothing if it is not finite. */
  factor(): Matrix | undefined {
    const n = this.terms.At.rows, rows = this.#rows, { f, tau, work } = this.#at, { f64 } = this.#workspace;
    this.#write(new Matrix(rows, n, f64.subarray(f, f + rows * n).fill(0)));
    this.#workspace.kernels(factorModule).factorQr(rows, n, f, rows, tau, work);
    const L = new Matrix(n, n), { data } = L;
    for (let i = 0; i < n; i++) for (let j = 0; j <= i; j++) data[i + j * n] = f64[f + j + i * rows];
    return Number.isFinite(L.norm()) ? L : undefined;
  }

  /** Overwrites (x, y) with the step. */
  solve(x: Float64Array, y: Float64Array): void {
    const n = x.length, rows = this.#rows, { f, tau, right, image, work } = this.#at, { f64 } = this.#workspace;
    const { applyReflectors } = this.#workspace.kernels(factorModule);
    const { axpy, solveVector } = this.#workspace.kernels(blasModule), head = f64.subarray(image, image + n);
    this.#scale(y, f64.subarray(right, right + rows).fill(0));
    f64.copyWithin(image, right, right + rows);
    applyReflectors(true, true, rows, 1, n, f, rows, tau, image, rows, work);
    f64.set(x, work);
    solveVector(false, true, false, n, f, rows, work);
    axpy(n, 1, work, image);
    x.set(head);
    this.terms.equations.impose(x, y);
    f64.fill(0, image, image + rows).set(x, image);
    f64.set(x, work);
    solveVector(false, false, false, n, f, rows, work);
    x.set(f64.subarray(work, work + n));
    applyReflectors(true, false, rows, 1, n, f, rows, tau, image, rows, work);
    axpy(rows, -1, right, image);
    this.#unscale(f64.subarray(image, image + rows), y);
  }

  #write(F: Matrix): void {
    const { terms: { At, blocks, weighted }, damping } = this, root = this.#root;
    let top = 0;
    for (const block of blocks) {
      block.writeScaled(F, top);
      top += (block.cone.size + block.cone.order) / 2;
    }
    for (const { start, size, ratios } of weighted) {
      for (let r = 0; r < size; r++, top++) {
        for (let k = At.columnStarts[start + r]; k < At.columnStarts[start + r + 1]; k++) {
          F.set(top, At.rowIndices[k], At.values[k] / Math.sqrt(ratios[r]));
        }
      }
    }
    for (let l = 0; root && l < root.rank; l++, top++) root.order.forEach((j, i) => F.set(top, j, root.L.get(i, l)));
    const { norm } = this.#workspace.kernels(blasModule);
    for (let j = 0; j < F.cols; j++) {
      const length = norm(top, this.#at.f + j * F.rows);
      F.set(top + j, j, (Math.sqrt(damping[j]) || LEAST_SEPARATION) * length || Math.sqrt(damping[j]));
    }
  }

  /** out = W⁻ᵀy, in the rows of F. */
  #scale(y: Float64Array, out: Float64Array): void {
    let at = 0;
    for (const { cone } of this.terms.blocks) {
      const { rows: n, data } = congruence(cone.inverseR, cone.matrixOf(y));
      for (let j = 0; j < n; j++) for (let i = j; i < n; i++) out[at++] = (i === j ? 1 : Math.SQRT2) * data[i + j * n];
    }
    for (const { start, size, ratios } of this.terms.weighted) {
      for (let r = 0; r < size; r++) out[at++] = y[start + r] / Math.sqrt(ratios[r]);
    }
  }

  /** y = W⁻¹v, which on the equations adds to the multipliers that y holds. */
  #unscale(v: Float64Array, y: Float64Array): void {
    let at = 0;
    for (const { cone } of this.terms.blocks) {
      const n = cone.order, S = new Matrix(n, n), { data } = S;
      for (let j = 0; j < n; j++) {
        for (let i = j; i < n; i++) data[i + j * n] = data[j + i * n] = (i === j ? 1 : Math.SQRT1_2) * v[at++];
      }
      y.set(congruence(cone.inverseR, S, true).data, cone.start);
    }
    for (const { start, size } of this.terms.inequalities) y.fill(0, start, start + size);
    for (const { start, size, ratios } of this.terms.weighted) {
      for (let r = 0; r < size; r++) y[start + r] += v[at++] / Math.sqrt(ratios[r]);
    }
  }
}
