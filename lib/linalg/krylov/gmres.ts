import { axpy, dot, norm, scale } from "../vector.ts";

/** Overwrites y by the product of a matrix and x. */
export type LinearOperator = (x: Float64Array, y: Float64Array) => void;

/**
 * GMRES (Saad and Schultz 1986) from a zero start, without restarts, with left preconditioning. A solve allocates
 * nothing. It uses only `axpy`, `dot`, `norm` and `scale`, so a worker can be given it as text.
 */
export class Gmres {
  /** Products with A in the last solve. */
  iterations = 0;
  /** Its ‖M⁻¹(b − Ax)‖₂ by the recurrence, or NaN if a product was not finite. */
  residual = 0;
  readonly #basis: Float64Array[];
  /** The columns of the Hessenberg matrix, which the rotations make triangular. */
  readonly #R: Float64Array[];
  readonly #cosines: Float64Array;
  readonly #sines: Float64Array;
  readonly #g: Float64Array;
  readonly #product: Float64Array;

  /** A solve stops once its residual is at most `absoluteTolerance`, or `tolerance` times the first. */
  constructor(n: number, maxIterations: number, readonly tolerance: number, readonly absoluteTolerance = 0) {
    const most = Math.min(n, maxIterations);
    this.#basis = Array.from({ length: most + 1 }, () => new Float64Array(n));
    this.#R = Array.from({ length: most }, (_, k) => new Float64Array(k + 1));
    this.#cosines = new Float64Array(most);
    this.#sines = new Float64Array(most);
    this.#g = new Float64Array(most + 1);
    this.#product = new Float64Array(n);
  }

  /** Writes the best x found, and returns whether it meets the tolerance. `precondition` applies M⁻¹. */
  solve(apply: LinearOperator, b: Float64Array, x: Float64Array, precondition?: LinearOperator): boolean {
    const V = this.#basis, R = this.#R, cosines = this.#cosines, sines = this.#sines, g = this.#g;
    if (precondition) precondition(b, V[0]);
    else V[0].set(b);
    let remainder = g[0] = this.residual = norm(V[0]), k = 0;
    if (remainder === Infinity) this.residual = NaN;
    const target = Math.max(this.tolerance * remainder, this.absoluteTolerance);
    for (this.iterations = 0; k < R.length && this.residual > target; k++) {
      const w = V[k + 1], h = R[k];
      scale(1 / remainder, V[k]);
      apply(V[k], precondition ? this.#product : w);
      precondition?.(this.#product, w);
      this.iterations++;
      const length = norm(w);
      if (!Number.isFinite(length)) {
        this.residual = NaN;
        break;
      }
      for (let i = 0; i <= k; i++) axpy(-(h[i] = dot(V[i], w)), V[i], w);
      remainder = norm(w);
      for (let i = 0; i < k; i++) {
        const upper = cosines[i] * h[i] + sines[i] * h[i + 1];
        h[i + 1] = cosines[i] * h[i + 1] - sines[i] * h[i];
        h[i] = upper;
      }
      const pivot = Math.hypot(h[k], remainder);
      // A is singular on this space, and the new direction adds nothing.
      if (pivot <= 8 * (k + 1) * Number.EPSILON * length) break;
      cosines[k] = h[k] / pivot;
      sines[k] = remainder / pivot;
      h[k] = pivot;
      g[k + 1] = -sines[k] * g[k];
      g[k] *= cosines[k];
      this.residual = Math.abs(g[k + 1]);
    }
    x.fill(0);
    for (let j = k - 1; j >= 0; j--) {
      const y = g[j] / R[j][j];
      for (let i = 0; i < j; i++) g[i] -= R[j][i] * y;
      axpy(y, V[j], x);
    }
    return this.residual <= target;
  }
}
