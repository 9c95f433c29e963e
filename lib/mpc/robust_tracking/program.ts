// The linear program (21) of Vandenberghe, Boyd and Nouralishahi, with its extensions, as operators.
import { NonnegativeCone } from "../../convex/interior/nonnegative_cone.ts";
import { fromBlocks, setBlock } from "../../linalg/dense/blocks.ts";
import { identity, zeros } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { StageLayout } from "../riccati/layout.ts";
import { RiccatiRecursion } from "../riccati/recursion.ts";
import type { StageMatrices } from "../riccati/table.ts";
import { type Side, sidesOf } from "../robust/sides.ts";
import type { Tracking } from "./problem.ts";
import { StageRows } from "./stage_rows.ts";

/**
 * From t = 1 on, a stage's rows are c, c₁, …, c_p and one that each factorisation fills. With slew limits, a stage that
 * has an input also carries the previous one as a state, and the move as further rows.
 */
function makeStages({ A, B, C, target, inputHorizon: M, slew }: Tracking): [StageLayout, StageMatrices[]] {
  const N = target.length, n = A.rows, m = B.cols, I = identity(m), carried = (t: number) => slew && t < M ? m : 0;
  const layout = new StageLayout(Array.from({ length: N + 1 }, (_, t) => (
    { states: n + carried(t), inputs: t < M ? m : 0, rows: (t > 0 ? C.rows + 1 : 0) + carried(t) }
  )));
  const carrying = slew && { A: fromBlocks([[A, 0], [0, zeros(m)]]), B: fromBlocks([[B], [I]]) };
  const lastInput = { A: slew ? fromBlocks([[A, zeros(n, m)]]) : A, B };
  const rowsAt = (t: number): StageMatrices => {
    const rows = layout.rows[t], onStates = zeros(rows, layout.states[t]), onInputs = zeros(rows, layout.inputs[t]);
    if (t > 0) setBlock(onStates, 0, 0, C);
    if (carried(t)) {
      setBlock(onStates, rows - m, n, I.times(-1));
      setBlock(onInputs, rows - m, 0, I);
    }
    return { C: onStates, D: onInputs };
  };
  const [first, driven, free] = [0, 1, N].map(rowsAt);
  const stages = layout.rows.map((rows, t): StageMatrices => {
    const dynamics = t >= M ? { A, B } : carrying && t < M - 1 ? carrying : lastInput;
    const { C, D } = t === 0 ? first : t < M ? driven : free;
    // A distinct object keeps the recursion from sharing one copy between stages.
    return { A: dynamics.A, B: t < M ? dynamics.B : undefined, C: new Matrix(rows, C!.cols, C!.data), D };
  });
  return [layout, stages];
}

/** The bounds, whose places count the stage variables and then the rows. */
function listSides({ A, B, inputHorizon: M, inputs, states, slew }: Tracking, layout: StageLayout): Side[] {
  const sides: Side[] = [], N = layout.horizon, m = B.cols;
  type Bounds = Tracking["inputs"];
  const add = (kind: "x" | "u" | "slew", stage: number, first: number, { lower, upper }: Bounds): void => {
    for (let index = 0; index < lower.length; index++) {
      if (lower[index] === -Infinity && upper[index] === Infinity) continue;
      sides.push(...sidesOf({ kind, stage, index }, first + index, lower[index], upper[index]));
    }
  };
  for (let t = 0; t <= N; t++) {
    if (t > 0 && A.rows > 0) add("x", t, layout.variableStart[t], states);
    if (t < M) add("u", t, layout.inputStart(t), inputs);
    if (t < M && slew) add("slew", t, layout.variableCount + layout.rowStart[t + 1] - m, slew);
  }
  if (!slew || M === N) return sides;
  // The last move is −u(M − 1).
  const first = sides.length;
  add("slew", M, layout.inputStart(M - 1), slew);
  return sides.map((side, i) => i < first ? side : { ...side, sign: side.sign > 0 ? -1 : 1 });
}

/**
 * The variables are those of the stages, then v₁, …, v_p for each time, then w: one for the peak, or else one for each
 * time. The rows are the dynamics, the bounds, and for each time the pairs |cᵀx − target| ≤ w − Σ vᵢ and |cᵢᵀx| ≤ vᵢ.
 */
export class TrackingProgram {
  readonly layout: StageLayout;
  readonly recursion: RiccatiRecursion;
  readonly sides: Side[];
  readonly inequalities: NonnegativeCone;
  readonly b: Float64Array;
  readonly c: Float64Array;
  readonly p: number;
  readonly firstW: number;
  /** How far the w of one time lies from that of the time before. */
  readonly strideW: number;
  readonly firstPair: number;
  protected readonly stageRows: StageRows;
  protected readonly places: Int32Array;
  protected readonly signs: Float64Array;
  /** A value for each stage variable and row, and views of those two parts. */
  protected readonly values: Float64Array;
  protected readonly z: Float64Array;
  protected readonly rows: Float64Array;

  constructor(readonly problem: Tracking, workspace: Workspace) {
    const [layout, stages] = makeStages(problem);
    this.layout = layout;
    this.stageRows = new StageRows(problem, layout, workspace);
    const { target, x0, slew, objective } = problem, N = target.length, p = this.p = problem.C.rows - 1;
    this.recursion = new RiccatiRecursion(layout, { workspace });
    this.recursion.load(stages);
    const sides = this.sides = listSides(problem, layout);
    this.places = new Int32Array(sides.length).map((_, i) => sides[i].place);
    this.signs = new Float64Array(sides.length).map((_, i) => sides[i].sign);
    this.values = new Float64Array(layout.variableCount + layout.rowCount);
    this.z = this.values.subarray(0, layout.variableCount);
    this.rows = this.values.subarray(layout.variableCount);

    this.firstW = layout.variableCount + N * p;
    this.strideW = objective === "peak" ? 0 : 1;
    this.c = new Float64Array(this.firstW + (objective === "peak" ? 1 : N));
    if (objective !== "quadratic") this.c.fill(1, this.firstW);
    this.firstPair = layout.stateCount + sides.length;
    const b = this.b = new Float64Array(this.firstPair + 2 * N * (p + 1));
    this.inequalities = new NonnegativeCone(layout.stateCount, b.length - layout.stateCount);
    [...x0, ...slew?.previous ?? []].forEach((entry, i) => b[i] = -entry);
    sides.forEach(({ name: { side, bound } }, i) => b[layout.stateCount + i] = side === "upper" ? bound : -bound);
    target.forEach((wanted, t) => {
      const row = this.firstPair + 2 * t * (p + 1);
      b[row] = wanted;
      b[row + 1] = -wanted;
    });
  }

  applyH(x: Float64Array, out: Float64Array): void {
    out.fill(0);
    if (this.problem.objective === "quadratic") out.set(x.subarray(this.firstW), this.firstW);
  }

  applyA(x: Float64Array, out: Float64Array): void {
    const { layout, recursion, values, z, rows, places, signs, p, firstW, strideW } = this;
    z.set(x.subarray(0, z.length));
    recursion.multiplyDynamics(z, out);
    this.stageRows.multiply(z, rows);
    for (let i = 0, row = layout.stateCount; i < places.length; i++) out[row++] = signs[i] * values[places[i]];
    for (let t = 0, row = this.firstPair, v = z.length; t < layout.horizon; t++, row += 2 * (p + 1)) {
      const first = layout.rowStart[t + 1];
      let rest = x[firstW + t * strideW];
      for (let i = 1; i <= p; i++, v++) {
        out[row + 2 * i] = rows[first + i] - x[v];
        out[row + 2 * i + 1] = -rows[first + i] - x[v];
        rest -= x[v];
      }
      out[row] = rows[first] - rest;
      out[row + 1] = -rows[first] - rest;
    }
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    const { layout, recursion, values, z, rows, places, signs, p, firstW, strideW } = this;
    recursion.multiplyDynamicsTransposed(y.subarray(0, layout.stateCount), z);
    rows.fill(0);
    out.fill(0, firstW);
    for (let i = 0, row = layout.stateCount; i < places.length; i++) values[places[i]] += signs[i] * y[row++];
    for (let t = 0, row = this.firstPair, v = z.length; t < layout.horizon; t++) {
      const first = layout.rowStart[t + 1], sum = y[row] + y[row + 1];
      out[firstW + t * strideW] -= sum;
      for (let i = 0; i <= p; i++, row += 2) {
        rows[first + i] = y[row] - y[row + 1];
        if (i > 0) out[v++] = sum - y[row] - y[row + 1];
      }
    }
    this.stageRows.addTransposed(rows, z);
    out.set(z);
  }
}
