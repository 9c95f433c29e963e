// A stage form in the units that bring its constraints nearest to size 1, by the least squares of Curtis and Reid (1972).
import { scaled } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import { createStageQp, type StagePoint, type StageQp } from "./qp.ts";

const SWEEPS = 30;

/** Visits each entry by which variable j enters constraint i. The dynamics count as the constraint on the next state. */
function forEachLink(
  { layout, stages, coupling }: StageQp,
  visit: (i: number, j: number, entry: number) => void,
): void {
  stages.forEach(({ A, B, C, D }, k) => {
    const x = layout.variableStart[k], u = layout.inputStart(k), next = layout.variableStart[k + 1];
    const row = layout.variableCount + layout.rowStart[k], last = k === layout.horizon;
    const blocks = last ? [[C, row, x]] as const : [[A, next, x], [B, next, u], [C, row, x], [D, row, u]] as const;
    for (const [M, top, left] of blocks) if (M) forEachEntry(M, (i, j, entry) => visit(top + i, left + j, entry));
  });
  if (coupling) forEachEntry(coupling, (i, j, entry) => visit(layout.variableCount + layout.rowCount + i, j, entry));
}

/** The unit of each constraint, and so of each variable. Powers of two make the change exact. */
export function chooseUnits(qp: StageQp): Float64Array {
  const { layout, lower, upper, offsets } = qp, logs = new Float64Array(lower.length);
  const data = logs.slice(), counts = logs.slice();
  const note = (i: number, value: number): void => {
    if (value !== 0 && Number.isFinite(value)) data[i] += Math.log2(Math.abs(value)), counts[i]++;
  };
  // Of two bounds the nearer tells more, as the other may only stand for infinity.
  lower.forEach((bound, i) => note(i, Math.min(Math.abs(bound) || Infinity, Math.abs(upper[i]) || Infinity)));
  for (let k = 0; k <= layout.horizon; k++) {
    layout.block(offsets, k).forEach((b, i) => note(layout.variableStart[k] + i, b));
  }
  forEachLink(qp, (i, j, entry) => entry !== 0 && (counts[i]++, counts[j]++));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const sums = data.slice();
    forEachLink(qp, (i, j, entry) => {
      if (entry === 0) return;
      const size = Math.log2(Math.abs(entry));
      sums[i] += logs[j] + size;
      sums[j] += logs[i] - size;
    });
    for (let i = 0; i < logs.length; i++) if (counts[i] > 0) logs[i] += 0.8 * (sums[i] / counts[i] - logs[i]);
  }
  return logs.map((log) => 2 ** Math.round(log));
}

/** The same problem with each constraint, and so each variable, measured in its unit. It has no coupling weight. */
export function inUnits(qp: StageQp, units: Float64Array): StageQp {
  const { layout, coupling } = qp, per = units.map((unit) => 1 / unit), first = layout.variableCount;
  const stages = qp.stages.map(({ A, B, Q, S, R, C, D }, k) => {
    const x = layout.x(units, k), u = layout.u(units, k);
    const rows = per.subarray(first + layout.rowStart[k], first + layout.rowStart[k + 1]);
    const both = (M: Matrix | undefined, left: Float64Array, right: Float64Array): Matrix | undefined =>
      M && scaled(M, left, right);
    const own = { Q: both(Q, x, x), C: both(C, rows, x) };
    if (k === layout.horizon) return own;
    const next = layout.x(per, k + 1);
    return {
      ...own,
      A: both(A, next, x),
      B: both(B, next, u),
      S: both(S, x, u),
      R: both(R, u, u),
      D: both(D, rows, u),
    };
  });
  const rows = coupling && new Triplets(coupling.rows, coupling.cols);
  if (coupling) {
    forEachEntry(coupling, (i, j, entry) => rows!.add(i, j, per[first + layout.rowCount + i] * entry * units[j]));
  }
  const result = createStageQp(layout, stages, rows?.toSparse());
  const powers = { gradient: 1, reference: -1, lower: -1, upper: -1, softLinear: 1, softQuadratic: 2 };
  for (const [name, power] of Object.entries(powers) as [keyof typeof powers, number][]) {
    result[name].set(qp[name].map((value, i) => value * units[i] ** power));
  }
  for (let k = 0; k <= layout.horizon; k++) {
    layout.block(result.offsets, k).set(
      layout.block(qp.offsets, k).map((b, i) => b * per[layout.variableStart[k] + i]),
    );
  }
  return result;
}

/** Takes a point of the problem in these units back to the original ones, in place. */
export function fromUnits({ layout }: StageQp, units: Float64Array, { z, y, multipliers }: StagePoint): void {
  for (let j = 0; j < z.length; j++) z[j] *= units[j];
  for (let i = 0; i < multipliers.length; i++) multipliers[i] /= units[i];
  for (let k = 0; k <= layout.horizon; k++) {
    for (let i = 0; i < layout.states[k]; i++) y[layout.stateStart[k] + i] /= units[layout.variableStart[k] + i];
  }
}
