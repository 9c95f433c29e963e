// The partition of the columns of (A −I) into basic, superbasic and nonbasic, and the null space Z = (−B⁻¹S; I; 0) as
// an operator (Gill, Murray and Saunders, 2005, equation 4.3). Variable n + i is the slack of row i.
import type { SparseMatrix } from "../../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../../linalg/vector.ts";
import { BasisFactors } from "../basis/factors.ts";

/** The states of a variable. One that is HELD is nonbasic, but not on a bound. */
export const BASIC = 0, SUPERBASIC = 1, AT_LOWER = 2, AT_UPPER = 3, HELD = 4;

export class WorkingSet {
  readonly n: number;
  readonly m: number;
  readonly x: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly state: Uint8Array;
  /** The variable of each column of B, and of S. */
  readonly basic: Int32Array;
  readonly superbasic: number[] = [];
  readonly factors: BasisFactors;
  /** How many pivot rules have proved too lax. */
  strictness = 0;
  readonly counts = { factorizations: 0, repairs: 0 };
  readonly #right: Float64Array;
  readonly #solved: Float64Array;

  /** It starts with all slacks basic. A may later be replaced by any matrix of its shape. */
  constructor(public A: SparseMatrix) {
    const n = this.n = A.cols, m = this.m = A.rows;
    [this.x, this.lower, this.upper] = [0, 0, 0].map(() => new Float64Array(n + m));
    this.state = new Uint8Array(n + m).fill(HELD, 0, n);
    this.basic = new Int32Array(m).map((_, i) => n + i);
    this.factors = new BasisFactors(m, m > 0 ? Math.max(n, m) : 0);
    [this.#right, this.#solved] = [new Float64Array(m), new Float64Array(m)];
  }

  /** Rebuilds the lists from `state`, which must have m basic variables. */
  collect(): void {
    let count = this.superbasic.length = 0;
    this.state.forEach((state, j) => {
      if (state === BASIC) this.basic[count++] = j;
      else if (state === SUPERBASIC) this.superbasic.push(j);
    });
    this.factors.stale = true;
  }

  /** Makes a variable nonbasic where it is. */
  hold(j: number): void {
    const { x, lower, upper } = this;
    this.state[j] = x[j] === lower[j] ? AT_LOWER : x[j] === upper[j] ? AT_UPPER : HELD;
  }

  columnDot(j: number, pi: Float64Array): number {
    if (j >= this.n) return -pi[j - this.n];
    const { columnStarts, rowIndices, values } = this.A;
    let sum = 0;
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) sum += values[k] * pi[rowIndices[k]];
    return sum;
  }

  /** Sets the basic variables so that the rows hold. It refines them, so rows that hold already are not disturbed. */
  solveBasics(): void {
    this.rowError();
    this.factors.solve(this.#right, this.#solved);
    for (let i = 0; i < this.m; i++) this.x[this.basic[i]] -= this.#solved[i];
  }

  /** The largest residual of the rows, relative to the size of x. */
  rowError(): number {
    this.#right.fill(0);
    for (let j = 0; j < this.x.length; j++) this.#addColumn(j, this.x[j]);
    return maxNorm(this.#right) / (1 + maxNorm(this.x));
  }

  /** p = Z·reduced. */
  expand(reduced: Float64Array, p: Float64Array): void {
    const { superbasic } = this;
    this.#right.fill(0);
    p.fill(0);
    for (let k = 0; k < superbasic.length; k++) this.#addColumn(superbasic[k], p[superbasic[k]] = reduced[k]);
    this.#followWithBasics(p);
  }

  /** The direction in which variable j moves at the given rate, and only basic variables follow. */
  edge(j: number, rate: number, p: Float64Array): void {
    this.#right.fill(0);
    p.fill(0);
    this.#addColumn(j, p[j] = rate);
    this.#followWithBasics(p);
  }

  /** π = B⁻ᵀg_B. */
  multipliers(g: Float64Array, pi: Float64Array): void {
    for (let i = 0; i < this.m; i++) this.#right[i] = g[this.basic[i]];
    this.factors.solveTransposed(this.#right, pi);
  }

  /** reduced = Zᵀg, and the multipliers on the way. */
  reduce(g: Float64Array, reduced: Float64Array, pi: Float64Array = this.#solved): void {
    const { superbasic } = this;
    this.multipliers(g, pi);
    for (let k = 0; k < superbasic.length; k++) reduced[k] = g[superbasic[k]] - this.columnDot(superbasic[k], pi);
  }

  /** Writes one row of B⁻¹S. */
  pivotRow(position: number, row: Float64Array): void {
    this.#right.fill(0)[position] = 1;
    this.factors.solveTransposed(this.#right, this.#solved);
    for (let k = 0; k < this.superbasic.length; k++) row[k] = this.columnDot(this.superbasic[k], this.#solved);
  }

  /** Makes j basic at `position`. `edge`, if given, is its present edge. The caller sets the state of the old variable. */
  enter(j: number, position: number, edge?: Float64Array): void {
    if (edge) { for (let i = 0; i < this.m; i++) this.#solved[i] = -edge[this.basic[i]] / edge[j]; }
    else {
      this.#right.fill(0);
      this.#addColumn(j, 1);
      this.factors.solve(this.#right, this.#solved);
    }
    this.factors.replace(position, this.#solved);
    this.basic[position] = j;
    this.state[j] = BASIC;
  }

  #addColumn(j: number, factor: number): void {
    if (factor === 0) return;
    const { columnStarts, rowIndices, values } = this.A, right = this.#right;
    if (j >= this.n) right[j - this.n] -= factor;
    else for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) right[rowIndices[k]] += factor * values[k];
  }

  #followWithBasics(p: Float64Array): void {
    this.factors.solve(this.#right, this.#solved);
    for (let i = 0; i < this.m; i++) p[this.basic[i]] = -this.#solved[i];
  }
}
