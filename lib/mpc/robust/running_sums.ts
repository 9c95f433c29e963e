// Rows across stages become terminal rows once every stage carries their partial sums as further states.
import { setBlock } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { StageLayout } from "../riccati/layout.ts";
import type { StageMatrices } from "../riccati/table.ts";
import { createStageQp, type StageQp } from "../stage/qp.ts";

/** M, or zeros, in the top left corner of a larger matrix. */
export function padded(M: Matrix | undefined, rows: number, cols: number): Matrix {
  const larger = new Matrix(rows, cols);
  if (M) setBlock(larger, 0, 0, M);
  return larger;
}

export function withRunningSums(qp: StageQp): StageQp {
  if (!qp.coupling) return qp;
  const old = qp.layout, N = old.horizon, coupling = qp.coupling.toDense(), sums = coupling.rows;
  const layout = new StageLayout(old.states.map((states, k) => (
    { states: states + sums, inputs: old.inputs[k], rows: old.rows[k] + (k === N ? sums : 0) }
  )));
  const stages = qp.stages.map(({ A, B, Q, S, R, C, D }, k): StageMatrices => {
    const n = layout.states[k], m = layout.inputs[k], first = old.inputStart(k);
    const stage = { Q: padded(Q, n, n), S: padded(S, n, m), R, C: padded(C, layout.rows[k], n), D };
    const total = k < N ? padded(A, layout.states[k + 1], n) : stage.C, top = total.rows - sums;
    setBlock(total, top, 0, coupling.slice({ cols: [old.variableStart[k], first] }));
    setBlock(total, top, n - sums, identity(sums));
    if (k === N) return stage;
    const fromInputs = padded(B, total.rows, m);
    setBlock(fromInputs, top, 0, coupling.slice({ cols: [first, first + m] }));
    return { ...stage, A: total, B: fromInputs };
  });
  const wide = createStageQp(layout, stages);
  for (let k = 0; k <= N; k++) {
    wide.offsets.set(old.block(qp.offsets, k), layout.stateStart[k]);
    for (const name of ["gradient", "reference", "lower", "upper", "softLinear", "softQuadratic"] as const) {
      wide[name].set(old.x(qp[name], k), layout.variableStart[k]);
      wide[name].set(old.u(qp[name], k), layout.inputStart(k));
    }
  }
  for (const name of ["lower", "upper", "softLinear", "softQuadratic"] as const) {
    wide[name].set(qp[name].subarray(old.variableCount), layout.variableCount);
  }
  return wide;
}
