// The Hessian of the Lagrangian: exact and sparse, or ξI plus limited-memory updates.
import { sparseIdentity } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { LimitedMemoryBfgs } from "../../smooth/limited_memory.ts";
import { zerosLike } from "../shared/block.ts";
import type { LagrangianHessian, Point } from "../shared/nlp.ts";
import type { Program } from "./box.ts";
import type { SqpIpmSettings } from "./options.ts";

const STALE = 1e6;

/** The matrix H + UUᵀ − VVᵀ. */
export class Curvature {
  readonly H: SparseMatrix;
  readonly U: Float64Array[];
  readonly V: Float64Array[];
  readonly #exact: LagrangianHessian | undefined;
  readonly #bfgs: LimitedMemoryBfgs;
  readonly #step: Float64Array;
  readonly #change: Float64Array;

  constructor(readonly program: Program, { hessian, memory }: SqpIpmSettings) {
    const { n } = program;
    this.#exact = hessian === "limited-memory" ? undefined : program.hessian();
    this.H = zerosLike(this.#exact?.pattern ?? sparseIdentity(n));
    this.#bfgs = new LimitedMemoryBfgs(n, { memory: memory ?? (n <= 100 ? 30 : 7) });
    ({ U: this.U, V: this.V } = this.#bfgs);
    this.#step = new Float64Array(n);
    this.#change = new Float64Array(n);
  }

  get isExact(): boolean {
    return this.#exact !== undefined;
  }

  evaluate({ x }: Point, y: Float64Array): void {
    const { values } = this.H, { nonlinearVariables } = this.program;
    if (!this.#exact) { for (let j = 0; j < x.length; j++) values[j] = this.#bfgs.gamma * nonlinearVariables[j]; }
    else if (!this.#exact.evaluate(x, 1, y, this.H)) {
      // At a cusp the first derivatives still give a direction, and the shift stands in for the missing curvature.
      for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) values[k] = 0;
    }
  }

  /** (20), with the new multipliers in both gradients, over the variables that enter nonlinearly. */
  learn(before: Point, after: Point, y: Float64Array): void {
    if (this.#exact) return;
    const step = this.#step, change = this.#change, { nonlinearVariables } = this.program;
    for (let j = 0; j < step.length; j++) change[j] = after.g[j] - before.g[j];
    addTransposedProduct(1, after.J, y, change);
    addTransposedProduct(-1, before.J, y, change);
    for (let j = 0; j < step.length; j++) {
      step[j] = nonlinearVariables[j] * (after.x[j] - before.x[j]);
      if (!nonlinearVariables[j] || this.program.lower[j] === this.program.upper[j]) change[j] = 0;
    }
    this.#bfgs.update(step, change);
  }

  /** Drops the stored pairs. False if there were none. */
  forget(): boolean {
    if (this.#bfgs.pairs === 0) return false;
    this.#bfgs.reset();
    return true;
  }

  /** Keeps only the latest scale, if the oldest pair dwarfs it. False otherwise. */
  dropStalePairs(): boolean {
    const bfgs = this.#bfgs;
    if (bfgs.pairs === 0 || dot(this.U[0], this.U[0]) < STALE * bfgs.gamma) return false;
    bfgs.reset(bfgs.gamma);
    return true;
  }

  /** out += (H + UUᵀ − VVᵀ)·v, on the first n entries of both. */
  addTimes(v: Float64Array, out: Float64Array): void {
    addProduct(1, this.H, v, out);
    this.addLowRank(1, v, out);
  }

  addLowRank(factor: number, v: Float64Array, out: Float64Array): void {
    for (const u of this.U) axpy(factor * dot(u, v), u, out);
    for (const u of this.V) axpy(-factor * dot(u, v), u, out);
  }
}
