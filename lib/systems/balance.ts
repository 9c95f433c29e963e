// The way to the two Gramians that suits a system: dense, low-rank or by Lur'e equations.
import type { Check } from "../core/check.ts";
import { type Complex, divideComplex } from "../core/complex.ts";
import { resolveOptions, type SolverOptions } from "../core/options.ts";
import { Run } from "../core/run.ts";
import type { Outcome } from "../core/status.ts";
import { showEigenvalue } from "../equations/dense/refinement.ts";
import { leastStable, transposedPencil } from "../equations/dense/schur_pencil.ts";
import type { LureKind } from "../equations/low_rank/lure/supply.ts";
import { toPencilMatrices } from "../equations/low_rank/pencil.ts";
import { zeros } from "../linalg/dense/build.ts";
import { Balancing, isUsable } from "./balancing.ts";
import { fromContinuous, toContinuous } from "./bilinear.ts";
import { Deflation } from "./deflation.ts";
import {
  denseGramian,
  type Gramian,
  lowRankGramian,
  lureGramian,
  type Preserved,
  type ReductionRow,
  riccatiGramian,
} from "./gramians.ts";
import { schurFormOf, splitDense, unstableValues } from "./split.ts";
import { dual, isLarge, staticGain, type System } from "./system.ts";

/** Up to this order, a sparse system on which ADI fails is worth the time of the dense method. */
export const DENSE_FALLBACK = 2000;

export function reductionRun(check: Check, options: SolverOptions<ReductionRow>, own?: string[]): Run<ReductionRow> {
  return new Run("Gramians", resolveOptions(check, options, { tolerance: 1e-10, maxIterations: 10_000 }, own));
}

/** A pole here leaves a discrete system without a continuous image. */
const MINUS_ONE = { re: -1, im: 0 };

/** The failed balancing of a system that had to be stable. */
function unstableAt(system: System, pole: Complex): Balancing {
  const message = `The system is unstable: it has the eigenvalue ${showEigenvalue(pole)}`;
  const none: Gramian = { status: "infeasible", message, L: zeros(system.A.rows, 0), residual: NaN };
  return new Balancing(system, staticGain(system.D.times(0)), none, none);
}

function balanceDense(check: Check, system: System, tolerance: number): Balancing {
  const whole = schurFormOf(check, system), { stable, unstable } = splitDense(system, whole);
  const image = toContinuous(stable);
  if (!image) return unstableAt(system, MINUS_ONE);
  const form = image === system ? whole : schurFormOf(check, image);
  const reach = denseGramian(image, form, tolerance),
    sight = denseGramian(dual(image), transposedPencil(form), tolerance);
  return new Balancing(image, unstable, reach, sight);
}

/** The Gramian of the system, then that of its dual. Once one has failed, it stands for the other too. */
function bothGramians(gramian: (transposed: boolean) => Gramian): [Gramian, Gramian] {
  const reach = gramian(false);
  return [reach, isUsable(reach) ? gramian(true) : reach];
}

function balanceLure(
  check: Check,
  image: System,
  kind: LureKind,
  run: Run<ReductionRow>,
  discrete: boolean,
): Balancing {
  const form = isLarge(image) ? undefined : schurFormOf(check, image);
  if (form && unstableValues(form, false).length > 0) {
    const value = leastStable(form.values, false), one = { re: 1 + value.re, im: value.im };
    return unstableAt(image, discrete ? divideComplex(one, { re: 1 - value.re, im: -value.im }) : value);
  }
  const gramians = bothGramians((transposed) => {
    const side = transposed ? dual(image) : image;
    const direct = form &&
      riccatiGramian(side, kind, transposed ? transposedPencil(form) : form, run.settings.tolerance);
    const gramian = direct ?? lureGramian(side, kind, run);
    if (discrete && gramian.status === "infeasible") gramian.message += ", in terms of s = (z − 1) / (z + 1)";
    return gramian;
  });
  return new Balancing(image, staticGain(image.D.times(0)), ...gramians);
}

/**
 * By ADI. With `deflate` it starts again each time that it has revealed more unstable modes; without, an unstable
 * system is "infeasible".
 */
export function balanceLowRank(
  check: Check,
  system: System,
  preserve: Preserved,
  run: Run<ReductionRow>,
  { deflate }: { deflate: boolean },
): Balancing {
  toPencilMatrices(check, system.A, system.E);
  const image = toContinuous(system);
  if (!image) return unstableAt(system, MINUS_ONE);
  if (preserve !== "stability") {
    return balanceLure(
      check,
      image,
      preserve === "passivity" ? "positive-real" : "bounded-real",
      run,
      image !== system,
    );
  }
  for (const deflation = new Deflation(image);;) {
    const { stable, unstable } = deflation.parts();
    const [reach, sight] = bothGramians((transposed) =>
      lowRankGramian(deflation.iteration(transposed ? stable.C.transpose() : stable.B, transposed), run)
    );
    if (deflate && ["infeasible", "breakdown"].includes(sight.status)) deflation.extend(sight.L);
    if (deflation.order > unstable.A.rows) continue;
    return new Balancing(stable, fromContinuous(unstable, system.dt), reach, sight);
  }
}

/** Balances the stable part of any system, by the method that suits its size. */
export function balance(check: Check, system: System, preserve: Preserved, run: Run<ReductionRow>): Balancing {
  const lure = preserve !== "stability" && system.A.rows > 0;
  if (lure || isLarge(system)) {
    const balancing = balanceLowRank(check, system, preserve, run, { deflate: true }), { status } = balancing.outcome;
    if (lure || system.A.rows > DENSE_FALLBACK || (status !== "infeasible" && status !== "breakdown")) return balancing;
  }
  return balanceDense(check, system, run.settings.tolerance);
}

/** For functions that have no status to report a failure in. */
export function requireUsable(check: Check, outcome: Outcome): void {
  if (!isUsable(outcome)) throw check.rangeError(`a Gramian could not be computed: ${outcome.message}`);
}
