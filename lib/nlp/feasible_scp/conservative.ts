// The inner iteration of GCMMA: Algorithm 15 of Lehmann (2011), after Svanberg (2002).
import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { Point } from "../shared/nlp.ts";
import type { Direction } from "./direction.ts";
import { moveTo } from "./search.ts";

/** The least τ, which keeps a model with no slope strictly convex. */
const LEAST_TAU = 1e-6;

export class ConservativeModels {
  readonly #ranges: Float64Array;
  readonly #tau: Float64Array;

  /** Bends freshly fitted models by (4.42). A variable with no finite range takes max(1, |x|) for one. */
  constructor(readonly direction: Direction, readonly point: Point) {
    const { model: { lower, upper, n }, subproblem: { models } } = direction;
    const ranges = this.#ranges = point.x.map((x, j) => {
      const range = upper[j] - lower[j];
      return range > 0 && range < Infinity ? range : Math.max(1, Math.abs(x));
    });
    const sums = new Float64Array(models.slopes.rows);
    forEachEntry(models.slopes, (i, j, slope) => sums[i] += Math.abs(slope) * ranges[j]);
    this.#tau = sums.map((sum) => Math.max(0.1 * sum / n, LEAST_TAU));
    models.bend(this.#tau, ranges);
  }

  /** Solves again with more curvature until (4.39) and (4.40) hold at `trial`, which is then differentiated. */
  step(trial: Point): { accepted: boolean; step: number } {
    const { direction, point } = this, { model, subproblem: { models, at }, settings } = direction, tau = this.#tau;
    for (let trials = 0; trials < settings.maxTrials && !direction.interrupt(); trials++) {
      const finite = moveTo(model, point, at.d, 1, trial), { distance } = direction.asymptotes;
      // What a unit of τ adds to each model at the step. (4.44) prints the sum of the reciprocals.
      const added = new Float64Array(tau.length);
      forEachEntry(models.slopes, (i, j) => {
        added[i] += 2 * distance[j] * at.d[j] ** 2 / ((distance[j] ** 2 - at.d[j] ** 2) * this.#ranges[j]);
      });
      let conservative = true;
      for (let i = 0; i < tau.length; i++) {
        const side = models.sides[i], value = side ? trial.c[side.row] : trial.f;
        const excess = (side ? side.sign * (value - side.bound) : value - point.f) - at.values[i];
        const error = (1e-14 + 2 * model.noise) * Math.max(1, Math.abs(value));
        if (side?.straight || (finite && excess <= error)) continue;
        conservative = false;
        tau[i] = finite ? Math.min(10 * tau[i], 1.1 * (tau[i] + excess / added[i])) : 10 * tau[i];
      }
      if (conservative) return { accepted: model.differentiate(trial), step: 1 };
      models.bend(tau, this.#ranges);
      direction.find(point);
    }
    return { accepted: false, step: 0 };
  }
}
