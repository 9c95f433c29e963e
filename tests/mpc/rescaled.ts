// A random problem with each state and input in other units.
import type { Random } from "../../lib/core/random.ts";
import { scaled } from "../../lib/linalg/dense/blocks.ts";
import type { OcpQpProblem } from "../../lib/mpc/mod.ts";
import { randomProblem } from "./random_problem.ts";

/** A problem with hard constraints, and the same in units that spread over this many orders of magnitude. */
export function inOtherUnits(random: Random, orders: number): { plain: OcpQpProblem; rescaled: OcpQpProblem } {
  const { problem: p, nx, nu } = randomProblem(random, { coupling: false });
  const plain = { ...p, soft: undefined, slew: undefined }, N = p.horizon;
  const units = () => Float64Array.from({ length: 4 }, () => 10 ** random.uniform(-orders / 2, orders / 2));
  const stateUnits = units(), inputUnits = units();
  const X = (k: number) => stateUnits.subarray(0, nx[k]), U = (k: number) => inputUnits.subarray(0, nu[k]);
  const per = (unit: Float64Array) => unit.map((size) => 1 / size);
  const times = (v: Float64Array, unit: Float64Array) => v.map((entry, i) => entry * unit[i]);
  const rescaled: OcpQpProblem = {
    horizon: N,
    x0: times(p.x0, X(0)),
    A: (k) => scaled(p.A(k), X(k + 1), per(X(k))),
    B: (k) => scaled(p.B(k), X(k + 1), per(U(k))),
    b: (k) => times(p.b(k), X(k + 1)),
    Q: (k) => scaled(p.Q(k), per(X(k)), per(X(k))),
    S: (k) => scaled(p.S(k), per(X(k)), per(U(k))),
    R: (k) => scaled(p.R(k), per(U(k)), per(U(k))),
    q: (k) => times(p.q(k), per(X(k))),
    r: (k) => times(p.r(k), per(U(k))),
    xReference: (k) => times(p.xReference(k), X(k)),
    uReference: (k) => times(p.uReference(k), U(k)),
    xLower: (k) => times(p.xLower(k), X(k)),
    xUpper: (k) => times(p.xUpper(k), X(k)),
    uLower: (k) => times(p.uLower(k), U(k)),
    uUpper: (k) => times(p.uUpper(k), U(k)),
    rows: (k) => ({
      ...p.rows(k),
      C: scaled(p.rows(k).C, undefined, per(X(k))),
      D: scaled(p.rows(k).D, undefined, per(U(k))),
    }),
    terminal: { rows: { ...p.terminal.rows, C: scaled(p.terminal.rows.C, undefined, per(X(N))) } },
  };
  return { plain, rescaled };
}
