import { allFinite } from "../../model/integrators/scheme.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "../shared/form.ts";
import { type Defect, modelFailure } from "../shared/kkt.ts";
import { Collocation } from "./collocation.ts";
import { type Interval, ShootingInterval } from "./interval.ts";
import { LiftedInterval } from "./lifted.ts";
import type { SqpSettings } from "./options.ts";
import { addTransposeTimes } from "./rank_one.ts";

/** The linear models of all intervals, which follow one point. */
export class LinearizedDynamics {
  readonly intervals: Interval[];
  /** Whether the last `linearize` started afresh. */
  fresh = false;
  #shifted = false;
  readonly #w: Float64Array[];
  readonly #y: Float64Array[];
  /** The model's own parameters at each interval's last iterate. */
  readonly #parameters: Float64Array[];

  constructor(readonly form: OcpForm, point: StagePoint, settings: SqpSettings) {
    const collocation = settings.lifted ? new Collocation(form) : undefined, F = form.transition();
    const arena = collocation && LiftedInterval.arena(collocation, settings, form.horizon);
    this.intervals = Array.from(
      { length: form.horizon },
      () => arena ? new LiftedInterval(collocation, settings, arena) : new ShootingInterval(F, settings),
    );
    this.#w = form.stageViews(point.z);
    this.#y = form.blockViews(point.y);
    this.#parameters = this.intervals.map(() => new Float64Array(Object.keys(form.model.parameters).length));
  }

  /** Moves to the point, or starts afresh there. Returns what failed, if anything. */
  linearize(afresh: boolean): string | undefined {
    const { intervals, form: { p } } = this;
    const shifted = this.#shifted;
    this.#shifted = false;
    this.fresh = afresh;
    for (let k = 0; k < intervals.length; k++) {
      const interval = intervals[k], w = this.#w[k], lambda = this.#y[k + 1], last = this.#parameters[k];
      // The last interval has jumped by a whole stage, too far for a secant to say much about its end.
      let same = !(shifted && k === intervals.length - 1);
      for (let i = 0; i < last.length; i++) same &&= last[i] === p[k][i], last[i] = p[k][i];
      const cause = afresh ? interval.reset(w, p[k], lambda) : interval.move(w, p[k], lambda, same);
      if (!(allFinite(interval.value) && allFinite(interval.A) && allFinite(interval.correction))) {
        return modelFailure(k, cause);
      }
    }
  }

  /** The update for the last step is made after the shift, on the shifted pairs, which saves an evaluation. */
  shift(): void {
    const { intervals } = this, parameters = this.#parameters, last = intervals.length - 1;
    if (last === 0) return;
    intervals.push(intervals.shift()!);
    intervals[last].memory.set(intervals[last - 1].memory);
    for (let k = 0; k < last; k++) parameters[k].set(parameters[k + 1]);
    this.#shifted = true;
  }

  /** The defects and their adjoints as the last `linearize` found them, at no further cost. */
  readonly defect: Defect = (k, v, costate, defect, gradient) => {
    const { value, A, correction } = this.intervals[k], n = correction.length, slope = gradient.subarray(0, n);
    slope.set(correction);
    addTransposeTimes(slope, 1, A, costate);
    for (let i = 0; i < value.length; i++) defect[i] = value[i] - v[n + i], gradient[n + i] = -costate[i];
    return undefined;
  };
}
