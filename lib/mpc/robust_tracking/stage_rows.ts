import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import type { StageLayout } from "../riccati/layout.ts";
import type { Tracking } from "./problem.ts";

/**
 * Products with the outputs c, c₁, …, c_p and the moves of all stages. The recursion holds a copy of these rows for
 * each stage; one matrix product with the original is faster, and stays in the cache at any horizon.
 */
export class StageRows {
  readonly #C: number;
  readonly #z: number;
  readonly #rows: number;
  /** The runs of stages of one size, with and without an input: the first stage and their number. */
  readonly #runs: [number, number][];

  constructor(readonly problem: Tracking, readonly layout: StageLayout, readonly workspace: Workspace) {
    const M = problem.inputHorizon;
    this.#C = workspace.put(problem.C.data);
    this.#z = workspace.allocate(layout.variableCount);
    this.#rows = workspace.allocateZeros(layout.rowCount);
    this.#runs = [[1, M - 1], [M, layout.horizon - M + 1]];
  }

  /** rows ← the outputs and moves at z. The row that each factorisation fills is left undefined. */
  multiply(z: Float64Array, rows: Float64Array): void {
    const { layout, workspace, problem: { C, B, slew, inputHorizon } } = this, { gemm } = workspace.kernels(blasModule);
    workspace.f64.set(z, this.#z);
    for (const [t, count] of this.#runs) {
      const from = this.#z + layout.variableStart[t], stride = layout.states[t] + layout.inputs[t];
      const to = this.#rows + layout.rowStart[t];
      gemm(false, false, C.rows, count, C.cols, 1, this.#C, C.rows, from, stride, 0, to, layout.rows[t]);
    }
    rows.set(workspace.f64.subarray(this.#rows, this.#rows + rows.length));
    for (let t = 0, m = B.cols; slew && t < inputHorizon; t++) {
      const row = layout.rowStart[t + 1] - m, u = layout.inputStart(t);
      for (let j = 0; j < m; j++) rows[row + j] = z[u + j] - z[u - m + j];
    }
  }

  /** z += the transposed product with `rows`. */
  addTransposed(rows: Float64Array, z: Float64Array): void {
    const { layout, workspace, problem: { C, B, slew, inputHorizon } } = this, { gemm } = workspace.kernels(blasModule);
    workspace.f64.set(z, this.#z);
    workspace.f64.set(rows, this.#rows);
    for (const [t, count] of this.#runs) {
      const to = this.#z + layout.variableStart[t], stride = layout.states[t] + layout.inputs[t];
      const from = this.#rows + layout.rowStart[t];
      gemm(true, false, C.cols, count, C.rows, 1, this.#C, C.rows, from, layout.rows[t], 1, to, stride);
    }
    z.set(workspace.f64.subarray(this.#z, this.#z + z.length));
    for (let t = 0, m = B.cols; slew && t < inputHorizon; t++) {
      const row = layout.rowStart[t + 1] - m, u = layout.inputStart(t);
      for (let j = 0; j < m; j++) z[u + j] += rows[row + j], z[u - m + j] -= rows[row + j];
    }
  }
}
