// The two-pass ratio test with a growing tolerance, EXPAND (Gill, Murray, Saunders and Wright, 1989). Every step is
// positive, so the objective falls even at a degenerate vertex.
import { maxNorm } from "../../../linalg/vector.ts";

/** Steps over which the tolerance grows from half its size to all of it. */
const PERIOD = 10_000;
/** Entries of a direction below this share of the largest are put down to rounding, unless nothing else blocks. */
const SMALLEST_PIVOT = 1e-11, LAST_RESORT = 1e-13;

export class RatioTest {
  /** The variable that ends the last step, or −1. */
  blocking = -1;
  #steps = 0;

  /** Variables may leave [floor, ceiling] by less than `tolerance`. */
  constructor(readonly floor: Float64Array, readonly ceiling: Float64Array, readonly tolerance: number) {}

  /** Whether the nonbasic variables must now go back to their bounds. */
  get exhausted(): boolean {
    return this.#steps >= PERIOD;
  }

  reset(): void {
    this.#steps = 0;
  }

  /** The step from x along p, which is at most `limit`. */
  step(x: Float64Array, p: Float64Array, limit: number, share: number = SMALLEST_PIVOT): number {
    const { floor, ceiling } = this, growth = 0.5 * this.tolerance / PERIOD, small = share * maxNorm(p);
    const allowed = growth * (PERIOD + ++this.#steps);
    let relaxed = limit, pivot = small, step = limit;
    for (let j = 0; j < p.length; j++) {
      const rate = Math.abs(p[j]);
      if (rate <= small) continue;
      const room = Math.max((p[j] > 0 ? ceiling[j] - x[j] : x[j] - floor[j]) + allowed, growth);
      if (room < relaxed * rate) relaxed = room / rate;
    }
    this.blocking = -1;
    if (relaxed === Infinity && share > LAST_RESORT) return this.step(x, p, limit, LAST_RESORT);
    if (relaxed === limit) return limit;
    for (let j = 0; j < p.length; j++) {
      const rate = Math.abs(p[j]);
      if (rate <= pivot) continue;
      const exact = (p[j] > 0 ? ceiling[j] - x[j] : x[j] - floor[j]) / rate;
      if (exact <= relaxed && exact < Infinity) pivot = rate, step = exact, this.blocking = j;
    }
    return Math.min(limit, Math.max(step, growth / pivot));
  }
}
