import { asColumn, columns, setBlock } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import { axpy } from "../../linalg/vector.ts";
import type { RobustProgram } from "./program.ts";

/**
 * One feedback law for the whole horizon in three forms, over the stacked inputs u = (u₀, …, u_{N−1}):
 * u = v + U d = v + M w = g + L x. Each u_k depends only on what is known at stage k. Only v is sure to be unique.
 */
export interface RobustPolicy {
  /** The inputs when there is no disturbance. */
  v: Float64Array;
  /** The gain on d = (d₀, …, d_{N−1}). */
  U: Matrix;
  /** The gain on w = (w₀, …, w_{N−1}), where w_k = E d_k = x_{k+1} − A x_k − B u_k − b. */
  M: Matrix;
  /** The gain on x = (x₀, …, x_N). */
  L: Matrix;
  /** The offset that goes with L. */
  g: Float64Array;
}

function stacked(vectors: readonly Float64Array[]): Float64Array {
  return Float64Array.from(vectors.flatMap((vector) => [...vector]));
}

/** The policy in a point of the program whose nominal plan is (x, u). */
export function policyOf(
  program: RobustProgram,
  point: Float64Array,
  x: Float64Array[],
  u: Float64Array[],
): RobustPolicy {
  const { structure: { sizes, stages }, disturbances } = program.form, { states, stateStart, stateCount } = sizes;
  const inputStart = (k: number): number => sizes.variableStart[k] - stateStart[k], v = stacked(u), total = v.length;
  const U = new Matrix(total, disturbances.reduce((sum, { E }) => sum + E.cols, 0));
  const M = new Matrix(total, stateCount - states[0]);
  // With w written in states and inputs, u − v = M w becomes T (u − v) = F (x − x̂): the paper's (12) put into (11).
  const T = identity(total), F = new Matrix(total, stateCount);
  let chains = 0, firstColumn = 0;
  disturbances.forEach(({ E, active, inverse }, k) => {
    const gains = new Matrix(total, active.length), rows = [0, states[k + 1]] as const;
    active.forEach((j, at) => {
      const chain = program.responses[chains++], z = chain.variables(point);
      for (let i = 0; i < chain.layout.horizon; i++) {
        gains.data.set(chain.layout.u(z, i), at * total + inputStart(k + 1 + i));
      }
      setBlock(U, 0, firstColumn + j, columns(gains, at, at + 1));
    });
    firstColumn += E.cols;
    const Mk = gains.times(inverse), A = stages[k].A!.slice({ rows, cols: [0, states[k]] });
    setBlock(M, 0, stateStart[k + 1] - states[0], Mk);
    setBlock(F, 0, stateStart[k + 1], Mk);
    axpy(-1, Mk.times(A).data, columns(F, stateStart[k], stateStart[k + 1]).data);
    axpy(1, Mk.times(stages[k].B!.slice({ rows })).data, columns(T, inputStart(k), inputStart(k + 1)).data);
  });
  const L = total > 0 ? solveTriangular(T, F, { lower: true }) : F;
  return { v, U, M, L, g: asColumn(v).minus(L.times(asColumn(stacked(x)))).data };
}
