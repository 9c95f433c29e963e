import { type Shift, stepsOf } from "../step.ts";
import type { ShiftSource } from "./source.ts";

/** How the shifts of the first pass are ranked: by the factor, or by the amount, that each took off the residual. */
export type Ranking = "ratio" | "drop";

/** A short cycle that leaves more than this share of the residual gives way to the whole list. */
const STALLED = 0.5;

/**
 * A list of shifts, used in order, and then a cycle of the `cycle` steps that did most, as in section 5 of Massoudi,
 * Opmeer and Reis (2017). A short cycle can miss part of the spectrum; when it stalls, the whole list is ranked anew.
 */
export class CyclicShifts implements ShiftSource {
  #pass: readonly Shift[];
  /** The residual before each shift of this pass. */
  #residuals: number[] = [];

  constructor(readonly list: readonly Shift[], readonly cycle = Infinity, readonly ranking: Ranking = "ratio") {
    this.#pass = list;
  }

  next(residual: number): Shift {
    if (this.#residuals.length === this.#pass.length) {
      if (this.#pass === this.list) this.#pass = this.#mostEffective([...this.#residuals, residual]);
      else if (!(residual < STALLED * this.#residuals[0])) this.#pass = this.list;
      this.#residuals = [];
    }
    return this.#pass[this.#residuals.push(residual) - 1];
  }

  #mostEffective(residuals: number[]): Shift[] {
    const scores = this.list.map((shift, k) => {
      const [before, after] = [residuals[k], residuals[k + 1]];
      return (this.ranking === "ratio" ? Math.log(before / after) : before - after) / stepsOf(shift);
    });
    const chosen = new Set<number>();
    let steps = 0;
    for (const k of [...scores.keys()].sort((a, b) => scores[b] - scores[a])) {
      if (steps >= this.cycle) break;
      chosen.add(k);
      steps += stepsOf(this.list[k]);
    }
    return this.list.filter((_, k) => chosen.has(k));
  }
}
