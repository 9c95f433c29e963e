import { type Complex, modulus } from "../../core/complex.ts";
import { fromBlocks } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { ShiftedPencil } from "./pencil.ts";

/** What one shift, or one conjugate pair, adds to an ADI iteration. */
export interface AdiStep {
  /** The new columns: as many as W has for a real shift, and twice as many for a pair. */
  Z: Matrix;
  /** The next residual factor. */
  W: Matrix;
}

/** A shift that is not real stands for itself and its conjugate, unless it is `alone`, as on complex data. */
export interface Shift extends Complex {
  alone?: boolean;
}

/** A conjugate pair is two iterations. */
export function stepsOf(shift: Shift): 1 | 2 {
  return shift.im === 0 || shift.alone ? 1 : 2;
}

/** The number g with W₊ = W − g·E·Z₁, where Z₁ is the step's first block of columns. */
export function stepGain(shift: Shift): number {
  return Math.sqrt(-2 * shift.re * stepsOf(shift));
}

/**
 * One step of low-rank ADI. On real data a pair costs one complex solve and gives real columns, as in Benner,
 * Kürschner and Saak (2013). The result is `undefined` if A + sE is singular or the step overflows.
 */
export function adiStep(pencil: ShiftedPencil, shift: Shift, W: Matrix): AdiStep | undefined {
  const gain = stepGain(shift);
  let blocks: Matrix[];
  if (stepsOf(shift) === 1) {
    const V = pencil.field.parts === 2 ? pencil.solveStacked(shift, W) : pencil.solve(shift.re, W);
    if (!V) return undefined;
    blocks = [V.times(-gain)];
  } else {
    const V = pencil.solveComplex(shift, W);
    if (!V) return undefined;
    blocks = [V.re.plus(V.im.times(shift.re / shift.im)).times(-gain), V.im.times(gain * modulus(shift) / shift.im)];
  }
  const step = { Z: fromBlocks([blocks]), W: W.minus(pencil.timesE(blocks[0]).times(gain)) };
  return maxNorm(step.W.data) < 1e150 && Number.isFinite(maxNorm(step.Z.data)) ? step : undefined;
}
