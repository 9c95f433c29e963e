// The formulas for the scaling are those of Alizadeh and Goldfarb (2003), with J = diag(1, −1, …, −1).
import type { Cone } from "./cone.ts";

/** The cone s₀ ≥ ‖(s₁, s₂, …)‖, for which W = Wᵀ and W² = η²(2wwᵀ − J). */
export class SecondOrderCone implements Cone {
  readonly degree = 1;
  /** The scaling point, with wᵀJw = 1. */
  readonly w: Float64Array;
  eta = 1;
  readonly #lambda: Float64Array;
  /** λᵀJλ. */
  #lambdaDeterminant = 1;
  readonly #p: Float64Array;
  readonly #q: Float64Array;

  constructor(readonly start: number, readonly size: number) {
    this.w = new Float64Array(size);
    this.#lambda = new Float64Array(size);
    this.#p = new Float64Array(size);
    this.#q = new Float64Array(size);
  }

  margin(v: Float64Array): number {
    return v[this.start] - Math.sqrt(this.#tailDot(v, this.start, v, this.start));
  }

  shift(v: Float64Array, amount: number): void {
    v[this.start] += amount;
  }

  resetScaling(): void {
    this.w.fill(0)[0] = this.eta = 1;
  }

  updateScaling(s: Float64Array, y: Float64Array): boolean {
    const { start, size, w } = this, sNorm = this.#hyperbolicNorm(s), yNorm = this.#hyperbolicNorm(y);
    if (!(sNorm > 0 && yNorm > 0 && s[start] > 0 && y[start] > 0)) return false;
    const cosine = (s[start] * y[start] + this.#tailDot(s, start, y, start)) / (sNorm * yNorm);
    const gamma = Math.sqrt((1 + Math.max(1, cosine)) / 2), s0 = s[start] / sNorm, y0 = y[start] / yNorm;
    const length = Math.sqrt(sNorm * yNorm), lambda = this.#lambda;
    for (let k = 1; k < size; k++) {
      const sk = s[start + k] / sNorm, yk = y[start + k] / yNorm;
      w[k] = (sk - yk) / (2 * gamma);
      lambda[k] = length * ((gamma + y0) * sk + (gamma + s0) * yk) / (s0 + y0 + 2 * gamma);
    }
    w[0] = Math.sqrt(1 + this.#tailDot(w, 0, w, 0));
    lambda[0] = length * gamma;
    this.#lambdaDeterminant = sNorm * yNorm;
    this.eta = Math.sqrt(sNorm / yNorm);
    return true;
  }

  correctorOffset(
    s: Float64Array,
    ds: Float64Array,
    dy: Float64Array,
    weight: number,
    target: number,
    offset: Float64Array,
  ): void {
    const { start, size } = this, p = this.#p, q = this.#q, lambda = this.#lambda;
    this.#scale(-1, ds, start, p);
    this.#scale(1, dy, start, q);
    const head = weight * (p[0] * q[0] + this.#tailDot(p, 0, q, 0)) - target;
    for (let k = 1; k < size; k++) p[k] = weight * (p[0] * q[k] + q[0] * p[k]);
    // q = λ \ (head, p₁, p₂, …).
    q[0] = (lambda[0] * head - this.#tailDot(lambda, 0, p, 0)) / this.#lambdaDeterminant;
    for (let k = 1; k < size; k++) q[k] = (p[k] - q[0] * lambda[k]) / lambda[0];
    this.#scale(1, q, 0, p);
    for (let k = 0; k < size; k++) offset[start + k] = s[start + k] + p[k];
  }

  primalStepLength(s: Float64Array, ds: Float64Array, limit: number): number {
    // A hyperbolic rotation takes s to the identity, where the least eigenvalue of the step can be read off.
    const { start, size } = this, norm = this.#hyperbolicNorm(s), s0 = s[start] / norm;
    const head = s0 * ds[start] - this.#tailDot(s, start, ds, start) / norm;
    const factor = (head + ds[start]) / (s0 + 1) / norm;
    let squares = 0;
    for (let i = start + 1; i < start + size; i++) squares += (ds[i] - factor * s[i]) ** 2;
    const fall = Math.sqrt(squares) - head;
    return fall * limit > norm ? norm / fall : limit;
  }

  dualStepLength(y: Float64Array, dy: Float64Array, limit: number): number {
    return this.primalStepLength(y, dy, limit);
  }

  #tailDot(u: Float64Array, uStart: number, v: Float64Array, vStart: number): number {
    let sum = 0;
    for (let k = 1; k < this.size; k++) sum += u[uStart + k] * v[vStart + k];
    return sum;
  }

  /** √(vᵀJv), factored to avoid cancellation. */
  #hyperbolicNorm(v: Float64Array): number {
    const head = v[this.start], tail = Math.sqrt(this.#tailDot(v, this.start, v, this.start));
    return Math.sqrt((head - tail) * (head + tail));
  }

  /** out = W v for the power 1, and W⁻¹v for −1. */
  #scale(power: 1 | -1, v: Float64Array, from: number, out: Float64Array): void {
    const { w, size } = this, eta = power > 0 ? this.eta : 1 / this.eta, product = this.#tailDot(w, 0, v, from);
    const along = power * v[from] + product / (1 + w[0]);
    out[0] = eta * (w[0] * v[from] + power * product);
    for (let k = 1; k < size; k++) out[k] = eta * (v[from + k] + along * w[k]);
  }
}
