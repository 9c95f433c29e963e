// The barrier weight from one iteration, and one sample, to the next (Deng 2020, §5.5).
import type { Team } from "./kernel.ts";
import type { Errors } from "./measure.ts";
import type { NewtonSettings } from "./options.ts";

/** Weights relative to the cost's scale: where a cold start begins, where a warm one does, and the least. */
const COLD = 0.1, WARM = 1e-4, LEAST = 1e-20;

export class BarrierSchedule {
  readonly #rho: Float64Array;
  /** The iterates at the end of the first phase, where the next sample starts, and their weight. */
  readonly #saved: Float64Array[];
  #savedRho?: number;
  #scale = 1;
  #phaseStart = 0;

  constructor(readonly team: Team, readonly barrier: NewtonSettings["barrier"]) {
    this.#rho = team.controls.rho;
    this.#saved = team.intervals.map(({ iterate }) => new Float64Array(iterate.length));
  }

  /** The weight at which a sample starts, if the caller chose one. */
  get #given(): number | undefined {
    return typeof this.barrier === "object" ? this.barrier.start : this.barrier;
  }

  /** A cold start comes down to the caller's weight from above, as a small weight would trap it at the bounds. */
  start(scale: number, warm: boolean): void {
    this.#scale = scale;
    this.#savedRho = undefined;
    this.#phaseStart = 0;
    this.#rho[0] = warm ? this.#given ?? WARM * scale : Math.max(this.#given ?? 0, COLD * scale);
  }

  /** Returns to the point that the last sample kept, if it kept one. */
  resume(): void {
    this.#phaseStart = 0;
    if (this.#savedRho === undefined) return;
    this.team.intervals.forEach(({ iterate }, k) => iterate.set(this.#saved[k]));
    this.#rho[0] = this.#savedRho;
    this.#savedRho = undefined;
  }

  /** With no barrier terms, any weight will do. */
  skip(): void {
    if (this.barrier === undefined) return;
    this.#rho[0] = typeof this.barrier === "object" ? this.barrier.end : this.barrier;
  }

  /** Whether the weight is low enough for the solve to end. */
  finished({ gap }: Errors, tolerance: number): boolean {
    const { barrier } = this, rho = this.#rho[0];
    if (barrier === undefined) return gap <= tolerance || rho <= LEAST * this.#scale;
    return rho === (typeof barrier === "object" ? barrier.end : barrier);
  }

  /** Sets the weight of the next step, and says whether it changed. */
  update(errors: Errors, iteration: number, tolerance: number): boolean {
    const { barrier } = this, rho = this.#rho[0], scale = this.#scale, given = this.#given;
    if (typeof barrier === "object" && rho <= barrier.start) {
      const taken = iteration - this.#phaseStart;
      const firstEnds = taken > 0 && (errors.error <= barrier.tolerance || taken >= barrier.maxIterations);
      if (rho === barrier.end || (rho === barrier.start && !firstEnds)) return false;
      if (rho === barrier.start) this.#save();
      // Rounding must not leave the weight just above its end.
      this.#rho[0] = rho * barrier.factor < barrier.end * (1 + 1e-9) ? barrier.end : rho * barrier.factor;
      return true;
    }
    // Fiacco and McCormick's rule, with the constants of Wächter and Biegler (2006, eq. 7).
    const near = Math.max(errors.primal, errors.dual) <= Math.max(Math.min(10 * rho / scale, 0.1), tolerance);
    if (!near || errors.centrality > 10 || rho === given || this.finished(errors, tolerance)) return false;
    const enough = given ?? Math.max(0.5 * rho * tolerance / errors.gap, LEAST * scale);
    const next = Math.max(enough, Math.min(0.2 * rho, rho * Math.sqrt(rho / scale)));
    if (barrier === undefined && this.#savedRho === undefined && rho <= 10 * WARM * scale) this.#save();
    this.#phaseStart = iteration;
    this.#rho[0] = next;
    return true;
  }

  #save(): void {
    this.team.intervals.forEach(({ iterate }, k) => this.#saved[k].set(iterate));
    this.#savedRho = this.#rho[0];
  }
}
