// The cone of positive semidefinite matrices, with the scaling (65) of Vandenberghe et al. (2005, appendix A).
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import { spectralModule } from "../../linalg/kernels/wasm/spectral.js";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";
import type { Cone } from "../interior/cone.ts";
import { transform } from "./congruence.ts";

/**
 * A symmetric matrix of the given order, stored whole, column by column. The scaling is a matrix R with
 * R⁻¹·S·R⁻ᵀ = Rᵀ·Y·R = diag(λ), so that the loop's WᵀW maps Y to RRᵀ·Y·RRᵀ. Products go through R and never through
 * RRᵀ, whose rounding errors would drown the small eigenvalues of S and Y.
 */
export class SemidefiniteCone implements Cone {
  readonly size: number;
  readonly degree: number;
  readonly R: Matrix;
  /** R⁻ᵀ. */
  readonly inverseR: Matrix;
  readonly #lambda: Float64Array;

  constructor(readonly start: number, readonly order: number) {
    this.size = order * order;
    this.degree = order;
    this.R = identity(order);
    this.inverseR = identity(order);
    this.#lambda = new Float64Array(order).fill(1);
  }

  /** This cone's rows of v, as a view. */
  matrixOf(v: Float64Array): Matrix {
    return new Matrix(this.order, this.order, v.subarray(this.start, this.start + this.size));
  }

  margin(v: Float64Array): number {
    return symmetricEigenvalues(this.matrixOf(v))[0] ?? Infinity;
  }

  shift(v: Float64Array, amount: number): void {
    for (let i = 0; i < this.order; i++) v[this.start + i * (this.order + 1)] += amount;
  }

  resetScaling(): void {
    this.R.data.set(identity(this.order).data);
    this.inverseR.data.set(this.R.data);
    this.#lambda.fill(1);
  }

  /** With S = LLᵀ and LᵀYL = V·diag(λ²)·Vᵀ, R is L·V·diag(λ)^(−1/2). The λ are close together, so squaring is safe. */
  updateScaling(s: Float64Array, y: Float64Array): boolean {
    const { order: n, size } = this, lambda = this.#lambda;
    return withScratch((workspace) => {
      const blas = workspace.kernels(blasModule), spectral = workspace.kernels(spectralModule);
      const l = this.#load(workspace, s), product = this.#load(workspace, y);
      const v = workspace.allocate(size), squares = workspace.allocate(n);
      const work = workspace.allocate(spectral.workSize(true, n, n));
      if (workspace.kernels(factorModule).factorCholesky(n, l, n) < n) return false;
      for (let j = 1; j < n; j++) workspace.f64.fill(0, l + j * n, l + j * n + j);
      transform(workspace, n, l, product, false);
      if (!spectral.symmetricEigen(n, product, squares, v, work) || !(workspace.f64[squares] > 0)) return false;
      blas.gemm(false, false, n, n, n, 1, l, n, v, n, 0, product, n);
      blas.solveLeft(true, true, false, n, n, l, n, v, n);
      const { f64 } = workspace, R = this.R.data, inverseR = this.inverseR.data;
      for (let j = 0, k = 0; j < n; j++) {
        lambda[j] = Math.sqrt(f64[squares + j]);
        const root = Math.sqrt(lambda[j]), reciprocal = 1 / root;
        for (let i = 0; i < n; i++, k++) {
          R[k] = f64[product + k] * reciprocal;
          inverseR[k] = f64[v + k] * root;
        }
      }
      return true;
    });
  }

  correctorOffset(
    s: Float64Array,
    ds: Float64Array,
    dy: Float64Array,
    weight: number,
    target: number,
    offset: Float64Array,
  ): void {
    const { order: n, start, size } = this, lambda = this.#lambda;
    withScratch((workspace) => {
      const r = workspace.put(this.R.data), product = workspace.allocate(size);
      const primal = this.#load(workspace, ds), dual = this.#load(workspace, dy);
      transform(workspace, n, workspace.put(this.inverseR.data), primal, false);
      transform(workspace, n, r, dual, false);
      workspace.kernels(blasModule).gemm(false, false, n, n, n, weight, primal, n, dual, n, 0, product, n);
      const { f64 } = workspace;
      for (let j = 0; j < n; j++) {
        f64[product + j + j * n] -= target;
        for (let i = j; i < n; i++) {
          const entry = (f64[product + i + j * n] + f64[product + j + i * n]) / (lambda[i] + lambda[j]);
          f64[product + i + j * n] = f64[product + j + i * n] = entry;
        }
      }
      transform(workspace, n, r, product, true);
      const result = workspace.f64;
      for (let k = 0; k < size; k++) offset[start + k] = s[start + k] + result[product + k];
    });
  }

  primalStepLength(_s: Float64Array, ds: Float64Array, limit: number): number {
    return this.#stepLength(this.inverseR, ds, limit);
  }

  dualStepLength(_y: Float64Array, dy: Float64Array, limit: number): number {
    return this.#stepLength(this.R, dy, limit);
  }

  /** RRᵀ. */
  scalingPoint(): Matrix {
    return multiply(this.R, this.R, "NT");
  }

  /** (RRᵀ)⁻¹. */
  inverseScalingPoint(): Matrix {
    return multiply(this.inverseR, this.inverseR, "NT");
  }

  /** out = WᵀW v on this cone's rows. */
  weigh(v: Float64Array, out: Float64Array): void {
    this.#thereAndBack(this.R, v, out);
  }

  /** out = (WᵀW)⁻¹v on this cone's rows. */
  unweigh(v: Float64Array, out: Float64Array): void {
    this.#thereAndBack(this.inverseR, v, out);
  }

  #load(workspace: Workspace, v: Float64Array): number {
    return workspace.put(v.subarray(this.start, this.start + this.size));
  }

  #thereAndBack(T: Matrix, v: Float64Array, out: Float64Array): void {
    withScratch((workspace) => {
      const t = workspace.put(T.data), x = this.#load(workspace, v);
      transform(workspace, this.order, t, x, false);
      transform(workspace, this.order, t, x, true);
      out.set(workspace.f64.subarray(x, x + this.size), this.start);
    });
  }

  /** How far diag(λ) can move along Tᵀ·step·T. */
  #stepLength(T: Matrix, step: Float64Array, limit: number): number {
    const { order: n, size } = this, lambda = this.#lambda;
    return withScratch((workspace) => {
      const spectral = workspace.kernels(spectralModule), t = workspace.put(T.data), x = this.#load(workspace, step);
      const values = workspace.allocate(n), work = workspace.allocate(spectral.workSize(false, n, n));
      const blas = workspace.kernels(blasModule), trial = workspace.allocate(size);
      for (let j = 0; j < n; j++) blas.scale(n, 1 / Math.sqrt(lambda[j]), t + j * n);
      transform(workspace, n, t, x, false);
      // Most blocks do not shorten the step, and Cholesky's method shows that at a fraction of the cost.
      const { f64 } = workspace;
      f64.copyWithin(trial, x, x + size);
      for (let i = 0; i < n; i++) f64[trial + i * (n + 1)] += 1 / limit;
      if (workspace.kernels(factorModule).factorCholesky(n, trial, n) === n) return limit;
      if (!spectral.symmetricEigen(n, x, values, 0, work)) return NaN;
      return limit * f64[values] < -1 ? -1 / f64[values] : limit;
    });
  }
}
