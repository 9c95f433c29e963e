import { Check } from "../core/check.ts";
import { type Complex, modulus } from "../core/complex.ts";
import { formatNumber } from "../core/format.ts";
import { factorize, toPencilMatrices } from "../equations/low_rank/pencil.ts";
import { zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { balance, reductionRun, requireUsable } from "./balance.ts";
import { zeroOrderHold } from "./discretize.ts";
import { landmarks } from "./sweep.ts";
import { isLarge, parallel, type StateSpace, type System, type SystemLike, toStateSpace, toSystem } from "./system.ts";

/** Options for {@linkcode stepResponse}. */
export interface StepOptions {
  /** The last time. Left out, it is long enough for the slowest mode to settle, or the fastest growth to show. */
  duration?: number;
  /** The number of equal intervals, for a continuous system. Left out, it is 200 to 5000, as its oscillations need. */
  steps?: number;
}

/** The outputs after a unit step at time 0, from rest. */
export interface StepResponse {
  /** The times, from 0. */
  t: Float64Array;
  /** An outputs × inputs matrix for each time: column j answers a step in input j alone. */
  y: Matrix[];
}

const MOST_STEPS = 1e6, MOST_DEFAULT_STEPS = 5000;
/** The model that stands in for a large system has an error bound of this share of its largest Hankel value. */
const MODEL_ERROR = 1e-9;

function naturalDuration(poles: readonly Complex[]): number {
  const oscillates = (pole: Complex): boolean => Math.abs(pole.re) <= 1e-8 * modulus(pole);
  const growth = Math.max(0, ...poles.filter((pole) => !oscillates(pole)).map(({ re }) => re));
  if (growth > 0) return 5 / growth;
  return Math.max(0, ...poles.map((pole) => oscillates(pole) ? 20 * Math.PI / modulus(pole) : -7 / pole.re)) || 10;
}

function denseModel(check: Check, system: System): StateSpace {
  if (!isLarge(system)) return toStateSpace(check, system);
  const balancing = balance(check, system, "stability", reductionRun(check, { progress: false }));
  requireUsable(check, balancing.outcome);
  return parallel(balancing.truncated(balancing.orderFor(MODEL_ERROR * balancing.values[0])), balancing.unstable);
}

function iterate(check: Check, system: System, dt: number, steps: number): StepResponse {
  const { A, B, C, D } = system, mass = system.E && factorize(toPencilMatrices(check, A, system.E).E!), y = [D.clone()];
  for (let k = 0, X = zeros(B.rows, B.cols); k < steps; k++) {
    X = B.plus(A.times(X));
    if (mass) X = mass.solve(X);
    y.push(C.times(X).plus(D));
    if (!y[k + 1].data.every(Number.isFinite)) {
      throw check.rangeError(
        `duration must end before the response overflows: it does by ${formatNumber((k + 1) * dt)}`,
      );
    }
  }
  return { t: new Float64Array(steps + 1).map((_, k) => k * dt), y };
}

/**
 * The response to a unit step in each input. It is exact at the sampling times, however stiff the system. A large
 * sparse continuous system is first reduced, to an error bound of 1e-9 times its largest Hankel singular value.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { stepResponse } from "@costate/costate/systems";
 * const { t, y } = stepResponse({ A: -1, B: 1, C: 1 }, { duration: 2, steps: 4 });
 * assertAlmostEquals(y[3].get(0, 0), 1 - Math.exp(-t[3]), 1e-15);
 * ```
 * @param system Dense or sparse, stable or not.
 * @param options The times.
 * @throws {TypeError} If the shapes disagree, an option is unknown, or `steps` is given for a discrete system.
 * @throws {RangeError} If E is singular, more than a million steps are asked for, the response overflows, or ADI fails
 * on a large system.
 */
export function stepResponse(system: SystemLike, options: StepOptions = {}): StepResponse {
  const check = new Check("compute the step response"), given = toSystem(check, system), { dt } = given;
  const { duration, steps } = check.fields("options", options, ["duration", "steps"]);
  if (duration !== undefined) check.number("duration", duration, { above: 0, max: dt && dt * MOST_STEPS });
  if (steps !== undefined) check.integer("steps", steps, { min: 1, max: MOST_STEPS });
  if (dt) {
    if (steps !== undefined) throw check.typeError("steps must be left out for a discrete system: give duration");
    if (duration !== undefined) return iterate(check, given, dt, Math.floor(duration / dt * (1 + 1e-12)));
    const poles = landmarks(given), settling = poles.length ? Math.ceil(naturalDuration(poles) / dt) : given.A.rows;
    return iterate(check, given, dt, Math.min(MOST_DEFAULT_STEPS, Math.max(10, settling)));
  }
  const model = denseModel(check, given), poles = landmarks(model), end = duration ?? naturalDuration(poles);
  const fastest = Math.max(0, ...poles.filter(({ re }) => re * end > -1000).map(({ im }) => im));
  const intervals = steps ?? Math.min(MOST_DEFAULT_STEPS, Math.max(200, Math.ceil(4 * fastest * end)));
  return iterate(check, zeroOrderHold(model, end / intervals), end / intervals, intervals);
}
