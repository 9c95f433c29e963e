// The substitution z = (1 + s) / (1 − s). It keeps the H∞ norm, the Hankel singular values, the controllability
// Gramian, stability and passivity, so the methods for continuous systems serve discrete ones too.
import { factorize } from "../equations/low_rank/pencil.ts";
import { identity } from "../linalg/dense/build.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { sparseIdentity } from "../linalg/sparse/build.ts";
import type { StateSpace, System } from "./system.ts";

/** The continuous image, as sparse as the system itself, or `undefined` if −1 is a pole. */
export function toContinuous(system: System): System | undefined {
  if (!system.dt) return system;
  const { A, B, C, D, E = sparseIdentity(A.rows) } = system, sum = A.plus(E);
  const factors = sum instanceof Matrix ? new EquilibratedLu(sum) : factorize(sum);
  if (!(factors.reciprocalCondition() > 8 * Number.EPSILON)) return undefined;
  const Y = factors.solve(C.transpose(), true);
  return {
    A: A.minus(E),
    E: sum,
    B: B.times(Math.SQRT2),
    C: E.transpose().times(Y).transpose().times(Math.SQRT2),
    D: D.minus(multiply(Y, B, "TN")),
  };
}

/** The way back, for a system without the pole 1. Without `dt` there is nothing to undo. */
export function fromContinuous(system: StateSpace, dt?: number): StateSpace {
  if (!dt) return system;
  const { A, B, C, D } = system, I = identity(A.rows), factors = new EquilibratedLu(I.minus(A)), X = factors.solve(B);
  return {
    A: factors.solve(I.plus(A)),
    B: X.times(Math.SQRT2),
    C: factors.solve(C.transpose(), true).transpose().times(Math.SQRT2),
    D: D.plus(multiply(C, X)),
    dt,
  };
}
