// Algorithm 11 of Lehmann (2011), and the move limits (4.8) and (4.9).
import type { Nlp } from "../shared/nlp.ts";
import type { ScpSettings } from "./options.ts";

/** The range of the distances, as multiples of max(1, |x|), that keeps the subproblem clear of rounding. */
const NEAREST = 1e-9, FARTHEST = 1e3;

export class Asymptotes {
  /** U − x, which Algorithm 11 keeps equal to x − L. */
  readonly distance: Float64Array;
  /** Bounds on the step: the move limits within the user's bounds. */
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly #lastX: Float64Array;
  readonly #lastMove: Float64Array;
  #updates = 0;

  constructor(readonly nlp: Nlp, readonly settings: ScpSettings) {
    [this.distance, this.lower, this.upper, this.#lastX, this.#lastMove] = Array.from(
      { length: 5 },
      () => new Float64Array(nlp.n),
    );
  }

  /** The next two updates place the asymptotes as at the start. */
  reset(): void {
    this.#updates = 0;
  }

  update(x: Float64Array): void {
    const { distance, nlp } = this, { asymptotes: { shrink, grow, nearest, farthest }, moveLimit } = this.settings;
    for (let j = 0; j < nlp.n; j++) {
      const size = Math.max(1, Math.abs(x[j])), move = x[j] - this.#lastX[j], trend = move * this.#lastMove[j];
      const wanted = this.#updates < 2 ? size : distance[j] * (trend < 0 ? shrink : trend > 0 ? grow : 1);
      distance[j] = Math.max(Math.min(wanted, farthest, FARTHEST * size), nearest, NEAREST * size);
      this.#lastMove[j] = move;
      this.lower[j] = Math.max(-moveLimit * distance[j], nlp.lower[j] - x[j]);
      this.upper[j] = Math.min(moveLimit * distance[j], nlp.upper[j] - x[j]);
    }
    this.#lastX.set(x);
    this.#updates++;
  }
}
