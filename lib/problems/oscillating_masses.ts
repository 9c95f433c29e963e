import { Check } from "../core/check.ts";
import { identity, tabulate } from "../linalg/dense/build.ts";
import { expm } from "../linalg/dense/expm.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import type { OcpQpProblem } from "../mpc/problem/types.ts";

/** The oscillating masses as a problem for `solveOcpQp` or `linearMpc`. Its A and B are also the plant. */
export interface OscillatingMasses extends Omit<OcpQpProblem, "b"> {
  /** Positions, then velocities. */
  x0: Float64Array;
  /** The dynamics over one sample of 0.5. */
  A: Matrix;
  /** The effect of the forces. */
  B: Matrix;
}

const SAMPLE_TIME = 0.5;

/**
 * The usual benchmark of linear MPC: a row of unit masses joined to each other and to two walls by unit springs, with a
 * force on each but the last. Q = R = I, |u| ≤ 0.5 and |x| ≤ 4. Mass i starts at rest at 2 sin(i).
 *
 * @param masses How many masses, at least 2.
 * @param horizon The number of stages.
 */
export function oscillatingMasses(masses: number, horizon = 30): OscillatingMasses {
  const check = new Check("build the oscillating masses");
  const M = check.integer("masses", masses, { min: 2 }), n = 2 * M, m = M - 1;
  check.integer("horizon", horizon, { min: 1 });
  // The exponential of [A B; 0 0] holds the zero-order hold of both.
  const rate = (i: number, j: number): number => {
    if (i < M) return j === M + i ? 1 : 0;
    if (i >= n) return 0;
    if (j < M) return j === i - M ? -2 : Math.abs(j - (i - M)) === 1 ? 1 : 0;
    return j - n === i - M ? 1 : 0;
  };
  const hold = expm(tabulate(n + m, n + m, (i, j) => SAMPLE_TIME * rate(i, j)));
  return {
    horizon,
    x0: new Float64Array(n).map((_, i) => i < M ? 2 * Math.sin(i + 1) : 0),
    A: tabulate(n, n, (i, j) => hold.get(i, j)),
    B: tabulate(n, m, (i, j) => hold.get(i, n + j)),
    Q: identity(n),
    R: identity(m),
    uLower: -0.5,
    uUpper: 0.5,
    xLower: -4,
    xUpper: 4,
  };
}
