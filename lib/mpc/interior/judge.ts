import type { InteriorPoint } from "../../convex/interior/loop.ts";
import type { Assessment } from "../../convex/interior/termination.ts";
import { infeasibility, unboundedness } from "./certificates.ts";
import type { StageSystem } from "./system.ts";

/** A bound is held to its own size, but to no less than this share of the largest variable, for rounding's sake. */
const ROUNDING_SHARE = 1e-4;

/**
 * Measures an iterate on the unscaled data. Each residual is relative to the terms that make it up. Where those vanish
 * a floor takes over, which is 1 unless the data are smaller, so that tiny units do not pass unsolved. Each bound is
 * judged alone, so that a distant one cannot hide the violation of another. NaN in a residual is passed over: the
 * objective and the gap carry it.
 */
export class StageJudge {
  /** The floors of variables, gradients and the cost. */
  length = 1;
  slope = 1;
  cost = 1;
  #offsetSize = 0;
  #gradientSize = 0;

  constructor(readonly system: StageSystem) {}

  /** Takes the floors from the system's current data. */
  update(): void {
    const { operators, vectors, sideSizes, b, c, firstSide, firstViolation, sides: { count } } = this.system;
    let size = this.#offsetSize = vectors.largest(b, 0, firstSide);
    for (let i = 0; i < count && size < 1; i++) {
      size = Math.max(size, Math.abs(b[firstSide + i]) / sideSizes[i]);
    }
    this.#gradientSize = vectors.largest(c, 0, firstViolation);
    this.length = Math.min(1, size || 1);
    size = Math.max(this.length, this.#offsetSize);
    const slope = operators.hessianSize * size + this.#gradientSize || 1;
    this.slope = Math.min(1, slope);
    this.cost = Math.min(1, slope * size);
  }

  assess(loop: InteriorPoint): Assessment {
    const { vectors, sideSizes, b, c, firstSide, firstViolation: n, sides } = this.system;
    const { point: { x, y, tau }, primalResidual, dualResidual, Hx, xHx, cx, by } = loop;
    const size = Math.max(tau * this.length, vectors.largest(x, 0, n));
    let primal = vectors.largest(primalResidual, 0, firstSide) / Math.max(size, tau * this.#offsetSize);
    const floor = Math.max(tau * this.length, ROUNDING_SHARE * size);
    const errors = vectors.at(primalResidual) + firstSide, bounds = vectors.at(b) + firstSide;
    const worstSide = vectors.kernels.largestRelative(sides.count, errors, floor, vectors.at(sideSizes), tau, bounds);
    primal = Math.max(primal, worstSide);
    primal = Math.max(primal, vectors.largest(primalResidual, firstSide + sides.count, b.length) / size);

    const curvature = vectors.largest(Hx, 0, n), multiplier = vectors.largest(y, 0, firstSide);
    const terms = Math.max(tau * this.slope, tau * this.#gradientSize, curvature, ROUNDING_SHARE * multiplier);
    let dual = vectors.largest(dualResidual, 0, n) / terms;
    for (let j = n; j < x.length; j++) {
      dual = Math.max(dual, Math.abs(dualResidual[j]) / Math.max(terms, tau * c[j], Math.abs(Hx[j])));
    }

    const quadratic = xHx / tau / tau, objective = quadratic / 2 + cx / tau;
    const gap = Math.max(Math.abs(quadratic + (cx + by) / tau), loop.sy / tau / tau) /
      Math.max(this.cost, Math.abs(objective));
    return {
      objective,
      primal,
      dual,
      gap,
      infeasibility: infeasibility(this.system, loop, Math.max(this.length, this.#offsetSize)),
      unboundedness: unboundedness(this.system, loop),
    };
  }
}
