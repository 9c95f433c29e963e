import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { ModelEquations } from "../dynamics/equations.ts";
import type { SmoothMap } from "../smooth_map.ts";
import { addRange, allFinite, arrays, type StepRecord } from "./scheme.ts";
import type { Tableau } from "./tableau.ts";

const MOST_ITERATIONS = 60, SHORTEST_STEP = 1e-6;
/** Relative corrections: one that ends the iteration, and one that is put down to rounding if it cannot be bettered. */
const CONVERGED = 1e-13, ROUNDING = 1e-8;

/** The equations Gᵢ = F(kᵢ, zᵢ, x + h Σⱼ Aᵢⱼ kⱼ, u) = 0 of a collocation step, in the unknowns K = (k₁, z₁, k₂, …). */
export class StageEquations {
  failure = "";
  readonly F: SmoothMap;
  /** Before `solve` the first guess, and after it the solution. */
  readonly K: Float64Array;
  /** F′ at each stage, as of the last `factor`. */
  readonly jacobians: Float64Array[];
  readonly #residual: Matrix;
  readonly #matrix: Matrix;
  readonly #trial: Float64Array;
  readonly #scale: Float64Array;
  readonly #value: Float64Array;

  constructor(readonly model: ModelEquations, readonly tableau: Tableau) {
    const F = this.F = model.residual, size = tableau.b.length * F.m;
    [this.K, this.#trial, this.#scale] = arrays(3, size);
    this.jacobians = arrays(tableau.b.length, F.m * F.n);
    this.#residual = new Matrix(size, 1);
    this.#matrix = new Matrix(size, size);
    this.#value = new Float64Array(F.m);
  }

  newRecord(): StepRecord {
    return { h: 0, points: arrays(this.tableau.b.length, this.F.n), weights: arrays(this.tableau.b.length, this.F.m) };
  }

  /** Guesses zero rates and the given algebraic variables. */
  restart(algebraic: Float64Array): void {
    this.K.fill(0);
    for (let i = 0; i < this.tableau.b.length; i++) this.K.set(algebraic, i * this.F.m + this.model.nx);
  }

  /** Factors ∂G/∂K at the record's points. */
  factor({ h, points }: StepRecord, p: Float64Array): DenseLu {
    const { F, tableau: { A }, model: { nx } } = this, { m } = F, { data, rows } = this.#matrix;
    data.fill(0);
    for (let i = 0; i < A.length; i++) {
      const J = this.jacobians[i];
      F.jacobian(points[i], p, this.#value, J);
      for (let c = 0; c < m; c++) addRange(data, i * m + (i * m + c) * rows, 1, J, c * m, m);
      for (let j = 0; j < A.length; j++) {
        for (let c = 0; c < nx; c++) addRange(data, i * m + (j * m + c) * rows, h * A[i][j], J, (m + c) * m, m);
      }
    }
    return new DenseLu(this.#matrix);
  }

  /**
   * Newton's method, damped by the natural monotonicity test (Deuflhard 2004), which no scaling of the equations affects.
   * Factors are kept while the corrections shrink tenfold. On success the record holds the stages.
   */
  solve(record: StepRecord, w: Float64Array, p: Float64Array): boolean {
    const { K } = this, trial = this.#trial;
    let lu: DenseLu | undefined, correction: Float64Array = K;
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const fresh = !lu;
      if (!lu) {
        if (!allFinite(this.#evaluate(record, w, p, K).data)) {
          return this.#fail("the model gave a value that is not finite");
        }
        lu = this.factor(record, p);
        if (lu.singular) {
          return this.#fail("the implicit equations are singular: check the first guesses, and that the index is 1");
        }
        correction = lu.solve(this.#residual).data;
      }
      const floor = 1e-3 * (maxNorm(K) + maxNorm(w) + maxNorm(correction)) + Number.MIN_VALUE;
      for (let i = 0; i < K.length; i++) this.#scale[i] = Math.abs(K[i]) + floor;
      const size = this.#measure(correction);
      for (let t = 1;; t /= 2) {
        for (let i = 0; i < K.length; i++) trial[i] = K[i] - t * correction[i];
        const next: Float64Array = lu.solve(this.#evaluate(record, w, p, trial)).data, nextSize = this.#measure(next);
        const better = nextSize <= (1 - t / 4) * size;
        if (t === 1 && (nextSize <= CONVERGED || (fresh && !better && nextSize <= ROUNDING))) {
          for (let i = 0; i < K.length; i++) K[i] = trial[i] - next[i];
          this.#place(record, w, K);
          return true;
        }
        if (better) K.set(trial), correction = next;
        if (better || !fresh) {
          if (!(nextSize <= 0.1 * size)) lu = undefined;
          break;
        }
        if (t < SHORTEST_STEP) return this.#fail("Newton's method stalled on the implicit equations");
      }
    }
    return this.#fail("Newton's method did not converge on the implicit equations");
  }

  #place({ h, points }: StepRecord, w: Float64Array, K: Float64Array): void {
    const { F: { m }, tableau: { A }, model: { nx } } = this;
    for (let i = 0; i < A.length; i++) {
      for (let r = 0; r < m; r++) points[i][r] = K[i * m + r];
      points[i].set(w, m);
      for (let j = 0; j < A.length; j++) addRange(points[i], m, h * A[i][j], K, j * m, nx);
    }
  }

  #evaluate(record: StepRecord, w: Float64Array, p: Float64Array, K: Float64Array): Matrix {
    this.#place(record, w, K);
    for (let i = 0; i < record.points.length; i++) {
      this.F.evaluate(record.points[i], p, this.#value);
      this.#residual.data.set(this.#value, i * this.F.m);
    }
    return this.#residual;
  }

  #measure(correction: Float64Array): number {
    let size = 0;
    for (let i = 0; i < correction.length; i++) size = Math.max(size, Math.abs(correction[i]) / this.#scale[i]);
    return size;
  }

  #fail(cause: string): false {
    this.failure = cause;
    return false;
  }
}

/**
 * The rates and algebraic variables that fit w = (x, u), in `K`: the stage equations of a step of length zero.
 * `solve` and `factor` take a record from `newRecord` as it is.
 */
export function consistencyEquations(model: ModelEquations): StageEquations {
  const equations = new StageEquations(model, { A: [[0]], b: [1], order: 1 });
  equations.restart(model.algebraicGuess);
  return equations;
}
