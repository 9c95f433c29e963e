import type { OcpPlan } from "../../lib/mpc/mod.ts";

/** The states, the inputs and every multiplier. */
export function vectorsOf({ x, u, multipliers }: OcpPlan): Float64Array[] {
  return [...x, ...u, ...Object.values(multipliers).flat()];
}
