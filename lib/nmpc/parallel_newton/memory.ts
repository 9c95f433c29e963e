// The data of all intervals, in one block that threads can share. Workers get these functions as text.

/** The sizes and fixed settings of a problem. An interval's variables are v = (x_k, u_k, x_{k+1}), and w = (x_k, u_k). */
export interface Shape {
  horizon: number;
  nx: number;
  nu: number;
  /** The parameters of one stage, and how many of them the model reads. */
  np: number;
  modelParameters: number;
  /** The constraints of an interval. Constraint j has the sides 2j (lower) and 2j + 1 (upper). */
  nc: number;
  /** The pattern of their Jacobian, by rows. */
  rowStarts: Int32Array;
  rowColumns: Int32Array;
  reverse: boolean;
  neumann: boolean;
  primalBarrier: boolean;
  /** For each interval, whether a segment of the horizon starts there. */
  cuts: boolean[];
  boundaryFraction: number;
  /** σ in the barrier ρ(σG − ln G) (Deng 2020, eq. 5.2), which keeps it bounded below. */
  damping: number;
}

/** The lengths of an interval's arrays, in order. Matrices are stored by columns. */
export function fieldLengths({ nx, nu, np, modelParameters, nc, rowColumns }: Shape): Record<Field, number> {
  const n = nx + nu, m = n + nx;
  return {
    ...{ v: m, lambda: nx, slack: 2 * nc, z: 2 * nc, mu: nc, heldW: nx * nx },
    ...{ p: 2 * np, bounds: 2 * nc },
    ...{ evaluatedAt: n + modelParameters, Phi: nx, J: nx * n, AB: nx * n, c: nc, a: rowColumns.length },
    ...{ cost: 1, costGradient: m, defect: nx, defectGradient: m, multipliers: nc, gradient: m },
    ...{ barrierGradient: m, largest: 1, squares: 1, costates: 1, sides: 1, centrality: 1 },
    ...{ equalities: 1, equalityMultipliers: 1 },
    ...{ S: nx * n, t: nx, h: n, L: nu * nu, Y: nu * nx, W: nx * nx, b: nx, q: nx, y: nu },
    ...{ dv: m, dLambda: nx, dSlack: 2 * nc, dZ: 2 * nc, dMu: nc },
    ...{ violation: nx + 2 * nc, trialViolation: nx + 2 * nc },
    ...{ failed: 1, primalStep: 1, dualStep: 1, merit: 1, slope: 1, trialMerit: 1, lag: 1 },
  };
}

// deno-fmt-ignore
type Field =
  // The iterate. A side that has no barrier has z = 0. `heldW` is the next interval's W from the last iteration.
  | "v" | "lambda" | "slack" | "z" | "mu" | "heldW"
  // The problem's data.
  | "p" | "bounds"
  // The interval's map with its Jacobian, where they were evaluated, and Δx_{k+1} = AB·Δw + b. Constraints, and theirs.
  | "evaluatedAt" | "Phi" | "J" | "AB" | "b" | "c" | "a"
  // The gradients in v of the cost, of λᵀdefect, and of the interval's whole Lagrangian.
  | "cost" | "costGradient" | "defect" | "defectGradient" | "multipliers" | "gradient"
  // For the stopping test: the gradient with ρ/G in place of z, the primal residuals' sizes, sums of the multipliers'
  // sizes, and counts of the sides with a barrier and of equations.
  | "barrierGradient" | "largest" | "squares" | "costates" | "equalityMultipliers" | "centrality" | "sides" | "equalities"
  // The condensed system: see condense.ts and sweeps.ts.
  | "S" | "t" | "h" | "L" | "Y" | "W" | "q" | "y"
  // The direction, which is added to the iterate.
  | "dv" | "dLambda" | "dSlack" | "dZ" | "dMu"
  // What the line search needs: the sizes of the defects and of the sides' residuals, and the cost with its barrier.
  | "violation" | "trialViolation" | "merit" | "slope" | "trialMerit" | "primalStep" | "dualStep"
  | "failed" | "lag";

/** One interval's views of the block. `iterate` spans all that a warm start needs. */
export type Interval = Record<Field | "iterate", Float64Array>;

/** The numbers that the caller sets for all threads before a round. */
export type Controls = Record<"rho" | "shift" | "equalityShift" | "step" | "dualStep", Float64Array>;

export interface Memory {
  intervals: Interval[];
  controls: Controls;
}

/** The numbers in one interval's record. It is padded, so that two records never share a cache line. */
export function recordLength(shape: Shape): number {
  return Object.values(fieldLengths(shape)).reduce((total, length) => total + length, 16);
}

/** Views of a block of `horizon` records and 16 further numbers. */
export function viewMemory(shape: Shape, block: Float64Array): Memory {
  const lengths = Object.entries(fieldLengths(shape)), record = recordLength(shape);
  const intervals = Array.from({ length: shape.horizon }, (_, k) => {
    const start = 16 + k * record, views: [string, Float64Array][] = [];
    let at = start;
    for (const [name, length] of lengths) {
      views.push([name, block.subarray(at, at += length)]);
      if (name === "heldW") views.push(["iterate", block.subarray(start, at)]);
    }
    return Object.fromEntries(views) as Interval;
  });
  const [rho, shift, equalityShift, step, dualStep] = [0, 1, 2, 3, 4].map((i) => block.subarray(i, i + 1));
  return { intervals, controls: { rho, shift, equalityShift, step, dualStep } };
}
