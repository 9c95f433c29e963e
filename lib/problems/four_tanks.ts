import { Check, type VectorLike } from "../core/check.ts";
import { diagonal, matrix, zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import type { OcpQpProblem } from "../mpc/problem/types.ts";

/** The four tanks, in deviations from their steady state. */
export interface FourTanks {
  /** The tracking problem. States are masses of water in g, and inputs are pump flows in cm³/s. */
  problem: OcpQpProblem & { A: Matrix; B: Matrix };
  /** Turns the state into the levels of the two lower tanks, in cm. */
  C: Matrix;
  /** The sample time in s. */
  dt: number;
  /** The steady flows. */
  steadyFlows: number[];
  /** The steady levels. */
  steadyLevels: number[];
  /** The levels wanted at stage k, in cm and not as deviations. */
  target: (k: number) => Float64Array;
}

const CM_PER_GRAM = 0.0026;
const STEADY_LEVELS = [55.51, 46.33];
const QUARTERS = [STEADY_LEVELS, [70, 60], [40, 55], [60, 35]];

/**
 * The level-tracking problem (39) and (40) of Wahlgreen and Jørgensen: minimise ½ Σ ‖levels − target‖² over stages
 * 1, …, N, with flows between 0 and 500 cm³/s and no cost on them.
 *
 * @param horizon The number of stages.
 * @param target The two levels wanted at stage k. The paper only draws its own, so the default is a substitute: four
 * equal parts of the horizon at (55.51, 46.33), (70, 60), (40, 55) and (60, 35) cm.
 */
export function fourTanks(horizon = 200, target?: (k: number) => VectorLike): FourTanks {
  const check = new Check("build the four tanks");
  check.integer("horizon", horizon, { min: 1 });
  if (target !== undefined) check.function("target", target);
  const levels = (k: number): Float64Array => {
    if (k === 0) return Float64Array.from(STEADY_LEVELS);
    const wanted = target ? target(k) : QUARTERS[Math.min(3, Math.floor(4 * (k - 1) / horizon))];
    return check.vector(`target(${k})`, wanted, 2);
  };
  const problem = {
    horizon,
    x0: [0, 0, 0, 0],
    A: matrix([[0.8659, 0, 0.1246, 0], [0, 0.8659, 0, 0.1246], [0, 0, 0.8659, 0], [0, 0, 0, 0.8659]]),
    B: matrix([[9.7793, 0.3926], [0.2944, 8.3822], [0, 5.5882], [4.1911, 0]]),
    Q: diagonal([CM_PER_GRAM ** 2, CM_PER_GRAM ** 2, 0, 0]),
    R: zeros(2),
    xReference: (k: number): number[] => [...levels(k).map((z, i) => (z - STEADY_LEVELS[i]) / CM_PER_GRAM), 0, 0],
    uLower: [-250, -325],
    uUpper: [250, 175],
  };
  const C = matrix([[CM_PER_GRAM, 0, 0, 0], [0, CM_PER_GRAM, 0, 0]]);
  return { problem, C, dt: 15, steadyFlows: [250, 325], steadyLevels: [...STEADY_LEVELS], target: levels };
}
