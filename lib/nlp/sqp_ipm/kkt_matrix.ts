// The matrix of (19), [H + diagonal, Jᵀ; J, diagonal], with its factors.
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { analyzeLdl, SparseLdl } from "../../linalg/sparse/ldl.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { axpy, dot, maxNorm } from "../../linalg/vector.ts";
import type { Curvature } from "./curvature.ts";
import type { SqpIpmSettings, SymmetricSolver } from "./options.ts";

/** Pivoting starts lax, which keeps the factors sparse, and is tightened when refinement fails. */
const THRESHOLDS = [1e-8, 1e-6, 1e-4, 1e-2, 0.1];
const REFINED = 1e-11, MAX_REFINEMENTS = 8;

export class KktMatrix {
  factorizations = 0;
  readonly #lower: SparseMatrix;
  /** For each stored entry, its place in H (in the first n rows) or in J; −1 for a diagonal that H lacks. */
  readonly #sources: Int32Array;
  readonly #solver: SymmetricSolver;
  #strictness = 0;
  /** The columns of the update after a solve with the sparse part, and the small matrix of (21). */
  readonly #solved: Float64Array[] = [];
  #capacitance: DenseLu | undefined;
  readonly #residual: Float64Array;
  readonly #previous: Float64Array;

  /** Fixed variables keep only their diagonal. */
  constructor(
    readonly curvature: Curvature,
    J: SparseMatrix,
    fixed: Uint8Array,
    custom: SqpIpmSettings["linearSolver"],
  ) {
    const { H } = curvature, n = J.cols, size = n + J.rows;
    const starts = new Int32Array(size + 1), rows: number[] = [], sources: number[] = [];
    for (let j = 0; j < size; starts[++j] = rows.length) {
      sources[rows.push(j) - 1] = -1;
      if (j >= n || fixed[j]) continue;
      for (let k = H.columnStarts[j]; k < H.columnStarts[j + 1]; k++) {
        const i = H.rowIndices[k];
        if (i === j) sources[starts[j]] = k;
        else if (i > j && !fixed[i]) sources[rows.push(i) - 1] = k;
      }
      for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) sources[rows.push(n + J.rowIndices[k]) - 1] = k;
    }
    this.#lower = new SparseMatrix(size, size, starts, Int32Array.from(rows), new Float64Array(rows.length));
    this.#sources = Int32Array.from(sources);
    this.#solver = custom ? custom(this.#lower) : this.#sparseLdl();
    if (custom) this.#strictness = THRESHOLDS.length - 1;
    this.#residual = new Float64Array(size);
    this.#previous = new Float64Array(size);
  }

  /** Factors the sparse part, with or without H, and returns its inertia. */
  factor(J: SparseMatrix, diagonal: Float64Array, withHessian: boolean): { negative: number; zero: number } {
    const { columnStarts, rowIndices, values } = this.#lower, sources = this.#sources, h = this.curvature.H.values;
    for (let k = 0; k < values.length; k++) {
      const source = sources[k];
      values[k] = source < 0 ? 0 : rowIndices[k] >= J.cols ? J.values[source] : withHessian ? h[source] : 0;
    }
    for (let j = 0; j < diagonal.length; j++) values[columnStarts[j]] += diagonal[j];
    this.factorizations++;
    this.#capacitance = undefined;
    return this.#solver.factor(values);
  }

  /** Makes later solves include the limited-memory update, by Sherman, Morrison and Woodbury's formula (21). */
  includeUpdate(): void {
    const { U, V } = this.curvature, columns = [...U, ...V], rank = columns.length, small = new Matrix(rank, rank);
    if (rank === 0) return;
    columns.forEach((column, k) => {
      const solved = (this.#solved[k] ??= new Float64Array(this.#residual.length)).fill(0);
      solved.set(column);
      this.#solver.solve(solved);
      for (let l = 0; l <= k; l++) small.data[k + l * rank] = small.data[l + k * rank] = dot(columns[l], solved);
      small.data[k + k * rank] += k < U.length ? 1 : -1;
    });
    this.#capacitance = new DenseLu(small);
  }

  /** Asks for more stable pivots from now on. False if there are none to be had. */
  tighten(): boolean {
    return this.#strictness < THRESHOLDS.length - 1 && ++this.#strictness > 0;
  }

  /** Solves with iterative refinement, and returns the relative residual. */
  solve(rhs: Float64Array, x: Float64Array): number {
    const residual = this.#residual, size = maxNorm(rhs);
    x.fill(0);
    if (size === 0) return 0;
    residual.set(rhs);
    let error = Infinity;
    for (let pass = 0; pass <= MAX_REFINEMENTS && error > REFINED; pass++) {
      this.#previous.set(x);
      this.#applyInverse(residual);
      axpy(1, residual, x);
      this.#findResidual(rhs, x);
      const before = error;
      error = maxNorm(residual) / (size + Math.min(maxNorm(x), 1e6 * size));
      if (error < 0.5 * before) continue;
      if (error < before || pass === 0) break;
      x.set(this.#previous);
      return before;
    }
    return error;
  }

  #applyInverse(x: Float64Array): void {
    this.#solver.solve(x);
    if (!this.#capacitance) return;
    const { U, V } = this.curvature, products = Float64Array.from([...U, ...V], (column) => dot(column, x));
    const { data: weights } = this.#capacitance.solve(new Matrix(products.length, 1, products));
    for (let k = 0; k < weights.length; k++) axpy(-weights[k], this.#solved[k], x);
  }

  #findResidual(rhs: Float64Array, x: Float64Array): void {
    const { columnStarts, rowIndices, values } = this.#lower, residual = this.#residual;
    residual.set(rhs);
    for (let j = 0; j < x.length; j++) {
      const xj = x[j];
      let sum = values[columnStarts[j]] * xj;
      for (let k = columnStarts[j] + 1; k < columnStarts[j + 1]; k++) {
        sum += values[k] * x[rowIndices[k]];
        residual[rowIndices[k]] -= values[k] * xj;
      }
      residual[j] -= sum;
    }
    if (this.#capacitance) this.curvature.addLowRank(-1, x, residual);
  }

  #sparseLdl(): SymmetricSolver {
    const ldl = new SparseLdl(analyzeLdl(this.#lower));
    return {
      factor: (values) => {
        const report = ldl.factor(values, { threshold: THRESHOLDS[this.#strictness], tiny: 1e-20 });
        return report.finite ? report : { negative: 0, zero: values.length };
      },
      solve: (x) => ldl.solve(x),
    };
  }
}
