// The history, and the tests that end a solve.
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { dot, maxNorm } from "../../linalg/vector.ts";
import type { NlpRow } from "../result.ts";
import { kktError, type KktResiduals } from "../shared/nlp.ts";
import type { Multipliers, ScaledNlp } from "../shared/scaling.ts";
import type { State } from "./state.ts";
import type { Stepper } from "./stepper.ts";

/** Iterations granted after the residuals pass, to close the duality gap as well. */
const POLISHING = 12;
/** Iterations granted to a point that passes only because it is far out. */
const MAX_ESCAPES = 60;
/** Multiples of the size of x or f at the start. */
const FAR = 1e3, DIVERGED = 1e20, NEAR_OVERFLOW = 1e100;

const UNBOUNDED: Outcome = {
  status: "unbounded",
  message: "The objective improves without limit along feasible points; add bounds",
};

type Answer = Multipliers & { x: Float64Array };

export class Monitor {
  /** The last point whose residuals met the tolerance, in the user's units. */
  passed: Answer | undefined;
  halted = false;
  #residuals: KktResiduals = { feasibility: NaN, stationarity: NaN, complementarity: NaN };
  #polishing = 0;
  #escapes = 0;
  #stalled = 0;
  #lowestError = Infinity;
  #lastObjective = NaN;
  readonly #tolerance: number;
  readonly #z: Float64Array;
  /** The last feasible point on a way to infinity. */
  #escape: Answer | undefined;
  readonly #firstSize: number;
  readonly #firstValue: number;

  constructor(readonly nlp: ScaledNlp, readonly state: State, readonly run: Run<NlpRow>) {
    const { x, f } = state.current.point;
    this.#tolerance = nlp.model.settings.tolerance;
    this.#z = new Float64Array(nlp.n);
    this.#firstSize = Math.max(1, maxNorm(x));
    this.#firstValue = Math.max(1, Math.abs(f));
  }

  /** A barrier weight at which each product of gap and multiplier meets the tolerance, and so does their sum. */
  get leastWeight(): number {
    const each = this.#tolerance * this.nlp.objectiveFloor;
    return 0.01 * Math.min(each, 10 * this.#allowedGap / (this.state.box.count || 1));
  }

  /** Whether only the barrier keeps the iterate from being a solution. */
  get onlyGapRemains(): boolean {
    const { feasibility, stationarity } = this.#residuals, { box, current, mu } = this.state;
    return Math.max(feasibility, stationarity) <= this.#tolerance && box.offCentre(current, mu) <= 10 * mu;
  }

  isFeasible(): boolean {
    return this.#measure().feasibility <= this.#tolerance;
  }

  record({ state, length }: Stepper, phase: string, optimality?: number): Outcome | undefined {
    const progress = this.nlp.progress(this.state.current.point), { mu: barrier, newton: { shift } } = state;
    const stop = this.run.record({
      iteration: this.run.history.length,
      ...progress,
      optimality,
      barrier,
      step: length,
      shift,
      phase,
    });
    this.halted = stop !== undefined;
    return stop;
  }

  /** Records the iterate, and returns the reason to end there, if any. */
  examine(stepper: Stepper): Outcome | undefined {
    const { feasibility } = this.#residuals = this.#measure(), error = kktError(this.#residuals);
    const { x, f } = this.state.current.point, stop = this.record(stepper, "optimality", error);
    const growth = maxNorm(x) / this.#firstSize, falls = f < this.#lastObjective, depth = -f / this.#firstValue;
    const endless = growth > DIVERGED || (growth > FAR && depth > DIVERGED) || depth > NEAR_OVERFLOW;
    if (feasibility <= this.#tolerance && falls && endless && !this.passed) {
      this.#escape = this.#point();
      return UNBOUNDED;
    }
    if (this.nlp.model.kkt.escaping && !this.passed) {
      this.#escape = this.#point();
      if (++this.#escapes > MAX_ESCAPES) return UNBOUNDED;
    } else if (error <= this.#tolerance) {
      const gain = growth > FAR ? dot(x, this.state.dualResidual(this.state.current)) : 0;
      this.passed = this.#point();
      if (this.#gap() + Math.abs(gain) <= this.#allowedGap) return { status: "solved", message: "" };
    }
    if (this.passed && ++this.#polishing > POLISHING) return { status: "solved", message: "" };
    if (stop) return stop;
    if (growth > DIVERGED) return { status: "breakdown", message: "The iterates diverge; add bounds" };
    const moved = error < 0.9 * this.#lowestError || !(Math.abs(f - this.#lastObjective) <= 1e-13 * Math.abs(f));
    this.#stalled = moved || (feasibility > this.#tolerance && !stepper.tiny) ? 0 : this.#stalled + 1;
    this.#lowestError = Math.min(this.#lowestError, error);
    this.#lastObjective = f;
    if (this.#stalled < this.state.settings.stallIterations) return undefined;
    this.#stalled = 0;
    if (this.nlp.model.sharpenDifferences() && this.nlp.differentiate(this.state.current.point)) return undefined;
    return { status: "breakdown", message: "The iterates stalled; rescale, or loosen the tolerance" };
  }

  /** The point and the status to report when the iteration has ended for this reason. */
  conclude(outcome: Outcome): Outcome & Answer {
    if (this.passed) return { ...outcome, ...this.passed };
    if (this.#escape && !this.halted) return { ...UNBOUNDED, ...this.#escape };
    this.#measure();
    return { ...outcome, ...this.#point() };
  }

  get #allowedGap(): number {
    return this.#tolerance * Math.max(this.nlp.objectiveFloor, Math.abs(this.state.current.point.f));
  }

  /** To first order, how far the barrier and the violation keep the objective from its optimum. */
  #gap(): number {
    const { box, current } = this.state, { y, r } = current;
    let shift = 0;
    for (let i = 0; i < y.length; i++) shift += y[i] * r[i];
    return box.complementarity(current) + Math.abs(shift);
  }

  #measure(): KktResiduals {
    const { box, current } = this.state;
    return this.nlp.residuals(current.point, current.y, box.signedMultipliers(current, this.#z));
  }

  #point(): Answer {
    return this.nlp.unscale(this.state.current.point.x, this.state.current.y, this.#z);
  }
}
