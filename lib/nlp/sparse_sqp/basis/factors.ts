// Solves with a square basis: its LU factors, and one elementary matrix for each column replaced since.
import { Markowitz } from "./markowitz.ts";
import { PivotVectors } from "./storage.ts";

const MAX_UPDATES = 50;
/** An update whose pivot is this small beside the rest of its column would spoil later solves. */
const SMALL_PIVOT = 1e-7;

export class BasisFactors {
  readonly lu: Markowitz;
  /** Whether the basis should be factored afresh before the next solve. */
  stale = true;
  readonly #updates = new PivotVectors(MAX_UPDATES);

  constructor(readonly m: number, capacity: number = m) {
    this.lu = new Markowitz(capacity);
  }

  /** To be called once `lu` holds the factors of the present basis. */
  restart(): void {
    this.#updates.clear();
    this.stale = false;
  }

  /** x = B⁻¹b. It overwrites b. */
  solve(b: Float64Array, x: Float64Array): void {
    const { L, U } = this.lu, { m } = this, rowOf = L.places;
    for (let k = 0, { starts, indices, values } = L; k < m; k++) {
      const t = b[rowOf[k]];
      if (t !== 0) { for (let l = starts[k]; l < starts[k + 1]; l++) b[indices[l]] -= values[l] * t; }
    }
    for (let k = m - 1, { starts, indices, values, places, pivots } = U; k >= 0; k--) {
      let sum = b[rowOf[k]];
      for (let l = starts[k]; l < starts[k + 1]; l++) sum -= values[l] * x[indices[l]];
      x[places[k]] = flush(sum / pivots[k]);
    }
    for (let k = 0, { count, starts, indices, values, places, pivots } = this.#updates; k < count; k++) {
      const t = x[places[k]] /= pivots[k];
      if (t !== 0) { for (let l = starts[k]; l < starts[k + 1]; l++) x[indices[l]] -= values[l] * t; }
    }
  }

  /** y = B⁻ᵀc. It overwrites c. */
  solveTransposed(c: Float64Array, y: Float64Array): void {
    const { L, U } = this.lu, { m } = this, rowOf = L.places;
    for (let { count: k, starts, indices, values, places, pivots } = this.#updates; k-- > 0;) {
      let sum = c[places[k]];
      for (let l = starts[k]; l < starts[k + 1]; l++) sum -= values[l] * c[indices[l]];
      c[places[k]] = sum / pivots[k];
    }
    for (let k = 0, { starts, indices, values, places, pivots } = U; k < m; k++) {
      const t = y[rowOf[k]] = flush(c[places[k]] / pivots[k]);
      if (t !== 0) { for (let l = starts[k]; l < starts[k + 1]; l++) c[indices[l]] -= values[l] * t; }
    }
    for (let k = m - 1, { starts, indices, values } = L; k >= 0; k--) {
      for (let l = starts[k]; l < starts[k + 1]; l++) y[rowOf[k]] -= values[l] * y[indices[l]];
    }
  }

  /** Replaces the column at `position` by the column a for which `solved` is B⁻¹a. The factors must not be stale. */
  replace(position: number, solved: Float64Array): void {
    const updates = this.#updates, { L, U } = this.lu;
    let largest = 0;
    for (let i = 0; i < this.m; i++) {
      if (solved[i] === 0 || i === position) continue;
      updates.push(i, solved[i]);
      largest = Math.max(largest, Math.abs(solved[i]));
    }
    updates.close(position, solved[position]);
    const costly = updates.entries > 8 * (L.entries + U.entries + this.m);
    this.stale = updates.count === MAX_UPDATES || costly || !(Math.abs(solved[position]) > SMALL_PIVOT * largest);
  }
}

/** Solutions decay along the chain of a stable system, and arithmetic on subnormal numbers is very slow. */
function flush(value: number): number {
  return Math.abs(value) < 1e-100 ? 0 : value;
}
