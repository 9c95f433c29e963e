// The barrier weight.
import type { SqpIpmSettings } from "./options.ts";
import type { Stepper } from "./stepper.ts";

/** The weight that follows μ, when the barrier problem has the error c. `forced` skips the test that c is small. */
function nextWeight(rule: SqpIpmSettings["barrierUpdate"], mu: number, c: number, forced: boolean): number {
  if (rule === "always") return Math.min(0.2 * c, forced ? 0.2 * mu : mu);
  if (!forced && !(c < (rule === "superlinear" ? 10 : 5) * mu)) return mu;
  if (rule === "superlinear") return Math.min(0.2 * mu, mu ** 1.5);
  if (rule === "error") return Math.min(0.2 * Math.min(c, 4 * mu), c ** 1.5);
  return mu / (rule === "tenth" ? 10 : 100);
}

export class BarrierSchedule {
  /** `outer` is the first weight. The state's own is that at which the inner loop ends. */
  constructor(readonly stepper: Stepper, public outer: number, readonly tolerance: number) {
    stepper.state.mu = this.#inner();
  }

  /** Lowers the weight as far as the iterate allows, but not below `floor`. Returns whether it changed. */
  update(floor: number, forced: boolean): boolean {
    const { stepper } = this, { state } = stepper, rule = state.settings.barrierUpdate, before = this.outer;
    for (let again = true; again; forced = false) {
      const error = state.error(rule === "always" || rule === "error" ? 0 : state.mu);
      const next = Math.max(floor, nextWeight(rule, this.outer, error, forced));
      if (!(next < this.outer)) break;
      this.outer = next;
      state.mu = Math.min(state.mu, Math.max(floor, this.#inner()));
      again = rule === "superlinear";
    }
    if (this.outer === before) return false;
    state.acceptance.reset();
    stepper.reset();
    return true;
  }

  #inner(): number {
    const mu = this.outer, { innerBarrier, innerIterations } = this.stepper.state.settings;
    if (innerIterations === 1) return mu;
    const named = { outer: mu, hundredth: mu / 100, square: mu * mu, tolerance: this.tolerance / 100 };
    return Math.min(mu, typeof innerBarrier === "number" ? innerBarrier : named[innerBarrier]);
  }
}
