// Starts that hold the inputs steady, for when the guess has led nowhere.
import { allFinite } from "../../model/integrators/scheme.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "./form.ts";

/** Places within each input's range, from the middle outwards. */
export const STEADY_SHARES = [0.5, 0.25, 0.75, 0.02, 0.98];

/** The inputs of stage k at this share of their ranges. A missing bound is replaced by a near one. */
export function steadyInputs({ layout, lower, upper }: OcpForm, k: number, share: number): Float64Array {
  const reach = (bound: number): number => 2 * Math.max(1, Math.abs(bound)), highs = layout.u(upper, k);
  return layout.u(lower, k).map((low, j) => {
    let high = highs[j];
    if (low === -Infinity) low = high < Infinity ? high - reach(high) : -2;
    if (high === Infinity) high = low + reach(low);
    return low + share * (high - low);
  });
}

/** Moves `point` to a simulation with steady inputs that meets every constraint. If there is none, it stays. */
export function placeFeasibleStart(form: OcpForm, point: StagePoint): boolean {
  const { layout, stages, horizon, p, x0, lower, upper } = form, F = form.transition();
  const values = new Float64Array(lower.length), w = form.stageViews(values), rows = form.rowViews(values);
  for (const share of STEADY_SHARES) {
    w[0].set(x0);
    stages.forEach((stage, k) => {
      if (k < horizon) {
        w[k].set(steadyInputs(form, k, share), form.nx);
        F.evaluate(w[k], p[k], layout.x(values, k + 1));
      }
      if (rows[k].length > 0) stage.rows.evaluate(w[k], p[k], rows[k]);
    });
    if (!allFinite(values) || values.some((value, i) => value < lower[i] || value > upper[i])) continue;
    point.z.set(values.subarray(0, point.z.length));
    point.y.fill(0);
    point.multipliers.fill(0);
    return true;
  }
  return false;
}
