import { type Complex, modulus } from "../../core/complex.ts";
import { eigenDecomposition } from "../dense/eig.ts";
import { Matrix } from "../dense/matrix.ts";
import { blasModule, type Kernels } from "../kernels/wasm/blas.js";
import { withScratch } from "../kernels/workspace.ts";
import { norm } from "../vector.ts";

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

/** Takes from w its part V·h in the span of k orthonormal columns, by classical Gram-Schmidt done twice. */
export function orthogonalise(
  blas: Kernels,
  n: number,
  k: number,
  v: number,
  w: number,
  h: number,
  work: number,
): void {
  for (const coefficients of [h, work]) {
    blas.gemv(true, n, k, 1, v, n, w, 0, coefficients);
    blas.gemv(false, n, k, -1, v, n, coefficients, 1, w);
  }
  blas.axpy(k, 1, work, h);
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
    const blas = workspace.kernels(blasModule), v = workspace.allocate(n * most), work = workspace.allocate(most);
    const w = workspace.put(start), h = workspace.allocateZeros(most * most), { f64 } = workspace;
    const finish = (k: number, remainder: number, ending: ArnoldiFactorization["ending"]): ArnoldiFactorization => ({
      V: new Matrix(n, k, workspace.take(v, n * k)),
      H: new Matrix(most, most, workspace.take(h, most * most)).slice({ rows: [0, k], cols: [0, k] }),
      remainder,
      next: remainder === 0 ? new Float64Array(n) : workspace.take(w, n),
      ending,
    });
    let remainder = blas.norm(n, w);
    if (!(remainder > 0 && remainder < Infinity)) return finish(0, 0, remainder === 0 ? "invariant" : "not-finite");
    blas.divide(n, remainder, w);
    for (let k = 0; k < most; k++) {
      x.set(f64.subarray(w, w + n));
      apply(x, y.fill(0));
      const length = norm(y);
      if (!Number.isFinite(length)) return finish(k, remainder, "not-finite");
      f64.copyWithin(v + k * n, w, w + n);
      if (k > 0) f64[h + k + (k - 1) * most] = remainder;
      f64.set(y, w);
      orthogonalise(blas, n, k + 1, v, w, h + k * most, work);
      remainder = blas.norm(n, w);
      // What is left at this level is rounding error, and has no direction worth following.
      if (k + 1 === n || remainder <= 8 * Math.sqrt(k + 1) * Number.EPSILON * length) {
        return finish(k + 1, 0, "invariant");
      }
      blas.divide(n, remainder, w);
    }
    return finish(most, remainder, "steps");
  });
}

/** The eigenvalues of H, with conjugate pairs adjacent. Where no residuals are needed, `eigenvalues(H)` is faster. */
export function ritzValues({ H, remainder }: Pick<ArnoldiFactorization, "H" | "remainder">): RitzValue[] {
  const { values, vectors } = eigenDecomposition(H);
  return values.map((value, j) => ({ value, residual: remainder * modulus(vectors.get(H.rows - 1, j)) }));
}
