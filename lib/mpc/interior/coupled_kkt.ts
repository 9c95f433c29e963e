import { choleskyFactor, solveWithCholesky } from "../../linalg/dense/cholesky.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import type { StageOperators } from "../stage/operators.ts";
import { zeroVectors } from "../stage/qp.ts";
import { type KktVectors, RiccatiKkt, type StageKkt } from "./kkt.ts";

/** An input held only by coupling rows gets this share of the cost's curvature, and refinement takes it out again. */
const REGULARIZATION = 1e-10;

/**
 * Coupling rows F as a border of the Riccati system K. Their multipliers solve (F K⁻¹Fᵀ + W⁻¹) ν = F z − W⁻¹ pull, whose
 * matrix costs one Riccati solve a row.
 */
export class CoupledKkt implements StageKkt {
  readonly #stages: RiccatiKkt;
  readonly #first: number;
  readonly #schur: Matrix;
  readonly #nu: Matrix;
  #factor: Matrix | undefined;
  readonly #weights: Float64Array;
  /** Zero outside the coupling rows. */
  readonly #forces: Float64Array;
  readonly #values: Float64Array;
  readonly #z: Float64Array;

  constructor(readonly operators: StageOperators) {
    const { layout, lower: { length } } = operators.qp;
    this.#stages = new RiccatiKkt(operators);
    this.#first = layout.variableCount + layout.rowCount;
    this.#schur = new Matrix(length - this.#first, length - this.#first);
    this.#nu = new Matrix(length - this.#first, 1);
    [this.#weights, this.#forces, this.#values, this.#z] = zeroVectors(length, length, length, layout.variableCount);
  }

  factor(weights: Float64Array): boolean {
    const { operators } = this, { rows: m, data: S } = this.#schur, first = this.#first, z = this.#z;
    const { curvatures } = operators;
    this.#weights.set(weights);
    for (let j = 0; j < z.length; j++) this.#weights[j] += REGULARIZATION * curvatures[j];
    this.#stages.factor(this.#weights);
    S.fill(0);
    for (let j = 0; j < m; j++) {
      S[j + j * m] = 1;
      if (weights[first + j] === 0) continue;
      this.#forces.fill(0, first)[first + j] = -1;
      operators.addConstraintsTransposed(this.#forces, z.fill(0));
      operators.recursion.solve(z, undefined, z);
      operators.multiplyConstraints(z, this.#values);
      for (let i = j; i < m; i++) if (weights[first + i] > 0) S[i + j * m] = this.#values[first + i];
      S[j + j * m] = Math.abs(S[j + j * m]) + 1 / weights[first + j];
    }
    // Dependent active rows make the matrix singular to rounding.
    for (let share = 1e-14; !(this.#factor = choleskyFactor(this.#schur)); share *= 100) {
      if (share > 1) return false;
      for (let j = 0; j < m; j++) S[j + j * m] *= 1 + share;
    }
    return true;
  }

  solve(vectors: KktVectors): void {
    const { operators } = this, { g, b, pull, z, y, values } = vectors, first = this.#first, weights = this.#weights;
    operators.addConstraintsTransposed(pull, g, -1, false);
    operators.recursion.solve(g, b, z);
    operators.multiplyConstraints(z, values);
    for (let i = first; i < weights.length; i++) {
      this.#nu.data[i - first] = weights[i] > 0 ? values[i] - pull[i] / weights[i] : 0;
    }
    this.#forces.set(solveWithCholesky(this.#factor!, this.#nu).data, first);
    operators.addConstraintsTransposed(this.#forces, g);
    operators.recursion.solve(g, b, z, y);
    operators.multiplyConstraints(z, values);
    // Taken from ν, an active row's value has no error for its large weight to amplify.
    for (let i = first; i < weights.length; i++) {
      if (weights[i] > 0) values[i] = (pull[i] + this.#forces[i]) / weights[i];
    }
  }

  condition(): number {
    return this.#stages.condition();
  }
}
