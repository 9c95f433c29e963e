// The first derivatives that the user did not give.
import { type DifferenceOptions, Differences } from "../../smooth/differences.ts";
import type { Point } from "./nlp.ts";
import type { Model } from "./model.ts";

/** A method may change these at any time. */
export interface DerivativeSettings extends DifferenceOptions {
  /**
   * Slopes in the integer variables. "grid" takes those that are missing from the neighbours x ± 1, so that functions
   * are never asked for fractional values; "always-grid" does so even if exact ones exist; "small-step" treats these
   * variables like any other; "skip" leaves missing ones as they are, for while the integers are fixed.
   */
  integers: "grid" | "always-grid" | "small-step" | "skip";
  /** Variables for which "grid" means "always-grid". */
  alwaysGrid?: readonly number[];
}

export class MissingDerivatives {
  /** Differences of the vector (f, c). Parts with exact derivatives are left at zero, and so cost nothing. */
  readonly #differences: Differences;
  readonly #centre: Float64Array;
  readonly #column: Float64Array;
  readonly #isInteger: Uint8Array;
  #neighbours: [Point, Point] | undefined;

  constructor(
    readonly model: Model,
    readonly missing: Uint8Array,
    sample: (x: Float64Array, out: Float64Array) => void,
  ) {
    this.#differences = new Differences(sample, missing.length, model.differences);
    this.#centre = new Float64Array(missing.length);
    this.#column = new Float64Array(missing.length);
    this.#isInteger = new Uint8Array(model.n);
    for (const j of model.integer) this.#isInteger[j] = 1;
  }

  /** Completes g and J. */
  fill(point: Point): void {
    const { model, missing } = this, { integers, alwaysGrid } = model.differences, any = model.usesDifferences;
    point.amplification.fill(0);
    if (model.integer.length > 0) this.#repairGivenSlopes(point);
    if (!any && integers !== "always-grid" && !alwaysGrid) return;
    for (let i = 0; i < missing.length; i++) this.#centre[i] = !missing[i] ? 0 : i === 0 ? point.f : point.c[i - 1];
    for (let j = 0; j < model.n; j++) {
      const onGrid = this.#isInteger[j] === 1 && integers !== "small-step";
      const all = onGrid && (integers === "always-grid" || alwaysGrid?.includes(j) === true);
      if (onGrid && (integers === "skip" || !(any || all))) continue;
      if (onGrid) this.#gridSlopes(point, j);
      else if (any) {
        this.#differences.column(point.x, this.#centre, j, this.#column);
        point.amplification[j] = this.#differences.amplification;
      } else continue;
      const { columnStarts, rowIndices, values } = point.J;
      if (all || missing[0]) point.g[j] = this.#column[0];
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        if (all || missing[rowIndices[k] + 1]) values[k] = this.#column[rowIndices[k] + 1];
      }
    }
  }

  /**
   * Integers land exactly on singular points. At k = 0, √(kv) has no derivative in k but a slope to k = 1, and its
   * derivative in v exists although the chain rule gives ∞ · 0.
   */
  #repairGivenSlopes(point: Point): void {
    const { missing } = this, { g, J: { columnStarts, rowIndices, values } } = point;
    for (let j = 0; j < g.length; j++) {
      const faulty = (slope: number): boolean => this.#isInteger[j] ? !Number.isFinite(slope) : Number.isNaN(slope);
      const entries: number[] = [], inObjective = !missing[0] && faulty(g[j]);
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        if (!missing[rowIndices[k] + 1] && faulty(values[k])) entries.push(k);
      }
      if (!inObjective && entries.length === 0) continue;
      if (this.#isInteger[j]) this.#gridSlopes(point, j);
      else this.#centralSlopes(point, j);
      if (inObjective) g[j] = this.#column[0];
      for (const k of entries) values[k] = this.#column[rowIndices[k] + 1];
    }
  }

  /** Differences of all of (f, c), whether or not they have derivatives. */
  #centralSlopes({ x, f, c }: Point, j: number): void {
    const { model } = this, nearby = model.point();
    const sample = (x: Float64Array, out: Float64Array): void => {
      nearby.x.set(x);
      model.evaluate(nearby);
      out.set([nearby.f, ...nearby.c]);
    };
    new Differences(sample, model.m + 1, { ...model.differences, scheme: "central" })
      .column(x, Float64Array.of(f, ...c), j, this.#column);
  }

  /** Central between the two neighbours, one-sided if only one can be evaluated. Each may become the model's best point. */
  #gridSlopes(point: Point, j: number): void {
    const { model } = this, column = this.#column;
    const [below, above] = (this.#neighbours ??= [model.point(), model.point()]).map((neighbour, side) => {
      neighbour.x.set(point.x);
      const value = neighbour.x[j] += 2 * side - 1;
      return value >= model.lower[j] && value <= model.upper[j] && model.evaluate(neighbour) ? neighbour : point;
    });
    const width = above.x[j] - below.x[j] || 1;
    column[0] = (above.f - below.f) / width;
    for (let i = 0; i < model.m; i++) column[i + 1] = (above.c[i] - below.c[i]) / width;
  }
}
