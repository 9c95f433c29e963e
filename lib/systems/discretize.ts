import { Check } from "../core/check.ts";
import { unitScale } from "../linalg/dense/balance.ts";
import { fromBlocks } from "../linalg/dense/blocks.ts";
import { identity, zeros } from "../linalg/dense/build.ts";
import { matrixExponential } from "../linalg/dense/expm.ts";
import { type StateSpace, type SystemLike, toStateSpace, toSystem } from "./system.ts";

/** Both matrices come from one exponential (Van Loan, 1978), so A may be singular. */
export function zeroOrderHold({ A, B, C, D }: StateSpace, dt: number): StateSpace & { dt: number } {
  // A large B would force needless squarings.
  const n = A.rows, m = B.cols, unit = unitScale(B.norm() * dt);
  const flow = matrixExponential(fromBlocks([[A.times(dt), B.times(dt * unit)], [zeros(m, n), zeros(m)]]));
  return {
    A: flow.slice({ rows: [0, n], cols: [0, n] }),
    B: flow.slice({ rows: [0, n], cols: [n, n + m] }).times(1 / unit),
    C: C.clone(),
    D: D.clone(),
    dt,
  };
}

/**
 * The discrete system that agrees with a continuous one at the sampling instants, when the input is held constant
 * between them. It has the same states, is dense, and has no E.
 *
 * @example The double integrator
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { discretize } from "@costate/costate/systems";
 * const { A, B } = discretize({ A: [[0, 1], [0, 0]], B: [0, 1], C: [1, 0] }, 0.5);
 * assertAlmostEquals(A.get(0, 1), 0.5, 1e-15);
 * assertAlmostEquals(B.get(0, 0), 0.125, 1e-15);
 * ```
 * @param system A continuous system. If C is left out, the outputs are the states.
 * @param dt The sampling time.
 * @throws {TypeError} If the shapes disagree.
 * @throws {RangeError} If the system is discrete already, E is singular, dt is not positive or the result overflows.
 */
export function discretize(system: SystemLike, dt: number): StateSpace & { dt: number } {
  const check = new Check("discretize"), checked = toSystem(check, system, { C: identity });
  check.number("dt", dt, { above: 0 });
  if (checked.dt) throw check.rangeError(`the system must be continuous: it has dt = ${checked.dt}`);
  const sampled = zeroOrderHold(toStateSpace(check, checked), dt);
  if (Number.isFinite(sampled.A.norm() + sampled.B.norm())) return sampled;
  throw check.rangeError(`exp(A dt) must fit in double precision: it overflows for dt = ${dt}`);
}
