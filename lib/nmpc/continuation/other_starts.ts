// Plans to fall back on. The states follow from the inputs alone, so a poor plan can leave the model's domain.
import type { OcpForm } from "../shared/form.ts";
import { STEADY_SHARES, steadyInputs } from "../shared/steady_start.ts";
import type { Shape } from "./residual.ts";

/** A copy of U with each input taken from the next stage. */
export function shiftedPlan(U: Float64Array, { nu, primalStart }: Shape): Float64Array {
  const plan = U.slice();
  for (let k = 0; k + 3 < primalStart.length; k++) {
    plan.set(U.subarray(primalStart[k + 1], primalStart[k + 1] + nu), primalStart[k]);
  }
  return plan;
}

/** Copies of U with its inputs held near the middle and the ends of their ranges. */
export function steadyPlans(U: Float64Array, { primalStart }: Shape, form: OcpForm): Float64Array[] {
  return STEADY_SHARES.map((share) => {
    const plan = U.slice();
    for (let k = 0; k < form.horizon; k++) plan.set(steadyInputs(form, k, share), primalStart[k]);
    return plan;
  });
}
