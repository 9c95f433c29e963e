import { axpy, maxNorm, norm } from "../../linalg/vector.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import type { SemidefiniteCone } from "../semidefinite/cone.ts";
import { congruence } from "../semidefinite/congruence.ts";
import type { ReducedFactors } from "./reduced_system.ts";

const MOST_CORRECTIONS = 6;

/** Relative errors in a step that are harmless to the predictor and to the corrector, and one that spoils any step. */
const ROUGH = 1e-5, FINE = 1e-9, HARMFUL = 1e-3;

/** Solves with the same factors err alike, so one that beats the aim by this factor vouches for the others. */
const MARGIN = 10;

/** The norm of a slack in the scaled space, where the iterate is a multiple of the identity, give or take. */
function scaledNorm(cones: readonly SemidefiniteCone[], v: Float64Array): number {
  return norm(Float64Array.from(cones, (cone) => congruence(cone.inverseR, cone.matrixOf(v)).norm()));
}

/**
 * Overwrites (x, y) with the solution of the Newton equations, by `solveOnce` and iterative refinement. The error is
 * judged in the scaled space, where it decides whether a step keeps the iterate centred.
 */
export function refine(
  system: NewtonSystem,
  cones: readonly SemidefiniteCone[],
  factors: ReducedFactors,
  solveOnce: (x: Float64Array, y: Float64Array) => void,
  x: Float64Array,
  y: Float64Array,
  rough: boolean,
): void {
  const aim = rough ? ROUGH : FINE;
  if (MARGIN * factors.measuredError <= aim) return solveOnce(x, y);
  const rightX = x.slice(), rightY = y.slice(), image = new Float64Array(y.length);
  const dx = x.slice(), dy = y.slice(), trialX = new Float64Array(x.length), trialY = new Float64Array(y.length);
  const size = scaledNorm(cones, y);
  let least = Infinity;
  for (let pass = 0; pass <= MOST_CORRECTIONS; pass++) {
    solveOnce(dx, dy);
    axpy(1, dx, trialX);
    axpy(1, dy, trialY);
    system.applyAt(trialY, dx);
    for (let j = 0; j < dx.length; j++) dx[j] = rightX[j] - dx[j];
    system.applyA(trialX, image);
    dy.fill(0);
    for (const cone of cones) cone.weigh(trialY, dy);
    for (let i = 0; i < dy.length; i++) dy[i] += rightY[i] - image[i];

    const dualError = maxNorm(dx) / Math.max(maxNorm(system.c), maxNorm(rightX), maxNorm(trialY), Number.MIN_VALUE);
    const error = Math.max(scaledNorm(cones, dy) / size, dualError * 1e3);
    if (pass === 0) factors.measuredError = error;
    if (pass === 0 || error < least) {
      x.set(trialX);
      y.set(trialY);
    }
    const stalled = !(error < least / 2);
    least = Math.min(least, error);
    if (stalled || error <= aim) break;
  }
  if (!(least <= HARMFUL) && factors.usePivoting()) {
    x.set(rightX);
    y.set(rightY);
    refine(system, cones, factors, solveOnce, x, y, rough);
  }
}
