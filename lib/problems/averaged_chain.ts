import { Check } from "../core/check.ts";
import { identity, tabulate } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { Triplets } from "../linalg/sparse/build.ts";
import type { SparseMatrix } from "../linalg/sparse/matrix.ts";
import type { OcpQpProblem } from "../mpc/problem/types.ts";

/** The chain as a problem for `solveOcpQp` or `linearMpc`. Its A and B are also the plant. */
export interface AveragedChain extends Omit<OcpQpProblem, "b"> {
  /** The dynamics, with every eigenvalue at −2. */
  A: Matrix;
  /** The identity. */
  B: Matrix;
  /** Row i is the mean of state i over the stages 0, …, N. */
  coupling: { A: SparseMatrix; lower: number; upper: number };
}

/**
 * The example of Costantini and Görges: an unstable chain with an input for each state, |x| ≤ 5, |u| ≤ 10, and a bound
 * on the mean of each state over the horizon.
 *
 * @param states The number of states, and of inputs.
 * @param horizon The number of stages.
 * @param meanBound The bound on the means. The paper's 2 is never reached.
 */
export function averagedChain(states = 10, horizon = 10, meanBound = 2): AveragedChain {
  const check = new Check("build the averaged chain");
  const n = check.integer("states", states, { min: 1 }), N = check.integer("horizon", horizon, { min: 1 });
  check.number("meanBound", meanBound, { min: 0 });
  const I = identity(n), means = new Triplets(n, (2 * N + 1) * n);
  for (let k = 0; k <= N; k++) for (let i = 0; i < n; i++) means.add(i, 2 * n * k + i, 1 / (N + 1));
  return {
    horizon,
    x0: new Float64Array(n).fill(1),
    A: tabulate(n, n, (i, j) => i === j ? -2 : i === j + 1 ? 1 : 0),
    B: I,
    Q: I.times(5),
    S: identity(n),
    R: I.times(10),
    xLower: -5,
    xUpper: 5,
    uLower: -10,
    uUpper: 10,
    coupling: { A: means.toSparse(), lower: -meanBound, upper: meanBound },
    terminal: { Q: I.times(100) },
  };
}
