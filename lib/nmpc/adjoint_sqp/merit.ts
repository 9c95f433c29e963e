// An ℓ₁ merit function with a weight for each constraint (Powell 1978), and a non-monotone search on it.
import { dot, maxNorm } from "../../linalg/vector.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import { copyPoint, type StagePoint } from "../../mpc/stage/qp.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import { modelFailure } from "../shared/kkt.ts";
import type { Interval } from "./interval.ts";
import { gaveStep, type Subproblem } from "./subproblem.ts";

/** How many points a trial is compared with, and how far each weight stays above its multiplier. */
const MEMORY = 6, MARGIN = 1.5;

/** The cost of a point, and the violations of the dynamics and then of the constraints. */
interface Standing {
  objective: number;
  violations: Float64Array;
}

export class MeritSearch {
  /** What was not finite at the last trial point that failed in this search. */
  failure?: string;
  /** The step that the search went along, with its multipliers. */
  readonly direction: StagePoint;
  readonly #weights: Float64Array;
  readonly #recent: Standing[] = [];
  readonly #z: Float64Array;
  readonly #values: Float64Array;
  readonly #defects: Float64Array;
  readonly #violations: Float64Array;
  readonly #views: Record<"w" | "rows" | "defects", Float64Array[]>;
  readonly #value = new Float64Array(1);

  constructor(readonly subproblem: Subproblem, readonly intervals: readonly Interval[]) {
    const { form } = subproblem;
    this.direction = form.createPoint();
    ({ z: this.#z, y: this.#defects, multipliers: this.#values } = form.createPoint());
    this.#weights = new Float64Array(this.#defects.length + this.#values.length);
    this.#violations = this.#weights.slice();
    this.#views = {
      w: form.stageViews(this.#z),
      rows: form.rowViews(this.#values),
      defects: form.blockViews(this.#defects),
    };
  }

  restart(): void {
    this.#recent.length = 0;
    this.#weights.fill(0);
  }

  /** Notes the present point, whose subproblem is loaded, as one that later points are compared with. */
  remember(objective: number): void {
    const violations = this.#measure(this.subproblem.qp.offsets, this.subproblem.values).slice();
    if (this.#recent.push({ objective, violations }) > MEMORY) this.#recent.shift();
  }

  /** The sum of the violations now, and of those that the subproblem's solution leaves in the linearised constraints. */
  infeasibility(): { now: number; left: number } {
    const sum = (v: Float64Array): number => v.reduce((a, b) => a + b, 0);
    return { now: sum(this.#recent.at(-1)!.violations), left: sum(this.#linearViolations()) };
  }

  /** The share of the subproblem's solution to take, or 0. With `fullOnly`, no shorter step is tried. */
  search(tolerance: number, fullOnly: boolean): number {
    const { subproblem, direction } = this, weights = this.#weights, now = this.#recent.at(-1)!;
    copyPoint(subproblem.solver.point, direction);
    this.#raiseWeights();
    this.failure = undefined;
    const meritOf = ({ objective, violations }: Standing): number => objective + dot(weights, violations);
    const merit = meritOf(now), rounding = 1e-14 * (Math.abs(merit) + maxNorm(weights) * maxNorm(subproblem.point.z));
    const reference = Math.max(...this.#recent.map(meritOf)) + 100 * rounding;
    const slope = dot(subproblem.gradient, direction.z) + dot(weights, this.#linearViolations()) -
      dot(weights, now.violations);
    const along = (d: Float64Array, maxTrials: number, initialStep = 1): number => {
      const { accepted, step } = lineSearch((step) => this.#meritAt(d, step), merit, slope, {
        reference,
        maxTrials,
        initialStep,
        shrink: [0.25, 0.5],
        minStep: 1e-10,
      });
      return accepted ? step : 0;
    };
    if (along(direction.z, 1)) return 1;
    if (fullOnly) return 0;
    if (!this.failure && this.#correct(tolerance) && along(subproblem.solver.point.z, 1)) {
      copyPoint(subproblem.solver.point, direction);
      return 1;
    }
    return along(direction.z, 30, 0.5);
  }

  /** The second-order correction: solves again with the constraints' curvature along the rejected step taken in. */
  #correct(tolerance: number): boolean {
    const { subproblem } = this, { qp, solver, form } = subproblem, values = this.#values;
    const saved = [qp.offsets, qp.lower, qp.upper].map((v) => [v, v.slice()]), linear = values.slice();
    solver.operators.multiplyConstraints(this.direction.z, linear);
    for (let i = 0; i < qp.offsets.length; i++) qp.offsets[i] += this.#defects[i];
    for (let i = form.layout.variableCount; i < values.length; i++) {
      qp.lower[i] = form.lower[i] - values[i] + linear[i];
      qp.upper[i] = form.upper[i] - values[i] + linear[i];
    }
    const solved = gaveStep(subproblem.solve(tolerance));
    for (const [vector, copy] of saved) vector.set(copy);
    return solved;
  }

  #raiseWeights(): void {
    const { y, multipliers } = this.direction, weights = this.#weights, { softLinear } = this.subproblem.qp;
    const least = 1e-3 * maxNorm(y);
    for (let i = 0; i < weights.length; i++) {
      const needed = Math.max(MARGIN * Math.abs(i < y.length ? y[i] : multipliers[i - y.length]), least);
      weights[i] = (i >= y.length && softLinear[i - y.length]) || Math.max(needed, (weights[i] + needed) / 2);
    }
  }

  #linearViolations(): Float64Array {
    const { solver, values } = this.subproblem, linear = this.#values;
    solver.operators.multiplyConstraints(solver.point.z, linear);
    for (let i = 0; i < linear.length; i++) linear[i] += values[i];
    return this.#measure(this.#defects.fill(0), linear);
  }

  #measure(defects: Float64Array, values: Float64Array): Float64Array {
    const { lower, upper } = this.subproblem.form, violations = this.#violations, first = defects.length;
    for (let i = 0; i < first; i++) violations[i] = Math.abs(defects[i]);
    for (let i = 0; i < values.length; i++) {
      violations[first + i] = Math.max(0, lower[i] - values[i], values[i] - upper[i]);
    }
    return violations;
  }

  #meritAt(d: Float64Array, step: number): number {
    const { form: { stages, p, x0, nx, horizon }, point } = this.subproblem, { w, rows, defects } = this.#views;
    const z = this.#z, fail = (failure: string): number => (this.failure = failure, NaN);
    for (let j = 0; j < z.length; j++) z[j] = point.z[j] + step * d[j];
    this.#values.set(z);
    for (let i = 0; i < nx; i++) defects[0][i] = x0[i] - z[i];
    let objective = 0;
    for (let k = 0; k <= horizon; k++) {
      stages[k].objective.evaluate(w[k], p[k], this.#value);
      objective += this.#value[0];
      if (!Number.isFinite(objective)) return fail(`The cost is not finite at stage ${k}`);
      if (rows[k].length > 0) stages[k].rows.evaluate(w[k], p[k], rows[k]);
      if (!allFinite(rows[k])) return fail(`A constraint is not finite at stage ${k}`);
      if (k === horizon) break;
      const cause = this.intervals[k].predict(w[k], p[k], defects[k + 1]);
      if (!allFinite(defects[k + 1])) return fail(modelFailure(k, cause));
      for (let i = 0; i < nx; i++) defects[k + 1][i] -= w[k + 1][i];
    }
    return objective + dot(this.#weights, this.#measure(this.#defects, this.#values));
  }
}
