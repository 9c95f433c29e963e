// Apart from its starting point the method is blind to the units of states, inputs and variables. So the data are
// never rescaled: these sizes only place the start, and say what counts as zero in a residual.
import { balance } from "../../linalg/dense/balance.ts";
import { fromBlocks, scaled } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import type { RealMatrix } from "../../linalg/arguments.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { typicalSize } from "./frames.ts";
import type { Block, KypData } from "./problem.ts";

/** The sizes to expect in one constraint. */
export interface BlockUnits {
  /** The diagonal of a D for which D·S·D has entries of like size. */
  weights: Float64Array;
  /** The sizes of D·S·D and, with the weights of the states, of D·P·D. */
  slack: number;
  P: number;
}

export interface Units {
  x: Float64Array;
  objective: number;
  blocks: BlockUnits[];
}

/** The Frobenius norm of D·M·D. */
export function weightedNorm(M: RealMatrix | undefined, weights: Float64Array): number {
  if (M instanceof Matrix) return denseWeightedNorm(M, weights);
  let sum = 0;
  if (M) forEachEntry(M, (i, j, value) => sum += (weights[i] * value * weights[j]) ** 2);
  return Math.sqrt(sum);
}

function denseWeightedNorm({ rows: n, data }: Matrix, weights: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < n; i++) {
      const entry = weights[i] * data[i + j * n] * weights[j];
      sum += entry * entry;
    }
  }
  return Math.sqrt(sum);
}

export function reciprocals(weights: Float64Array): Float64Array {
  return weights.map((weight) => 1 / weight);
}

/** Weights that balance A and give the columns of B the size of those of A, and the size of 𝒦 that results. */
function balancePair({ A, B, discrete }: Block): { weights: Float64Array; rate: number } {
  if (A.rows === 0) return { weights: new Float64Array(B.cols).fill(1), rate: 1 };
  const { B: balanced, factors } = balance(A), inputs = scaled(B, reciprocals(factors));
  const rate = Math.max(typicalSize(balanced), discrete ? 1 : 0) || typicalSize(fromBlocks([[balanced, inputs]])) || 1;
  const inputWeights = Array.from(columnNorms(inputs), (length) => length > 0 ? rate / length : 1);
  return { weights: Float64Array.of(...factors, ...inputWeights), rate };
}

export function unitsOf({ q, blocks }: KypData): Units {
  const sizes = blocks.map((block) => {
    const { weights, rate } = balancePair(block);
    const size = (M?: RealMatrix): number => weightedNorm(M, weights) / Math.sqrt(weights.length);
    return { weights, rate, N: size(block.N), M: block.M.map(size) };
  });
  // An entry of x is as large as it must be to weigh against N.
  const x = q.map((_, i) => sizes.reduce((unit, { M, N }) => M[i] > 0 ? Math.max(unit, N / M[i]) : unit, 0) || 1);
  let objective = q.reduce((unit, cost, i) => Math.max(unit, Math.abs(cost) * x[i]), 0);
  const perBlock = sizes.map(({ weights, rate, M, N }, k) => {
    const slack = M.reduce((unit, size, i) => Math.max(unit, size * x[i]), N) || 1, { Q } = blocks[k];
    objective = Math.max(objective, weightedNorm(Q, reciprocals(weights)) / Math.sqrt(Q.rows || 1) * slack / rate);
    return { weights, slack, P: slack / rate };
  });
  return { x, objective: objective || 1, blocks: perBlock };
}
