import { type Kernels, sparseModule } from "../kernels/wasm/sparse.js";
import { Workspace } from "../kernels/workspace.ts";
import type { Fronts } from "./fronts.ts";

/** Fronts, rows or entries for each call of a kernel. Short calls let the engine move to optimised code early. */
const BATCH = 256;
/** Integers in the kernels' record of a front: see assembly/sparse/state.ts. */
const RECORD_LENGTH = 4;

/** Visits consecutive ranges that cover the numbers below `count`. */
export function inBatches(count: number, visit: (first: number, end: number) => void): void {
  for (let first = 0; first < count; first += BATCH) visit(first, Math.min(first + BATCH, count));
}

/** A factored front as it lies in the workspace. Its rows and columns are known by their places in the pivot order. */
export interface FactoredFront {
  firstPivot: number;
  pivots: number;
  size: number;
  /** Index in `i32` of the places of its rows, which for LU those of its columns follow. */
  places: number;
  /** Index in `f64` of its pivot columns, which for LU the transposed border part of its pivot rows follows. */
  panel: number;
}

/** The workspace of one LU or LDLᵀ factorisation, and the passes over its fronts. */
export class Multifrontal {
  readonly workspace: Workspace = new Workspace();
  readonly kernels: Kernels = this.workspace.kernels(sparseModule);
  /** Indices in `i32` of the original row, and column, of each pivot. */
  readonly rowOrder: number;
  readonly columnOrder: number;
  readonly #count: number;
  readonly #records: number;
  readonly #expectedLength: number;
  /** The factors grow up from here, and the stack of contribution blocks down from the top of the workspace. */
  #arena = 0;

  /** `rowOfLabel` is the original row of each label. A symmetric matrix has none, and only its lower half is used. */
  constructor(fronts: Fronts, rowOfLabel?: Int32Array) {
    const { workspace, kernels } = this, size = fronts.order.length, symmetric = rowOfLabel === undefined;
    const put = (list: Int32Array): number => workspace.putInts(list);
    this.#count = fronts.count;
    this.#records = workspace.allocateInts(RECORD_LENGTH * fronts.count);
    this.#expectedLength = (symmetric ? 1.25 : 2.25) * fronts.factorEntries + fronts.border.length + size;
    this.columnOrder = workspace.allocateInts(size);
    this.rowOrder = symmetric ? this.columnOrder : workspace.allocateInts(size);
    const columnOfLabel = put(fronts.order);
    kernels.setTree(symmetric, put(fronts.pivotStarts), put(fronts.parent), this.#records);
    kernels.setBorders(put(fronts.borderStarts), put(fronts.border), put(fronts.placeInParent));
    kernels.setEntries(put(fronts.entryStarts), put(fronts.entries));
    kernels.setLabels(size, symmetric ? columnOfLabel : put(rowOfLabel), columnOfLabel);
    kernels.setOrders(this.rowOrder, this.columnOrder, workspace.allocateInts(2 * size));
  }

  /** Runs a factorising kernel over all fronts, making room whenever it stops short. */
  factor(values: number, width: 1 | 2, factorFronts: (first: number, end: number) => number): void {
    const { workspace, kernels } = this;
    this.#arena ||= workspace.top;
    this.#reserve(this.#arena + Math.ceil(width * this.#expectedLength));
    kernels.startFactoring(values, this.#arena, workspace.top);
    for (let next = 0; next < this.#count;) {
      const end = Math.min(next + BATCH, this.#count);
      next = factorFronts(next, end);
      if (next === end) continue;
      this.#reserve(workspace.top + kernels.shortfall() + Math.ceil((workspace.top - this.#arena) / 8));
      kernels.moveStack(workspace.top);
    }
    this.upwards(kernels.renumberFronts);
  }

  /** Room for `length` doubles above the factors, valid until the next call. */
  scratch(length: number): number {
    const start = this.kernels.endOfFactors();
    this.#reserve(start + length);
    return start;
  }

  /** Visits ranges of fronts from the leaves to the roots. */
  upwards(visit: (first: number, end: number) => void): void {
    inBatches(this.#count, visit);
  }

  downwards(visit: (first: number, end: number) => void): void {
    for (let end = this.#count; end > 0; end -= BATCH) visit(Math.max(end - BATCH, 0), end);
  }

  *factoredFronts(): Generator<FactoredFront> {
    for (let f = 0; f < this.#count; f++) {
      const record = this.#records + RECORD_LENGTH * f;
      const [firstPivot, pivots, size, places] = this.workspace.i32.subarray(record, record + RECORD_LENGTH);
      yield { firstPivot, pivots, size, places, panel: this.kernels.panelOf(f) };
    }
  }

  #reserve(end: number): void {
    if (end > this.workspace.top) this.workspace.allocate(end - this.workspace.top);
  }
}
