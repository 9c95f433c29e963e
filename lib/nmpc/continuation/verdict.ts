// Restates a candidate as a point of the user's problem, and judges it there.
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "../shared/form.ts";
import { type Defect, KktCheck, type OcpAssessment, shootingDefect } from "../shared/kkt.ts";
import { transition } from "../../model/integrators/integrator.ts";
import type { Constraint } from "../shared/stage.ts";
import type { Choices } from "./choices.ts";
import { constraintsOf } from "./formulation.ts";
import type { Particle } from "./particle.ts";

export class Verdict {
  readonly #kkt: KktCheck;
  readonly #constraints: Constraint[][];
  readonly #bodies: Float64Array;
  readonly #nothing = new Float64Array(0);
  #defect: Defect;
  #defectLength = NaN;
  #finalTime = 1;

  constructor(readonly form: OcpForm, readonly choices: Choices, readonly point: StagePoint) {
    this.#constraints = form.stages.map((stage) => constraintsOf(form.symbols.graph, stage));
    this.#bodies = new Float64Array(Math.max(...[0, 1, form.horizon].map((k) => form.stages[k].bounds.length)));
    this.#defect = shootingDefect(form);
    // The library's own integrators check the ones that were built into F.
    this.#kkt = new KktCheck(form, point, (k, v, costate, defect, gradient) => {
      const length = choices.intervals[k] * this.#finalTime;
      if (length !== this.#defectLength) {
        this.#defect = shootingDefect(form, transition(form.equations, length, form.integrator));
        this.#defectLength = length;
      }
      return this.#defect(k, v, costate, defect, gradient);
    });
  }

  /** Overwrites `point` by the particle, which has just been evaluated, and gives the form its parameters. */
  assess(particle: Particle, mode: number): OcpAssessment {
    const { form, choices: { names, free, switched, modes, hasFinalTime } } = this, { theta } = particle.residual;
    if (hasFinalTime) this.#finalTime = theta[0];
    let failure: string | undefined;
    try {
      const chosen = [
        ...free.map((i, j) => [names[i], theta[j]]),
        ...switched.map((i, j) => [names[i], modes[mode][j]]),
      ];
      if (chosen.length > 0) form.setParameters(Object.fromEntries(chosen));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      failure = error.message;
    }
    this.#place(particle);
    if (failure) return { objective: NaN, primal: NaN, dual: NaN, complementarity: NaN, error: NaN, failure };
    const { slackWeight } = particle.swarm.settings, assessment = this.#kkt.assess();
    if (assessment.failure) return assessment;
    const { F, residual: { thetaTerms }, swarm: { shape } } = particle, { objective, primal } = assessment;
    let { dual, complementarity } = assessment;
    theta.forEach((value, j) => {
      const floor = Math.max(Math.abs(objective), 1e-3) / Math.max(Math.abs(value), 1);
      dual = Math.max(dual, Math.abs(F[shape.primals - theta.length + j]) / Math.max(thetaTerms[j], floor));
    });
    if (slackWeight > 0) complementarity = this.#slackError(particle);
    return { objective, primal, dual, complementarity, error: Math.max(primal, dual, complementarity) };
  }

  /** With a fixed reward, the slacks' own equations stand in for complementarity. */
  #slackError({ U, F, swarm: { shape, settings } }: Particle): number {
    let error = 0;
    for (const { stage, slack, multiplier } of shape.slacks) {
      const length = this.choices.intervals[Math.min(stage, this.form.horizon - 1)] * this.#finalTime;
      const miss = Math.abs(2 * U[multiplier] * U[slack] / (settings.slackWeight * length) - 1);
      error = Math.max(error, miss, Math.abs(F[multiplier]) / Math.max(U[slack] ** 2, 1e-3));
    }
    return error;
  }

  #place({ U, residual, swarm: { shape } }: Particle): void {
    const { form: { layout, stages, p, nx, nu, horizon, lower, upper }, point: { z, y, multipliers } } = this;
    multipliers.fill(0);
    stages.forEach((stage, k) => {
      const start = layout.variableStart[k], w = z.subarray(start, start + stage.n);
      w.set(residual.x[k]);
      y.set(residual.costates[k], k * nx);
      for (let j = 0; k < horizon && j < nu; j++) {
        // An unfinished iterate may overstep a bound, and the plant must not.
        w[nx + j] = Math.min(Math.max(U[shape.primalStart[k] + j], lower[start + nx + j]), upper[start + nx + j]);
      }
      const rows = new Float64Array(stage.rows.m), offsets = this.#bodies;
      if (rows.length > 0) stage.rows.evaluate(w, p[k], rows);
      if (stage.bounds.length > 0) stage.boundOffsets.evaluate(this.#nothing, p[k], offsets);
      this.#constraints[k].forEach((constraint, i) => {
        const { bound } = constraint, index = (bound ? stage.bounds : stage.constraints).indexOf(constraint);
        const body = bound ? bound.slope * w[bound.index] + offsets[index] : rows[index];
        const multiplier = U[shape.dualStart[k] + i] * slopeOf(constraint, body);
        if (bound) multipliers[start + bound.index] += bound.slope * multiplier;
        else multipliers[layout.variableCount + layout.rowStart[k] + index] = multiplier;
      });
    });
  }
}

/** The derivative of a constraint's equation in its body. */
function slopeOf({ lower, upper }: Constraint, body: number): number {
  if (lower === upper || lower === -Infinity) return 1;
  return upper === Infinity ? -1 : 2 * body - lower - upper;
}
