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

/** A real shift is one iteration. Any other stands for itself and its conjugate, and is two. */
export function stepsOf(shift: Complex): 1 | 2 {
  return shift.im === 0 ? 1 : 2;
}

/** The number g with W₊ = W − g·E·Z₁, where Z₁ is the step's first block of columns. */
export function stepGain(shift: Complex): number {
  return Math.sqrt(-2 * shift.re * stepsOf(shift));
}

/**
 * One step of low-rank ADI on real data. A pair costs one complex solve and gives real columns, as in Benner,
 * Kürschner and Saak (2013). The result is `undefined` if A + sE is singular or the step overflows.
 */
export function adiStep(pencil: ShiftedPencil, shift: Complex, W: Matrix): AdiStep | undefined {
  const gain = stepGain(shift);
  let blocks: Matrix[];
  if (shift.im === 0) {
    const V = pencil.solve(shift.re, W);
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
