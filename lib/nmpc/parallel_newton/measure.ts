// The errors of the iterate, from residuals that the threads have just computed with true derivatives.
import { KktCheck, type OcpAssessment } from "../shared/kkt.ts";
import type { Team } from "./kernel.ts";
import type { NewtonSettings } from "./options.ts";
import type { Transfer } from "./transfer.ts";

/** The errors for the barrier problem. `gap` estimates the relative error in the cost that the barrier causes. */
export interface Errors extends OcpAssessment {
  /** The largest distance of a slack times its multiplier from the barrier weight, relative to that weight. */
  centrality: number;
  gap: number;
}

/** Multipliers whose mean size is above this scale the residuals down (Wächter and Biegler 2006, eq. 5). */
const LARGE_MULTIPLIER = 100;

export class Measure {
  readonly #kkt: KktCheck;
  readonly #gradient: Float64Array;

  constructor(
    readonly team: Team,
    readonly transfer: Transfer,
    readonly settings: NewtonSettings,
  ) {
    const { form, point } = transfer;
    this.#gradient = new Float64Array(point.z.length);
    this.#kkt = new KktCheck(form, point, (k, _v, _costate, defect, gradient) => {
      defect.set(team.intervals[k].defect);
      gradient.set(team.intervals[k].defectGradient);
      return undefined;
    });
  }

  /** The number of sides that have a barrier. */
  get sides(): number {
    return this.team.intervals.reduce((count, { sides }) => count + sides[0], 0);
  }

  errors(): Errors {
    const { settings: { errorMeasure, barrier }, team: { intervals, controls } } = this, rho = controls.rho[0];
    const { sides } = this;
    let centrality = 0;
    for (const interval of intervals) centrality = Math.max(centrality, interval.centrality[0]);
    if (errorMeasure !== "relative") {
      const { objective, primal, dual, error } = this.#absolute(errorMeasure === "euclidean");
      // These residuals hold ρ/G in place of z, so only a barrier that is to vanish leaves any complementarity.
      const complementarity = barrier === undefined && sides > 0 ? rho : 0, gap = complementarity;
      if (Number.isFinite(error + objective)) {
        return { objective, primal, dual, complementarity, error: Math.max(error, gap), centrality: 0, gap };
      }
    }
    this.transfer.storePoint();
    const { objective, primal, dual, complementarity: products, failure } = this.#kkt.assess();
    const complementarity = barrier === undefined ? products : failure ? NaN : centrality;
    const error = Math.max(primal, dual, complementarity);
    return { objective, primal, dual, complementarity, error, failure, centrality, gap: sides * products };
  }

  /** The errors of Deng (2020): that of §5.5, or the 2-norm that chapter 4 bounds. */
  #absolute(euclidean: boolean): Record<"objective" | "primal" | "dual" | "error", number> {
    const { intervals, shape: { nx, nu } } = this.team, n = nx + nu, total = this.#gradient.fill(0);
    let objective = this.transfer.initialCost(), primal = 0, costates = 0, multipliers = 0, equalities = 0;
    for (let k = 0; k < intervals.length; k++) {
      const interval = intervals[k], { barrierGradient } = interval;
      for (let j = 0; j < n + nx; j++) total[k * n + j] += barrierGradient[j];
      objective += interval.cost[0];
      primal = euclidean ? primal + interval.squares[0] : Math.max(primal, interval.largest[0]);
      costates += interval.costates[0];
      multipliers += interval.equalityMultipliers[0];
      equalities += interval.equalities[0];
    }
    const states = intervals.length * nx, scale = (mean: number): number => Math.max(1, mean / LARGE_MULTIPLIER);
    const inputScale = euclidean ? 1 : scale((costates + multipliers) / (states + equalities));
    const stateScale = euclidean ? 1 : scale(costates / states);
    let dual = 0;
    for (let at = nx, j = nx; at < total.length; at++, j = j + 1 === n ? 0 : j + 1) {
      if (euclidean) dual += total[at] * total[at];
      else dual = Math.max(dual, Math.abs(total[at]) / (j < nx ? stateScale : inputScale));
    }
    if (!euclidean) return { objective, primal, dual, error: Math.max(primal, dual) };
    return { objective, primal: Math.sqrt(primal), dual: Math.sqrt(dual), error: Math.sqrt(primal + dual) };
  }
}
