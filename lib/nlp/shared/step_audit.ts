// How wrong the difference quotients are, and the steps that make them less so.
import { DIFFERENCE_ORDER, Differences, relativeStep, type VectorFunction } from "../../smooth/differences.ts";
import type { Model } from "./model.ts";
import type { Point } from "./nlp.ts";
import { SMALL } from "./units.ts";

/** Multiples of a doubtful step, in the order in which they are tried. */
const LADDER = [1 / 8, 8, 1 / 64, 64, 1 / 512, 512, 8 ** -4, 8 ** -5, 8 ** -6, 8 ** -7, 8 ** -8];
/** The rounding error to expect in a value, as a share of its size. */
const ROUNDING = 0.3 * Number.EPSILON;
/** A step is replaced only by one that cuts the error to this share, and only so often in one solve. */
const WORTHWHILE = 0.5, MAX_CHANGES = 20;

/** A variable's best step so far, and the relative error in the slope of the Lagrangian that it leaves. */
interface Finding {
  j: number;
  factor: number;
  error: number;
}

/**
 * Compares each slope with a one-sided one of twice the step. Their truncation errors differ by a known multiple, and
 * at a kink, which a central difference smooths over, the two disagree at every step.
 */
export class StepAudit {
  /** The largest relative error that the last audit left in a slope that matters, and the variable that has it. */
  error = 0;
  variable = -1;
  readonly #differences: Differences;
  readonly #centre: Float64Array;
  readonly #column: Float64Array;
  #audited: { x: Float64Array; y: Float64Array } | undefined;
  #changes = 0;

  /** `sample` writes the entries of (f, c) that lack derivatives. */
  constructor(readonly model: Model, sample: VectorFunction) {
    this.#differences = new Differences(sample, model.m + 1);
    this.#centre = new Float64Array(model.m + 1);
    this.#column = new Float64Array(model.m + 1);
  }

  reset(): void {
    [this.error, this.#changes, this.#audited] = [0, 0, undefined];
  }

  /** Whether the last audit was of exactly this answer, so that `error` holds for it. */
  wasOf(x: Float64Array, y: Float64Array): boolean {
    const last = this.#audited;
    return !!last && last.x.every((value, j) => value === x[j]) && last.y.every((value, i) => value === y[i]);
  }

  /** Whether x is within a step of the point that was last audited. */
  covers(x: Float64Array): boolean {
    const { scheme = "central", step = relativeStep(scheme), stepFactors } = this.model.differences;
    return this.#audited?.x.every((value, j) => {
      const size = Math.max(Math.abs(value), this.#typicalSize(j));
      return Math.abs(x[j] - value) <= step * size * (stepFactors?.[j] ?? 1);
    }) ?? false;
  }

  /** Audits a differentiated point for these multipliers. True if a step was changed, so that its slopes are stale. */
  run(point: Point, y: Float64Array): boolean {
    const { model } = this, { tolerance, afterBatch } = model.settings, integer = new Set(model.integer);
    const factors = Float64Array.from(model.differences.stepFactors ?? point.x.map(() => 1)), trial = factors.slice();
    const weights = Float64Array.from(model.missing, (missing, i) => missing * (i === 0 ? 1 : y[i - 1]));
    model.missing.forEach((missing, i) => this.#centre[i] = !missing ? 0 : i === 0 ? point.f : point.c[i - 1]);
    // A small value may be the difference of larger terms. On a bound that risks only the size of a multiplier.
    const [onBound, inside] = [0, 1].map((floor) =>
      weights.reduce((sum, weight, i) => sum + Math.abs(weight) * Math.max(floor, Math.abs(this.#centre[i])), 0)
    );
    const excess = 2 ** DIFFERENCE_ORDER[model.differences.scheme!] - 1;
    const slopeWith = (j: number, factor: number, oneSided: boolean): number => {
      trial[j] = factor;
      this.#differences.options = { ...model.differences, stepFactors: trial, oneSided };
      this.#differences.column(point.x, this.#centre, j, this.#column);
      return this.#column.reduce((sum, slope, i) => sum + weights[i] * slope, 0);
    };
    const isHeld = (j: number, slope: number): boolean => point.x[j] === (slope > 0 ? model.lower[j] : model.upper[j]);
    const errorAt = (j: number, factor: number): number => {
      const terms = lagrangianTerms(point, y, model.missing, j), known = factor === factors[j];
      const slope = known ? terms.differenced : slopeWith(j, factor, false);
      const amplification = known ? point.amplification[j] : this.#differences.amplification;
      if (amplification === 0) return known ? 0 : Infinity;
      const rounding = ROUNDING * (isHeld(j, terms.sum) ? onBound : inside);
      const error = Math.max(Math.abs(slope - slopeWith(j, 2 * factor, true)) / excess, amplification * rounding);
      return Number.isNaN(error) ? Infinity : error / this.#scale(j, terms.size);
    };

    const findings = Array.from(factors, (factor, j): Finding => {
      return { j, factor, error: integer.has(j) ? 0 : errorAt(j, factor) };
    });
    afterBatch?.();
    for (const multiple of this.#changes < MAX_CHANGES ? LADDER : []) {
      for (const finding of findings.filter(({ error }) => error > tolerance / 2)) {
        const factor = multiple * factors[finding.j], error = errorAt(finding.j, factor);
        if (error < WORTHWHILE * finding.error) Object.assign(finding, { factor, error });
      }
      afterBatch?.();
    }

    this.#audited = { x: point.x.slice(), y: y.slice() };
    this.error = 0;
    for (const { j, error } of findings) {
      // On a bound it is enough to be sure that the slope pushes outwards.
      const { sum, size } = lagrangianTerms(point, y, model.missing, j);
      const left = error - (isHeld(j, sum) ? Math.abs(sum) / this.#scale(j, size) : 0);
      if (left > this.error) [this.error, this.variable] = [left, j];
    }
    if (findings.every(({ j, factor }) => factor === factors[j])) return false;
    model.differences.stepFactors = findings.map(({ factor }) => factor);
    this.#changes++;
    return true;
  }

  #typicalSize(j: number): number {
    const { typicalSize = 1 } = this.model.differences;
    return typeof typicalSize === "number" ? typicalSize : typicalSize[j];
  }

  /** What an error in slope j is relative to. A variable that is stated to be tiny is judged in its own unit. */
  #scale(j: number, termSize: number): number {
    const unit = Math.min(this.#typicalSize(j), this.model.upper[j] - this.model.lower[j]);
    return Math.max(unit < SMALL ? 1 / unit : 1, termSize);
  }
}

/** Entry j of ∇f + Jᵀy: the sum of its terms, of their moduli, and of those that come from differences. */
function lagrangianTerms(
  { g, J }: Point,
  y: Float64Array,
  missing: Uint8Array,
  j: number,
): { sum: number; size: number; differenced: number } {
  let sum = g[j], size = Math.abs(sum), differenced = missing[0] * sum;
  for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) {
    const i = J.rowIndices[k], term = J.values[k] * y[i];
    sum += term;
    size += Math.abs(term);
    differenced += missing[i + 1] * term;
  }
  return { sum, size, differenced };
}
