// The logarithmic barrier −ρ ln G for G ≥ 0 (Deng 2020, §2.2). The functions of numbers are also given to workers.
import type { OcpForm } from "../shared/form.ts";

/** How far inside a bound a cold start lies (Wächter and Biegler 2006, §3.6). `width` is the distance to the other. */
export function interiorMargin(bound: number, width: number): number {
  return 0.01 * Math.min(Math.max(1, Math.abs(bound)), width);
}

/** The longest step, up to `step`, after which value + step · change ≥ fraction · value (eq. 6.8). */
export function boundaryStep(step: number, value: number, change: number, fraction: number): number {
  return change < 0 ? Math.min(step, (fraction - 1) * value / change) : step;
}

/** Moves all states and inputs in `z` but x₀ strictly inside their bounds. */
export function moveInside({ lower, upper, nx }: OcpForm, z: Float64Array): void {
  for (let j = nx; j < z.length; j++) {
    const width = upper[j] - lower[j];
    if (lower[j] > -Infinity) z[j] = Math.max(z[j], lower[j] + interiorMargin(lower[j], width));
    if (upper[j] < Infinity) z[j] = Math.min(z[j], upper[j] - interiorMargin(upper[j], width));
  }
}

/** The size of the cost near `z`, from its curvature or else its slope. Barrier weights and shifts are relative to it. */
export function costScale(form: OcpForm, z: Float64Array): number {
  const w = form.stageViews(z);
  const [inner, terminal] = [form.horizon - 1, form.horizon].map((k) => {
    const size = form.stages[k].objective.scaleAt(w[k], form.p[k]);
    return Number.isFinite(size) ? size : 0;
  });
  return Math.max(inner, terminal / form.horizon) || 1;
}
