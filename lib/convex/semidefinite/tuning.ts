import { maxNorm } from "../../linalg/vector.ts";
import type { InteriorPoint } from "../interior/loop.ts";
import { SchurNewtonSystem } from "./newton_system.ts";

/**
 * Prepares the next step of a loop with semidefinite cones. A step that nearly reaches the boundary leaves such a cone
 * far off centre, so after a short step the next one keeps its distance (Toh, Todd and Tütüncü, 1999).
 */
export function tuneSemidefiniteStep(loop: InteriorPoint): void {
  const { system, point: { x, tau, kappa } } = loop;
  loop.options.stepFraction = 0.9 + 0.09 * loop.stepLength;
  if (!(system instanceof SchurNewtonSystem)) return;
  // An error in the dual equation shows in the gap as its product with x.
  const size = x.reduce((sum, entry) => sum + Math.abs(entry), tau), gap = loop.sy + tau * kappa;
  system.negligible = Math.min(1e-3 * gap / size, Math.max(1e-3 * maxNorm(loop.dualResidual), 1e-11 * tau));
}
