// Multifrontal LU with threshold partial pivoting and delayed pivots (Duff and Reid, 1984).
import { ComplexMatrix } from "../complex_matrix.ts";
import { Matrix } from "../dense/matrix.ts";
import { Triplets } from "./build.ts";
import { analyzeFronts, type Fronts } from "./fronts.ts";
import { columnIndices, inversePermutation, lookUp } from "./graph.ts";
import { matchRows } from "./matching.ts";
import type { SparseMatrix } from "./matrix.ts";
import { inBatches, Multifrontal } from "./multifrontal.ts";
import { estimateOneNorm } from "./norm_estimate.ts";

/** A pivot is at least this fraction of the largest entry left in its column. */
const PIVOT_THRESHOLD = 0.1;
/** Most doubles of each row that one pass of a solve carries. */
const SOLVE_WIDTH = 32;

/** What all matrices of one pattern share. */
export interface LuAnalysis {
  readonly size: number;
  readonly columnStarts: Int32Array;
  readonly rowIndices: Int32Array;
  readonly fronts: Fronts;
  /** The row matched to each column of `fronts.order`. */
  readonly matchedRows: Int32Array;
}

/** `A[rowOrder[i], columnOrder[j]]` is entry (i, j) of L·U, and L has a unit diagonal. */
export interface SparseTriangles {
  L: SparseMatrix;
  U: SparseMatrix;
  rowOrder: Int32Array;
  columnOrder: Int32Array;
}

/** Plans the factorisation of matrices with the pattern of A. Its values should be typical: they affect only speed. */
export function analyzeLu(A: SparseMatrix): LuAnalysis {
  const { cols: size, columnStarts, rowIndices } = A;
  if (A.rows !== size) throw new TypeError(`Cannot factor the matrix as it must be square: it is ${A.rows} × ${size}`);
  const rowOf = matchRows(A), rows = lookUp(inversePermutation(rowOf), rowIndices);
  const fronts = analyzeFronts({ size, rows, cols: columnIndices(columnStarts) });
  return { size, columnStarts, rowIndices, fronts, matchedRows: lookUp(rowOf, fronts.order) };
}

/** The LU factors of one real or complex matrix at a time, after scaling its rows and columns by powers of two. */
export class SparseLu {
  /** Whether a pivot was zero or not finite. Solves then give infinities or NaN. */
  singular = false;
  readonly #engine: Multifrontal;
  readonly #columnStarts: number;
  readonly #rowIndices: number;
  readonly #values: number;
  readonly #rowScales: number;
  readonly #columnScales: number;
  /** Doubles for each entry of the factors, or 0 before there are any. */
  #width: 0 | 1 | 2 = 0;
  #scaledNorm = 0;

  constructor(readonly analysis: LuAnalysis) {
    const { workspace, kernels } = this.#engine = new Multifrontal(analysis.fronts, analysis.matchedRows);
    kernels.setExpansionBuffer(workspace.allocate(kernels.expansionLength()));
    this.#columnStarts = workspace.putInts(analysis.columnStarts);
    this.#rowIndices = workspace.putInts(analysis.rowIndices);
    this.#values = workspace.allocate(2 * analysis.rowIndices.length);
    this.#rowScales = workspace.allocate(analysis.size);
    this.#columnScales = workspace.allocate(analysis.size);
  }

  /** The memory held, apart from the shared analysis. */
  get bytes(): number {
    return 8 * this.#engine.workspace.top;
  }

  /** How many times a pivot was passed on to a later front. */
  get delays(): number {
    return this.#engine.kernels.delayCount();
  }

  /** Factors the matrix with these values, in the order of the analysed matrix's `values`. */
  factor(re: Float64Array, im?: Float64Array): void {
    const engine = this.#engine, { kernels, workspace: { f64 } } = engine, count = this.analysis.rowIndices.length;
    for (const { length } of [re, im ?? re]) {
      if (length === count) continue;
      throw new TypeError(`Cannot factor the matrix as its pattern has ${count} entries: ${length} values were given`);
    }
    const complex = im !== undefined, width = complex ? 2 : 1;
    if (complex) interleave(re, im, f64.subarray(this.#values));
    else f64.set(re, this.#values);
    this.#width = 0;
    this.#equilibrate(complex);
    engine.factor(this.#values, width, (first, end) => kernels.factorLu(complex, PIVOT_THRESHOLD, first, end));
    this.singular = kernels.zeroPivotCount() > 0 || !Number.isFinite(this.#scaledNorm);
    this.#width = width;
  }

  /** A⁻¹B, or A⁻ᵀB, for real factors. */
  solve(B: Matrix, transposed = false): Matrix {
    this.#requireReal();
    return this.#solve([B], transposed, true)[0];
  }

  /** A⁻¹B, or A⁻ᵀB with no conjugate, for B = re + i·im. */
  solveComplex(re: Matrix, im: Matrix | undefined, transposed = false): ComplexMatrix<Matrix> {
    const zeros = (): Matrix => new Matrix(re.rows, re.cols);
    if (im === undefined && this.#width === 1) return new ComplexMatrix(this.solve(re, transposed), zeros());
    const [X, Y] = this.#solve([re, im ?? zeros()], transposed, true);
    return new ComplexMatrix(X, Y);
  }

  /**
   * An estimate of 1 / (‖S‖₁ ‖S⁻¹‖₁) for the scaled matrix S, from a few solves. It errs on the large side, and is
   * near the unit roundoff or below for a matrix that is singular to working precision.
   */
  reciprocalCondition(): number {
    const n = this.analysis.size;
    if (this.singular || n === 0) return this.singular ? 0 : 1;
    const norm = estimateOneNorm(n, this.#width === 2, (x, transposed) => this.#solve(x, transposed, false));
    return 1 / (this.#scaledNorm * norm) || 0;
  }

  /** The real factors as sparse matrices, with the scaling undone. */
  triangles(): SparseTriangles {
    this.#requireReal();
    const engine = this.#engine, { workspace } = engine, { f64, i32 } = workspace, n = this.analysis.size;
    const rowOrder = workspace.takeInts(engine.rowOrder, n), columnOrder = workspace.takeInts(engine.columnOrder, n);
    const rowScale = Float64Array.from(rowOrder, (i) => f64[this.#rowScales + i]);
    const columnScale = Float64Array.from(columnOrder, (j) => f64[this.#columnScales + j]);
    const L = new Triplets(n, n), U = new Triplets(n, n);
    for (const { firstPivot, pivots, size, places, panel } of engine.factoredFronts()) {
      const rowPanel = panel + size * pivots;
      for (let k = 0; k < pivots; k++) {
        const pivot = firstPivot + k;
        L.add(pivot, pivot, 1);
        for (let l = k; l < size; l++) {
          const i = i32[places + l], j = i32[places + size + l], lower = f64[panel + l + k * size];
          const upper = f64[l < pivots ? panel + k + l * size : rowPanel + l - pivots + k * (size - pivots)];
          if (l > k && lower !== 0) L.add(i, pivot, lower * rowScale[pivot] / rowScale[i]);
          if (upper !== 0) U.add(pivot, j, upper / columnScale[j] / rowScale[pivot]);
        }
      }
    }
    return { L: L.toSparse(), U: U.toSparse(), rowOrder, columnOrder };
  }

  #requireReal(): void {
    if (this.#width !== 1) throw new TypeError("Cannot use real LU factors as no real matrix has been factored last");
  }

  #equilibrate(complex: boolean): void {
    const { kernels, workspace: { f64 } } = this.#engine, n = this.analysis.size;
    const starts = this.#columnStarts, rows = this.#rowIndices, values = this.#values, rowScales = this.#rowScales;
    f64.fill(0, rowScales, rowScales + n);
    inBatches(this.analysis.rowIndices.length, (first, end) => {
      kernels.measureRows(complex, first, end, rows, values, rowScales);
    });
    inBatches(n, (first, end) => kernels.invertSizes(rowScales + first, rowScales + end));
    this.#scaledNorm = 0;
    inBatches(n, (first, end) => {
      const norm = kernels.scaleColumns(complex, first, end, starts, rows, values, rowScales, this.#columnScales);
      this.#scaledNorm = Math.max(this.#scaledNorm, norm);
    });
  }

  /** Solves for one real part, or a real and an imaginary one, with the matrix as given or as it was scaled. */
  #solve(parts: Matrix[], transposed: boolean, unscaled: boolean): Matrix[] {
    const engine = this.#engine, { kernels, workspace } = engine, n = this.analysis.size, { cols } = parts[0];
    if (this.#width === 0) throw new TypeError("Cannot solve as no matrix has been factored");
    for (const B of parts) {
      if (B.rows === n && B.cols === cols) continue;
      throw new TypeError(`Cannot solve as the right-hand side must be ${n} × ${cols}: it is ${B.rows} × ${B.cols}`);
    }
    const sides = [[engine.rowOrder, this.#rowScales], [engine.columnOrder, this.#columnScales]];
    const [[orderIn, scalesIn], [orderOut, scalesOut]] = transposed ? sides.reverse() : sides;
    const solutions = parts.map(() => new Matrix(n, cols)), complex = this.#width === 2;
    const perPass = SOLVE_WIDTH / parts.length;
    for (let left = 0; left < cols; left += perPass) {
      // The kernels keep the right-hand sides row by row, real and imaginary parts side by side.
      const count = Math.min(perPass, cols - left), lanes = count * parts.length;
      const x = engine.scratch(lanes * (2 * n + kernels.longestBorder())), staged = x + lanes * n;
      const stagedPart = (k: number): number => staged + k * count * n;
      parts.forEach((B, k) => workspace.f64.set(B.data.subarray(left * n, (left + count) * n), stagedPart(k)));
      kernels.startSolving(x, lanes, staged + lanes * n);
      inBatches(n, (first, end) => kernels.loadRows(first, end, orderIn, unscaled ? scalesIn : 0, staged, count));
      engine.upwards((first, end) => kernels.solveForwards(complex, transposed, first, end));
      engine.downwards((first, end) => kernels.solveBackwards(complex, transposed, first, end));
      inBatches(n, (first, end) => kernels.storeRows(first, end, orderOut, unscaled ? scalesOut : 0, staged, count));
      solutions.forEach((X, k) => X.data.set(workspace.f64.subarray(stagedPart(k), stagedPart(k + 1)), left * n));
    }
    return solutions;
  }
}

function interleave(re: Float64Array, im: Float64Array, pairs: Float64Array): void {
  for (let k = 0; k < re.length; k++) {
    pairs[2 * k] = re[k];
    pairs[2 * k + 1] = im[k];
  }
}
