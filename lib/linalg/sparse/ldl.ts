// Multifrontal LDLᵀ (Duff and Reid, 1983), in a fixed order or with 1 × 1 and 2 × 2 pivots.
import { analyzeFronts, type Fronts } from "./fronts.ts";
import { columnIndices, type Pattern } from "./graph.ts";
import type { SparseMatrix } from "./matrix.ts";
import { Multifrontal } from "./multifrontal.ts";
import { equilibrateSymmetric } from "./symmetric_scaling.ts";

/** What all symmetric matrices of one pattern share. */
export interface LdlAnalysis extends Pattern {
  readonly fronts: Fronts;
}

/** Keeps the analysed order, in which every quasi-definite matrix has a factorisation (Vanderbei, 1995). */
export interface StaticPivoting {
  /** The expected sign of each row's pivot, 1 or −1. */
  signs: ArrayLike<number>;
  /** A pivot is replaced unless its product with its sign exceeds this. @default {1e-13} */
  tiny?: number;
  /** The size of the pivot put in its place. @default {2e-7} */
  replacement?: number;
}

/** Equilibrates the matrix and chooses stable pivots, which show its inertia. */
export interface ThresholdPivoting {
  signs?: undefined;
  /** Entries of L stay below its reciprocal. At most 0.5; smaller is sparser and less stable. @default {0.01} */
  threshold?: number;
  /** A column of the equilibrated matrix that falls to this size counts as a zero eigenvalue. @default {1e-14} */
  tiny?: number;
}

/** The outcome of a factorisation. The first three numbers are the inertia of the matrix, as regularised. */
export interface LdlReport {
  positive: number;
  negative: number;
  zero: number;
  /** Pivots that static pivoting replaced. */
  regularized: number;
  /** How many times threshold pivoting passed a pivot on to a later front. */
  delays: number;
  /** False if a value or a pivot was infinite or NaN. The factors and the counts then mean nothing. */
  finite: boolean;
}

/** Plans the factorisation of symmetric matrices from the pattern of their lower triangle. The diagonal may have gaps. */
export function analyzeLdl(lower: SparseMatrix): LdlAnalysis {
  const { cols: size, columnStarts, rowIndices: rows } = lower;
  if (lower.rows !== size) {
    throw new TypeError(`Cannot factor the matrix as it must be square: it is ${lower.rows} × ${size}`);
  }
  const cols = columnIndices(columnStarts), above = rows.findIndex((i, k) => i < cols[k]);
  if (above >= 0) {
    const place = `(${rows[above]}, ${cols[above]})`;
    throw new TypeError(`Cannot factor the matrix as only its lower triangle may be stored: it has entry ${place}`);
  }
  return { size, rows, cols, fronts: analyzeFronts({ size, rows, cols }) };
}

/** The LDLᵀ factors of one symmetric matrix at a time. */
export class SparseLdl {
  readonly #engine: Multifrontal;
  readonly #values: number;
  readonly #signs: number;
  /** The two bands of D⁻¹. */
  readonly #diagonal: number;
  readonly #subdiagonal: number;
  readonly #scales: Float64Array;
  /** Where solves work, or 0 before there are factors. */
  #solution = 0;
  readonly #forwards: (first: number, end: number) => void;
  readonly #backwards: (first: number, end: number) => void;

  constructor(readonly analysis: LdlAnalysis) {
    const { workspace, kernels } = this.#engine = new Multifrontal(analysis.fronts);
    this.#values = workspace.allocate(analysis.rows.length);
    this.#signs = workspace.allocateInts(analysis.size);
    this.#diagonal = workspace.allocate(analysis.size);
    this.#subdiagonal = workspace.allocate(analysis.size);
    this.#scales = new Float64Array(analysis.size);
    this.#forwards = (first, end) => kernels.solveForwards(false, false, first, end);
    this.#backwards = (first, end) => kernels.solveBackwards(false, false, first, end);
  }

  /** The memory held, apart from the shared analysis. */
  get bytes(): number {
    return 8 * this.#engine.workspace.top + this.#scales.byteLength;
  }

  /** Factors the matrix with these values, in the order of the analysed triangle's `values`. */
  factor(values: Float64Array, options: StaticPivoting | ThresholdPivoting = {}): LdlReport {
    const engine = this.#engine, { kernels } = engine, { size, rows } = this.analysis;
    requireLength("values", values, rows.length);
    if (options.signs) this.#prepareStatic(values, options);
    else this.#prepareThreshold(values, options);
    this.#solution = 0;
    engine.factor(this.#values, 1, kernels.factorLdl);
    this.#solution = engine.scratch(size + kernels.longestBorder());
    kernels.startSolving(this.#solution, 1, this.#solution + size);
    const negative = kernels.negativeCount(), zero = kernels.zeroPivotCount();
    return {
      positive: size - negative - zero,
      negative,
      zero,
      regularized: kernels.replacedCount(),
      delays: kernels.delayCount(),
      finite: !kernels.hasOverflowed(),
    };
  }

  /** x ← A⁻¹x. The unknown of a zero pivot becomes zero, which solves a singular system if it is consistent. */
  solve(x: Float64Array): void {
    const engine = this.#engine, { f64, i32 } = engine.workspace, { size } = this.analysis;
    const y = this.#solution, order = engine.rowOrder, scales = this.#scales;
    if (y === 0) throw new TypeError("Cannot solve as no matrix has been factored");
    requireLength("x", x, size);
    for (let k = 0; k < size; k++) f64[y + k] = scales[i32[order + k]] * x[i32[order + k]];
    engine.upwards(this.#forwards);
    for (let k = 0, fromAbove = 0; k < size; k++) {
      const entry = f64[y + k], coupling = f64[this.#subdiagonal + k];
      f64[y + k] = fromAbove + f64[this.#diagonal + k] * entry + (coupling === 0 ? 0 : coupling * f64[y + k + 1]);
      fromAbove = coupling * entry;
    }
    engine.downwards(this.#backwards);
    for (let k = 0; k < size; k++) x[i32[order + k]] = scales[i32[order + k]] * f64[y + k];
  }

  #prepareStatic(values: Float64Array, { signs, tiny = 1e-13, replacement = 2e-7 }: StaticPivoting): void {
    const { kernels, workspace: { f64, i32 } } = this.#engine, { order } = this.analysis.fronts;
    requireLength("signs", signs, order.length);
    for (let k = 0; k < order.length; k++) i32[this.#signs + k] = signs[order[k]] < 0 ? -1 : 1;
    f64.set(values, this.#values);
    this.#scales.fill(1);
    kernels.startLdl(this.#diagonal, this.#subdiagonal, this.#signs, 0, tiny, replacement);
  }

  #prepareThreshold(values: Float64Array, { threshold = 0.01, tiny = 1e-14 }: ThresholdPivoting): void {
    if (!(threshold > 0 && threshold <= 0.5)) {
      throw new RangeError(`Cannot factor the matrix as threshold must lie in (0, 0.5]: it is ${threshold}`);
    }
    const { kernels, workspace: { f64 } } = this.#engine, scaled = f64.subarray(this.#values);
    equilibrateSymmetric(this.analysis, values, this.#scales, scaled);
    kernels.startLdl(this.#diagonal, this.#subdiagonal, 0, threshold, tiny, 0);
  }
}

function requireLength(name: string, list: ArrayLike<number>, length: number): void {
  if (list.length === length) return;
  throw new TypeError(`Cannot use the LDLᵀ factors as ${name} must have length ${length}: it has ${list.length}`);
}
