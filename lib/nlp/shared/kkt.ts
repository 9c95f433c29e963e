// The optimality conditions on the user's unscaled data.
import { maxNorm } from "../../linalg/vector.ts";
import type { Model } from "./model.ts";
import type { KktResiduals, Point } from "./nlp.ts";

/** The rounding error of a value, as a share of the sizes of its terms. */
const ROUNDING = 16 * Number.EPSILON;

/** A variable this many times the size of the start is far out. Doubling it may then gain the inverse share of f. */
const FAR = 1e3;

/** A multiplier may push only against a finite bound. */
function admissible(multiplier: number, lower: number, upper: number): number {
  return (multiplier > 0 && upper === Infinity) || (multiplier < 0 && lower === -Infinity) ? 0 : multiplier;
}

export class KktCheck {
  /** The multipliers that were last judged: without impossible signs, and with the best z for variables on a bound. */
  readonly y: Float64Array;
  readonly z: Float64Array;
  /** The largest relative error in the gradient of the Lagrangian that was last put down to noise and rounding. */
  allowance = 0;
  /** For f and then each row, the floor of the sizes that residuals are relative to. It is 1 in the final check. */
  readonly units: Float64Array;
  /** Whether the point last judged fails only because it is far out, where slopes like that of log x are small. */
  escaping = false;
  readonly #termSizes: Float64Array;
  readonly #fixed: Uint8Array;

  constructor(readonly model: Model) {
    this.y = new Float64Array(model.m);
    this.z = new Float64Array(model.n);
    this.units = new Float64Array(model.m + 1).fill(1);
    this.#termSizes = new Float64Array(model.m);
    this.#fixed = new Uint8Array(model.n);
    for (const j of model.integer) this.#fixed[j] = 1;
  }

  /** The relative violation of the rows beyond `margin` times their noise, and beyond rounding if sizes are given. */
  feasibility(c: Float64Array, margin = 1, termSizes?: Float64Array): number {
    const { rowLower, rowUpper } = this.model;
    let worst = 0;
    for (let i = 0; i < c.length; i++) {
      if (c[i] >= rowLower[i] && c[i] <= rowUpper[i]) continue;
      const bound = c[i] < rowLower[i] ? rowLower[i] : rowUpper[i];
      const excess = Math.abs(c[i] - bound) - margin * this.#noiseIn(c, i) - ROUNDING * (termSizes?.[i] ?? 0);
      worst = Math.max(worst, excess / Math.max(this.units[i + 1], Math.abs(bound)));
    }
    return worst;
  }

  /** Each residual is what remains beyond `margin` times the error that the stated noise can explain. */
  residuals(point: Point, givenY: Float64Array, givenZ: Float64Array, margin = 1): KktResiduals {
    const { model, y, z, units } = this, { lower, upper, rowLower, rowUpper, noise, missing } = model;
    const { x, c, g, J: { columnStarts, rowIndices, values } } = point, termSizes = this.#termSizes.fill(0);
    const precision = Math.max(noise, Number.EPSILON);
    const far = FAR * Math.max(1, maxNorm(model.start)), { tolerance } = model.settings;
    let stationarity = 0, complementarity = 0, gain = 0;
    const complement = (multiplier: number, value: number, low: number, high: number, error = 0, unit = 1): void => {
      if (multiplier === 0 || low === high) return;
      const gap = (multiplier > 0 ? high - value : value - low) - error, size = Math.abs(multiplier > 0 ? high : low);
      const weight = Math.min(Math.abs(multiplier) / units[0], 1 / Math.max(unit, size));
      complementarity = Math.max(complementarity, gap * weight);
    };
    let valueError = missing[0] * precision * Math.max(units[0], Math.abs(point.f));
    for (let i = 0; i < model.m; i++) {
      y[i] = admissible(givenY[i], rowLower[i], rowUpper[i]);
      valueError += missing[i + 1] * precision * Math.max(units[i + 1], Math.abs(c[i])) * Math.abs(y[i]);
    }
    this.allowance = 0;
    for (let j = 0; j < model.n; j++) {
      let sum = g[j], size = Math.abs(g[j]);
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        const term = values[k] * y[rowIndices[k]];
        sum += term;
        size += Math.abs(term);
        termSizes[rowIndices[k]] += Math.abs(values[k] * x[j]);
      }
      const held = this.#fixed[j] === 1 || x[j] === (sum > 0 ? lower[j] : upper[j]);
      z[j] = held ? 0 - sum : admissible(givenZ[j], lower[j], upper[j]);
      if (!held) complement(z[j], x[j], lower[j], upper[j]);
      const error = margin * (point.amplification[j] * valueError + noise * size), scale = Math.max(units[0], size);
      stationarity = Math.max(stationarity, (Math.abs(sum + z[j]) - error) / scale);
      if (Math.abs(x[j]) > far && Math.abs(sum + z[j]) > Math.max(error, tolerance * size)) gain -= x[j] * (sum + z[j]);
      if (!held) this.allowance = Math.max(this.allowance, error / scale);
    }
    for (let i = 0; i < model.m; i++) {
      const error = margin * this.#noiseIn(c, i) + ROUNDING * termSizes[i];
      complement(y[i], c[i], rowLower[i], rowUpper[i], error, units[i + 1]);
    }
    if (!Number.isFinite(point.f)) stationarity = NaN;
    const feasibility = this.feasibility(c, margin, termSizes), share = gain / Math.max(units[0], Math.abs(point.f));
    this.escaping = share > Math.max(1 / FAR, tolerance) &&
      Math.max(feasibility, stationarity, complementarity) <= tolerance;
    return { feasibility, stationarity: this.escaping ? share : stationarity, complementarity };
  }

  #noiseIn(c: Float64Array, i: number): number {
    const { noise, linearRows, firstSafeRow } = this.model;
    return linearRows[i] || i >= firstSafeRow ? 0 : noise * Math.max(1, Math.abs(c[i]));
  }
}
