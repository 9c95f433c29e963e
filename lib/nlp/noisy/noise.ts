// The error in the values at the current iterate. `noise` only bounds it: relative noise fades where a value nears zero.
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { relativeStep } from "../../smooth/differences.ts";
import { Point } from "../shared/nlp.ts";
import type { ScaledNlp } from "../shared/scaling.ts";
import { SecantPair } from "./secant.ts";

const ROUNDING = 4 * Number.EPSILON;
/** An estimate from one pair of values may be small by chance, so it falls by at most this factor an iterate. */
const MEMORY = 0.4;
/** The measured noise counts as at least this share of the stated noise when it sets the steps. */
const LEAST_SHARE = 1e-6;

/** The steps are checked against ones this many times shorter, and never cut to less than this share. */
const PROBE = 2, LEAST_FACTOR = 1e-3;

export class NoiseLevels {
  /** Bounds on the error in f and in each row, in the scaled units. */
  objective = 0;
  readonly rows: Float64Array;
  readonly #repeat: Point;
  /** For f and then each row, the measured level, or 0 while the values have always repeated exactly. */
  readonly #seen: Float64Array;

  constructor(readonly nlp: ScaledNlp, readonly measures: boolean) {
    this.rows = new Float64Array(nlp.m);
    this.#repeat = new Point(nlp);
    this.#seen = new Float64Array(nlp.m + 1);
  }

  /** By how much two more evaluations at a point differ, in the measure of the option `noise`. */
  scatter({ x }: Point): number {
    const { nlp } = this, { objective, rows } = nlp.scaling, [first, second] = [new Point(nlp, x), new Point(nlp, x)];
    if (!nlp.evaluate(first) || !nlp.evaluate(second)) return 0;
    const gap = (a: number, b: number, unit: number): number =>
      Math.abs(a - b) / Math.max(unit, Math.abs(a), Math.abs(b));
    return Math.max(gap(first.f, second.f, objective), maxNorm(first.c.map((c, i) => gap(c, second.c[i], rows[i]))));
  }

  /** The error in f + yᵀc. */
  inLagrangian(y: Float64Array): number {
    return this.rows.reduce((sum, level, i) => sum + level * Math.abs(y[i]), this.objective);
  }

  /**
   * Shortens the steps whose truncation error exceeds the noise, as a second gradient with shorter steps shows, and lets
   * the others grow back. The point is differentiated again. True if a step became shorter.
   */
  calibrate(point: Point, y: Float64Array): boolean {
    const { nlp, nlp: { model } } = this, probe = this.#repeat.copyFrom(point), pair = new SecantPair(nlp.n);
    if (!this.measures || model.noise === 0 || !model.usesDifferences) return false;
    const factors = Float64Array.from(model.differences.stepFactors ?? new Float64Array(nlp.n).fill(1));
    model.differences.stepFactors = factors.map((factor) => factor / PROBE);
    const probed = nlp.differentiate(probe), error = this.inLagrangian(y), sizes = point.g.map(Math.abs);
    forEachEntry(point.J, (i, j, slope) => sizes[j] += Math.abs(slope * y[i]));
    pair.measure(point, probe, y);
    let shorter = false;
    for (let j = 0; j < nlp.n && probed; j++) {
      const explained = error * (point.amplification[j] + probe.amplification[j]) + 2 * model.noise * sizes[j];
      const excess = Math.abs(pair.q[j]) / explained;
      if (excess > 1) [factors[j], shorter] = [Math.max(factors[j] / Math.cbrt(8 * excess), LEAST_FACTOR), true];
      else if (excess < 0.25) factors[j] = Math.min(1.5 * factors[j], 1);
    }
    model.differences.stepFactors = factors;
    if (nlp.differentiate(probe)) point.copyFrom(probe);
    return shorter;
  }

  /** Sets the levels at an evaluated point, whose values become the mean of two, and the steps for its differences. */
  update(point: Point, y: Float64Array): void {
    const { nlp } = this, { model, scaling } = nlp, repeat = this.#repeat, seen = this.#seen;
    const measured = this.measures && model.noise > 0 && (repeat.x.set(point.x), nlp.evaluate(repeat));
    const random = measured && (seen.some((level) => level > 0) || repeat.f !== point.f ||
      repeat.c.some((value, i) => value !== point.c[i]));
    let relative = LEAST_SHARE * model.noise;
    const level = (k: number, value: number, again: number, unit: number, matters: boolean): number => {
      const size = Math.max(unit, Math.abs(value)), stated = model.noise * size;
      if (random) seen[k] = Math.min(Math.max(1.5 * Math.abs(again - value), MEMORY * seen[k]), stated);
      if (matters) relative = Math.max(relative, seen[k] / size);
      return (random ? seen[k] : stated) + ROUNDING * Math.abs(value);
    };
    this.objective = level(0, point.f, repeat.f, scaling.objective, true);
    for (let i = 0; i < nlp.m; i++) {
      const exact = nlp.linearRows[i] === 1 || i >= model.firstSafeRow;
      this.rows[i] = exact ? 0 : level(i + 1, point.c[i], repeat.c[i], scaling.rows[i], y[i] !== 0);
      if (random) point.c[i] = (point.c[i] + repeat.c[i]) / 2;
    }
    if (!random) return;
    point.f = (point.f + repeat.f) / 2;
    model.differences.step = relativeStep(model.differences.scheme!, relative);
  }
}
