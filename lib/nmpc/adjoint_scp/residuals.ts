// The optimality conditions at the iterate, from true values and true adjoint products.
import { dot, maxNorm, norm } from "../../linalg/vector.ts";
import { addTransposeTimes } from "../adjoint_sqp/rank_one.ts";
import type { OcpAssessment } from "../shared/kkt.ts";
import type { BlockModel } from "./block_model.ts";
import type { Linearization } from "./linearization.ts";
import type { Program } from "./program.ts";

/** No variable's terms count as smaller than this share of the largest. */
const SHARE = 1e-3;

/** The largest term of row i, where no variable counts as smaller than `least`. */
function rowSize({ A, w, value }: Linearization, i: number, least: number): number {
  let slope = 0, size = Math.abs(value[i]);
  for (let j = 0, k = i; j < w.length; j++, k += value.length) {
    slope = Math.max(slope, Math.abs(A[k]));
    size = Math.max(size, Math.abs(A[k] * w[j]));
  }
  return Math.max(size, least * (Math.min(slope, 1) || 1));
}

/** The largest relative distance of the iterate from its bounds and cones. */
export function setViolation({ z, lower, upper, blocks }: Program): number {
  const least = leastSize(z);
  let worst = 0;
  z.forEach((v, j) => worst = Math.max(worst, Math.max(lower[j] - v, v - upper[j]) / Math.max(Math.abs(v), least)));
  for (const cone of blocks.flatMap(({ cones }) => cones)) {
    const size = Math.max(maxNorm(cone.s), least * (Math.min(maxNorm(cone.G.data), 1) || 1));
    worst = Math.max(worst, cone.excess() / size);
  }
  return worst;
}

function leastSize(z: Float64Array): number {
  return Math.min(1, Math.max(maxNorm(z), 1e-3));
}

/** Relative errors, scaled as `KktCheck` scales them. The models must have been evaluated at the iterate. */
export function assess(program: Program, models: readonly BlockModel[]): OcpAssessment {
  const { z, period, boundMultipliers } = program, least = leastSize(z);
  const gradient = new Float64Array(z.length), terms = new Float64Array(period), sizes = new Float64Array(period);
  let objective = 0, primal = setViolation(program), dual = 0, product = 0, wrongSign = 0, curvature = 0, slope = 0;
  const add = (start: number, term: Float64Array, sign = 1): void =>
    term.forEach((entry, i) => {
      gradient[start + i] += sign * entry;
      terms[(start + i) % period] = Math.max(terms[(start + i) % period], Math.abs(entry));
    });
  const pair = (multiplier: number, value: number, lower: number, upper: number): void => {
    if (multiplier === 0 || lower === upper) return;
    const slack = multiplier > 0 ? upper - value : value - lower;
    if (slack === Infinity) wrongSign = Math.max(wrongSign, Math.abs(multiplier));
    else product = Math.max(product, Math.abs(multiplier) * slack);
  };
  add(0, boundMultipliers);
  z.forEach((value, j) => {
    sizes[j % period] = Math.max(sizes[j % period], Math.abs(value));
    pair(boundMultipliers[j], value, program.lower[j], program.upper[j]);
  });
  for (const model of models) {
    const { start, cones } = model.block;
    objective += model.objective;
    curvature = Math.max(curvature, maxNorm(model.costHessian.data));
    slope = Math.max(slope, maxNorm(model.gradient));
    add(start, model.gradient);
    for (const rows of model.rows) {
      const { defines, y, lower, upper } = rows.rows;
      add(start, rows.slope);
      if (defines !== undefined) add(defines, y, -1);
      y.forEach((multiplier, i) => {
        const level = rows.level(i), excess = Math.max(lower[i] - level, level - upper[i]);
        const size = defines === undefined ? rowSize(rows, i, least) : Math.max(sizes[(defines + i) % period], least);
        primal = Math.max(primal, excess / size);
        pair(multiplier, level, lower[i], upper[i]);
      });
    }
    for (const cone of cones) {
      const term = new Float64Array(cone.G.cols);
      addTransposeTimes(term, 1, cone.G.data, cone.y);
      add(start, term, -1);
      product = Math.max(product, Math.abs(dot(cone.s, cone.y)));
      wrongSign = Math.max(wrongSign, norm(cone.y) > 0 ? cone.excess(cone.y) : 0);
    }
  }
  // Every term vanishes at a perfect fit, so the cost's curvature or slope, capped at 1, gives the errors a floor.
  const costSize = Math.min(curvature || slope, 1) || 1, largest = maxNorm(terms);
  const leastTerm = Math.max(costSize * least, SHARE * largest);
  gradient.forEach((entry, j) => dual = Math.max(dual, Math.abs(entry) / Math.max(terms[j % period], leastTerm)));
  dual = Math.max(dual, wrongSign / leastTerm);
  const costScale = Math.max(costSize * least ** 2, Math.min(Math.abs(objective), largest * maxNorm(z)));
  const complementarity = product / costScale;
  return { objective, primal, dual, complementarity, error: Math.max(primal, dual, complementarity) };
}
