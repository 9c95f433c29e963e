// Between the form's vectors, which callers see, and the intervals' records, which threads work on.
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { PairedStages } from "../reverse_time/pairing.ts";
import type { OcpForm } from "../shared/form.ts";
import type { Interval } from "./memory.ts";

const ONE = Float64Array.of(1);

export class Transfer {
  readonly #value = new Float64Array(1);
  readonly #slope: Float64Array;

  constructor(
    readonly form: OcpForm,
    readonly point: StagePoint,
    readonly intervals: readonly Interval[],
    readonly paired: PairedStages,
  ) {
    this.#slope = new Float64Array(form.nx);
  }

  /** The cost of x₀, which no interval holds. */
  initialCost(): number {
    this.paired.initialCost.adjoint(this.form.x0, this.form.p[0], ONE, this.#value, this.#slope);
    return this.#value[0];
  }

  /** Loads the initial state, the parameters and the bounds. Rewriting a number would take it from a worker's cache. */
  loadProblem(): void {
    const { form, intervals, paired: { places } } = this, np = form.p[0].length;
    const write = (target: Float64Array, i: number, value: number): void => {
      if (!Object.is(target[i], value)) target[i] = value;
    };
    intervals[0].v.set(form.x0);
    for (let k = 0; k < intervals.length; k++) {
      const { p, bounds } = intervals[k], at = places[k];
      for (let i = 0; i < np; i++) write(p, i, form.p[k][i]), write(p, np + i, form.p[k + 1][i]);
      for (let j = 0; j < at.length; j++) {
        write(bounds, 2 * j, at[j] < 0 ? -Infinity : form.lower[at[j]]);
        write(bounds, 2 * j + 1, at[j] < 0 ? Infinity : form.upper[at[j]]);
      }
    }
  }

  /** Starts the iterate from the point. The next evaluation makes slacks from the multipliers left in `mu`. */
  loadPoint(): void {
    const { form: { nx, nu }, point: { z, y, multipliers } } = this;
    this.intervals.forEach(({ iterate, v, lambda, mu }, k) => {
      iterate.fill(0);
      v.set(z.subarray(k * (nx + nu), k * (nx + nu) + v.length));
      lambda.set(y.subarray((k + 1) * nx, (k + 2) * nx));
      this.paired.places[k].forEach((place, j) => mu[j] = place < 0 ? 0 : multipliers[place]);
    });
  }

  /** Writes the iterate, as last evaluated, to the point. */
  storePoint(): void {
    const { form: { nx, nu }, point, intervals, paired: { places } } = this;
    this.initialCost();
    for (let i = 0; i < nx; i++) point.y[i] = intervals[0].gradient[i] + this.#slope[i];
    point.multipliers.fill(0);
    for (let k = 0; k < intervals.length; k++) {
      const { v, lambda, multipliers } = intervals[k], at = places[k];
      point.z.set(v, k * (nx + nu));
      point.y.set(lambda, (k + 1) * nx);
      for (let j = 0; j < at.length; j++) if (at[j] >= 0) point.multipliers[at[j]] = multipliers[j];
    }
  }

  /** Moves the iterate one interval earlier. The last interval repeats its input and ends where it starts. */
  shift(): void {
    const { intervals, form: { nx, nu } } = this, last = intervals.length - 1;
    for (let k = 0; k < last; k++) {
      const { iterate, heldW } = intervals[k], kept = k + 1 === last ? heldW.length : 0;
      iterate.set(intervals[k + 1].iterate.subarray(0, iterate.length - kept));
    }
    intervals[last].v.copyWithin(0, nx + nu);
  }

  /** Starts each held W as the sum of the later state weights, its limit for short intervals (Deng 2020, §5.5). */
  holdStateWeights(): void {
    const { form, intervals } = this, { nx, stages, p } = form, w = form.stageViews(this.point.z);
    const H = new Float64Array(stages[0].n ** 2);
    for (let k = intervals.length - 2; k >= 0; k--) {
      const { n, objective } = stages[k + 2], { heldW } = intervals[k];
      objective.hessian(w[k + 2], p[k + 2], ONE, this.#value, H);
      for (let j = 0; j < nx; j++) {
        for (let i = 0; i < nx; i++) heldW[i + j * nx] = intervals[k + 1].heldW[i + j * nx] + H[i + j * n];
      }
    }
  }
}
