// The cone of positive semidefinite matrices: Vandenberghe et al. (2005), appendix A.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import { semidefiniteModule } from "../../linalg/kernels/wasm/semidefinite.js";
import { withScratch } from "../../linalg/kernels/workspace.ts";
import type { Cone } from "../interior/cone.ts";
import { transform } from "./congruence.ts";
import { SemidefiniteScaling } from "./scaling.ts";

/**
 * A symmetric matrix of the given order, stored whole, column by column. The scaling is a matrix R with
 * R⁻¹·S·R⁻ᵀ = Rᵀ·Y·R = diag(λ), so that the loop's WᵀW maps Y to RRᵀ·Y·RRᵀ.
 *
 * The step between `updateScaling` and `correctorOffset` is the predictor's. Its two halves add up to −diag(λ) in the
 * scaled space, so its primal half, once `primalStepLength` has seen it, tells all about the dual one.
 */
export class SemidefiniteCone extends SemidefiniteScaling implements Cone {
  readonly degree: number;
  /** The predictor's ds, scaled until S is the identity, and its greatest eigenvalue. */
  readonly #predictor: Float64Array;
  #greatest = 0;
  #predicting = false;

  constructor(start: number, order: number) {
    super(start, order);
    this.degree = order;
    this.#predictor = new Float64Array(this.size);
  }

  margin(v: Float64Array): number {
    return symmetricEigenvalues(this.matrixOf(v))[0];
  }

  shift(v: Float64Array, amount: number): void {
    for (let i = 0; i < this.order; i++) v[this.start + i * (this.order + 1)] += amount;
  }

  override updateScaling(s: Float64Array, y: Float64Array): boolean {
    this.#predicting = true;
    return super.updateScaling(s, y);
  }

  correctorOffset(
    s: Float64Array,
    _ds: Float64Array,
    _dy: Float64Array,
    weight: number,
    target: number,
    offset: Float64Array,
  ): void {
    const { order: n, start, size, lambda, roots } = this, predictor = this.#predictor;
    this.#predicting = false;
    withScratch((workspace) => {
      const r = workspace.put(this.R.data), step = workspace.allocate(size), square = workspace.allocate(size);
      let { f64 } = workspace;
      for (let j = 0, k = 0; j < n; j++) {
        for (let i = 0; i < n; i++, k++) f64[step + k] = roots[i] * predictor[k] * roots[j];
      }
      workspace.kernels(blasModule).gemmLower(false, false, n, n, n, 2 * weight, step, n, step, n, 0, square, n);
      for (let j = 0; j < n; j++) {
        f64[square + j + j * n] += 2 * target;
        for (let i = j, k = j + j * n; i < n; i++, k++) {
          const entry = -f64[square + k] / (lambda[i] + lambda[j]) - weight * f64[step + k];
          f64[square + k] = f64[square + j + i * n] = entry;
        }
      }
      transform(workspace, n, r, square, true);
      ({ f64 } = workspace);
      for (let k = 0; k < size; k++) offset[start + k] = s[start + k] + f64[square + k];
    });
  }

  primalStepLength(_s: Float64Array, ds: Float64Array, limit: number): number {
    return this.#stepLength(this.inverseR, ds, limit);
  }

  dualStepLength(_y: Float64Array, dy: Float64Array, limit: number): number {
    return this.#predicting ? shortened(limit, -1 - this.#greatest) : this.#stepLength(this.R, dy, limit);
  }

  /** How far diag(λ) can move along Tᵀ·step·T. */
  #stepLength(T: Matrix, step: Float64Array, limit: number): number {
    const { order: n, size, roots } = this;
    return withScratch((workspace) => {
      const t = workspace.put(T.data), x = this.load(workspace, step);
      const ends = workspace.allocate(2), work = workspace.allocate(7 * n);
      const blas = workspace.kernels(blasModule), trial = workspace.allocate(size);
      for (let j = 0; j < n; j++) blas.scale(n, 1 / roots[j], t + j * n);
      transform(workspace, n, t, x, false);
      const { f64 } = workspace;
      if (this.#predicting) this.#predictor.set(f64.subarray(x, x + size));
      else {
        // Most blocks do not shorten the step, and Cholesky's method shows that at a fraction of the cost.
        f64.copyWithin(trial, x, x + size);
        for (let i = 0; i < n; i++) f64[trial + i * (n + 1)] += 1 / limit;
        if (workspace.kernels(factorModule).factorCholesky(n, trial, n) === n) return limit;
      }
      if (!workspace.kernels(semidefiniteModule).extremeEigenvalues(n, x, ends, work)) return NaN;
      this.#greatest = f64[ends + 1];
      return shortened(limit, f64[ends]);
    });
  }
}

/** The longest step up to `limit` that keeps 1 + step·slope from going negative. */
function shortened(limit: number, slope: number): number {
  return limit * slope < -1 ? -1 / slope : limit;
}
