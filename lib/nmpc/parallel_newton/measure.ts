// The errors of the iterate, from residuals that the threads have just computed with true derivatives.
import { allFinite } from "../../model/integrators/scheme.ts";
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
    let count = 0;
    for (const { z } of this.team.intervals) for (let i = 0; i < z.length; i++) if (z[i] !== 0) count++;
    return count;
  }

  errors(): Errors {
    const { settings: { errorMeasure, barrier }, team: { intervals, controls } } = this, rho = controls.rho[0];
    let centrality = 0, sides = 0;
    for (const { z, slack } of intervals) {
      for (let i = 0; i < z.length; i++) {
        if (z[i] !== 0) sides++, centrality = Math.max(centrality, Math.abs(z[i] * slack[i] / rho - 1));
      }
    }
    if (errorMeasure !== "relative") {
      const { objective, primal, dual, error } = this.#absolute(errorMeasure === "euclidean", rho);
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
  #absolute(euclidean: boolean, rho: number): Record<"objective" | "primal" | "dual" | "error", number> {
    const { intervals, shape: { nx, nu, nc, rowStarts, rowColumns, damping } } = this.team, n = nx + nu;
    const total = this.#gradient.fill(0);
    let objective = this.transfer.initialCost(), primal = 0, costates = 0, multipliers = 0, equalities = 0;
    for (let k = 0; k < intervals.length; k++) {
      const { cost, defect, lambda, gradient, bounds, c, a, z, slack, mu, multipliers: net } = intervals[k];
      objective += allFinite(c) ? cost[0] : NaN;
      for (let j = 0; j < n + nx; j++) total[k * n + j] += gradient[j];
      for (let i = 0; i < nx; i++) primal = include(primal, defect[i], euclidean), costates += Math.abs(lambda[i]);
      for (let j = 0; j < nc; j++) {
        if (bounds[2 * j] === bounds[2 * j + 1]) {
          primal = include(primal, c[j] - bounds[2 * j], euclidean);
          multipliers += Math.abs(mu[j]), equalities++;
          continue;
        }
        let change = -net[j];
        for (let i = 2 * j, sign = 1; sign >= -1; i++, sign -= 2) {
          if (z[i] === 0) continue;
          change -= sign * rho * (1 / slack[i] - damping);
          primal = include(primal, sign * (c[j] - bounds[i]) - slack[i], euclidean);
        }
        for (let e = rowStarts[j]; e < rowStarts[j + 1]; e++) total[k * n + rowColumns[e]] += change * a[e];
      }
    }
    const states = intervals.length * nx, scale = (mean: number): number => Math.max(1, mean / LARGE_MULTIPLIER);
    const inputScale = euclidean ? 1 : scale((costates + multipliers) / (states + equalities));
    const stateScale = euclidean ? 1 : scale(costates / states);
    let dual = 0;
    for (let at = nx, j = nx; at < total.length; at++, j = j + 1 === n ? 0 : j + 1) {
      dual = include(dual, total[at] / (j < nx ? stateScale : inputScale), euclidean);
    }
    if (!euclidean) return { objective, primal, dual, error: Math.max(primal, dual) };
    return { objective, primal: Math.sqrt(primal), dual: Math.sqrt(dual), error: Math.sqrt(primal + dual) };
  }
}

/** A sum of squares or a largest size, with one more entry. */
function include(sofar: number, entry: number, euclidean: boolean): number {
  return euclidean ? sofar + entry * entry : Math.max(sofar, Math.abs(entry));
}
