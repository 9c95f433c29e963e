// Our substitutes for the test problems of two papers on robust control, neither of which publishes its data.
import { Check } from "../core/check.ts";
import { Random } from "../core/random.ts";
import { solveRiccati } from "../equations/dense/riccati.ts";
import { fromBlocks } from "../linalg/dense/blocks.ts";
import { identity, tabulate, zeros } from "../linalg/dense/build.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { thinQr } from "../linalg/dense/qr.ts";
import type { RobustMpcProblem } from "../mpc/robust/problem.ts";
import type { RobustTrackingProblem } from "../mpc/robust_tracking/problem.ts";

/** The sizes of a random robust problem. */
export interface RandomRobustOptions {
  /** The number of states. */
  states: number;
  /** The number of inputs, and of uncertain parameters or disturbances. At most `states`. */
  inputs: number;
  /** The number of stages. */
  horizon: number;
  /** Of the random numbers. @default {1} */
  seed?: number;
}

function readSizes(options: RandomRobustOptions): [n: number, m: number, N: number, Random] {
  const check = new Check("make the random problem");
  const { states, inputs, horizon, seed = 1 } = check.fields("options", options, [
    "states",
    "inputs",
    "horizon",
    "seed",
  ]);
  const n = check.integer("states", states, { min: 1 }), m = check.integer("inputs", inputs, { min: 1, max: n });
  return [n, m, check.integer("horizon", horizon, { min: 1 }), new Random(check.integer("seed", seed))];
}

function gaussian(random: Random, rows: number, cols: number): Matrix {
  return new Matrix(rows, cols, random.normals(rows * cols));
}

function withRadius(A: Matrix, radius: number): Matrix {
  return A.times(radius / Math.max(...eigenvalues(A).map(({ re, im }) => Math.hypot(re, im))));
}

/**
 * A Gaussian plant of spectral radius 0.95 and a Gaussian target. The input ends 50 stages before the horizon, or
 * halfway if that is later, as in the tables of Vandenberghe, Boyd and Nouralishahi.
 */
export function randomRobustTracking(options: RandomRobustOptions): RobustTrackingProblem {
  const [n, m, N, random] = readSizes(options);
  return {
    A: withRadius(gaussian(random, n, n), 0.95),
    B: gaussian(random, n, m).times(1 / Math.sqrt(n)),
    x0: random.normals(n),
    c: random.normals(n),
    uncertainty: Array.from({ length: m }, () => random.normals(n).map((entry) => 0.1 * entry / m)),
    target: random.normals(N),
    inputHorizon: Math.max(N - 50, Math.ceil(N / 2)),
  };
}

/** The uncertain filter of 60 taps and 10 parameters that is to follow a pulse. */
export function uncertainFilter(): RobustTrackingProblem {
  const taps = (tap: (k: number) => number): number[] =>
    Array.from({ length: 60 }, (_, i) => 0.9 ** (i + 1) * tap(i + 1));
  const shape = taps((k) => Math.sin(0.3 * k)), total = shape.reduce((sum, tap) => sum + tap);
  return {
    A: tabulate(60, 60, (i, j) => i === j + 1 ? 1 : 0),
    B: tabulate(60, 1, (i) => i === 0 ? 1 : 0),
    x0: new Float64Array(60),
    c: shape.map((tap) => 2 * tap / total),
    uncertainty: Array.from({ length: 10 }, (_, i) => taps((k) => 0.1 * Math.cos(Math.PI * (i + 1) * k / 10))),
    target: Array.from({ length: 100 }, (_, i) => i >= 10 && i < 50 ? 1 : 0),
    inputHorizon: 80,
  };
}

/**
 * A Gaussian plant of spectral radius 1.05 with rotated boxes on its states and inputs, after the rules of Goulart,
 * Kerrigan and Ralph. Each bound is 1.05 times its worst case under a gentle LQR gain, so the problem is feasible.
 */
export function randomRobustMpc(options: RandomRobustOptions): RobustMpcProblem {
  const [n, m, N, random] = readSizes(options), Q = identity(n), R = identity(m);
  const A = withRadius(gaussian(random, n, n), 1.05), B = gaussian(random, n, m);
  const E = gaussian(random, n, m).times(0.05), x0 = gaussian(random, n, 1);
  const [stateBasis, inputBasis] = [n, m].map((size) => thinQr(gaussian(random, size, size)).Q);
  const C = fromBlocks([[stateBasis], [zeros(m, n)]]), D = fromBlocks([[zeros(n, m)], [inputBasis]]);
  const { K } = solveRiccati({ A, B, Q, R: R.times(10), discrete: true });
  const closed = A.minus(B.times(K)), outputs = C.minus(D.times(K));
  const upper = new Float64Array(n + m), spread = new Float64Array(n + m);
  for (let k = 0, state = fromBlocks([[x0, E]]); k <= N; k++, state = closed.times(state)) {
    const y = outputs.times(state);
    for (let i = 0; i < n + m; i++) {
      upper[i] = Math.max(upper[i], 1.05 * (Math.abs(y.get(i, 0)) + spread[i]));
      for (let j = 1; j <= m; j++) spread[i] += Math.abs(y.get(i, j));
    }
  }
  const lower = upper.map((bound) => -bound),
    rows = { C: stateBasis, lower: lower.slice(0, n), upper: upper.slice(0, n) };
  const terminal = { Q: solveRiccati({ A, B, Q, R, discrete: true }).X, rows };
  return { horizon: N, x0: x0.data, A, B, Q, R, disturbance: E, rows: { C, D, lower, upper }, terminal };
}
