import { maxNorm } from "../../linalg/vector.ts";
import { createStageQp, type StageQp } from "./qp.ts";

/** How much more than the slope any curvature weighs, which keeps the answer where the cost has none. */
const STIFFNESS = 1e10;

/**
 * The search for the steepest ray that the constraints allow, with inputs of at most 1. Unlike an unbounded problem it
 * has a solution, which is not zero if there is a ray. `hessianSize` is that of `qp`, which has no coupling weight.
 */
export function rayProblem(qp: StageQp, hessianSize: number): StageQp {
  const { layout, lower, upper, softLinear, softQuadratic } = qp, slope = maxNorm(qp.gradient) || 1;
  const factor = STIFFNESS / (hessianSize || 1);
  const stages = qp.stages.map(({ Q, S, R, ...rest }) => ({
    ...rest,
    Q: Q?.times(factor),
    S: S?.times(factor),
    R: R?.times(factor),
  }));
  const search = createStageQp(layout, stages, qp.coupling);
  search.gradient.set(qp.gradient.map((entry) => entry / slope));
  for (let i = 0; i < lower.length; i++) {
    if (lower[i] > -Infinity) search.lower[i] = 0;
    if (upper[i] < Infinity) search.upper[i] = 0;
    if (softQuadratic[i] === 0) search.softLinear[i] = softLinear[i] / slope;
  }
  for (let k = 0; k < layout.horizon; k++) {
    for (let j = layout.inputStart(k); j < layout.variableStart[k + 1]; j++) {
      search.lower[j] = Math.max(search.lower[j], -1);
      search.upper[j] = Math.min(search.upper[j], 1);
    }
  }
  return search;
}
