// The dense baselines of Wahlgreen and Jørgensen, §5.2. Each iteration costs O(N³).
import { asColumn, column, diagonalOf, scaled, setBlock } from "../../linalg/dense/blocks.ts";
import { choleskyFactor } from "../../linalg/dense/cholesky.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import { axpy } from "../../linalg/vector.ts";
import type { StageOperators } from "../stage/operators.ts";
import { conditionNumber, type KktVectors, type StageKkt } from "./kkt.ts";

/** An input with neither cost nor effect would make the matrix singular. */
const IDLE_PIVOT = 1e-13;

/** LU of a matrix, or of P⁻¹ times it with P = diag + γ as in (21). */
class ScaledLu {
  readonly matrix: Matrix;
  readonly lu: DenseLu;
  readonly #scales: Float64Array | undefined;

  constructor(M: Matrix, gamma: number | undefined) {
    this.#scales = gamma === undefined ? undefined : diagonalOf(M).map((entry) => 1 / (entry + gamma));
    this.matrix = scaled(M, this.#scales);
    this.lu = new DenseLu(this.matrix);
  }

  solve(v: Float64Array): Float64Array {
    return this.lu.solve(scaled(asColumn(v), this.#scales)).data;
  }
}

/** What both dense modes share. `gamma` turns the preconditioner on. */
abstract class DenseKkt implements StageKkt {
  protected factored?: ScaledLu;
  protected readonly weights: Float64Array;
  readonly #values: Float64Array;

  constructor(readonly operators: StageOperators, readonly gamma?: number) {
    this.weights = new Float64Array(operators.qp.lower.length);
    this.#values = new Float64Array(this.weights.length);
  }

  protected abstract assemble(): Matrix;
  abstract solve(vectors: KktVectors): void;

  /** out ← (H + Gᵀ diag(weights) G) z. */
  protected multiplyWeighted(z: Float64Array, out: Float64Array): void {
    const { operators, weights } = this, values = this.#values;
    operators.multiplyHessian(z, out);
    operators.multiplyConstraints(z, values);
    for (let i = 0; i < values.length; i++) values[i] *= weights[i];
    operators.addConstraintsTransposed(values, out);
  }

  factor(weights: Float64Array): boolean {
    this.weights.set(weights);
    this.factored = new ScaledLu(this.assemble(), this.gamma);
    return !this.factored.lu.singular;
  }

  condition(): number {
    return conditionNumber(this.factored!.matrix);
  }
}

/** The whole augmented matrix (20). */
export class AugmentedKkt extends DenseKkt {
  protected assemble(): Matrix {
    const { recursion } = this.operators, { variableCount: n, stateCount: m } = recursion.layout;
    const M = new Matrix(n + m, n + m), E = new Matrix(m, n), unit = new Float64Array(n);
    for (let j = 0; j < n; j++) {
      unit.fill(0)[j] = 1;
      this.multiplyWeighted(unit, column(M, j));
      recursion.multiplyDynamics(unit, column(E, j));
      M.data[j + j * M.rows] ||= IDLE_PIVOT;
    }
    setBlock(M, n, 0, E);
    setBlock(M, 0, n, E.transpose());
    return M;
  }

  solve(vectors: KktVectors): void {
    const { g, b, pull, z, y, values } = vectors, { variableCount: n, stateCount: m } = this.operators.qp.layout;
    this.operators.addConstraintsTransposed(pull, g, -1);
    const solution = this.factored!.solve(new Float64Array(n + m).map((_, i) => i < n ? -g[i] : -b[i - n]));
    z.set(solution.subarray(0, n));
    y.set(solution.subarray(n));
    this.operators.multiplyConstraints(z, values);
  }
}

/** The baseline of Costantini and Görges: with H = L·Lᵀ, the costates solve a system in E H⁻¹Eᵀ. */
export class SchurKkt extends DenseKkt {
  #L = new Matrix(0, 0);
  /** L⁻¹Eᵀ. */
  #V = new Matrix(0, 0);

  protected assemble(): Matrix {
    const { recursion } = this.operators, { variableCount: n, stateCount: m } = recursion.layout;
    const H = new Matrix(n, n), E = new Matrix(m, n), unit = new Float64Array(n);
    for (let j = 0; j < n; j++) {
      unit.fill(0)[j] = 1;
      this.multiplyWeighted(unit, column(H, j));
      recursion.multiplyDynamics(unit, column(E, j));
    }
    const L = choleskyFactor(H);
    if (!L) return new Matrix(m, m);
    this.#L = L;
    this.#V = solveTriangular(L, E.transpose(), { lower: true });
    return multiply(this.#V, this.#V, "TN");
  }

  solve(vectors: KktVectors): void {
    const { g, b, pull, z, y, values } = vectors, L = this.#L, V = this.#V;
    this.operators.addConstraintsTransposed(pull, g, -1);
    const h = solveTriangular(L, asColumn(g.slice(0, L.rows)), { lower: true });
    const costates = this.factored!.solve(multiply(V, h, "TN").data.map((entry, i) => b[i] - entry));
    const gradient = h.plus(multiply(V, asColumn(costates)));
    z.set(solveTriangular(L, gradient.times(-1), { lower: true, transposed: true }).data);
    y.set(costates);
    this.operators.multiplyConstraints(z, values);
  }
}

/** The states eliminated by simulation, z = Z u + z₀. For an unstable plant Z grows exponentially with the horizon. */
export class CondensedKkt extends DenseKkt {
  #Z = new Matrix(0, 0);

  /** Overwrites the states of z by those that its inputs and the offsets produce. */
  #simulate(z: Float64Array, b: Float64Array): void {
    const { layout, stages } = this.operators.qp;
    for (let k = 0; k <= layout.horizon; k++) {
      const x = layout.x(z, k), { A, B } = stages[k - 1] ?? {};
      x.set(layout.block(b, k));
      if (A) layout.x(z, k - 1).forEach((entry, j) => axpy(entry, column(A, j), x));
      if (B) layout.u(z, k - 1).forEach((entry, j) => axpy(entry, column(B, j), x));
    }
  }

  protected assemble(): Matrix {
    const { layout } = this.operators.qp, n = layout.variableCount, inputs = n - layout.stateCount;
    const Z = this.#Z = new Matrix(n, inputs), HZ = new Matrix(n, inputs), none = new Float64Array(layout.stateCount);
    for (let k = 0, j = 0; k < layout.horizon; k++) {
      for (let i = 0; i < layout.inputs[k]; i++, j++) {
        column(Z, j)[layout.inputStart(k) + i] = 1;
        this.#simulate(column(Z, j), none);
        this.multiplyWeighted(column(Z, j), column(HZ, j));
      }
    }
    const M = multiply(Z, HZ, "TN");
    for (let j = 0; j < inputs; j++) M.data[j + j * inputs] ||= IDLE_PIVOT;
    return M;
  }

  solve(vectors: KktVectors): void {
    const { g, b, pull, z, y, values } = vectors, { layout, stages } = this.operators.qp;
    const point = new Float64Array(layout.variableCount), gradient = new Float64Array(point.length);
    const updateGradient = (): void => {
      this.multiplyWeighted(point, gradient);
      for (let j = 0; j < gradient.length; j++) gradient[j] += g[j];
    };
    this.operators.addConstraintsTransposed(pull, g, -1);
    this.#simulate(point, b);
    updateGradient();
    const u = this.factored!.solve(multiply(this.#Z, asColumn(gradient), "TN").data);
    axpy(-1, multiply(this.#Z, asColumn(u)).data, point);
    updateGradient();
    for (let k = layout.horizon; k >= 0; k--) {
      const costate = layout.block(y, k), { A } = stages[k];
      costate.set(layout.x(gradient, k));
      if (A && k < layout.horizon) axpy(1, multiply(A, asColumn(layout.block(y, k + 1)), "TN").data, costate);
    }
    z.set(point);
    this.operators.multiplyConstraints(z, values);
  }
}
