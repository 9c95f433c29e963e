// What follows a failed iteration or a stall: the internal and external restarts of Schittkowski (2010).
import type { Outcome } from "../../core/status.ts";
import { resetToIdentity } from "../../smooth/quasi_newton.ts";
import { Point } from "../shared/nlp.ts";
import { type Restored, restoreFeasibility } from "./restoration.ts";
import type { SqpState } from "./state.ts";

/** The multiple of the identity that an internal restart takes, which makes the step short. */
const INTERNAL_SCALE = 1e4;
/** The run ends after this many stalls in a row with no new record between them. */
const FRUITLESS_STALLS = 2;

export class Recovery {
  #lastRecord = NaN;
  #fruitless = 0;
  #stalls = 0;
  #justRestarted = false;

  constructor(readonly state: SqpState, readonly tolerance: number, readonly interrupt: () => boolean) {}

  succeeded(): void {
    this.#justRestarted = false;
  }

  /** After a subproblem or a line search has failed. Nothing is returned if the iteration is to go on. */
  afterFailure(): Outcome | undefined {
    const { state } = this, { settings, details, nlp } = state;
    if (nlp.model.sharpenDifferences() && state.differentiate(state.point)) return;
    if (!settings.internalRestarts || this.#justRestarted || details.internalRestarts >= settings.maxRestarts) {
      return this.afterStall("No acceptable step was found");
    }
    details.internalRestarts++;
    this.#justRestarted = true;
    state.restart(INTERNAL_SCALE);
    this.#resample();
  }

  /** After the iteration has come to rest without meeting the test. */
  afterStall(message = "The iterates have stopped improving"): Outcome | undefined {
    const { state } = this, { settings, details, point, record, nlp } = state;
    const ended: Outcome = { status: "breakdown", message };
    if (!settings.internalRestarts && !settings.externalRestarts) return ended;
    if (settings.externalRestarts && state.lead < -1 && details.externalRestarts < settings.maxRestarts) {
      details.externalRestarts++;
      point.copyFrom(record);
      this.#resample();
    }
    this.#fruitless = record.f === this.#lastRecord ? this.#fruitless + 1 : 0;
    this.#lastRecord = record.f;
    const last = this.#fruitless >= FRUITLESS_STALLS || ++this.#stalls > settings.maxRestarts;
    const shorter = state.noise.calibrate(point, state.direction.y);
    if (this.#restore(point) === "stuck" && (last || nlp.model.noise === 0) && !nlp.model.best) {
      // The iterate may only have landed on a stationary point of the violation, so the start is given a chance too.
      const start = new Point(nlp, nlp.start);
      if (!nlp.evaluate(start) || !state.differentiate(start) || this.#restore(start) !== "feasible") {
        return { status: "infeasible", message: "No step reduces the violation" };
      }
      record.copyFrom(point.copyFrom(start));
    }
    if (shorter) this.#fruitless = 0;
    const passes = this.#findMultipliers();
    if (last && (passes || this.#fruitless >= 2 * FRUITLESS_STALLS || this.#stalls > settings.maxRestarts)) {
      return ended;
    }
    this.#justRestarted = false;
    state.restart(1);
  }

  #restore(point: Point): Restored {
    const { state, interrupt } = this;
    return restoreFeasibility(state.nlp, point, {
      isFeasible: (at) => state.isFeasible(at, 0),
      differentiate: (at) => state.differentiate(at),
      interrupt,
    });
  }

  /** Noisy values and differences are drawn afresh, since an unlucky draw may be what went wrong. */
  #resample(): void {
    const { point, nlp } = this.state;
    if (nlp.model.noise === 0) return;
    const again = new Point(nlp).copyFrom(point);
    if (nlp.evaluate(again) && this.state.differentiate(again)) point.copyFrom(again);
  }

  /** The subproblem's multipliers tend to those of least squares as B grows. True if some meet the tolerance. */
  #findMultipliers(): boolean {
    const { state } = this;
    for (const gamma of [1e-2, INTERNAL_SCALE, 1e2, 1]) {
      resetToIdentity(state.B, gamma);
      if (state.direction.find(state.point, state.B) && state.error <= this.tolerance) return true;
    }
    return false;
  }
}
