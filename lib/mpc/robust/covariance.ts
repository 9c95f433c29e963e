import { fromBlocks } from "../../linalg/dense/blocks.ts";
import { allocateReflectorWork } from "../../linalg/dense/qr.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import type { Chain } from "./chain.ts";

/**
 * Forms G K Gᵀ of a factored chain, where G gives its outputs and K maps a linear cost to minus the minimiser.
 *
 * That matrix is the covariance of the outputs when u_k is the Riccati gain times x_k plus a noise of covariance Rₑ⁻¹.
 * One forward sweep gives it in O(N²) work, by matrix products in place of a solve for each output. The sweep holds the
 * state and all earlier outputs as combinations of a few unit noises, so the result is semidefinite to rounding.
 */
export class OutputCovariance {
  /** [C D] and [A B] of each stage. */
  readonly #outputs: number[];
  readonly #dynamics: number[];
  /** Every block below has a row for each noise and this stride. */
  readonly #stride: number;
  /** The noises' effect on (x, u), on the next state, and on the outputs so far, with a spare for the last. */
  readonly #point: number;
  readonly #state: number;
  readonly #past: [number, number];
  readonly #small: number;
  readonly #tau: number;
  readonly #work: number;

  constructor({ layout, stages }: Chain, readonly workspace: Workspace) {
    const largest = (sizes: readonly number[]): number => sizes.reduce((a, b) => Math.max(a, b), 1);
    const ld = this.#stride = largest(layout.states) + largest(layout.inputs);
    this.#outputs = stages.map(({ C, D }) => workspace.put(fromBlocks([[C!, D!]]).data));
    this.#dynamics = stages.slice(0, -1).map(({ A, B }) => workspace.put(fromBlocks([[A!, B!]]).data));
    [this.#point, this.#state, this.#small] = [0, 1, 2].map(() => workspace.allocate(ld * ld));
    this.#past = [workspace.allocate(ld * layout.rowCount), workspace.allocate(ld * layout.rowCount)];
    this.#tau = workspace.allocate(ld);
    this.#work = allocateReflectorWork(workspace, ld, ld);
  }

  /** Adds diag(g) G K Gᵀ diag(g) to the lower triangle of the matrix at `target`, whose order is that of all outputs. */
  add(chain: Chain, g: Float64Array | undefined, target: number, order: number): void {
    const { layout: { horizon, states, inputs, rows, rowStart }, at } = chain, { f64 } = this.workspace;
    const { gemm } = this.workspace.kernels(blasModule), ld = this.#stride, corner = target + at.output * (order + 1);
    for (let k = 0, noises = 0; k <= horizon; k++) {
      const width = states[k] + inputs[k], done = rowStart[k], count = rows[k], past = this.#past[0];
      this.#addInputs(chain, k, noises);
      for (let j = 0; j < done; j++) for (let i = 0; i < inputs[k]; i++) f64[past + j * ld + noises + i] = 0;
      noises += inputs[k];
      if (noises === 0) {
        f64.fill(0, past + done * ld, past + (done + count) * ld);
        continue;
      }
      if (count > 0) {
        const fresh = past + done * ld;
        gemm(false, true, noises, count, width, 1, this.#point, ld, this.#outputs[at.stage + k], count, 0, fresh, ld);
        if (g) {
          for (let j = 0; j < count; j++) for (let i = 0; i < noises; i++) f64[fresh + i + j * ld] *= g[done + j];
        }
        gemm(true, false, count, done + count, noises, 1, fresh, ld, past, ld, 1, corner + done, order);
      }
      if (k === horizon) break;
      const ahead = states[k + 1], dynamics = this.#dynamics[at.stage + k];
      gemm(false, true, noises, ahead, width, 1, this.#point, ld, dynamics, ahead, 0, this.#state, ld);
      if (noises > ahead) noises = this.#compress(noises, ahead, done + count);
    }
  }

  /** Extends the state's coefficients X to those of (x, u): [X, X Kᵀ; 0, U⁻¹], with Rₑ = U Uᵀ. */
  #addInputs({ layout, recursion }: Chain, k: number, noises: number): void {
    const { f64 } = this.workspace, { gemm, copyBlock, solveLeft } = this.workspace.kernels(blasModule);
    const n = layout.states[k], m = layout.inputs[k], ld = this.#stride, point = this.#point, small = this.#small;
    f64.fill(0, point, point + ld * (n + m));
    if (noises > 0) copyBlock(noises, n, this.#state, ld, point, ld);
    if (m === 0) return;
    if (noises > 0) {
      f64.set(recursion.gain(k).data, small);
      gemm(false, true, noises, m, n, 1, point, ld, small, m, 0, point + n * ld, ld);
    }
    const inverse = point + noises + n * ld;
    for (let i = 0; i < m; i++) f64[inverse + i * (ld + 1)] = 1;
    f64.set(recursion.inputFactor(k).data, small);
    solveLeft(false, false, false, m, m, small, m, inverse, ld);
  }

  /** Rotates the noises so that only the first n reach the state. The others cannot touch a later output. */
  #compress(noises: number, n: number, outputs: number): number {
    if (n === 0) return 0;
    const { workspace } = this, { factorQr, formQ } = workspace.kernels(factorModule), ld = this.#stride;
    const state = this.#state, Q = this.#small, [from, to] = this.#past;
    factorQr(noises, n, state, ld, this.#tau, this.#work);
    formQ(noises, n, n, state, ld, this.#tau, Q, ld, this.#work);
    for (let j = 0; j < n; j++) workspace.f64.fill(0, state + j * ld + j + 1, state + j * ld + n);
    if (outputs > 0) workspace.kernels(blasModule).gemm(true, false, n, outputs, noises, 1, Q, ld, from, ld, 0, to, ld);
    this.#past.reverse();
    return n;
  }
}
