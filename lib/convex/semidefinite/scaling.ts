// The scaling of Nesterov and Todd (1997) for one semidefinite block: Vandenberghe et al. (2005), equation (65).
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import { semidefiniteModule } from "../../linalg/kernels/wasm/semidefinite.js";
import { spectralModule } from "../../linalg/kernels/wasm/spectral.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";
import { transform } from "./congruence.ts";

/** A product V·X·V magnifies rounding errors by the square of the condition of V, and so is trusted up to this one. */
const MILD_CONDITION = 1e6;

/** A matrix R with R⁻¹·S·R⁻ᵀ = Rᵀ·Y·R = diag(λ), for the symmetric matrices S and Y in some rows of two vectors. */
export class SemidefiniteScaling {
  readonly size: number;
  readonly R: Matrix;
  /** R⁻ᵀ. */
  readonly inverseR: Matrix;
  /** (RRᵀ)⁻¹. */
  readonly V: Matrix;
  /** Whether products may go through V. Near the solution its rounding errors drown the small eigenvalues of Y. */
  mild = true;
  protected readonly lambda: Float64Array;
  protected readonly roots: Float64Array;

  constructor(readonly start: number, readonly order: number) {
    this.size = order * order;
    [this.R, this.inverseR, this.V] = [identity(order), identity(order), identity(order)];
    this.lambda = new Float64Array(order);
    this.roots = new Float64Array(order);
  }

  /** This block's rows of v, as a view. */
  matrixOf(v: Float64Array): Matrix {
    return new Matrix(this.order, this.order, v.subarray(this.start, this.start + this.size));
  }

  resetScaling(): void {
    for (const { data } of [this.R, this.inverseR, this.V]) data.set(identity(this.order).data);
    this.mild = true;
  }

  /** With S = LLᵀ and LᵀYL = U·diag(λ²)·Uᵀ, R is L·U·diag(λ)^(−1/2). The λ are close together, so squaring is safe. */
  updateScaling(s: Float64Array, y: Float64Array): boolean {
    const { order: n, size, lambda, roots } = this;
    return withScratch((workspace) => {
      const blas = workspace.kernels(blasModule), spectral = workspace.kernels(spectralModule);
      const { factorCongruence, lowerTimes, mirror } = workspace.kernels(semidefiniteModule);
      const l = this.load(workspace, s), r = this.load(workspace, y);
      const u = workspace.allocate(size), squares = workspace.allocate(n);
      const work = workspace.allocate(spectral.workSize(true, n, n));
      if (workspace.kernels(factorModule).factorCholesky(n, l, n) < n) return false;
      for (let j = 1; j < n; j++) workspace.f64.fill(0, l + j * n, l + j * n + j);
      factorCongruence(n, l, r, u);
      const { f64 } = workspace;
      if (!spectral.symmetricEigen(n, r, squares, u, work) || !(f64[squares] > 0)) return false;
      lowerTimes(n, l, u, r);
      blas.solveLeft(true, true, false, n, n, l, n, u, n);
      for (let j = 0; j < n; j++) {
        roots[j] = Math.sqrt(lambda[j] = Math.sqrt(f64[squares + j]));
        blas.scale(n, 1 / roots[j], r + j * n);
        blas.scale(n, roots[j], u + j * n);
      }
      blas.gemmLower(false, true, n, n, n, 1, u, n, u, n, 0, l, n);
      mirror(n, l);
      this.R.data.set(f64.subarray(r, r + size));
      this.inverseR.data.set(f64.subarray(u, u + size));
      this.V.data.set(f64.subarray(l, l + size));
      this.mild = blas.dot(size, r, r) * blas.dot(size, u, u) <= MILD_CONDITION * n;
      return true;
    });
  }

  /** out = RRᵀ·v·RRᵀ on this block's rows. */
  weigh(v: Float64Array, out: Float64Array): void {
    this.#sandwich(this.R, true, v, out);
  }

  /** out = V·v·V on this block's rows. */
  unweigh(v: Float64Array, out: Float64Array): void {
    this.#sandwich(this.mild ? this.V : this.inverseR, !this.mild, v, out);
  }

  protected load(workspace: Workspace, v: Float64Array): number {
    return workspace.put(v.subarray(this.start, this.start + this.size));
  }

  /** out = T·v·T for a symmetric T, or TTᵀ·v·TTᵀ for a factor. */
  #sandwich(T: Matrix, factor: boolean, v: Float64Array, out: Float64Array): void {
    withScratch((workspace) => {
      const t = workspace.put(T.data), x = this.load(workspace, v);
      if (factor) transform(workspace, this.order, t, x, false);
      transform(workspace, this.order, t, x, true);
      out.set(workspace.f64.subarray(x, x + this.size), this.start);
    });
  }
}
