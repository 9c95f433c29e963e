// The simplex method on the sum of the infeasibilities. Elastic rows are free here.
import { axpy } from "../../../linalg/vector.ts";
import type { Phases, QpStatus } from "./phases.ts";
import { AT_LOWER, AT_UPPER, SUPERBASIC } from "./working_set.ts";

const OPTIMALITY_TOLERANCE = 1e-10;

/** Sets the gradient and the room of variable j, and returns its infeasibility. It may pass a bound that it violates. */
function classify(phases: Phases, j: number): number {
  const { set: { x, lower, upper }, ratio } = phases, free = phases.isElastic(j), side = free ? 0 : phases.side(j);
  phases.gradient[j] = side;
  ratio.floor[j] = free || side < 0 ? -Infinity : lower[j];
  ratio.ceiling[j] = free || side > 0 ? Infinity : upper[j];
  return side === 0 ? 0 : side < 0 ? lower[j] - x[j] : x[j] - upper[j];
}

export function findFeasiblePoint(phases: Phases): QpStatus {
  const { set, pricing, ratio, gradient, p } = phases, { x, lower, upper, basic, state } = set, passed: number[] = [];
  const reach = (j: number): number => ((gradient[j] < 0 ? lower[j] : upper[j]) - x[j]) / p[j];
  for (let j = 0; j < x.length; j++) classify(phases, j);
  for (;;) {
    let sum = 0, worst = 0;
    for (let i = 0; i < set.m; i++) {
      const missed = classify(phases, basic[i]);
      sum += missed, worst = Math.max(worst, missed);
    }
    const reason = phases.upkeep();
    if (reason || sum === 0) return reason ?? "solved";
    set.multipliers(gradient, pricing.pi);
    const entering = pricing.scan(gradient, OPTIMALITY_TOLERANCE, phases.elastic, 1);
    if (entering < 0) return worst <= phases.forgiven ? "solved" : "infeasible";
    set.edge(entering, -Math.sign(pricing.slopes[entering]), p);
    let step = ratio.step(x, p, Infinity), leaving = ratio.blocking, rising = p[leaving] > 0;

    // Go past the points where variables become feasible for as long as the sum falls.
    passed.length = 0;
    for (const j of basic) if (gradient[j] * p[j] < 0 && reach(j) < step) passed.push(j);
    passed.sort((a, b) => reach(a) - reach(b));
    for (let k = 0, slope = Math.abs(pricing.slopes[entering]), left = slope; k < passed.length; k++) {
      left -= Math.abs(p[passed[k]]);
      if (left > 1e-9 * slope && (k < passed.length - 1 || leaving >= 0)) continue;
      leaving = passed[k], step = reach(leaving), rising = gradient[leaving] > 0;
      break;
    }
    if (leaving < 0 || !(step < Infinity)) return "failed";

    axpy(step, p, x);
    if (state[entering] === SUPERBASIC) set.superbasic.splice(set.superbasic.indexOf(entering), 1);
    if (leaving !== entering) set.enter(entering, basic.indexOf(leaving), p);
    state[leaving] = rising ? AT_UPPER : AT_LOWER;
    classify(phases, leaving);
    gradient[leaving] = 0;
    phases.count(1, step, sum);
  }
}
