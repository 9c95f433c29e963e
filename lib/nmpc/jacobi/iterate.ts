// The iterate with the barrier on its bounds, and its passage to and from the common form.
import type { StagePoint } from "../../mpc/stage/qp.ts";
import { boundaryStep, interiorMargin } from "../reverse_time/barrier.ts";
import type { StageSystem } from "./system.ts";

/** The share of each gap and multiplier that a step must leave (Deng 2020, eq. 6.8). */
const FRACTION = 0.005;
/** An unknown between equal bounds is held by the method of multipliers, with this weight on the cost's scale. */
const PIN_WEIGHT = 1e9;

/** The bound sign · (S[index] − value) ≤ 0, or with sign 0 an equality. */
interface Bound {
  stage: number;
  /** In s_k, in S, and in the form's multipliers. */
  local: number;
  index: number;
  place: number;
  sign: number;
  value: number;
  dual: number;
}

export class Iterate {
  /** The barrier's weight τ. */
  weight = 0;
  /** After `addBarrier`, the largest of: the gradient's entries, the multipliers, and |gap · multiplier − τ|. */
  gradientSize = 0;
  multiplierSize = 0;
  offCenter = 0;
  #bounds: Bound[] = [];
  #pinWeight = PIN_WEIGHT;
  readonly #gradient: Float64Array;

  constructor(readonly system: StageSystem, readonly primalBarrier: boolean) {
    this.#gradient = new Float64Array(system.S.all.length);
  }

  get hasInequalities(): boolean {
    return this.#bounds.some(({ sign }) => sign !== 0);
  }

  /** Takes the point, strictly inside its bounds. With `recenter`, its gaps are widened to suit the weight. */
  load({ z, y, multipliers }: StagePoint, costScale: number, recenter: boolean): void {
    const { system: { S, N, n, nx, nu, primals, places, form } } = this, { lower, upper, layout, stages, p } = form;
    const values = new Float64Array(lower.length), w = form.stageViews(z), rows = form.rowViews(values);
    values.set(z);
    stages.forEach((stage, k) => stage.rows.m > 0 && stage.rows.evaluate(w[k], p[k], rows[k]));
    this.#pinWeight = PIN_WEIGHT * costScale;
    this.#bounds = [];
    S.all.fill(0);
    for (let stage = 0; stage < N; stage++) {
      const s = S.stages[stage];
      s.set(layout.block(y, stage + 1), primals);
      for (let local = 0; local < primals; local++) {
        const place = places[stage][local], index = stage * n + local;
        if (place < 0) continue;
        const low = lower[place], high = upper[place], dual = multipliers[place];
        s[local] = Number.isFinite(values[place]) ? values[place] : 0;
        if (local >= nu + nx) s[local + primals - nu] = dual;
        if (low === high) {
          s[local] = low;
          this.#bounds.push({ stage, local, index, place, sign: 0, value: low, dual });
        } else if (low > -Infinity || high < Infinity) {
          const sides = [-1, 1].map((sign) => ({
            stage,
            local,
            index,
            place,
            sign,
            value: sign < 0 ? low : high,
            dual,
          }));
          this.#enter(sides.filter(({ value }) => Number.isFinite(value)), high - low, recenter);
        }
      }
    }
  }

  store({ z, y, multipliers }: StagePoint): void {
    const { S, N, nx, nu, primals, initialCostate, form: { layout, x0 } } = this.system;
    z.set(x0);
    y.set(initialCostate);
    multipliers.fill(0);
    for (let k = 0; k < N; k++) {
      z.set(S.stages[k].subarray(0, nu + nx), layout.inputStart(k));
      y.set(S.stages[k].subarray(primals, primals + nx), (k + 1) * nx);
    }
    for (const { place, sign, dual } of this.#bounds) multipliers[place] += (sign || 1) * dual;
  }

  /** Adds the barrier to K and D, and measures the gradient with the multipliers in the barrier's place. */
  addBarrier(): void {
    const { system: { S: { all: S }, K, D, diagonal, n, primals }, weight } = this, gradient = this.#gradient;
    let multiplierSize = 0, offCenter = 0;
    gradient.set(K.all);
    for (const bound of this.#bounds) {
      const { stage, local, index, sign, value } = bound, gap = sign * (value - S[index]);
      if (sign === 0) {
        K.all[index] += bound.dual + this.#pinWeight * (S[index] - value);
        D[stage].values[diagonal[local]] += this.#pinWeight;
        offCenter = Math.max(offCenter, Math.abs(bound.dual * (S[index] - value)));
      } else {
        if (this.primalBarrier) bound.dual = weight / gap;
        K.all[index] += sign * weight / gap;
        D[stage].values[diagonal[local]] += bound.dual / gap;
        offCenter = Math.max(offCenter, Math.abs(gap * bound.dual - weight));
      }
      gradient[index] += (sign || 1) * bound.dual;
      multiplierSize = Math.max(multiplierSize, Math.abs(bound.dual));
    }
    this.gradientSize = largestOf(gradient, n, 0, primals);
    this.multiplierSize = multiplierSize;
    this.offCenter = offCenter;
  }

  /** S ← S − α·step for the longest α ≤ 1 that keeps the bounds (eq. 6.7), which it returns. */
  advance(step: Float64Array): number {
    const { system: { S: { all: S } }, weight } = this;
    let alpha = 1;
    for (const { index, sign, value } of this.#bounds) {
      alpha = boundaryStep(alpha, sign * (value - S[index]), sign * step[index], FRACTION);
    }
    for (const bound of this.#bounds) {
      const { index, sign, value, dual } = bound, gap = sign * (value - S[index]);
      if (sign === 0) bound.dual += alpha * this.#pinWeight * (S[index] - value - step[index]);
      else bound.dual = Math.max(dual + alpha * ((weight - dual * sign * step[index]) / gap - dual), FRACTION * dual);
    }
    for (let i = 0; i < S.length; i++) S[i] -= alpha * step[i];
    return alpha;
  }

  /** Gives each inequality the multiplier τ/gap, and each equality zero. */
  centerMultipliers(): void {
    const { system: { S: { all: S } }, weight } = this;
    for (const bound of this.#bounds) bound.dual = bound.sign && weight / (bound.sign * (bound.value - S[bound.index]));
  }

  /** Moves one unknown inside its sides, whose `dual` is the old multiplier of both, and gives each side its own. */
  #enter(sides: Bound[], width: number, recenter: boolean): void {
    const { system: { S: { all: S } }, weight } = this;
    for (const { index, sign, value, dual } of sides) {
      const gap = sign * (value - S[index]), margin = interiorMargin(value, width);
      const wanted = sign * dual > 0 ? Math.min(margin, weight / (sign * dual)) : margin;
      if (gap < wanted && (recenter || gap < FRACTION * wanted)) S[index] = value - sign * wanted;
    }
    for (const side of sides) {
      side.dual = Math.max(side.sign * side.dual, weight / (side.sign * (side.value - S[side.index])));
      this.#bounds.push(side);
    }
  }
}

/** The largest modulus among entries `from` to `to` of each block of length n; NaN if any is. */
export function largestOf(vector: Float64Array, n: number, from: number, to: number): number {
  let largest = 0, sum = 0;
  for (let start = 0; start < vector.length; start += n) {
    for (let i = start + from, end = start + to; i < end; i++) {
      const size = Math.abs(vector[i]);
      if (size > largest) largest = size;
      sum += size;
    }
  }
  return Number.isNaN(sum) ? NaN : largest;
}
