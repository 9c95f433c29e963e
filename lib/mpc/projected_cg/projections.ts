// The preconditioners M of Costantini and Görges, §3.1. Each projects onto the dynamics in its own metric, (13)-(15).
import { Matrix } from "../../linalg/dense/matrix.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { RiccatiRecursion } from "../riccati/recursion.ts";
import type { StageMatrices } from "../riccati/table.ts";
import type { StageOperators } from "../stage/operators.ts";
import { addRowSquare, addTimes, addTransposed, descend, factorInPlace } from "../stage/small.ts";

/** Minimises ½ zᵀM z + gᵀz subject to E z + b = 0. */
export interface Projection {
  /** Takes the weight of each constraint. */
  factor(weights: Float64Array): void;
  /** A missing b is zero. `z` must not be `g`. */
  solve(g: Float64Array, b: Float64Array | undefined, z: Float64Array, y: Float64Array): void;
}

/** The Newton matrix without the terms that couple stages. If those have rank r, CG needs at most r + 1 steps. */
export class StageProjection implements Projection {
  readonly #weights: Float64Array;
  readonly #standIns: Float64Array;
  #loaded = -1;

  constructor(readonly operators: StageOperators) {
    this.#weights = new Float64Array(operators.qp.layout.variableCount);
    this.#standIns = this.#weights.slice();
  }

  /** An input that only the coupling weight prices takes that weight's diagonal entry, which keeps M definite. */
  #findStandIns(): void {
    const { layout, stages, couplingWeight } = this.operators.qp, standIns = this.#standIns.fill(0);
    if (!couplingWeight) return;
    const own = new Float64Array(standIns.length).fill(couplingWeight.forEachEntry ? 0 : couplingWeight.size);
    couplingWeight.forEachEntry?.((i, j, entry) => i === j && (own[j] = entry));
    for (let k = 0; k < layout.horizon; k++) {
      for (let i = 0, j = layout.inputStart(k); i < layout.inputs[k]; i++, j++) {
        if (!stages[k].R?.get(i, i)) standIns[j] = own[j];
      }
    }
  }

  factor(weights: Float64Array): void {
    const { operators } = this, diagonal = this.#weights;
    if (this.#loaded !== operators.loads) this.#findStandIns();
    this.#loaded = operators.loads;
    for (let j = 0; j < diagonal.length; j++) diagonal[j] = weights[j] + this.#standIns[j];
    operators.recursion.factor(diagonal, operators.stageRows(weights));
  }

  solve(g: Float64Array, b: Float64Array | undefined, z: Float64Array, y: Float64Array): void {
    this.operators.recursion.solve(g, b, z, y);
  }
}

/** The paper's three standard choices: a multiple of I, or the diagonal or the stage blocks of the Newton matrix. */
export class StandardProjection implements Projection {
  readonly #recursion: RiccatiRecursion;
  readonly #blocks: Required<Pick<StageMatrices, "Q" | "S" | "R">>[];
  readonly #stageOf: Int32Array;
  readonly #diagonal: Float64Array;
  #loaded = -1;

  constructor(
    readonly operators: StageOperators,
    readonly kind: "identity" | "diagonal" | "blocks",
    workspace?: Workspace,
  ) {
    const { layout } = operators.qp;
    this.#recursion = new RiccatiRecursion(layout, { workspace });
    this.#blocks = (kind === "blocks" ? layout.states : []).map((n, k) => {
      const m = layout.inputs[k];
      return { Q: new Matrix(n, n), S: new Matrix(n, m), R: new Matrix(m, m) };
    });
    this.#diagonal = new Float64Array(layout.variableCount);
    this.#stageOf = new Int32Array(layout.variableCount);
    layout.variableStart.forEach((start, k) => this.#stageOf.fill(k, start, layout.variableStart[k + 1]));
  }

  /** Adds an entry of the Newton matrix to M, if M keeps it. */
  readonly #add = (i: number, j: number, entry: number): void => {
    const k = this.#stageOf[i];
    if (i === j) this.#diagonal[j] += entry;
    else if (this.kind === "blocks" && k === this.#stageOf[j]) {
      const { variableStart, states } = this.operators.qp.layout, { Q, S, R } = this.#blocks[k];
      const n = states[k], row = i - variableStart[k], col = j - variableStart[k];
      if (row < n && col < n) Q.data[row + col * n] += entry;
      else if (row < n) S.data[row + (col - n) * n] += entry;
      else if (col >= n) R.data[row - n + (col - n) * R.rows] += entry;
    }
  };

  /** Without `weights` the rows are left to the recursion. */
  #addStage(k: number, weights?: Float64Array): void {
    const { layout, stages } = this.operators.qp, { Q, S, R, C, D } = stages[k];
    const x = layout.variableStart[k], u = layout.inputStart(k), first = layout.variableCount + layout.rowStart[k];
    for (const [M, top, left] of [[Q, x, x], [S, x, u], [R, u, u]] as const) {
      if (M) forEachEntry(M, (i, j, entry) => this.#add(top + i, left + j, entry));
    }
    for (const [M, left] of [[C, x], [D, u]] as const) {
      if (M && weights) {
        forEachEntry(M, (i, j, entry) => this.#diagonal[left + j] += weights[first + i] * entry * entry);
      }
    }
  }

  #addCouplingRows(weights: Float64Array): void {
    const { layout, coupling } = this.operators.qp, stageOf = this.#stageOf;
    if (!coupling) return;
    const { columnStarts, rowIndices, values } = coupling.transpose(), first = layout.variableCount + layout.rowCount;
    for (let row = 0; row < coupling.rows; row++) {
      for (let p = columnStarts[row], end = columnStarts[row + 1]; p < end; p++) {
        for (let q = p; q < end && stageOf[rowIndices[q]] === stageOf[rowIndices[p]]; q++) {
          const entry = weights[first + row] * values[p] * values[q];
          this.#add(rowIndices[p], rowIndices[q], entry);
          if (q > p) this.#add(rowIndices[q], rowIndices[p], entry);
        }
      }
    }
  }

  factor(weights: Float64Array): void {
    const { operators, kind } = this, { layout, stages, couplingWeight } = operators.qp, diagonal = this.#diagonal;
    const fresh = this.#loaded !== operators.loads, recursion = this.#recursion;
    this.#loaded = operators.loads;
    if (fresh) recursion.load(stages.map(({ A, B, C, D }) => ({ A, B, C, D })));
    if (kind === "identity") {
      if (fresh) recursion.factor(diagonal.fill(operators.hessianSize || 1));
      return;
    }
    diagonal.set(weights.subarray(0, diagonal.length));
    for (const { Q, S, R } of this.#blocks) for (const M of [Q, S, R]) M.data.fill(0);
    for (let k = 0; k <= layout.horizon; k++) this.#addStage(k, kind === "blocks" ? undefined : weights);
    this.#addCouplingRows(weights);
    couplingWeight?.forEachEntry?.(this.#add);
    if (kind === "blocks") recursion.load(this.#blocks, "cost");
    recursion.factor(diagonal, kind === "blocks" ? operators.stageRows(weights) : undefined);
  }

  solve(g: Float64Array, b: Float64Array | undefined, z: Float64Array, y: Float64Array): void {
    this.#recursion.solve(g, b, z, y);
  }
}

/** With no state block in M, a projection is an adjoint sweep and a simulation. Both are open loop. */
export class SweepProjection implements Projection {
  readonly #factors: Matrix[];

  /** The input block is a multiple of I, or if `weighted` that of the Newton matrix. */
  constructor(readonly operators: StageOperators, readonly weighted: boolean) {
    this.#factors = operators.qp.layout.inputs.map((m) => new Matrix(m, m));
  }

  factor(weights: Float64Array): void {
    const { qp: { layout, stages }, hessianSize } = this.operators;
    for (let k = 0; k < layout.horizon; k++) {
      const M = this.#factors[k], { R, D } = stages[k], first = layout.variableCount + layout.rowStart[k];
      M.data.fill(0);
      if (this.weighted) {
        if (R) M.data.set(R.data);
        for (let i = 0; i < M.rows; i++) M.data[i * (M.rows + 1)] += weights[layout.inputStart(k) + i];
        for (let i = 0; D && i < D.rows; i++) addRowSquare(weights[first + i], D, i, M);
      }
      for (let p = 0; p < M.data.length; p += M.rows + 1) M.data[p] = M.data[p] * (1 + 1e-10) || hessianSize || 1;
      factorInPlace(M);
    }
  }

  solve(g: Float64Array, b: Float64Array | undefined, z: Float64Array, y: Float64Array): void {
    const { layout, stages } = this.operators.qp, { horizon, states, inputs, variableStart, stateStart } = layout;
    for (let k = horizon; k >= 0; k--) {
      const x = variableStart[k], u = x + states[k];
      for (let i = 0; i < states[k]; i++) y[stateStart[k] + i] = g[x + i], z[x + i] = b ? b[stateStart[k] + i] : 0;
      if (k === horizon) continue;
      for (let i = 0; i < inputs[k]; i++) z[u + i] = g[u + i];
      addTransposed(stages[k].A, y, stateStart[k + 1], y, stateStart[k]);
      addTransposed(stages[k].B, y, stateStart[k + 1], z, u);
      descend(this.#factors[k], z, u);
    }
    for (let k = 0; k < horizon; k++) {
      addTimes(stages[k].A, z, variableStart[k], z, variableStart[k + 1]);
      addTimes(stages[k].B, z, layout.inputStart(k), z, variableStart[k + 1]);
    }
  }
}
