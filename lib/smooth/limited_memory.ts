import { axpy, dot, scale } from "../linalg/vector.ts";
import { dampingWeight, POWELL_DAMPING, type UpdateKind } from "./quasi_newton.ts";

export interface LimitedMemoryOptions {
  /** Pairs kept; the oldest makes way for a new one. @default {10} */
  memory?: number;
  /** Powell's threshold. With 0, a pair without positive curvature is skipped. @default {0.2} */
  damping?: number;
  /** How each new pair sets γ: "step" is sᵀy/sᵀs, "gradient" is yᵀy/sᵀy, "fixed" leaves it. @default {"step"} */
  scaling?: "step" | "gradient" | "fixed";
}

/**
 * Damped BFGS from γI over the last few pairs, in the compact form B = γI + UUᵀ − VVᵀ. Its middle matrix is diag(I, −I),
 * so Woodbury's identity, or a bordered sparse system, needs nothing but γ and the columns.
 */
export class LimitedMemoryBfgs {
  gamma = 1;
  /** One column for each stored pair, oldest first. */
  readonly U: Float64Array[] = [];
  readonly V: Float64Array[] = [];
  readonly #steps: Float64Array[] = [];
  readonly #Bs: Float64Array;

  constructor(readonly n: number, readonly options: LimitedMemoryOptions = {}) {
    this.#Bs = new Float64Array(n);
  }

  get pairs(): number {
    return this.U.length;
  }

  /** B = gamma·I. */
  reset(gamma = 1): void {
    this.gamma = gamma;
    this.U.length = this.V.length = this.#steps.length = 0;
  }

  /** out = B·v, for the B of the oldest `pairs` pairs. */
  times(v: Float64Array, out: Float64Array, pairs: number = this.pairs): void {
    for (let i = 0; i < this.n; i++) out[i] = this.gamma * v[i];
    for (let k = 0; k < pairs; k++) {
      axpy(dot(this.U[k], v), this.U[k], out);
      axpy(-dot(this.V[k], v), this.V[k], out);
    }
  }

  /** Writes the diagonal of B. */
  diagonal(out: Float64Array): void {
    out.fill(this.gamma);
    for (let k = 0; k < this.pairs; k++) {
      const u = this.U[k], v = this.V[k];
      for (let i = 0; i < this.n; i++) out[i] += u[i] * u[i] - v[i] * v[i];
    }
  }

  /** Takes in a step s and the change y of the gradient along it. */
  update(s: Float64Array, y: Float64Array): UpdateKind {
    const { memory = 10, damping = POWELL_DAMPING, scaling = "step" } = this.options, Bs = this.#Bs;
    this.times(s, Bs);
    const sBs = dot(s, Bs), sy = dot(s, y), theta = dampingWeight(sy, sBs, damping), sr = Math.max(sy, damping * sBs);
    if (!(sBs > 0 && sr > 0 && Number.isFinite(dot(y, y) / sr + sBs + 1 / sr))) return "skipped";
    const full = this.pairs >= memory;
    for (const list of [this.#steps, this.U, this.V]) list.push((full && list.shift()) || new Float64Array(this.n));
    const u = this.U[this.pairs - 1], root = Math.sqrt(sr);
    for (let i = 0; i < this.n; i++) u[i] = (theta * y[i] + (1 - theta) * Bs[i]) / root;
    this.#steps[this.pairs - 1].set(s);
    if (scaling !== "fixed" && memory > 0) this.gamma = scaling === "step" ? sr / dot(s, s) : dot(u, u);
    if (memory === 0) this.reset(sr / dot(s, s));
    this.#rebuild(full || scaling !== "fixed" ? 0 : this.pairs - 1);
    return theta < 1 ? "damped" : "updated";
  }

  /** Column k of V is Bₖs/√(sᵀBₖs), and so depends on γ and on all older pairs. */
  #rebuild(first: number): void {
    for (let k = first; k < this.pairs; k++) {
      this.times(this.#steps[k], this.V[k], k);
      const curvature = dot(this.#steps[k], this.V[k]);
      // Only rounding can make this fail, and then the stored pairs are worthless.
      if (!(curvature > 0)) return this.reset(this.gamma);
      scale(1 / Math.sqrt(curvature), this.V[k]);
    }
  }
}
