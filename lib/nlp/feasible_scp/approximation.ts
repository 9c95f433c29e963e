// The separable convex models (4.5), (4.21), (4.22) and (4.37) of Lehmann (2011), as functions of the step d.
// Each is its function's linearisation plus Σ pⱼdⱼ²/(Uⱼ − xⱼ − dⱼ) + qⱼdⱼ²/(xⱼ + dⱼ − Lⱼ), with p, q ≥ 0.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { axpy, dot, maxNorm } from "../../linalg/vector.ts";
import { symmetricTimes } from "../../smooth/quasi_newton.ts";
import { zerosLike } from "../shared/block.ts";
import type { Point } from "../shared/nlp.ts";
import type { Asymptotes } from "./asymptotes.ts";

/** One bound of a row, written as sign·(c − bound) ≤ 0, or = 0. */
export interface Side {
  row: number;
  sign: number;
  bound: number;
  equation: boolean;
  /** Linear rows and equations get no curvature. */
  straight: boolean;
}

/** T₄ of (4.37), where T₃ = 1 + T₄. */
const OPPOSITE_SHARE = 0.001;

/** The models of the sides, in order, and then that of the objective, less its value. */
export class Approximation {
  /** The gradients at d = 0, one row for each model. */
  readonly slopes: SparseMatrix;
  readonly constants: Float64Array;
  /** While it is set, the objective has ½dᵀBd and the models have no curvature of their own. */
  B: Matrix | undefined;
  /** For each entry of `slopes`, its place in the Jacobian. */
  readonly #sources: Int32Array;
  readonly #p: Float64Array;
  readonly #q: Float64Array;
  readonly #product: Float64Array;

  constructor(pattern: SparseMatrix, readonly sides: readonly Side[], readonly asymptotes: Asymptotes) {
    const { cols: n, columnStarts, rowIndices } = pattern, entries = new Triplets(sides.length + 1, n);
    const ofRow = Map.groupBy(sides.keys(), (i) => sides[i].row);
    for (let j = 0; j < n; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        for (const i of ofRow.get(rowIndices[k]) ?? []) entries.add(i, j, k);
      }
      entries.add(sides.length, j, -1);
    }
    const sources = entries.toSparse();
    this.#sources = Int32Array.from(sources.values);
    this.slopes = zerosLike(sources);
    this.constants = new Float64Array(sides.length + 1);
    this.#p = new Float64Array(this.#sources.length);
    this.#q = new Float64Array(this.#sources.length);
    this.#product = new Float64Array(n);
  }

  /** Fits the models at a differentiated point. */
  fit({ c, g, J }: Point, convexity: number, B?: Matrix): void {
    const { sides, slopes: { columnStarts, rowIndices, values } } = this, tau = convexity * (maxNorm(g) || 1);
    this.B = B;
    sides.forEach(({ row, sign, bound }, i) => this.constants[i] = sign * (c[row] - bound));
    for (let j = 0; j < g.length; j++) {
      const last = columnStarts[j + 1] - 1;
      for (let k = columnStarts[j]; k <= last; k++) {
        const slope = values[k] = k === last ? g[j] : sides[rowIndices[k]].sign * J.values[this.#sources[k]];
        const bend = B ? 0 : k === last ? Math.abs(slope) + tau : sides[rowIndices[k]].straight ? 0 : Math.abs(slope);
        this.#p[k] = slope >= 0 ? bend : 0;
        this.#q[k] = slope >= 0 ? 0 : bend;
      }
    }
  }

  /** Bends each model that is not straight towards both asymptotes, by its own τ: (4.37). */
  bend(tau: Float64Array, ranges: Float64Array): void {
    const { sides, slopes: { columnStarts, rowIndices, values } } = this;
    for (let j = 0; j < ranges.length; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        if (sides[rowIndices[k]]?.straight) continue;
        const both = OPPOSITE_SHARE * Math.abs(values[k]) + tau[rowIndices[k]] / ranges[j];
        this.#p[k] = Math.max(values[k], 0) + both;
        this.#q[k] = Math.max(-values[k], 0) + both;
      }
    }
  }

  values(d: Float64Array, out: Float64Array): void {
    const { columnStarts, rowIndices, values } = this.slopes, { distance } = this.asymptotes, p = this.#p, q = this.#q;
    out.set(this.constants);
    for (let j = 0; j < d.length; j++) {
      const dj = d[j], up = dj * dj / (distance[j] - dj), down = dj * dj / (distance[j] + dj);
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        out[rowIndices[k]] += values[k] * dj + p[k] * up + q[k] * down;
      }
    }
    if (!this.B) return;
    symmetricTimes(this.B, d, this.#product);
    out[this.sides.length] += 0.5 * dot(d, this.#product);
  }

  /**
   * Writes the sides' Jacobian into `entries`, the objective's `gradient`, and the `diagonal` Hessian of the models
   * weighted by y, whose last entry is 1. The objective's row of `entries` is set to zero.
   */
  differentiate(
    d: Float64Array,
    y: Float64Array,
    entries: Float64Array,
    gradient: Float64Array,
    diagonal: Float64Array,
  ): void {
    const { columnStarts, rowIndices, values } = this.slopes, { distance } = this.asymptotes, p = this.#p, q = this.#q;
    for (let j = 0; j < d.length; j++) {
      const a = distance[j], dj = d[j], toUpper = 1 / (a - dj), toLower = 1 / (a + dj), last = columnStarts[j + 1] - 1;
      const up = dj * (2 * a - dj) * toUpper * toUpper, down = dj * (2 * a + dj) * toLower * toLower;
      let pSum = 0, qSum = 0;
      for (let k = columnStarts[j]; k <= last; k++) {
        entries[k] = values[k] + p[k] * up + q[k] * down;
        pSum += y[rowIndices[k]] * p[k];
        qSum += y[rowIndices[k]] * q[k];
      }
      gradient[j] = entries[last];
      entries[last] = 0;
      diagonal[j] = 2 * a * a * (pSum * toUpper * toUpper * toUpper + qSum * toLower * toLower * toLower);
    }
    if (!this.B) return;
    symmetricTimes(this.B, d, this.#product);
    axpy(1, this.#product, gradient);
  }

  /** η‖d‖² of (4.32), with each variable's own η of (4.30). */
  curvatureAlong(d: Float64Array): number {
    const { columnStarts } = this.slopes, { distance } = this.asymptotes;
    if (this.B) return symmetricTimes(this.B, d, this.#product), dot(d, this.#product);
    let sum = 0;
    for (let j = 0; j < d.length; j++) {
      const k = columnStarts[j + 1] - 1, a = distance[j], towards = this.#p[k] > 0 ? d[j] : -d[j];
      sum += (this.#p[k] + this.#q[k]) * (2 * a - towards) * (d[j] / (a - towards)) ** 2;
    }
    return sum;
  }
}
