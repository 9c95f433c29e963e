// Steps 4 to 8 of Algorithm 16 of Lehmann (2011), and the full step of Algorithm 12.
import { dot } from "../../linalg/vector.ts";
import { lineSearch, type LineSearchResult } from "../../smooth/line_search.ts";
import { type AugmentedLagrangian, weightedViolation } from "../noisy/merit.ts";
import type { Model } from "../shared/model.ts";
import type { Point } from "../shared/nlp.ts";
import type { Direction } from "./direction.ts";

/** κ₁, κ₂, r and β₂ of Table 9.3. */
const LEAST_GROWTH = 2, MOST_GROWTH = 10, ARMIJO = 0.01, LEAST_SHRINK = 0.01;
/** An inexact subproblem may never give (4.32), so Step 6 is not repeated for ever. */
const MOST_RAISES = 12;

/** Evaluates x + step·d, unless it is outside the safe set. */
export function moveTo(model: Model, { x }: Point, d: Float64Array, step: number, trial: Point): boolean {
  for (let j = 0; j < x.length; j++) trial.x[j] = x[j] + step * d[j];
  return model.evaluate(trial);
}

/** Algorithm 13, until the slope is below −`descent`. If it never is, the penalties are left as they were. */
function raisePenalties(merit: AugmentedLagrangian, point: Point, descent: number): boolean {
  const { penalties, y, target, rates } = merit, before = penalties.slice();
  for (let round = 0; round < MOST_RAISES; round++) {
    if (merit.slope(point) <= -descent) return true;
    for (let i = 0; i < y.length; i++) {
      const r = merit.residual(i, point.c[i]), change = target[i] - y[i];
      const wanted = r === -y[i] / penalties[i]
        ? Math.max(-4 * y.length * y[i] * change, 0) / (2 * descent)
        : r * rates[i] < 0
        ? Math.abs(2 * change / r)
        : 0;
      penalties[i] = Math.min(MOST_GROWTH * penalties[i], Math.max(LEAST_GROWTH * penalties[i], wanted || 0));
    }
  }
  penalties.set(before);
  return false;
}

/** Leaves an evaluated and differentiated `trial` if it succeeds. */
export function search(
  direction: Direction,
  merit: AugmentedLagrangian,
  point: Point,
  trial: Point,
): Pick<LineSearchResult, "accepted" | "step"> {
  const { model, d, y, subproblem, settings: { variant, maxTrials } } = direction;
  const along = (value: (at: Point, step: number) => number, slope: number): LineSearchResult => {
    const start = value(point, 0), gap = subproblem.mu * subproblem.at.slack.all.length;
    const error = (1e-14 + 2 * model.noise) * Math.max(1, Math.abs(start)) + (slope < -gap ? 0 : gap);
    const meritAt = (step: number): number => moveTo(model, point, d, step, trial) ? value(trial, step) : NaN;
    return lineSearch(meritAt, start, slope, {
      maxTrials,
      shrink: [LEAST_SHRINK, 0.5],
      accept: (step, reached) =>
        (variant !== "scp" || reached <= start + ARMIJO * step * Math.min(slope, 0) + error) &&
        model.differentiate(trial),
    });
  };
  if (variant !== "scp") return along(() => 0, 0);
  merit.aim(point, d, y);
  if (!direction.elastic && raisePenalties(merit, point, subproblem.models.curvatureAlong(d) / 2)) {
    const result = along((at, step) => merit.value(at, step), merit.slope(point));
    if (result.accepted) return merit.advance(result.step), result;
  }
  // The exact penalty function falls along the step of an elastic subproblem too, because the models are convex.
  const weights = y.map((value) => 1.5 * value), violation = weightedViolation(model, point.c, weights);
  const predicted = weightedViolation(model, point.c.map((value, i) => value + merit.rates[i]), weights);
  const result = along(({ f, c }) => f + weightedViolation(model, c, weights), dot(point.g, d) + predicted - violation);
  if (result.accepted && !direction.elastic) merit.advance(result.step);
  return result;
}
