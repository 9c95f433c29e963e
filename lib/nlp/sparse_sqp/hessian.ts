// The quasi-Newton Hessian of the Lagrangian, over the nonlinear variables only (Gill, Murray and Saunders, 2005, section 3).
import { Matrix } from "../../linalg/dense/matrix.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { LimitedMemoryBfgs } from "../../smooth/limited_memory.ts";
import { dampedBfgsUpdate, resetToIdentity, symmetricTimes } from "../../smooth/quasi_newton.ts";
import type { HessianOperator } from "./qp/subspace.ts";

export type HessianKind = "dense" | "product" | "rolling";

interface Form extends HessianOperator {
  /** Becomes diagonal, or as near to that diagonal as it can. */
  reset(diagonal: Float64Array): void;
  /** The BFGS update, for sᵀy > 0. False if the matrix changed in any other way. */
  update(s: Float64Array, y: Float64Array): boolean;
}

function denseForm(B: Matrix): Form {
  const n = B.rows, work = new Float64Array(n);
  return {
    times: (v, out) => symmetricTimes(B, v, out),
    diagonal: (out) => out.forEach((_, i) => out[i] = B.data[i + i * n]),
    reset(diagonal): void {
      resetToIdentity(B);
      diagonal.forEach((entry, i) => B.data[i + i * n] = entry);
    },
    update: (s, y) => dampedBfgsUpdate(B, s, y, 0, work) === "updated",
  };
}

/** H = GᵀG with G = D^½ (I + s₁v₁ᵀ) ⋯ (I + sₖvₖᵀ), equation 3.3. When its memory is full it restarts from its diagonal. */
export class ProductForm implements Form {
  readonly #base: Float64Array;
  readonly #diagonal: Float64Array;
  readonly #steps: Float64Array[] = [];
  readonly #vectors: Float64Array[] = [];
  #pairs = 0;

  constructor(readonly n: number, readonly memory: number) {
    [this.#base, this.#diagonal] = [new Float64Array(n).fill(1), new Float64Array(n).fill(1)];
  }

  times(v: Float64Array, out: Float64Array): void {
    out.set(v);
    for (let k = this.#pairs - 1; k >= 0; k--) axpy(dot(this.#vectors[k], out), this.#steps[k], out);
    for (let i = 0; i < this.n; i++) out[i] *= this.#base[i];
    for (let k = 0; k < this.#pairs; k++) axpy(dot(this.#steps[k], out), this.#vectors[k], out);
  }

  diagonal(out: Float64Array): void {
    out.set(this.#diagonal);
  }

  reset(diagonal: Float64Array): void {
    this.#base.set(diagonal);
    this.#diagonal.set(diagonal);
    this.#pairs = 0;
  }

  update(s: Float64Array, y: Float64Array): boolean {
    const full = this.#pairs >= this.memory, D = this.#diagonal;
    if (full) this.reset(D);
    const v = this.#vectors[this.#pairs] ??= new Float64Array(this.n);
    (this.#steps[this.#pairs] ??= new Float64Array(this.n)).set(s);
    this.times(s, v);
    const theta = 1 / dot(y, s), phi = 1 / dot(v, s), root = Math.sqrt(theta) * Math.sqrt(phi);
    if (!(root > 0 && root < Infinity)) return false;
    for (let i = 0; i < this.n; i++) {
      D[i] = Math.max(D[i] + theta * y[i] ** 2 - phi * v[i] ** 2, 1e-8 * D[i]);
      v[i] = root * y[i] - phi * v[i];
    }
    this.#pairs++;
    return !full;
  }
}

function rollingForm(n: number, memory: number): Form {
  const B = new LimitedMemoryBfgs(n, { memory, damping: 0 });
  return {
    times: (v, out) => B.times(v, out),
    diagonal: (out) => B.diagonal(out),
    reset: (diagonal) => B.reset(diagonal.reduce((sum, entry) => sum + entry / n, 0) || 1),
    update: (s, y) => (B.update(s, y), false),
  };
}

export class Hessian implements HessianOperator {
  /** The nonlinear variables. */
  readonly indices: Int32Array;
  /** Whether it is an identity that has learnt nothing yet. */
  fresh = true;
  /** The matrix, if it is kept whole. */
  readonly dense: Matrix | undefined;
  readonly #form: Form;
  readonly #a: Float64Array;
  readonly #b: Float64Array;

  constructor(readonly nonlinear: Uint8Array, kind: HessianKind, memory: number) {
    const { length } = this.indices = Int32Array.from(nonlinear.keys()).filter((j) => nonlinear[j]);
    [this.#a, this.#b] = [new Float64Array(length), new Float64Array(length)];
    this.dense = kind === "dense" ? new Matrix(length, length) : undefined;
    this.#form = this.dense
      ? denseForm(this.dense)
      : kind === "product"
      ? new ProductForm(length, memory)
      : rollingForm(length, memory);
    this.reset();
  }

  times(v: Float64Array, out: Float64Array): void {
    this.#form.times(this.#gather(v, this.#a), this.#b);
    this.#scatter(this.#b, out);
  }

  diagonal(out: Float64Array): void {
    this.#form.diagonal(this.#b);
    this.#scatter(this.#b, out);
  }

  /** Becomes the identity, or takes a diagonal that has an entry for each variable. */
  reset(diagonal?: Float64Array): void {
    this.#form.reset(diagonal ? this.#gather(diagonal, this.#a) : this.#a.fill(1));
    this.fresh = !diagonal;
  }

  /** The largest modulus of v in a nonlinear variable. */
  reach(v: Float64Array): number {
    let largest = 0;
    for (const j of this.indices) largest = Math.max(largest, Math.abs(v[j]));
    return largest;
  }

  /** Takes in a pair with sᵀy > 0. The first pair also sets the scale. True if only the BFGS terms were added. */
  update(s: Float64Array, y: Float64Array): boolean {
    const { fresh } = this, step = this.#gather(s, this.#a), change = this.#b;
    if (fresh) {
      const curvature = dot(step, this.#gather(y, change)) / dot(step, step);
      this.#form.reset(change.fill(curvature));
    }
    this.fresh = false;
    return this.#form.update(step, this.#gather(y, change)) && !fresh;
  }

  #gather(from: Float64Array, to: Float64Array): Float64Array {
    for (let k = 0; k < to.length; k++) to[k] = from[this.indices[k]];
    return to;
  }

  #scatter(from: Float64Array, to: Float64Array): void {
    if (from.length === this.nonlinear.length) return to.set(from);
    to.fill(0, 0, this.nonlinear.length);
    for (let k = 0; k < from.length; k++) to[this.indices[k]] = from[k];
  }
}
