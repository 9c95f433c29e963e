import { Check, type VectorLike } from "../core/check.ts";
import type { ComplexMatrix } from "../linalg/complex_matrix.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { type SystemLike, toSystem } from "./system.ts";
import { responseOf } from "./transfer.ts";

/**
 * The transfer function C (sE − A)⁻¹ B + D at s = iω, or at s = exp(iω dt) for a discrete system. A sparse system
 * takes one sparse LU a frequency, and a dense one a single Schur form for all. E may be singular.
 *
 * @example 1 / (s + 1) at its corner frequency
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { frequencyResponse } from "@costate/costate/systems";
 * const [G] = frequencyResponse({ A: -1, B: 1, C: 1 }, [1]);
 * assertAlmostEquals(G.get(0, 0).re, 0.5, 1e-15);
 * assertAlmostEquals(G.get(0, 0).im, -0.5, 1e-15);
 * ```
 * @param system Dense or sparse, stable or not.
 * @param frequencies The values of ω, in radians per unit of time.
 * @returns An outputs × inputs matrix for each frequency. At a pole, its entries are Infinity.
 * @throws {TypeError} If the shapes disagree.
 * @throws {RangeError} If an entry or a frequency is not finite.
 */
export function frequencyResponse(system: SystemLike, frequencies: VectorLike): ComplexMatrix<Matrix>[] {
  const check = new Check("compute the frequency response"), checked = toSystem(check, system);
  return Array.from(check.vector("frequencies", frequencies), responseOf(checked));
}
