import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { Constraints } from "./constraints.ts";
import { Factors } from "./factors.ts";

/** What is smaller than this share of the terms that formed it is taken for rounding. */
export const ROUNDING = 2e-14;

/** The independent constraints that are held at a bound, with their multipliers and factors. */
export class WorkingSet {
  readonly factors: Factors;
  /** For each constraint: 1 if held at its upper bound, −1 at its lower, else 0. */
  readonly sides: Int8Array;
  /** The constraint in each position, and its multiplier, which is not negative unless that is an equality. */
  readonly members: Int32Array;
  readonly u: Float64Array;
  /** Set by `aim`: a unit of the new multiplier moves x by −z, u by −r and the violation by −length². */
  readonly z: Float64Array;
  readonly r: Float64Array;
  length = 0;
  readonly #d: Float64Array;
  /** The size of the terms in Jᵀa, for the normal a in each position. */
  readonly #sizes: Float64Array;

  constructor(readonly constraints: Constraints) {
    const { n, count } = constraints;
    this.factors = new Factors(n);
    this.sides = new Int8Array(count);
    this.members = new Int32Array(n);
    [this.u, this.z, this.r, this.#d, this.#sizes] = Array.from({ length: 5 }, () => new Float64Array(n));
  }

  get size(): number {
    return this.factors.q;
  }

  /** Empties the set, for a new Cholesky factor of H if one is given. */
  clear(L?: Matrix): void {
    if (L) this.factors.setCholesky(L);
    else this.factors.clear();
    this.sides.fill(0);
  }

  /** Finds the directions for bringing in one side of constraint i. False if it depends on the members. */
  aim(i: number, side: number): boolean {
    const { constraints, factors, r } = this, { n, q, J } = factors, d = this.#d, sizes = this.#sizes;
    let squares = 0, size = constraints.size(i, factors.rowNorms);
    for (let j = 0; j < n; j++) d[j] = side * constraints.dot(i, J, j * n);
    for (let j = q; j < n; j++) squares += d[j] * d[j];
    for (let k = 0; k < q; k++) r[k] = d[k];
    factors.solve(r);
    for (let k = 0; k < q; k++) size += Math.abs(r[k]) * sizes[k];
    this.length = Math.sqrt(squares);
    if (this.length > ROUNDING * size) {
      factors.combine(d, q, this.z);
      return true;
    }
    for (let k = 0; k < q; k++) if (Math.abs(r[k]) * sizes[k] <= ROUNDING * size) r[k] = 0;
    return false;
  }

  /** Brings in the independent constraint that was last aimed at. */
  add(i: number, side: number, multiplier: number): void {
    const position = this.size;
    this.members[position] = i;
    this.u[position] = multiplier;
    this.#sizes[position] = this.constraints.size(i, this.factors.rowNorms);
    this.sides[i] = side;
    this.factors.append(this.#d, this.z, this.length);
  }

  drop(position: number): void {
    this.sides[this.members[position]] = 0;
    this.members.copyWithin(position, position + 1, this.size);
    this.u.copyWithin(position, position + 1, this.size);
    this.#sizes.copyWithin(position, position + 1, this.size);
    this.factors.remove(position);
  }

  /** Changes to the equalities and the `wanted` sides, as far as these are finite and independent. */
  adopt(wanted: Int8Array): void {
    const { constraints, sides, members } = this;
    if (this.factors.updates > 200 + 20 * constraints.n) this.clear();
    for (let k = this.size - 1; k >= 0; k--) {
      const i = members[k];
      if (constraints.isEquality(i)) continue;
      if (wanted[i] !== sides[i] || constraints.limit(i, sides[i]) === Infinity) this.drop(k);
    }
    for (let i = 0; i < constraints.count; i++) {
      if (sides[i] === 0 && constraints.isEquality(i) && this.aim(i, 1)) this.add(i, 1, 0);
    }
    for (let i = 0; i < constraints.count && this.size < constraints.n; i++) {
      const side = wanted[i];
      if (side === 0 || sides[i] !== 0 || constraints.limit(i, side) === Infinity) continue;
      if (this.aim(i, side)) this.add(i, side, 0);
    }
  }
}
