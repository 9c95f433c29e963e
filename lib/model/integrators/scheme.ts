import type { Tableau } from "./tableau.ts";

/** What one step leaves behind for its derivatives. */
export interface StepRecord {
  h: number;
  /** Where the model was evaluated at each stage. */
  readonly points: Float64Array[];
  /** After a reverse step, the weight of the model's values at each stage. */
  readonly weights: Float64Array[];
}

/**
 * One step of a Runge–Kutta method on w = (x, u), and its exact derivatives. Sensitivities are stored row by row,
 * with a row for each entry of w and a column for each direction.
 */
export interface Scheme {
  readonly tableau: Tableau;
  /** Why the last step failed. */
  readonly failure: string;
  /** The last step's local error, if the tableau has an embedded method. */
  readonly error?: Float64Array;
  newRecord(): StepRecord;
  /** Forgets earlier steps, so that a result depends on its arguments alone. */
  restart(): void;
  /** Advances x in place by `record.h`. False if it cannot. */
  advance(record: StepRecord, w: Float64Array, p: Float64Array): boolean;
  /** Advances the sensitivities S in place. Adds the step's share of the Hessian to H, which needs `reverse` first. */
  forward(record: StepRecord, p: Float64Array, S: Float64Array, cols: number, H?: Float64Array): void;
  /** Takes the adjoint of w from the end of the step to its start, in place. */
  reverse(record: StepRecord, p: Float64Array, adjoint: Float64Array): void;
}

export function arrays(count: number, length: number): Float64Array[] {
  return Array.from({ length: count }, () => new Float64Array(length));
}

/** y[to…] += factor · x[from…] for `length` entries. */
export function addRange(
  y: Float64Array,
  to: number,
  factor: number,
  x: Float64Array,
  from: number,
  length: number,
): void {
  if (factor === 0) return;
  for (let i = 0; i < length; i++) y[to + i] += factor * x[from + i];
}

/** out += M Z, where M is m × n by columns and mostly zero, and Z and `out` are stored by rows. */
export function addProduct(
  out: Float64Array,
  M: Float64Array,
  m: number,
  n: number,
  Z: Float64Array,
  cols: number,
): void {
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < m; i++) if (M[i + j * m] !== 0) addRange(out, i * cols, M[i + j * m], Z, j * cols, cols);
  }
}

/** H += Zᵀ M Z for a symmetric n × n matrix M. `work` has the size of Z. */
export function addCongruence(
  H: Float64Array,
  M: Float64Array,
  n: number,
  Z: Float64Array,
  cols: number,
  work: Float64Array,
): void {
  work.fill(0);
  addProduct(work, M, n, n, Z, cols);
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < cols; j++) addRange(H, j * cols, work[k * cols + j], Z, k * cols, cols);
  }
}

export function allFinite(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}

/** Arrays for matrices, made when first needed, so that a model that is only simulated never pays for them. */
export class Buffers {
  readonly #held: Float64Array[] = [];

  /** The array in a slot, with at least this length. */
  get(slot: number, length: number): Float64Array {
    const held = this.#held[slot];
    return held !== undefined && held.length >= length ? held : this.#held[slot] = new Float64Array(length);
  }
}
