// The choice of γ. With the anchor at the iterate it acts as the reciprocal of a step length: too small, and the inputs
// swing to and fro; too large, and they creep one way.
import type { Stacked, StageSystem } from "./system.ts";

/** Shares of the inputs' path over a window that their net movement is compared with. */
const SWINGING = 0.5, CREEPING = 0.9;
/** A window that cuts the error by this factor is left alone. */
const PROGRESS = 0.5;
/** The first γ and the largest, on the cost's scale. */
const FIRST = 0.03, LARGEST = 1e6;

export class Damping {
  gamma = 0;
  /** Whether the inputs swung, with little progress, over the last full window. */
  swinging = false;
  readonly #movement: Float64Array;
  #path = 0;
  #steps = 0;
  #leastError = Infinity;
  #earlierError = Infinity;
  /** Windows of creeping so far, and those needed to lower γ. Each lowering that has to be undone doubles the need. */
  #creeping = 0;
  #patience = 1;
  #lowered = false;

  /** γ adapts unless it is `fixed`. `window` is enough iterations for news to cross the horizon and return. */
  constructor(readonly system: StageSystem, readonly window: number, readonly fixed?: number) {
    this.#movement = new Float64Array(system.N * system.nu);
    this.gamma = fixed ?? 0;
  }

  /** Forgets the errors so far, as the equations have changed. */
  restart(): void {
    this.#openWindow();
    this.#earlierError = Infinity;
    this.swinging = false;
  }

  /** False if γ is fixed, or so large that the inputs hardly move. */
  raise(costScale: number): boolean {
    if (this.fixed !== undefined || this.gamma > LARGEST * costScale) return false;
    this.gamma = Math.max(3 * this.gamma, FIRST * costScale);
    if (this.#lowered) this.#patience *= 2;
    this.#lowered = false;
    this.#creeping = 0;
    this.restart();
    return true;
  }

  /** Notes the step α·`step` from a point with this error, and changes γ at the end of a window. */
  observe(step: Stacked, alpha: number, error: number, costScale: number): void {
    const { N, nu } = this.system, movement = this.#movement;
    for (let k = 0; k < N; k++) {
      for (let i = 0; i < nu; i++) {
        const change = alpha * step.stages[k][i];
        movement[k * nu + i] += change;
        this.#path += Math.abs(change);
      }
    }
    if (2 * this.#steps >= this.window) this.#leastError = Math.min(this.#leastError, error);
    else if (this.#earlierError === Infinity) this.#earlierError = error;
    if (++this.#steps < this.window) return;
    const straightness = movement.reduce((sum, net) => sum + Math.abs(net), 0) / this.#path;
    const slow = this.#leastError > PROGRESS * this.#earlierError;
    this.swinging = slow && straightness < SWINGING;
    this.#earlierError = this.#leastError;
    this.#openWindow();
    if (this.swinging) this.raise(costScale);
    else if (slow && straightness > CREEPING && this.fixed === undefined && ++this.#creeping >= this.#patience) {
      this.gamma /= 2;
      this.#creeping = 0;
      this.#lowered = true;
    }
  }

  #openWindow(): void {
    this.#movement.fill(0);
    this.#path = this.#steps = 0;
    this.#leastError = Infinity;
  }
}
