// Derivatives by differences. No function is ever evaluated outside the bounds.
import { Matrix } from "../linalg/dense/matrix.ts";

/** A difference formula. The three cost 1, 2 and 4 evaluations a variable, and have errors of order h, h² and h⁴. */
export type DifferenceScheme = "forward" | "central" | "fourth-order";

export const DIFFERENCE_SCHEMES: readonly DifferenceScheme[] = ["forward", "central", "fourth-order"];

/** Writes its values at x into `out`. It must not keep or change x. */
export type VectorFunction = (x: Float64Array, out: Float64Array) => void;

export interface DifferenceOptions {
  /** @default {"central"} */
  scheme?: DifferenceScheme;
  /** Relative error of the function's values. @default {Number.EPSILON} */
  noise?: number;
  /** The step is proportional to max(typicalSize, |x|), so that it does not collapse at x = 0. @default {1} */
  typicalSize?: number | ArrayLike<number>;
  /** A relative step to use in place of the one that suits the noise. */
  step?: number;
  /** By variable, a further factor on the step. */
  stepFactors?: ArrayLike<number>;
  /** Whether to pass over the centred stencils. @default {false} */
  oneSided?: boolean;
  lower?: ArrayLike<number>;
  upper?: ArrayLike<number>;
}

export const DIFFERENCE_ORDER: Record<DifferenceScheme, number> = { "forward": 1, "central": 2, "fourth-order": 4 };

/** Multiples of the step, in order of preference. The one-sided stencils keep the order of the centred one. */
const STENCILS: Record<DifferenceScheme, number[][]> = {
  "forward": [[1], [-1]],
  "central": [[1, -1], [1, 2], [-1, -2]],
  "fourth-order": [[1, -1, 2, -2], [1, 2, 3, 4], [-1, -2, -3, -4]],
};

/** How often the step is cut to a tenth when every stencil meets a value that is not finite. */
const RETREATS = 3;

/** The relative step that balances truncation against noise. */
export function relativeStep(scheme: DifferenceScheme, noise = 0): number {
  return Math.max(noise, Number.EPSILON) ** (1 / (DIFFERENCE_ORDER[scheme] + 1));
}

/** Differentiates one function with m values. It allocates nothing after its first call. */
export class Differences {
  /** Calls of the function so far. */
  evaluations = 0;
  /** The sum of the moduli of the last column's weights: an error e in the values moves it by at most e times this. */
  amplification = 0;
  readonly #sample: Float64Array;
  readonly #nodes = new Float64Array(4);
  readonly #offsets = new Float64Array(4);
  #point = new Float64Array(0);

  /** The options may be changed between calls. */
  constructor(readonly evaluate: VectorFunction, readonly m: number, public options: DifferenceOptions = {}) {
    this.#sample = new Float64Array(m);
  }

  /** The m × n Jacobian at x, column by column, given the function's `values` there. */
  jacobian(x: Float64Array, values: Float64Array, out: Float64Array): void {
    this.#moveTo(x);
    for (let j = 0; j < x.length; j++) this.#differentiate(values, j, out, j * this.m);
  }

  /** The derivative in x[j]: zero if the bounds fix x[j], and NaN if no nearby point gives finite values. */
  column(x: Float64Array, values: Float64Array, j: number, out: Float64Array): void {
    this.#moveTo(x);
    this.#differentiate(values, j, out, 0);
  }

  #moveTo(x: Float64Array): void {
    if (this.#point.length !== x.length) this.#point = new Float64Array(x.length);
    this.#point.set(x);
  }

  #differentiate(values: Float64Array, j: number, out: Float64Array, start: number): void {
    const { scheme = "central", noise, typicalSize = 1, step = relativeStep(scheme, noise) } = this.options;
    const lower = this.options.lower?.[j] ?? -Infinity, upper = this.options.upper?.[j] ?? Infinity;
    const centre = this.#point[j], order = DIFFERENCE_ORDER[scheme];
    const size = Math.max(typeof typicalSize === "number" ? typicalSize : typicalSize[j], Math.abs(centre));
    const room = Math.max(upper - centre, centre - lower), resolution = 4 * Number.EPSILON * Math.abs(centre);
    let h = Math.min(step * size, 0.999 * room / order) * (this.options.stepFactors?.[j] ?? 1);
    this.amplification = 0;
    if (!(h > resolution)) return void out.fill(0, start, start + this.m);
    for (let retreat = 0; retreat <= RETREATS && h > resolution; retreat++, h /= 10) {
      for (const stencil of STENCILS[scheme]) {
        let fits = !(this.options.oneSided && stencil[1] === -1);
        for (let k = 0; k < order; k++) {
          const node = this.#nodes[k] = centre + stencil[k] * h;
          this.#offsets[k] = node - centre;
          fits &&= node >= lower && node <= upper;
        }
        if (fits && this.#combine(values, j, order, out, start)) return;
      }
    }
    out.fill(NaN, start, start + this.m);
  }

  /** The slope at the centre of the polynomial through the nodes as they were rounded. False if it is not finite. */
  #combine(values: Float64Array, j: number, order: number, out: Float64Array, start: number): boolean {
    const point = this.#point, offsets = this.#offsets, sample = this.#sample, centre = point[j];
    let sum = 0, moduli = 0;
    out.fill(0, start, start + this.m);
    for (let k = 0; k < order; k++) {
      let weight = 1 / offsets[k];
      for (let l = 0; l < order; l++) if (l !== k) weight *= offsets[l] / (offsets[l] - offsets[k]);
      point[j] = this.#nodes[k];
      this.evaluations++;
      this.evaluate(point, sample);
      point[j] = centre;
      for (let i = 0; i < this.m; i++) {
        if (!Number.isFinite(out[start + i] += weight * (sample[i] - values[i]))) return false;
      }
      sum += weight;
      moduli += Math.abs(weight);
    }
    this.amplification = moduli + Math.abs(sum);
    return true;
  }
}

/** The Jacobian of a function with m values, for a single use. */
export function differenceJacobian(f: VectorFunction, m: number, x: Float64Array, options?: DifferenceOptions): Matrix {
  const values = new Float64Array(m), J = new Matrix(m, x.length);
  f(x, values);
  new Differences(f, m, options).jacobian(x, values, J.data);
  return J;
}

/** The gradient of a scalar function, for a single use. */
export function differenceGradient(
  f: (x: Float64Array) => number,
  x: Float64Array,
  options?: DifferenceOptions,
): Float64Array {
  return differenceJacobian((point, out) => void (out[0] = f(point)), 1, x, options).data;
}
