import { Flow } from "./flow.ts";
import type { Scheme } from "./scheme.ts";

const MOST_ATTEMPTS = 100_000;
/** States smaller than this get an absolute tolerance in place of a relative one. */
const SMALL_STATE = 1e-3;

/** A flow whose steps keep the local error within a tolerance (Hairer, Nørsett and Wanner 1993, section II.4). */
export class AdaptiveFlow extends Flow {
  readonly #start: Float64Array;
  readonly #difference: Float64Array;

  constructor(scheme: Scheme, m: number, n: number, dt: number, readonly tolerance: number) {
    super(scheme, m, n, dt);
    this.#start = new Float64Array(n);
    this.#difference = new Float64Array(n);
  }

  protected override integrate(w: Float64Array, p: Float64Array): string | undefined {
    const { dt, scheme } = this, exponent = -1 / (scheme.tableau.order + (scheme.error ? 0 : 1));
    let done = 0, share = 1, mostGrowth = 5;
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      const last = done + 1.01 * share >= 1, taken = this.taken;
      if (last) share = 1 - done;
      this.#start.set(w);
      const error = this.#attempt(w, p, share * dt);
      if (error <= 1) {
        if (last) return undefined;
        done += share;
      } else {
        w.set(this.#start);
        this.taken = taken;
      }
      share *= Number.isNaN(error) ? 0.2 : Math.min(mostGrowth, Math.max(0.2, 0.9 * error ** exponent));
      mostGrowth = error <= 1 ? 5 : 1;
      if (share < Math.max(4 * Number.EPSILON * done, 1e-30)) {
        return Number.isNaN(error) ? scheme.failure : "the step size vanished: the solution may grow without bound";
      }
    }
    const advice = scheme.error ? 'if the model is stiff, use the integrator "stiff"' : "use a shorter dt";
    return `${MOST_ATTEMPTS} steps did not reach the end of the interval: ${advice}`;
  }

  /** Advances by h, and returns the local error over what is allowed, or NaN if the scheme failed. */
  #attempt(w: Float64Array, p: Float64Array, h: number): number {
    const start = this.#start, difference = this.#difference;
    if (this.scheme.error) {
      if (!this.step(w, p, h)) return NaN;
      difference.set(this.scheme.error);
    } else {
      // With no embedded method, one step is compared with two of half its length, and those are kept.
      difference.set(w);
      if (!this.step(difference, p, h)) return NaN;
      this.taken--;
      if (!this.step(w, p, h / 2) || !this.step(w, p, h / 2)) return NaN;
      for (let i = 0; i < this.m; i++) difference[i] -= w[i];
    }
    let error = 0;
    for (let i = 0; i < this.m; i++) {
      error = Math.max(error, Math.abs(difference[i]) / Math.max(Math.abs(start[i]), Math.abs(w[i]), SMALL_STATE));
    }
    return error / this.tolerance;
  }
}
