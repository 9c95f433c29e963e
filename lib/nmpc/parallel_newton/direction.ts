// The search direction: Deng's (2020) Algorithm 5.2, which with one segment is Algorithm 5.1, Newton's method.
import { ROUND, type Team } from "./kernel.ts";
import { sweepBackward, sweepForward } from "./sweeps.ts";

/** The longest steps that keep slacks and multipliers positive, and how much the held matrices W have changed. */
export interface Direction {
  primalStep: number;
  dualStep: number;
  lag: number;
  /** The largest change of a state or input at a full step. */
  size: number;
}

export class DirectionFinder {
  /** The cost's scale, which the shifts are relative to. */
  scale = 1;
  #lastShift = 0;

  constructor(readonly team: Team, readonly leastShift: number) {}

  restart(scale: number): void {
    this.scale = scale;
    this.#lastShift = 0;
  }

  /** With `newton`, every W is fresh. Undefined if there is no finite direction. */
  find(newton: boolean): Direction | undefined {
    const { shape, intervals, pool } = this.team;
    if (!this.#condense(newton)) return undefined;
    sweepBackward(shape, intervals);
    sweepForward(shape, intervals);
    pool.run(ROUND.expand);
    const direction = { primalStep: 1, dualStep: 1, lag: 0, size: 0 };
    for (const { primalStep, dualStep, lag, slope, dv } of intervals) {
      if (!Number.isFinite(slope[0] + primalStep[0] + dualStep[0])) return undefined;
      direction.primalStep = Math.min(direction.primalStep, primalStep[0]);
      direction.dualStep = Math.min(direction.dualStep, dualStep[0]);
      direction.lag = Math.max(direction.lag, lag[0]);
      for (let j = shape.nx; j < dv.length; j++) direction.size = Math.max(direction.size, Math.abs(dv[j]));
    }
    return direction;
  }

  /** Shifts the Hessian until every interval's reduced one is positive definite (Wächter and Biegler 2006, Alg. IC). */
  #condense(newton: boolean): boolean {
    const { pool, intervals, controls } = this.team, last = this.#lastShift;
    const succeeds = (round: number, shift: number): boolean => {
      controls.shift[0] = this.leastShift + shift;
      pool.run(round);
      return intervals.every(({ failed }) => failed[0] === 0);
    };
    // An old W may be to blame for a failure, so the fresh ones are tried before any shift.
    const split = this.team.shape.cuts.includes(true, 1);
    if ((split && !newton && succeeds(ROUND.condense, 0)) || succeeds(ROUND.condenseWhole, 0)) return true;
    let shift = last > 0 ? Math.max(last / 3, 1e-20 * this.scale) : 1e-4 * this.scale;
    for (; shift < 1e30 * this.scale; shift *= last > 0 ? 8 : 30) {
      if (!succeeds(ROUND.condenseWhole, shift)) continue;
      this.#lastShift = shift;
      return true;
    }
    return false;
  }
}
