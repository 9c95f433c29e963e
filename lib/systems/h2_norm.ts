import { Check } from "../core/check.ts";
import { gramianFactor } from "../equations/dense/hammarling.ts";
import { BlockAdi } from "../equations/low_rank/block_adi.ts";
import { toPencilMatrices } from "../equations/low_rank/pencil.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { DENSE_FALLBACK, reductionRun, requireUsable } from "./balance.ts";
import { isUsable } from "./balancing.ts";
import { toContinuous } from "./bilinear.ts";
import { lowRankGramian } from "./gramians.ts";
import { schurFormOf, unstableValues } from "./split.ts";
import { dual, isLarge, type System, type SystemLike, toSystem } from "./system.ts";
import { shiftedPencil } from "./transfer.ts";

/** A factor of the controllability Gramian, or `undefined` if the system is unstable. */
function controllabilityFactor(check: Check, system: System): Matrix | undefined {
  const image = toContinuous(system);
  if (!image) return undefined;
  if (isLarge(system)) {
    const adi = new BlockAdi({ pencil: shiftedPencil(image), B: image.B });
    const gramian = lowRankGramian(adi, reductionRun(check, { progress: false }));
    if (gramian.status === "infeasible") return undefined;
    if (system.A.rows > DENSE_FALLBACK) requireUsable(check, gramian);
    if (isUsable(gramian)) return gramian.L;
  }
  const form = schurFormOf(check, image);
  return unstableValues(form, false).length ? undefined : gramianFactor(form, image.B);
}

/**
 * The H2 norm: the root of the energy in the impulse response, from a factor of one Gramian.
 *
 * @example The impulse response exp(−2t) has the energy 1/4
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { h2Norm } from "@costate/costate/systems";
 * assertAlmostEquals(h2Norm({ A: -2, B: 1, C: 1 }), 0.5, 1e-15);
 * ```
 * @param system Dense or sparse.
 * @returns Infinity if the system is unstable, or continuous with D ≠ 0.
 * @throws {TypeError} If the shapes disagree.
 * @throws {RangeError} If E is singular, or ADI fails on a large system.
 */
export function h2Norm(system: SystemLike): number {
  const check = new Check("compute the H2 norm"), given = toSystem(check, system), direct = given.D.norm();
  if (given.E && given.E.rows > 0) toPencilMatrices(check, given.E, given.E);
  if (direct > 0 && !given.dt) return Infinity;
  const narrow = given.C.rows < given.B.cols ? dual(given) : given, L = controllabilityFactor(check, narrow);
  return L ? Math.hypot(narrow.C.times(L).norm(), direct) : Infinity;
}
