import { Differences } from "../smooth/differences.ts";
import type { SmoothMap } from "./smooth_map.ts";

/** Writes a function's values, or its m × n Jacobian column by column, to `out`. */
export type PlainFunction = (w: Float64Array, p: Float64Array, out: Float64Array) => void;

/** A plain function as a {@linkcode SmoothMap}. Derivatives that are not supplied come from central differences. */
export class PlainMap implements SmoothMap {
  readonly #J: Float64Array;
  readonly #slopes: Differences;
  readonly #curvature: Differences;
  readonly #gradient: Float64Array;
  #p: Float64Array = new Float64Array(0);
  #weights: Float64Array = new Float64Array(0);

  /** `exact` says whether `own` is accurate to rounding, and not itself made by differences. */
  constructor(
    readonly n: number,
    readonly m: number,
    readonly evaluate: PlainFunction,
    readonly own?: PlainFunction,
    readonly exact: boolean = own !== undefined,
  ) {
    const value = new Float64Array(m);
    this.#J = new Float64Array(m * n);
    this.#gradient = new Float64Array(n);
    this.#slopes = new Differences((w, out) => evaluate(w, this.#p, out), m);
    // Differences of differences start from noisy values, and need the longer steps of the higher order.
    const options = exact ? {} : { scheme: "fourth-order" as const, noise: Number.EPSILON ** (2 / 3) };
    this.#curvature = new Differences((w, out) => this.adjoint(w, this.#p, this.#weights, value, out), n, options);
  }

  jacobian(w: Float64Array, p: Float64Array, value: Float64Array, J: Float64Array): void {
    this.#p = p;
    this.evaluate(w, p, value);
    if (this.own) this.own(w, p, J);
    else this.#slopes.jacobian(w, value, J);
  }

  tangent(w: Float64Array, p: Float64Array, direction: Float64Array, value: Float64Array, out: Float64Array): void {
    const { m, n } = this, J = this.#J;
    this.jacobian(w, p, value, J);
    out.fill(0, 0, m);
    for (let j = 0; j < n; j++) for (let i = 0; i < m; i++) out[i] += J[i + j * m] * direction[j];
  }

  adjoint(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, out: Float64Array): void {
    const { m, n } = this, J = this.#J;
    this.jacobian(w, p, value, J);
    out.fill(0, 0, n);
    for (let j = 0; j < n; j++) for (let i = 0; i < m; i++) out[j] += J[i + j * m] * weights[i];
  }

  hessian(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, H: Float64Array): void {
    const { n } = this;
    this.#weights = weights;
    this.adjoint(w, p, weights, value, this.#gradient);
    this.#curvature.jacobian(w, this.#gradient, H);
    for (let j = 0; j < n; j++) {
      for (let i = 0; i < j; i++) H[i + j * n] = H[j + i * n] = (H[i + j * n] + H[j + i * n]) / 2;
    }
  }
}
