import { Check } from "../core/check.ts";
import { count, formatComplex, formatNumber } from "../core/format.ts";
import type { SolverOptions } from "../core/options.ts";
import type { SolverResult } from "../core/result.ts";
import type { Outcome } from "../core/status.ts";
import { leastStable } from "../equations/dense/schur_pencil.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { balance, reductionRun } from "./balance.ts";
import { type Balancing, isUsable } from "./balancing.ts";
import { fromContinuous } from "./bilinear.ts";
import type { Preserved, ReductionRow } from "./gramians.ts";
import { peakGain } from "./peak.ts";
import { violationOf, withSymmetricImpulse } from "./preserved.ts";
import { parallel, type StateSpace, type SystemLike, toSystem } from "./system.ts";

/**
 * Options for {@linkcode balancedTruncation}. Exactly one of `order` and `maxError` is needed. `tolerance` applies to
 * the Gramians' residuals, and `maxIterations`, 10000 by default, to their ADI steps together.
 */
export interface TruncationOptions extends SolverOptions<ReductionRow> {
  /** The order of the reduced model, its unstable states included. It is lower if fewer states stand above rounding. */
  order?: number;
  /** The largest error allowed in the H∞ norm. The least order whose bound meets it is taken. */
  maxError?: number;
  /** Passivity and contractivity (a gain of at most 1) need a stable system that has them. @default {"stability"} */
  preserve?: Preserved;
}

/**
 * The result of {@linkcode balancedTruncation}. `residuals` holds those of the two Gramians, and `violation`: by what
 * share the reduced model misses the property to be kept, measured on that model alone.
 */
export interface TruncationResult extends SolverResult<ReductionRow> {
  /** The reduced model: the balanced states, then the unstable ones. */
  system: StateSpace;
  /** The values that rank the states of the stable part, largest first: for "stability", the Hankel singular values. */
  singularValues: Float64Array;
  /** A bound on the H∞ norm of the error. For passivity there is none, so it is Infinity unless `maxError` is given. */
  errorBound: number;
  /** How many states are unstable, and so were kept as they are. */
  unstableOrder: number;
}

const PROPERTIES = { stability: "stable", passivity: "passive", contractivity: "contractive" } as const;
/** The reference model of a measured bound may use up this share of the error allowed. */
const REFERENCE_SHARE = 1e-3;

/** A truncation of the stable part and the bound on its error, by order. */
interface Family {
  model(order: number): StateSpace;
  bound(order: number): number;
}

/** Passivity has no bound from its singular values. The distance to a far better model, plus that one's bound, is one. */
function familyOf(balancing: Balancing, preserve: Preserved, reference?: { model: StateSpace; bound: number }): Family {
  if (preserve !== "passivity") return { model: (k) => balancing.truncated(k), bound: (k) => balancing.errorBound(k) };
  const model = (order: number): StateSpace => withSymmetricImpulse(balancing.truncated(order));
  const bound = (order: number): number =>
    reference ? peakGain(parallel(reference.model, model(order), -1)).gain + reference.bound : Infinity;
  return { model, bound };
}

/** By bisection, which finds the least order if the bound falls with it, and one that meets it in any case. */
function orderWithin({ bound }: Family, maxError: number, rank: number): number {
  let low = 0, high = rank;
  while (low < high) {
    const order = (low + high) >> 1;
    if (bound(order) <= maxError) high = order;
    else low = order + 1;
  }
  return high;
}

function tooFewStates({ A, dt }: StateSpace): Outcome {
  const pole = formatComplex(leastStable(eigenvalues(A), dt !== undefined));
  const kept = `the ${count(A.rows, "unstable pole")} must be kept, such as the eigenvalue ${pole}`;
  return { status: "infeasible", message: `No model of that order has a finite error: ${kept}; raise order` };
}

/**
 * Reduces a system by balanced truncation (Moore, 1981), in its positive real or bounded real form if passivity or
 * contractivity is to be kept. D may be zero. Unstable poles are kept, and the rest is reduced. A large sparse system
 * is never made dense: its Gramians come from low-rank ADI.
 *
 * @example The third state cannot be reached, so two give the same transfer function
 * ```ts
 * import { assertEquals, assertLess } from "@std/assert";
 * import { balancedTruncation } from "@costate/costate/systems";
 * const full = { A: [[1, 0, 0], [0, -2, 0], [0, 0, -3]], B: [1, 2, 0], C: [1, 1, 1] };
 * const { system, errorBound, unstableOrder } = balancedTruncation(full, { maxError: 1e-9 });
 * assertEquals([system.A.rows, unstableOrder], [2, 1]);
 * assertLess(errorBound, 1e-14);
 * ```
 * @param system Dense or sparse, continuous or discrete.
 * @param options How far to reduce, and what to keep.
 * @returns The reduced model. A system without the property to be kept is "infeasible", and its model has no states.
 * @throws {TypeError} If the shapes disagree, or not exactly one of `order` and `maxError` is given.
 * @throws {RangeError} If E is singular, or `order` exceeds that of the system.
 */
export function balancedTruncation(system: SystemLike, options: TruncationOptions): TruncationResult {
  const check = new Check("reduce the system"), full = toSystem(check, system), { D, dt } = full;
  const run = reductionRun(check, options, ["order", "maxError", "preserve"]), { tolerance } = run.settings;
  const { order, maxError, preserve = "stability" } = options;
  check.choice("preserve", preserve, Object.keys(PROPERTIES));
  if ((order === undefined) === (maxError === undefined)) {
    throw check.typeError(
      `exactly one of order and maxError must be given: ${order === undefined ? "neither is" : "both are"}`,
    );
  }
  if (order !== undefined) check.integer("order", order, { min: 0, max: full.A.rows });
  else check.number("maxError", maxError, { above: 0 });
  if (preserve === "passivity" && D.rows !== D.cols) {
    throw check.typeError(`a passive system must have as many outputs as inputs: it has ${D.rows} and ${D.cols}`);
  }

  const balancing = balance(check, full, preserve, run), { rank, unstable } = balancing, kept = unstable.A.rows;
  let { outcome } = balancing, reference;
  if (preserve === "passivity" && maxError !== undefined && isUsable(outcome)) {
    const plain = balance(check, balancing.system, "stability", run), fine = plain.orderFor(REFERENCE_SHARE * maxError);
    if (isUsable(plain.outcome)) reference = { model: plain.truncated(fine), bound: plain.errorBound(fine) };
    else outcome = plain.outcome;
  }
  const family = familyOf(balancing, preserve, reference);
  const wanted = order === undefined ? orderWithin(family, maxError!, rank) : Math.max(0, order - kept);

  // The theory fails for a cut between equal values, or among values at the level of the Gramians' errors.
  let states = Math.min(wanted, rank), model = family.model(states), violation = violationOf(model, preserve);
  while (!(violation <= tolerance) && states > 0) violation = violationOf(model = family.model(--states), preserve);

  const errorBound = isUsable(outcome) ? family.bound(states) : Infinity;
  if (order !== undefined && order < kept) outcome = tooFewStates({ ...unstable, dt });
  else if (isUsable(outcome) && !(violation <= tolerance)) {
    outcome = { status: "infeasible", message: `The system is not ${PROPERTIES[preserve]}: even its D alone is not` };
  } else if (isUsable(outcome) && maxError !== undefined && !(errorBound <= maxError)) {
    const message = `Rounding errors hold the error bound at ${formatNumber(errorBound, 2)}; raise maxError`;
    outcome = {
      status: errorBound <= Math.sqrt(tolerance) * balancing.values[0] ? "inaccurate" : "breakdown",
      message,
    };
  } else if (outcome.status === "solved") {
    const nature = kept ? `keeps ${count(kept, "unstable pole")}` : `is ${PROPERTIES[preserve]}`;
    const bound = errorBound < Infinity ? `, with an error of at most ${formatNumber(errorBound, 3)}` : "";
    const cause = states === rank ? "are lost in rounding errors" : `would not keep it ${PROPERTIES[preserve]}`;
    const fewer = states < wanted ? `; further states ${cause}` : "";
    outcome = { status: "solved", message: `The model of order ${states + kept} ${nature}${bound}${fewer}` };
  }
  return run.finish(outcome, { ...balancing.residuals, violation }, {
    system: parallel(fromContinuous(model, dt), unstable),
    singularValues: balancing.values,
    errorBound,
    unstableOrder: kept,
  });
}
