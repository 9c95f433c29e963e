// Which nonbasic variables should move.
import { maxNorm } from "../../../linalg/vector.ts";
import { AT_LOWER, AT_UPPER, BASIC, SUPERBASIC, type WorkingSet } from "./working_set.ts";

/** A variable that fell straight back on its bound this often is not tried again in the same solve. */
const MAX_BOUNCES = 3;

export class Pricing {
  readonly pi: Float64Array;
  /** The variables that the last scan found, and by variable the slope of the objective as each rises. */
  readonly candidates: number[] = [];
  readonly slopes: Float64Array;
  readonly bounces: Uint8Array;
  readonly #rowSizes: Float64Array;
  #piSize = 0;
  #section = 0;

  /** Partial pricing scans one of the `sections` at a time, until one has a candidate. */
  constructor(readonly set: WorkingSet, readonly sections: number) {
    [this.pi, this.#rowSizes] = [new Float64Array(set.m), new Float64Array(set.m)];
    this.slopes = new Float64Array(set.n + set.m);
    this.bounces = new Uint8Array(set.n + set.m);
  }

  /** To be called when the matrix has changed. */
  reset(): void {
    const { rowIndices, values } = this.set.A, sizes = this.#rowSizes.fill(1);
    for (let k = 0; k < values.length; k++) sizes[rowIndices[k]] = Math.max(sizes[rowIndices[k]], Math.abs(values[k]));
    this.bounces.fill(0);
  }

  /** The largest reduced gradient of a superbasic variable, relative to the terms that make it up. */
  subspaceError(g: Float64Array, reduced: Float64Array): number {
    const { superbasic } = this.set;
    this.#piSize = maxNorm(this.pi);
    let error = 0;
    for (let k = 0; k < superbasic.length; k++) {
      error = Math.max(error, Math.abs(reduced[k]) / this.#size(superbasic[k], g, 2));
    }
    return error;
  }

  /**
   * The steepest candidate, or −1. A slack may leave its bounds at its cost in `elastic`. In phase 1 any finite cost
   * counts as zero, and superbasic variables are candidates too.
   */
  scan(g: Float64Array, tolerance: number, elastic: Float64Array, phase: 1 | 2): number {
    const { set, sections, candidates, slopes, pi } = this, { n, state, lower, upper } = set;
    let best = -1, steepest = candidates.length = 0;
    this.#piSize = maxNorm(pi);
    for (let tried = 0; tried < sections && best < 0; tried++) {
      this.#section = (this.#section + 1) % sections;
      for (let j = this.#section; j < state.length; j += sections) {
        if (state[j] === BASIC || (phase === 2 && state[j] === SUPERBASIC) || this.bounces[j] >= MAX_BOUNCES) continue;
        const d = g[j] - set.columnDot(j, pi);
        const outwards = state[j] === (d > 0 ? AT_LOWER : AT_UPPER) ||
          (lower[j] === upper[j] && (state[j] === AT_LOWER || state[j] === AT_UPPER));
        const cost = !outwards ? 0 : j >= n ? elastic[j - n] : Infinity;
        const gain = Math.abs(d) - (phase === 1 && cost < Infinity ? 0 : cost);
        if (!(gain > 0 && gain > tolerance * (this.#size(j, g, phase) + Math.abs(d)))) continue;
        candidates.push(j);
        slopes[j] = Math.sign(d) * gain;
        if (gain > steepest) best = j, steepest = gain;
      }
    }
    return best;
  }

  /** The error that is tolerated in a row's multiplier shrinks with the row's entries, down to its rounding error. */
  #size(j: number, g: Float64Array, phase: 1 | 2): number {
    const { n, A: { columnStarts, rowIndices, values } } = this.set;
    if (j >= n) return Math.max(1 / this.#rowSizes[j - n], 1e-5 * this.#piSize, Math.abs(g[j]));
    let size = Math.abs(g[j]), entries = 0;
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
      size += Math.abs(values[k] * this.pi[rowIndices[k]]);
      entries += Math.abs(values[k]);
    }
    // A column of tiny entries may be the only way to a feasible point.
    return Math.max(size, (phase === 1 ? Math.min(entries, 1) : 1) * Math.max(1, 1e-5 * this.#piSize));
  }
}
