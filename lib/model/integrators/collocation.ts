import { Matrix } from "../../linalg/dense/matrix.ts";
import type { ModelEquations } from "../dynamics/equations.ts";
import { addCongruence, addRange, Buffers, type Scheme, type StepRecord } from "./scheme.ts";
import { StageEquations } from "./stage_equations.ts";
import type { Tableau } from "./tableau.ts";

const STAGE = 0, CURVATURE = 1, WORK = 2;

/** A collocation step for 0 = F(ẋ, z, x, u). Its derivatives come from the implicit function theorem. */
export class CollocationScheme implements Scheme {
  readonly #stages: StageEquations;
  readonly #lastSolution: Float64Array;
  readonly #value: Float64Array;
  readonly #buffers = new Buffers();

  constructor(readonly model: ModelEquations, readonly tableau: Tableau, readonly algebraicGuess: Float64Array) {
    this.#stages = new StageEquations(model, tableau);
    this.#lastSolution = new Float64Array(this.#stages.K.length);
    this.#value = new Float64Array(this.#stages.F.m);
  }

  get failure(): string {
    return this.#stages.failure;
  }

  newRecord(): StepRecord {
    return this.#stages.newRecord();
  }

  restart(): void {
    this.#stages.restart(this.algebraicGuess);
    this.#lastSolution.set(this.#stages.K);
  }

  advance(record: StepRecord, w: Float64Array, p: Float64Array): boolean {
    const { K, F: { m } } = this.#stages, { b } = this.tableau;
    K.set(this.#lastSolution);
    if (!this.#stages.solve(record, w, p)) return false;
    this.#lastSolution.set(K);
    for (let i = 0; i < b.length; i++) addRange(w, 0, record.h * b[i], K, i * m, this.model.nx);
    return true;
  }

  forward(record: StepRecord, p: Float64Array, S: Float64Array, cols: number, H?: Float64Array): void {
    const { K: { length: size }, F: { m, n }, jacobians } = this.#stages, { b } = this.tableau;
    const lu = this.#stages.factor(record, p), right = new Matrix(size, cols);
    for (let i = 0; i < b.length; i++) {
      for (let c = 0; c < cols; c++) {
        for (let r = 0; r < n - m; r++) {
          addRange(right.data, i * m + c * size, -S[r * cols + c], jacobians[i], (m + r) * m, m);
        }
      }
    }
    // The transpose of dK = −G_K⁻¹ G_w S is dK stored by rows.
    const dK = lu.solve(right).transpose().data;
    if (H) this.#addCurvature(record, p, S, dK, cols, H);
    for (let i = 0; i < b.length; i++) addRange(S, 0, record.h * b[i], dK, i * m * cols, this.model.nx * cols);
  }

  reverse(record: StepRecord, p: Float64Array, adjoint: Float64Array): void {
    const { K, F: { m, n }, jacobians } = this.#stages, { b } = this.tableau, right = new Matrix(K.length, 1);
    for (let i = 0; i < b.length; i++) addRange(right.data, i * m, -record.h * b[i], adjoint, 0, this.model.nx);
    const multipliers = this.#stages.factor(record, p).solve(right, true).data;
    for (let i = 0; i < b.length; i++) {
      const weight = record.weights[i], J = jacobians[i];
      for (let r = 0; r < m; r++) weight[r] = multipliers[i * m + r];
      for (let c = m; c < n; c++) for (let r = 0; r < m; r++) adjoint[c - m] += J[r + c * m] * weight[r];
    }
  }

  #addCurvature(
    record: StepRecord,
    p: Float64Array,
    S: Float64Array,
    dK: Float64Array,
    cols: number,
    H: Float64Array,
  ): void {
    const { F } = this.#stages, { m, n } = F, { A } = this.tableau, buffers = this.#buffers;
    const Z = buffers.get(STAGE, n * cols), curvature = buffers.get(CURVATURE, n * n);
    for (let i = 0; i < A.length; i++) {
      addRange(Z.fill(0), 0, 1, dK, i * m * cols, m * cols);
      Z.set(S, m * cols);
      for (let j = 0; j < A.length; j++) {
        addRange(Z, m * cols, record.h * A[i][j], dK, j * m * cols, this.model.nx * cols);
      }
      F.hessian(record.points[i], p, record.weights[i], this.#value, curvature);
      addCongruence(H, curvature, n, Z, cols, buffers.get(WORK, n * cols));
    }
  }
}
