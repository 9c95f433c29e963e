import { Matrix } from "../../linalg/dense/matrix.ts";
import { type Kernels, riccatiModule } from "../../linalg/kernels/wasm/riccati.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";
import type { StageLayout } from "./layout.ts";
import { type StageMatrices, StageTable } from "./table.ts";

/** Options for {@linkcode RiccatiRecursion}. */
export interface RecursionOptions {
  /** Where the data and factors stay. Left out, the recursion owns one; a short job can lend a scratch one. */
  workspace?: Workspace;
  /** The γ of Wahlgreen and Jørgensen's (21). When given, each Rₑ is scaled by its diagonal plus γ and factored by LU. */
  preconditioner?: number;
}

/**
 * The Riccati recursion. It solves, for any number of right-hand sides (g, b) per factorisation,
 *
 *     minimise ½ zᵀ(H + diag(d) + Cᵀ diag(w) C) z + gᵀz   subject to   x₀ = b₀,  x_{k+1} = A_k x_k + B_k u_k + b_{k+1},
 *
 * where H has the blocks [Q S; Sᵀ R] and C the blocks [C D]. With the constraints written E z + b = 0, the costates y
 * make the gradient plus Eᵀy vanish. Only Rₑ = R + BᵀPB need be positive definite. For a free initial state, start
 * with a stage of no states whose input is that state.
 *
 * Use: `load` the matrices, `factor`, then `solve`. Vectors follow the {@linkcode StageLayout}; they are copied in and
 * out, so an output may be an input, and an input may be longer than needed. Nothing is allocated after construction.
 */
export class RiccatiRecursion {
  readonly #workspace: Workspace;
  readonly #kernels: Kernels;
  readonly #table: StageTable;
  readonly #gamma: number;
  readonly #zeros: number;
  readonly #work: number;
  readonly #variablesIn: Port;
  readonly #variablesOut: Port;
  readonly #statesIn: Port;
  readonly #statesOut: Port;
  readonly #rows: Port;

  constructor(readonly layout: StageLayout, { workspace = new Workspace(), preconditioner }: RecursionOptions = {}) {
    this.#workspace = workspace;
    this.#gamma = preconditioner ?? 0;
    const table = this.#table = new StageTable(layout, workspace, preconditioner !== undefined);
    this.#zeros = workspace.allocateZeros(table.longest);
    this.#work = workspace.allocateZeros(table.workSize);
    this.#variablesIn = new Port(workspace, layout.variableCount);
    this.#variablesOut = new Port(workspace, layout.variableCount);
    this.#statesIn = new Port(workspace, layout.stateCount);
    this.#statesOut = new Port(workspace, layout.stateCount);
    this.#rows = new Port(workspace, layout.rowCount);
    this.#kernels = workspace.kernels(riccatiModule);
  }

  /**
   * Copies in the matrices of stages 0, …, N, or only one part of them. Call it again after overwriting any. Where a
   * stage has the same `Matrix` objects as the one before, both use one copy, which keeps it in the cache.
   */
  load(stages: readonly StageMatrices[], part?: "dynamics" | "cost" | "rows"): void {
    if (!part || part === "dynamics") this.#table.loadDynamics(stages);
    if (!part || part === "cost") this.#table.loadCost(stages);
    if (!part || part === "rows") this.#table.loadRows(stages);
  }

  /** Overwrites a row of [C D] at stage k by that stage's part of z. The stage must have a `Matrix` C of its own. */
  loadRow(k: number, row: number, z: Float64Array): void {
    this.#table.loadRow(k, row, z);
  }

  /**
   * Factors with the added diagonal d and row weights w, each zero if left out. Returns the number of pivots that were
   * not positive and were replaced, so 0 means that the problem is strictly convex. With a preconditioner only zero
   * pivots count.
   */
  factor(diagonal?: Float64Array, rowWeights?: Float64Array): number {
    const d = this.#variablesIn.put(diagonal), w = this.#rows.put(rowWeights);
    return this.#kernels.factor(this.#table.start, this.layout.horizon, d, w, this.#gamma, this.#zeros, this.#work);
  }

  /** Writes the minimiser to `z` and the costates to `y`. A missing `b` is zero. Leaving out `b` or `y` saves work. */
  solve(g: Float64Array, b: Float64Array | undefined, z: Float64Array, y?: Float64Array): void {
    this.#kernels.solve(
      this.#table.start,
      this.layout.horizon,
      this.#variablesIn.put(g),
      b ? this.#statesIn.put(b) : 0,
      this.#variablesOut.start,
      y ? this.#statesOut.start : 0,
      this.#zeros,
      this.#work,
    );
    z.set(this.#variablesOut.view);
    y?.set(this.#statesOut.view);
  }

  /** out ← H z, without the terms added by `factor`. */
  multiplyHessian(z: Float64Array, out: Float64Array): void {
    const from = this.#variablesIn.put(z), to = this.#variablesOut;
    this.#kernels.multiplyHessian(this.#table.start, this.layout.horizon, from, to.start, this.#zeros);
    out.set(to.view);
  }

  /** out ← E z = (−x₀, A₀x₀ + B₀u₀ − x₁, …). */
  multiplyDynamics(z: Float64Array, out: Float64Array): void {
    const from = this.#variablesIn.put(z), to = this.#statesOut;
    this.#kernels.multiplyDynamics(this.#table.start, this.layout.horizon, from, to.start);
    out.set(to.view);
  }

  /** out ← Eᵀ y. */
  multiplyDynamicsTransposed(y: Float64Array, out: Float64Array): void {
    const from = this.#statesIn.put(y), to = this.#variablesOut;
    this.#kernels.multiplyDynamicsTransposed(this.#table.start, this.layout.horizon, from, to.start);
    out.set(to.view);
  }

  /** out ← C z. */
  multiplyRows(z: Float64Array, out: Float64Array): void {
    const from = this.#variablesIn.put(z), to = this.#rows;
    this.#kernels.multiplyRows(this.#table.start, this.layout.horizon, from, to.start, this.#zeros);
    out.set(to.view);
  }

  /** out ← out + Cᵀ v. */
  addRowsTransposed(v: Float64Array, out: Float64Array): void {
    const to = this.#variablesOut;
    this.#kernels.addRowsTransposed(this.#table.start, this.layout.horizon, this.#rows.put(v), to.put(out));
    out.set(to.view);
  }

  /** A copy of the factored P_k. */
  costToGo(k: number): Matrix {
    return this.#table.factorBlock(k, 0, this.layout.states[k]);
  }

  /** A copy of the factored gain K_k, with u_k = K_k x_k + a_k. */
  gain(k: number): Matrix {
    const nx = this.layout.states[k], nu = this.layout.inputs[k];
    this.#kernels.gain(this.#table.start, k, this.#work);
    return new Matrix(nu, nx, this.#workspace.take(this.#work, nu * nx));
  }

  /** The upper triangle U with Rₑ = U Uᵀ at stage k. There must be no preconditioner. */
  inputFactor(k: number): Matrix {
    const nu = this.layout.inputs[k], block = this.#table.factorBlock(k, this.layout.states[k], nu), { data } = block;
    for (let j = 0; j < nu; j++) {
      data[j + j * nu] = 1 / data[j + j * nu];
      data.fill(0, j + 1 + j * nu, (j + 1) * nu);
    }
    return block;
  }

  /** The matrix factored at stage k: Rₑ, or with a preconditioner its scaled form. */
  inputHessian(k: number): Matrix {
    if (!this.#table.preconditioned) {
      const U = this.inputFactor(k);
      return U.times(U.transpose());
    }
    const nu = this.layout.inputs[k], block = this.#table.factorBlock(k, this.layout.states[k], nu), { data } = block;
    for (let i = 0; i < nu; i++) {
      const scale = 1 / (data[i + i * nu] + this.#gamma);
      for (let j = 0; j < nu; j++) data[i + j * nu] *= scale;
    }
    return block;
  }
}

/** A vector in the workspace through which values pass to and from the kernel. */
class Port {
  readonly start: number;
  #view: Float64Array = new Float64Array(0);

  constructor(readonly workspace: Workspace, readonly length: number) {
    this.start = workspace.allocate(length);
  }

  /** A view empties when its memory grows. */
  get view(): Float64Array {
    if (this.#view.length !== this.length) {
      this.#view = this.workspace.f64.subarray(this.start, this.start + this.length);
    }
    return this.#view;
  }

  put(values: Float64Array | undefined): number {
    const { view } = this;
    if (!values) view.fill(0);
    else if (values.length <= view.length) view.set(values);
    else for (let i = 0; i < view.length; i++) view[i] = values[i];
    return this.start;
  }
}
