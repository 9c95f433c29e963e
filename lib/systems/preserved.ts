// Whether a small continuous model has the property that its reduction was to keep. No Gramian is trusted here.
import { identity } from "../linalg/dense/build.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import { multiply } from "../linalg/dense/product.ts";
import { leastSquares } from "../linalg/solve.ts";
import type { Preserved } from "./gramians.ts";
import { peakGain } from "./peak.ts";
import type { StateSpace } from "./system.ts";

/** (γI − G)(γI + G)⁻¹, which for any γ > 0 is contractive exactly if G is passive. */
function scattering({ A, B, C, D }: StateSpace, gamma: number): StateSpace {
  const I = identity(D.rows), F = new EquilibratedLu(D.plus(I.times(gamma))).solve(I), BF = multiply(B, F);
  return { A: A.minus(multiply(BF, C)), B: BF, C: multiply(F, C).times(-2 * gamma), D: F.times(2 * gamma).minus(I) };
}

/** By what share the model's gain, or that of its scattering form, exceeds 1. Infinity if the model is unstable. */
export function violationOf(model: StateSpace, preserve: Preserved): number {
  if (!eigenvalues(model.A).every(({ re }) => re < 0)) return Infinity;
  if (preserve === "stability") return 0;
  const { gain } = peakGain(model);
  if (preserve === "contractivity") return Math.max(0, gain - 1);
  return gain === 0 ? 0 : Math.max(0, peakGain(scattering(model, 2 * gain)).gain - 1);
}

/**
 * With D + Dᵀ = 0, passivity demands that C·B be symmetric, and the Lur'e solutions leave it so only to about eight
 * digits. This makes the least change to C that restores it.
 */
export function withSymmetricImpulse(model: StateSpace): StateSpace {
  const { B, C, D } = model;
  if (B.rows === 0 || D.plus(D.transpose()).norm() > 0) return model;
  const CB = multiply(C, B), skew = CB.minus(CB.transpose()).times(0.5);
  return { ...model, C: C.plus(leastSquares(B.transpose(), skew).transpose()) };
}
