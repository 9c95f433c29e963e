import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { Cone } from "../interior/cone.ts";
import type { InteriorPoint } from "../interior/loop.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import { NonnegativeCone } from "../interior/nonnegative_cone.ts";
import { SecondOrderCone } from "../interior/second_order_cone.ts";
import type { Conic } from "./problem.ts";
import { QuasidefiniteSolver } from "./quasidefinite.ts";

/** What stands for the unknown of a row that is eliminated here, and of one whose cone is not among those given. */
const BOUND = -1, ABSENT = -2;

/**
 * The Newton system for zero, nonnegative and second-order cones, as one sparse symmetric matrix. An inequality on a
 * single variable is eliminated into that variable's diagonal entry. A second-order cone adds two unknowns that keep
 * its block sparse (Domahidi, Chu and Boyd, 2013).
 */
export class SparseNewtonSystem implements NewtonSystem {
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly applyH?: (x: Float64Array, out: Float64Array) => void;
  readonly solver: QuasidefiniteSolver;
  #problem: Conic;
  /** The unknown of each row, or BOUND. */
  readonly #unknownOfRow: Int32Array;
  /** Three numbers for each bound: its row, its column and the index of its entry in A. */
  readonly #bounds: Int32Array;
  readonly #hessianDiagonal: Float64Array;
  /** The diagonal of WᵀW, by row, for the inequalities. */
  readonly #ratios: Float64Array;
  readonly #work: Float64Array;

  constructor(problem: Conic, readonly cones: readonly Cone[]) {
    const { H, A } = this.#problem = problem, { rows: m, cols: n } = A;
    this.c = new Float64Array(n);
    this.b = new Float64Array(m);
    if (H.values.length > 0) this.applyH = (x, out) => addTransposedProduct(1, this.#problem.H, x, out.fill(0));
    const counts = new Int32Array(m), unknownOfRow = this.#unknownOfRow = new Int32Array(m).fill(ABSENT);
    for (let k = 0; k < A.rowIndices.length; k++) counts[A.rowIndices[k]]++;
    let order = n, coneEntries = 0;
    for (const cone of cones) {
      const separable = cone instanceof NonnegativeCone;
      for (let i = cone.start; i < cone.start + cone.size; i++) {
        unknownOfRow[i] = separable && counts[i] === 1 ? BOUND : order++;
      }
      if (cone instanceof SecondOrderCone) order += 2, coneEntries += 2 * cone.size;
    }
    this.#bounds = new Int32Array(3 * unknownOfRow.reduce((sum, unknown) => sum + (unknown === BOUND ? 1 : 0), 0));
    this.#hessianDiagonal = new Float64Array(n);
    this.#ratios = new Float64Array(m);
    this.#work = new Float64Array(order);
    this.solver = this.#analyze(order, order + H.values.length + A.values.length + coneEntries);
    this.load(problem);
  }

  /** Takes the values of a problem with the same pattern and cones. */
  load(problem: Conic): void {
    const { H, c, A, b } = this.#problem = problem, { values, columnStarts } = this.solver.lower;
    this.c.set(c);
    this.b.set(b);
    this.solver.reset();
    for (let j = 0; j < c.length; j++) {
      let next = columnStarts[j] + 1;
      for (let k = H.columnStarts[j]; k < H.columnStarts[j + 1]; k++) {
        if (H.rowIndices[k] === j) this.#hessianDiagonal[j] = H.values[k];
        else if (H.rowIndices[k] > j) values[next++] = H.values[k];
      }
      for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) {
        if (this.#unknownOfRow[A.rowIndices[k]] !== BOUND) values[next++] = A.values[k];
      }
    }
  }

  applyA(x: Float64Array, out: Float64Array): void {
    addProduct(1, this.#problem.A, x, out.fill(0));
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    addTransposedProduct(1, this.#problem.A, y, out.fill(0));
  }

  /** Asks of the linear solves an error well below the residuals, or else one too small to show in the gap. */
  setAccuracy(loop: InteriorPoint): void {
    const { solver } = this, { x, y, tau, kappa } = loop.point, gap = loop.sy + tau * kappa;
    let xSum = tau, ySum = tau;
    for (let j = 0; j < x.length; j++) xSum += Math.abs(x[j]);
    for (let i = 0; i < y.length; i++) ySum += Math.abs(y[i]);
    // Regularisation errs in proportion to the unknowns, so the larger group gets less of it.
    solver.balance = Math.sqrt(ySum / xSum);
    // Near a certificate one of x and y vanishes, and the residuals must be small beside the other.
    if (loop.options.homogeneous) xSum = ySum = Math.max(xSum, ySum);
    solver.firstAccuracy = 1e-3 * Math.max(maxNorm(loop.dualResidual), gap / xSum, 1e-12 * tau);
    solver.secondAccuracy = 1e-3 * Math.max(maxNorm(loop.primalResidual), gap / ySum, 1e-12 * tau);
  }

  factor(): boolean {
    const { values, columnStarts } = this.solver.lower, unknownOfRow = this.#unknownOfRow, ratios = this.#ratios;
    const bounds = this.#bounds, entries = this.#problem.A.values, diagonal = this.#hessianDiagonal;
    for (let j = 0; j < diagonal.length; j++) values[columnStarts[j]] = diagonal[j];
    for (const cone of this.cones) {
      if (cone instanceof SecondOrderCone) this.#writeSecondOrder(cone);
      if (!(cone instanceof NonnegativeCone)) continue;
      ratios.set(cone.ratios, cone.start);
      for (let i = cone.start, end = i + cone.size; i < end; i++) {
        if (unknownOfRow[i] !== BOUND) values[columnStarts[unknownOfRow[i]]] = -ratios[i];
      }
    }
    for (let k = 0; k < bounds.length; k += 3) {
      const entry = entries[bounds[k + 2]];
      values[columnStarts[bounds[k + 1]]] += entry * entry / ratios[bounds[k]];
    }
    return this.solver.factor();
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    const work = this.#work, unknownOfRow = this.#unknownOfRow, bounds = this.#bounds, ratios = this.#ratios;
    const entries = this.#problem.A.values;
    work.fill(0, x.length).set(x);
    for (let i = 0; i < y.length; i++) if (unknownOfRow[i] >= 0) work[unknownOfRow[i]] = y[i];
    for (let k = 0; k < bounds.length; k += 3) {
      work[bounds[k + 1]] += entries[bounds[k + 2]] * y[bounds[k]] / ratios[bounds[k]];
    }
    this.solver.solve(work, rough);
    for (let j = 0; j < x.length; j++) x[j] = work[j];
    for (let i = 0; i < y.length; i++) if (unknownOfRow[i] >= 0) y[i] = work[unknownOfRow[i]];
    for (let k = 0; k < bounds.length; k += 3) {
      const i = bounds[k];
      y[i] = (entries[bounds[k + 2]] * x[bounds[k + 1]] - y[i]) / ratios[i];
    }
  }

  /** Lays out the lower triangle, each column with its diagonal entry first. */
  #analyze(order: number, capacity: number): QuasidefiniteSolver {
    const { H, A } = this.#problem, n = A.cols, unknownOfRow = this.#unknownOfRow;
    const starts = new Int32Array(order + 1), rows = new Int32Array(capacity);
    const signs = new Int8Array(order).fill(1, 0, n).fill(-1, n);
    /** For the unknowns of a second-order cone's rows, the first of its two extra ones. */
    const extra = new Int32Array(order);
    for (const cone of this.cones) {
      if (!(cone instanceof SecondOrderCone)) continue;
      const first = unknownOfRow[cone.start], end = first + cone.size;
      extra.fill(end, first, end);
      signs[end + 1] = 1;
    }
    for (let j = 0, next = 0, bound = 0; j < order; starts[++j] = next) {
      rows[next++] = j;
      if (extra[j] > 0) rows[next++] = extra[j], rows[next++] = extra[j] + 1;
      if (j >= n) continue;
      for (let k = H.columnStarts[j]; k < H.columnStarts[j + 1]; k++) {
        if (H.rowIndices[k] > j) rows[next++] = H.rowIndices[k];
      }
      for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) {
        const i = A.rowIndices[k];
        if (unknownOfRow[i] !== BOUND) rows[next++] = unknownOfRow[i];
        else this.#bounds[bound++] = i, this.#bounds[bound++] = j, this.#bounds[bound++] = k;
      }
    }
    const lower = new SparseMatrix(order, order, starts, rows.slice(0, starts[order]), new Float64Array(starts[order]));
    return new QuasidefiniteSolver(lower, signs, n);
  }

  /** Writes W² = η²(D + uuᵀ − vvᵀ), where D = diag(d, 1, …, 1) and D − vvᵀ is positive definite. */
  #writeSecondOrder({ start, size, w, eta }: SecondOrderCone): void {
    const { values, columnStarts } = this.solver.lower, first = this.#unknownOfRow[start];
    const squares = 2 * w[0] * w[0] - 1, d = 0.5 / squares, u0 = Math.sqrt(squares - d), u1 = 2 * w[0] / u0;
    const v1 = Math.sqrt(2 * (1 + d) / (squares - d));
    for (let k = 0; k < size; k++) {
      const place = columnStarts[first + k];
      values[place] = -eta * eta * (k === 0 ? d : 1);
      values[place + 1] = k === 0 ? 0 : eta * v1 * w[k];
      values[place + 2] = eta * (k === 0 ? u0 : u1 * w[k]);
    }
    values[columnStarts[first + size]] = -1;
    values[columnStarts[first + size + 1]] = 1;
  }
}
