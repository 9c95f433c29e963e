// A rough curvature of the cost along each constraint, which follows a change of any variable's units.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { StageQp } from "./qp.ts";

/** The largest curvature that the variable of column j meets in the next state. `kept` is the state that it goes on as. */
function inherited(M: Matrix | undefined, j: number, curvatures: Float64Array, next: number, kept = -1): number {
  let largest = 0;
  for (let i = 0; M && i < M.rows; i++) {
    const gain = M.data[i + j * M.rows] ** 2;
    largest = Math.max(largest, (i === kept ? Math.min(1, gain) : gain) * curvatures[next + i]);
  }
  return largest;
}

/** The curvature along row i of [F G]: the least that its variables offer, or 0 if none has any. */
function weakest(
  F: Matrix | undefined,
  G: Matrix | undefined,
  i: number,
  h: Float64Array,
  x: number,
  u: number,
): number {
  let give = 0;
  for (let j = 0; F && j < F.cols; j++) if (h[x + j] > 0) give = Math.max(give, F.data[i + j * F.rows] ** 2 / h[x + j]);
  for (let j = 0; G && j < G.cols; j++) if (h[u + j] > 0) give = Math.max(give, G.data[i + j * G.rows] ** 2 / h[u + j]);
  return give > 0 ? 1 / give : 0;
}

/** Writes a curvature for each constraint, or 0 where the quadratic cost has no bearing on it. */
export function estimateCurvatures({ layout, stages, coupling }: StageQp, h: Float64Array): void {
  const { horizon: N, states, inputs, rows, variableStart, variableCount } = layout;
  for (let k = N; k >= 0; k--) {
    const { Q, R, B } = stages[k],
      A = k < N ? stages[k].A : undefined,
      x = variableStart[k],
      next = variableStart[k + 1];
    for (let j = 0; j < states[k]; j++) {
      h[x + j] = Math.abs(Q?.data[j * (states[k] + 1)] ?? 0) || inherited(A, j, h, next, j);
    }
    for (let j = 0; j < inputs[k]; j++) {
      h[x + states[k] + j] = Math.abs(R?.data[j * (inputs[k] + 1)] ?? 0) + inherited(B, j, h, next);
    }
  }
  for (let k = 0; k <= N; k++) {
    const { A, B, C, D } = stages[k], x = variableStart[k], u = layout.inputStart(k), next = variableStart[k + 1];
    for (let i = 0; i < rows[k]; i++) {
      h[variableCount + layout.rowStart[k] + i] = weakest(C, k < N ? D : undefined, i, h, x, u);
    }
    for (let i = 0; k < N && i < states[k + 1]; i++) h[next + i] ||= weakest(A, B, i, h, x, u);
  }
  if (!coupling) return;
  const first = variableCount + layout.rowCount;
  h.fill(0, first);
  forEachEntry(coupling, (i, j, entry) => {
    if (h[j] > 0 && entry !== 0) h[first + i] = Math.min(h[first + i] || Infinity, h[j] / entry ** 2);
  });
}
