import { Matrix } from "../../linalg/dense/matrix.ts";
import { addRange, arrays } from "../../model/integrators/scheme.ts";
import { StageEquations } from "../../model/integrators/stage_equations.ts";
import { gaussLegendre, type Tableau } from "../../model/integrators/tableau.ts";
import type { SmoothMap } from "../../model/smooth_map.ts";
import type { OcpForm } from "../shared/form.ts";

/**
 * The collocation equations G(w, K) = 0 of all steps of one interval, with x⁺ = x + B K. K holds the rates and algebraic
 * variables at each collocation point in turn. All intervals share one object, which keeps nothing between uses.
 */
export class Collocation {
  readonly size: number;
  readonly nx: number;
  readonly nw: number;
  readonly #F: SmoothMap;
  readonly #tableau: Tableau;
  /** Point i has the state x + Σⱼ coupling[i][j] kⱼ, and x⁺ = x + Σⱼ weights[j] kⱼ. */
  readonly #coupling: number[][];
  readonly #weights: number[];
  readonly #points: Float64Array[];
  readonly #seed: Float64Array;
  readonly #value: Float64Array;
  readonly #slope: Float64Array;
  readonly #J: Float64Array;
  readonly #C: Matrix;
  readonly #D: Matrix;

  constructor(readonly form: OcpForm) {
    const { steps, stages } = form.integrator, h = form.dt / steps, { A, b } = this.#tableau = gaussLegendre(stages);
    const { m, n } = this.#F = form.equations.residual, stepOf = (i: number): number => Math.floor(i / stages);
    const weights = this.#weights = Array.from({ length: steps * stages }, (_, j) => h * b[j % stages]);
    this.#coupling = weights.map((_, i) =>
      weights.slice(0, (stepOf(i) + 1) * stages)
        .map((weight, j) => stepOf(j) < stepOf(i) ? weight : h * A[i % stages][j % stages])
    );
    this.size = weights.length * m;
    this.nx = form.nx;
    this.nw = n - m;
    this.#points = arrays(weights.length, n);
    [this.#seed, this.#value] = arrays(2, m);
    this.#slope = new Float64Array(n);
    this.#J = new Float64Array(m * n);
    this.#C = new Matrix(this.size, this.size);
    this.#D = new Matrix(this.size, this.nw);
  }

  /** Solves for K by Newton's method, step by step. Returns the cause if it cannot. */
  solve(w: Float64Array, p: Float64Array, K: Float64Array): string | undefined {
    const { equations, dt, integrator: { steps } } = this.form, { b } = this.#tableau;
    const step = new StageEquations(equations, this.#tableau), record = step.newRecord(), start = w.slice();
    record.h = dt / steps;
    step.restart(equations.algebraicGuess);
    for (let j = 0; j < steps; j++) {
      if (!step.solve(record, start, p)) return step.failure;
      K.set(step.K, j * step.K.length);
      for (let i = 0; i < b.length; i++) addRange(start, 0, record.h * b[i], step.K, i * this.#F.m, this.nx);
    }
  }

  /** Sets the point at which the next three methods evaluate. */
  place(w: Float64Array, K: Float64Array): void {
    const { m } = this.#F;
    for (let i = 0; i < this.#points.length; i++) {
      const point = this.#points[i], coupling = this.#coupling[i];
      for (let r = 0; r < m; r++) point[r] = K[i * m + r];
      point.set(w, m);
      for (let j = 0; j < coupling.length; j++) addRange(point, m, coupling[j], K, j * m, this.nx);
    }
  }

  evaluate(p: Float64Array, G: Float64Array): void {
    for (let i = 0; i < this.#points.length; i++) {
      this.#F.evaluate(this.#points[i], p, this.#value);
      G.set(this.#value, i * this.#F.m);
    }
  }

  /** Writes G, and (G_wᵀω, G_Kᵀω) as one vector. */
  adjoint(p: Float64Array, omega: Float64Array, G: Float64Array, out: Float64Array): void {
    const { m } = this.#F, { nx, nw } = this, seed = this.#seed, slope = this.#slope;
    out.fill(0);
    for (let i = 0; i < this.#points.length; i++) {
      const coupling = this.#coupling[i];
      for (let r = 0; r < m; r++) seed[r] = omega[i * m + r];
      this.#F.adjoint(this.#points[i], p, seed, this.#value, slope);
      G.set(this.#value, i * m);
      addRange(out, 0, 1, slope, m, nw);
      addRange(out, nw + i * m, 1, slope, 0, m);
      for (let j = 0; j < coupling.length; j++) addRange(out, nw + j * m, coupling[j], slope, m, nx);
    }
  }

  /** Writes G, and returns G_K and G_w, which the next call overwrites. */
  jacobians(p: Float64Array, G: Float64Array): { C: Matrix; D: Matrix } {
    const { m } = this.#F, { nx, nw, size } = this, J = this.#J, C = this.#C.data.fill(0), D = this.#D.data.fill(0);
    for (let i = 0; i < this.#points.length; i++) {
      this.#F.jacobian(this.#points[i], p, this.#value, J);
      G.set(this.#value, i * m);
      for (let c = 0; c < m; c++) addRange(C, i * m + (i * m + c) * size, 1, J, c * m, m);
      for (let c = 0; c < nw; c++) addRange(D, i * m + c * size, 1, J, (m + c) * m, m);
      this.#coupling[i].forEach((weight, j) => {
        for (let c = 0; c < nx; c++) addRange(C, i * m + (j * m + c) * size, weight, J, (m + c) * m, m);
      });
    }
    return { C: this.#C, D: this.#D };
  }

  /** out[to…] += factor · B K[from…]. */
  addB(out: Float64Array, factor: number, K: Float64Array, to = 0, from = 0): void {
    const weights = this.#weights;
    for (let j = 0; j < weights.length; j++) addRange(out, to, factor * weights[j], K, from + j * this.#F.m, this.nx);
  }

  /** out += Bᵀλ. */
  addBTransposed(out: Float64Array, lambda: Float64Array): void {
    const weights = this.#weights;
    for (let j = 0; j < weights.length; j++) addRange(out, j * this.#F.m, weights[j], lambda, 0, this.nx);
  }
}
