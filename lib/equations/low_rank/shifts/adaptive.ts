// Shifts from Ritz values on the newest columns (Benner, Kürschner and Saak, 2014), picked by their share of the residual.
import { modulus } from "../../../core/complex.ts";
import { dot } from "../../../linalg/vector.ts";
import type { Mode } from "../projection.ts";
import { type Shift, stepsOf } from "../step.ts";
import { damping, type ShiftSource } from "./source.ts";

/** What the adaptive shifts see of an iteration. */
export interface ShiftModel {
  /** Columns that a real shift adds. */
  width: number;
  /** Tangential steps that do the work of one block step. Left out, every step is a block step. */
  sweep?: number;
  /** The weighted Ritz values on at most `window` of the newest columns. */
  modes(window: number): Mode[];
  /** A typical modulus of the eigenvalues, for when no Ritz value is of use. */
  scale(): number;
}

const FIRST_WINDOW = 24;
const LAST_WINDOW = 600;

/** The window doubles after a batch whose steps each left more than this share of the residual. */
const SLOW_RATE = 0.75;

/** A batch ends once its model of the residual has shrunk by this factor: the model knows no more. */
const BATCH_GAIN = 1e-4;

/** The shift that removes a Ritz value, which is mirrored if it is unstable. */
function shiftFor(value: Shift): Shift {
  const re = Math.abs(value.re), size = modulus(value);
  // A shift on the imaginary axis does nothing, and a pair that is nearly real wastes a step.
  if (re <= 1e-12 * size || !value.alone && value.im <= 0.1 * re) return { re: -size, im: 0 };
  return { ...value, re: -re };
}

/** Shifts for about `steps` steps, each the one that shrinks the modelled residual fastest. */
export function greedyBatch(modes: readonly Mode[], steps: number): Shift[] {
  const usable = modes.filter(({ value }) => modulus(value) > 0 && Number.isFinite(modulus(value)));
  const heaviest = Math.max(0, ...usable.map(({ weight }) => weight));
  const shifts = usable.map(({ value }) => shiftFor(value));
  const targets = usable.map(({ value }) => ({ re: -Math.abs(value.re), im: value.im }));
  const factors = shifts.map((shift) => Float64Array.from(targets, (target) => damping(shift, target)));
  const shares = Float64Array.from(usable, ({ weight }) => heaviest > 0 ? (weight / heaviest) ** 2 : 1);
  const batch: Shift[] = [], initial = shares.reduce((sum, share) => sum + share, 0);
  for (let taken = 0, total = initial; taken < steps && total > BATCH_GAIN * initial;) {
    const totals = factors.map((factor) => dot(factor, shares));
    const rates = totals.map((left, k) => (left / total) ** (1 / stepsOf(shifts[k])));
    const best = rates.indexOf(Math.min(...rates));
    if (best < 0) break;
    batch.push(shifts[best]);
    taken += stepsOf(shifts[best]);
    total = totals[best];
    factors[best].forEach((factor, j) => shares[j] *= factor);
  }
  return batch;
}

/**
 * Shifts in batches, each made from the iteration as it then stands. A lightly damped mode is only removed by a shift
 * very near it, so while progress is slow the window grows, and with it the accuracy of the Ritz values.
 */
export class AdaptiveShifts implements ShiftSource {
  #window: number;
  #batch: Shift[] = [];
  #steps = 0;
  #residualBefore = Infinity;

  constructor(readonly model: ShiftModel) {
    this.#window = Math.max(FIRST_WINDOW, 4 * model.width);
  }

  next(residual: number): Shift {
    if (this.#batch.length === 0) this.#refill(residual);
    const shift = this.#batch.shift()!;
    this.#steps += stepsOf(shift);
    return shift;
  }

  #refill(residual: number): void {
    const { model } = this;
    this.#judge(residual);
    const modes = model.modes(this.#window);
    this.#batch = greedyBatch(modes, Math.max(2, modes.length / (4 * model.width)));
    if (this.#batch.length === 0) this.#batch = [{ re: -model.scale(), im: 0 }];
  }

  /** Tangential steps lower the residual in fits and starts, so they are judged over several sweeps. */
  #judge(residual: number): void {
    const { sweep = 1 } = this.model;
    if (this.#steps > 0 && this.#steps < 4 * (sweep - 1)) return;
    if (residual > this.#residualBefore * SLOW_RATE ** (this.#steps / sweep)) {
      this.#window = Math.max(this.#window, Math.min(2 * this.#window, LAST_WINDOW));
    }
    this.#residualBefore = residual;
    this.#steps = 0;
  }
}
