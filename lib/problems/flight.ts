// The two linear examples of Deng's thesis, §3.6.
import { Check, type VectorLike } from "../core/check.ts";
import { fromBlocks } from "../linalg/dense/blocks.ts";
import { diagonal, identity, matrix, tabulate, zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import type { OcpQpProblem } from "../mpc/problem/types.ts";
import { discretize } from "../systems/discretize.ts";

/** A flight problem for `solveOcpQp` or `linearMpc`. Its A and B are also the plant. The state x₀ has no cost. */
export interface FlightProblem extends Omit<OcpQpProblem, "b"> {
  /** The dynamics over one sample of 0.05 s, by zero-order hold. */
  A: Matrix;
  /** The effect of the inputs. */
  B: Matrix;
}

/** A case of {@linkcode aircraft} or {@linkcode hoveringQuadrotor}. */
export interface FlightOptions {
  /** The number of stages. @default {15} */
  horizon?: number;
  /** The initial state of the vehicle. @default {zeros} */
  x0?: VectorLike;
  /** The state to reach. Left out, a pitch of 10° for the aircraft and the position (1, 1, 1) for the quadrotor. */
  target?: VectorLike;
}

const SAMPLE_TIME = 0.05, GRAVITY = 9.81, SLACK_WEIGHT = 1000;
const check = new Check("build the flight problem");

function readCase(options: FlightOptions, usual: number[], more: string[] = []): [number, Float64Array, Float64Array] {
  const n = usual.length, fields = check.fields("options", options, ["horizon", "x0", "target", ...more]);
  const { horizon = 15, x0 = new Float64Array(n), target = usual } = fields;
  return [check.integer("horizon", horizon, { min: 1 }), check.vector("x0", x0, n), check.vector("target", target, n)];
}

function afterTheFirst(Q: Matrix): (k: number) => Matrix {
  const none = zeros(Q.rows);
  return (k) => k === 0 ? none : Q;
}

/**
 * The unstable AFTI-16 aircraft of Kapasouris, Athans and Stein (1988). The states are speed, angle of attack, pitch
 * rate and pitch. The inputs are the elevator and flaperon angles, within ±25°. The pitch rate has soft limits of ±15°/s.
 *
 * @param options The horizon, the start and the target.
 */
export function aircraft(options: FlightOptions = {}): FlightProblem {
  const [horizon, x0, xReference] = readCase(options, [0, 0, 0, 10]);
  const { A, B } = discretize({
    A: [[-0.0151, -60.5651, 0, -32.174], [-0.0001, -1.3411, 0.9929, 0], [0.00018, 43.2541, -0.86939, 0], [0, 0, 1, 0]],
    B: [[-2.516, -13.136], [-0.1689, -0.2514], [-17.251, -1.5766], [0, 0]],
    C: identity(4),
  }, SAMPLE_TIME);
  const limits = [Infinity, Infinity, 15, Infinity];
  return {
    horizon,
    x0,
    A: matrix(A),
    B: matrix(B),
    Q: afterTheFirst(diagonal([0.01, 10, 0.01, 1])),
    R: diagonal([0.01, 0.01]),
    xReference,
    uLower: -25,
    uUpper: 25,
    xLower: limits.map((limit) => -limit),
    xUpper: limits,
    soft: { quadratic: SLACK_WEIGHT },
  };
}

/**
 * A quadrotor linearised at hover. Its nine states are position and speed along X, Y and Z, then three angles. Its
 * inputs are the change of thrust and three rotation rates, with bounds and a power limit. The angles may pass ±0.2 rad
 * by a slack that they share, which the problem carries as a fifth input and a tenth state.
 *
 * @param options The horizon, the start and the target. `aggressive` cuts the weights of angles and inputs to 0.001.
 */
export function hoveringQuadrotor(options: FlightOptions & { aggressive?: boolean } = {}): FlightProblem {
  const [horizon, x0, target] = readCase(options, [1, 0, 1, 0, 1, 0, 0, 0, 0], ["aggressive"]);
  const light = check.boolean("aggressive", options.aggressive ?? false) ? 1e-3 : 1, rates = zeros(9);
  for (const i of [0, 2, 4]) rates.set(i, i + 1, 1);
  rates.set(1, 7, GRAVITY);
  rates.set(3, 6, -GRAVITY);
  const { A, B } = discretize({ A: rates, B: tabulate(9, 4, (i, j) => +(i === j + 5)), C: identity(9) }, SAMPLE_TIME);
  const angles = tabulate(6, 10, (i, j) => j === 9 ? -1 : j === 6 + i % 3 ? i < 3 ? 1 : -1 : 0);
  const power = tabulate(8, 5, (i, j) => j === 0 ? 1 : j === 4 ? 0 : i >> (j - 1) & 1 ? -1 : 1);
  const first = { D: power, upper: 2 }, upper = Array.from({ length: 14 }, (_, i) => i < 8 ? 2 : 0.2);
  const later = { C: fromBlocks([[zeros(8, 10)], [angles]]), D: fromBlocks([[power], [zeros(6, 5)]]), upper };
  return {
    horizon,
    x0: [...x0, 0],
    A: fromBlocks([[matrix(A), 0], [0, zeros(1)]]),
    B: fromBlocks([[matrix(B), 0], [0, identity(1)]]),
    Q: afterTheFirst(diagonal([10, 1, 2, 1, 10, 1, light, light, light, SLACK_WEIGHT])),
    R: diagonal([light, light, light, light, 0]),
    xReference: [...target, 0],
    uLower: [-GRAVITY, -1, -1, -1, -Infinity],
    uUpper: [11 - GRAVITY, 1, 1, 1, Infinity],
    xLower: Array.from({ length: 10 }, (_, i) => i < 9 ? -Infinity : 0),
    rows: (k) => k === 0 ? first : later,
    terminal: { rows: { C: angles, upper: 0.2 } },
  };
}
