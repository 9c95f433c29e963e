import { type Complex, modulus } from "../../core/complex.ts";
import { eigenDecomposition } from "../dense/eig.ts";
import { Matrix } from "../dense/matrix.ts";
import { blasModule, type Kernels } from "../kernels/wasm/blas.js";
import { withScratch, type Workspace } from "../kernels/workspace.ts";
import { norm as vectorNorm } from "../vector.ts";

/** The relation A·V = V·H + remainder·next·eₖᵀ after k steps. */
export interface ArnoldiFactorization {
  /** n × k, an orthonormal basis of the Krylov space. */
  V: Matrix;
  /** k × k upper Hessenberg, VᵀAV. */
  H: Matrix;
  /** The length of the part of the last product that lies outside the space; 0 if the space is invariant. */
  remainder: number;
  /** The direction of that part, a unit vector; zero if the space is invariant. */
  next: Float64Array;
  /** Why it ended: all steps were taken, the space is invariant, or the next product was not finite and is left out. */
  ending: "steps" | "invariant" | "not-finite";
}

/** An approximate eigenvalue, and ‖A·x − value·x‖ for its unit Ritz vector x. */
export interface RitzValue {
  value: Complex;
  residual: number;
}

/** Doubles in one panel of the basis, which should fit in the second-level cache. */
const PANEL_DOUBLES = 2 ** 16;

/**
 * Orthonormal columns in a workspace. They are stored in panels of rows, so that the subtraction of the first
 * Gram-Schmidt pass and the products of the second read each panel from main memory only once.
 */
class Basis {
  size = 0;
  readonly #blas: Kernels;
  readonly #panels: { top: number; rows: number; start: number }[] = [];
  readonly #correction: number;

  constructor(readonly workspace: Workspace, readonly n: number, capacity: number) {
    this.#blas = workspace.kernels(blasModule);
    this.#correction = workspace.allocate(capacity);
    const height = 8 * Math.max(16, Math.floor(PANEL_DOUBLES / 8 / Math.max(1, capacity)));
    for (let top = 0; top < n; top += height) {
      const rows = Math.min(height, n - top);
      this.#panels.push({ top, rows, start: workspace.allocate(rows * capacity) });
    }
  }

  append(w: number): void {
    for (const { top, rows, start } of this.#panels) {
      this.#blas.copyBlock(rows, 1, w + top, rows, start + this.size * rows, rows);
    }
    this.size++;
  }

  /** w ← w − V·h by classical Gram-Schmidt done twice, for h that starts as zero. */
  orthogonalise(w: number, h: number): void {
    const { gemv, axpy, scale } = this.#blas, k = this.size, c = this.#correction;
    for (const { top, rows, start } of this.#panels) gemv(true, rows, k, 1, start, rows, w + top, 1, h);
    scale(k, 0, c);
    for (const { top, rows, start } of this.#panels.toReversed()) {
      gemv(false, rows, k, -1, start, rows, h, 1, w + top);
      gemv(true, rows, k, 1, start, rows, w + top, 1, c);
    }
    for (const { top, rows, start } of this.#panels) gemv(false, rows, k, -1, start, rows, c, 1, w + top);
    axpy(k, 1, c, h);
  }

  take(cols: number): Matrix {
    const V = new Matrix(this.n, cols), { f64 } = this.workspace;
    for (const { top, rows, start } of this.#panels) {
      for (let j = 0; j < cols; j++) {
        V.data.set(f64.subarray(start + j * rows, start + (j + 1) * rows), top + j * this.n);
      }
    }
    return V;
  }
}

/**
 * At most `steps` steps of Arnoldi's process from `start`. `apply(x, y)` writes A·x to y, which it gets zeroed, and
 * may overwrite x. A zero start gives an empty, invariant space.
 */
export function arnoldi(
  apply: (x: Float64Array, y: Float64Array) => void,
  start: Float64Array,
  steps: number,
): ArnoldiFactorization {
  const n = start.length, most = Math.min(steps, n), x = new Float64Array(n), y = new Float64Array(n);
  return withScratch((workspace) => {
    const { norm, divide } = workspace.kernels(blasModule), basis = new Basis(workspace, n, most);
    const w = workspace.put(start), h = workspace.allocateZeros(most * most), { f64 } = workspace;
    const finish = (k: number, remainder: number, ending: ArnoldiFactorization["ending"]): ArnoldiFactorization => ({
      V: basis.take(k),
      H: new Matrix(most, most, workspace.take(h, most * most)).slice({ rows: [0, k], cols: [0, k] }),
      remainder,
      next: remainder === 0 ? new Float64Array(n) : workspace.take(w, n),
      ending,
    });
    let remainder = norm(n, w);
    if (!(remainder > 0 && remainder < Infinity)) return finish(0, 0, remainder === 0 ? "invariant" : "not-finite");
    divide(n, remainder, w);
    for (let k = 0; k < most; k++) {
      x.set(f64.subarray(w, w + n));
      apply(x, y.fill(0));
      const length = vectorNorm(y);
      if (!Number.isFinite(length)) return finish(k, remainder, "not-finite");
      basis.append(w);
      if (k > 0) f64[h + k + (k - 1) * most] = remainder;
      f64.set(y, w);
      basis.orthogonalise(w, h + k * most);
      remainder = norm(n, w);
      // What is left at this level is rounding error, and has no direction worth following.
      if (k + 1 === n || remainder <= 8 * Math.sqrt(k + 1) * Number.EPSILON * length) {
        return finish(k + 1, 0, "invariant");
      }
      divide(n, remainder, w);
    }
    return finish(most, remainder, "steps");
  });
}

/** The eigenvalues of H, with conjugate pairs adjacent. Where no residuals are needed, `eigenvalues(H)` is faster. */
export function ritzValues({ H, remainder }: Pick<ArnoldiFactorization, "H" | "remainder">): RitzValue[] {
  const { values, vectors } = eigenDecomposition(H);
  return values.map((value, j) => ({ value, residual: remainder * modulus(vectors.get(H.rows - 1, j)) }));
}
