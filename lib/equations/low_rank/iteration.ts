// The loop that every low-rank ADI solver runs, and its rules for stopping.
import { type Complex, modulus } from "../../core/complex.ts";
import { count, formatComplex, formatNumber } from "../../core/format.ts";
import type { HistoryRow, SolverOptions } from "../../core/options.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import type { GrowingFactor, SignedFactor } from "./factor.ts";
import type { Shifts } from "./shifts/options.ts";
import type { ShiftSource } from "./shifts/source.ts";
import { type Shift, stepsOf } from "./step.ts";

/** One line of the history of a low-rank solver. A conjugate pair of shifts is two iterations and one line. */
export interface LowRankRow extends HistoryRow {
  /** The relative residual, from the iteration's own recurrences. */
  residual: number;
  /** The trace of the iterate. */
  trace: number;
  /** Columns of the factor so far. */
  columns: number;
  /** The real part of the shift. */
  shiftRe: number;
  /** Its imaginary part, which is positive for a pair on real data. */
  shiftIm: number;
}

/** The options of the low-rank solvers. `tolerance` is 1e-10 and `maxIterations` 5000 unless given. */
export interface LowRankOptions extends SolverOptions<LowRankRow> {
  /** How the shifts are chosen. The default is `"adaptive"`, and `"projection"` for tangential ADI. */
  shifts?: Shifts;
}

/** A lightly damped model needs about one step for each state that the input reaches. */
export const LOW_RANK_DEFAULTS = { tolerance: 1e-10, maxIterations: 5000 };

/** One equation's side of the iteration. */
export interface AdiIteration {
  readonly factor: GrowingFactor;
  /** The relative residual by recurrence, which is cheap. */
  readonly residual: number;
  /** Whether rounding can leave that recurrence far above the true residual. */
  readonly singular?: boolean;
  /** Takes a step, or says why it cannot be taken. */
  advance(shift: Shift): Outcome | undefined;
  /** Residuals of a factor, from the caller's data alone. `equation` decides the status. */
  measure(factor: SignedFactor): { equation: number };
  /** Looks for an unstable eigenvalue. */
  diagnose(): Outcome | undefined;
}

/** How an iteration ended. */
export interface AdiEnd {
  outcome: Outcome;
  factor: SignedFactor;
  residuals: Record<string, number>;
}

/** If the recurrence meets the tolerance and the true residual does not, the recurrence is taken this much lower. */
const SECOND_TRY = 0.03;

/** A recurrence this many times above the true residual has lost track of it. */
const ADRIFT = 100;

/** The spectrum is searched when the residual has grown by this factor, or has not halved in `PATIENCE` steps. */
const GROWTH = 1e4;
const PATIENCE = 40;

export function failedStep(shift: Complex): Outcome {
  const message = `The step with the shift ${formatComplex(shift)} overflowed or met a singular A + sE; ` +
    "check that the system is stable";
  return { status: "breakdown", message };
}

function finalOutcome(error: number, tolerance: number, columns: number): Outcome {
  const status = earnedStatus(error, tolerance), reached = formatNumber(error, 2);
  if (status === "solved") return { status, message: `The residual is ${reached} with ${count(columns, "column")}` };
  const advice = "rescale the states or raise the tolerance";
  return { status, message: `Rounding errors hold the residual at ${reached}, above the tolerance; ${advice}` };
}

/** Tells when an iteration is doing badly enough to pay for a search of the spectrum, and ever more rarely. */
class Watch {
  #best = Infinity;
  #bestAt = 0;
  #ceiling = GROWTH;
  #patience = PATIENCE;

  alarmed(iteration: number, residual: number): boolean {
    if (residual < this.#best / 2) [this.#best, this.#bestAt] = [residual, iteration];
    if (residual > this.#ceiling) this.#ceiling = GROWTH * residual;
    else if (iteration - this.#bestAt > this.#patience) this.#patience *= 2;
    else return false;
    return true;
  }
}

/** Runs ADI until the true residual meets the tolerance, or something ends it. `makeShifts` is called at most once. */
export function iterate(adi: AdiIteration, makeShifts: () => ShiftSource, run: Run<LowRankRow>): AdiEnd {
  const { tolerance, maxIterations } = run.settings, watch = new Watch();
  let shifts: ShiftSource | undefined, ending = run.limitReached();
  // Below rounding level the recurrence goes on falling, but the iterate no longer changes.
  let target = Math.max(tolerance, Number.EPSILON / 8), lastError = Infinity, suspect = false;
  while (true) {
    if (ending || suspect || adi.residual <= target) {
      const factor = adi.factor.toFactor(), residuals = adi.measure(factor), error = residuals.equation;
      const spent = adi.residual <= target || suspect && adi.residual > ADRIFT * error;
      const atFloor = spent && !(error < lastError / 2 && adi.residual > 0);
      if (ending?.status !== "infeasible" && (error <= tolerance || atFloor)) {
        ending = finalOutcome(error, tolerance, factor.L.cols);
      }
      if (ending?.status === "breakdown" || ending?.status === "iteration-limit") ending = adi.diagnose() ?? ending;
      if (ending) return { outcome: ending, factor, residuals };
      if (spent) [target, lastError] = [Math.min(target, SECOND_TRY * adi.residual), error];
      suspect = false;
    }
    let shift = (shifts ??= makeShifts()).next(adi.residual);
    if (run.iterations + stepsOf(shift) > maxIterations) shift = { re: -modulus(shift), im: 0 };
    ending = adi.advance(shift);
    if (ending) continue;
    const { residual, factor: { trace, cols: columns } } = adi, iteration = run.iterations + stepsOf(shift);
    ending = run.record({ iteration, residual, trace, columns, shiftRe: shift.re, shiftIm: shift.im });
    if (ending || !watch.alarmed(iteration, residual)) continue;
    ending = adi.diagnose();
    suspect = adi.singular === true;
  }
}
