// Solves one mode to the tolerance.
import { formatNumber } from "../../core/format.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import type { OcpRow } from "../result.ts";
import type { OcpAssessment } from "../shared/kkt.ts";
import { CONVERGED } from "../shared/method.ts";
import { SafeguardedNewton } from "./first_solve.ts";
import { EXTRA_PARAMETERS, FIXED, VANISHING } from "./formulation.ts";
import { shiftedPlan, steadyPlans } from "./other_starts.ts";
import type { Particle } from "./particle.ts";
import type { Verdict } from "./verdict.ts";

const PLAIN_STEPS = 8, PATIENCE = 15, RESTARTS = 2, POLISHING_STEPS = 12;
/** Real-time steps need a reward that stays. This is its largest share of the cost, and about that of the paper's. */
const REWARD_SHARE = 1e-3;

export class Prediction {
  #assessment!: OcpAssessment;
  #limit?: Outcome;

  constructor(readonly particle: Particle, readonly mode: number, readonly verdict: Verdict) {}

  /** The part of the slacks' reward that goes to zero. */
  get weight(): number {
    return this.particle.residual.p[0].at(VANISHING - EXTRA_PARAMETERS)!;
  }

  set weight(value: number) {
    for (const p of this.particle.residual.p) p[p.length - EXTRA_PARAMETERS + VANISHING] = value;
  }

  /** Why the last solve was asked to end early, even if it then converged. */
  get limit(): Outcome | undefined {
    return this.#limit;
  }

  /** Continuation steps from the last sample's solution. There is no outcome if they do not converge. */
  follow(run: Run<OcpRow>): Outcome | undefined {
    const { particle } = this, { report } = particle;
    particle.begin();
    this.#record(run);
    while (!(this.#assessment.error <= run.settings.tolerance)) {
      if (this.#limit) return this.#limit;
      const before = report[1], inner = report[3];
      particle.newtonStep();
      if (report[2] > PLAIN_STEPS || !(report[1] < (report[2] <= 2 ? 10 : 1) * before)) return undefined;
      this.#record(run, 1, report[3] - inner);
    }
    return CONVERGED;
  }

  /** Safeguarded steps from the inputs and free parameters of the shared U, while the reward falls to its final value. */
  solve(run: Run<OcpRow>, tracking: boolean): Outcome {
    const { particle } = this, { report, swarm: { settings } } = particle, { tolerance } = run.settings;
    const newton = new SafeguardedNewton(particle), { U: given, shape } = particle.swarm, { form } = this.verdict;
    this.#startFromBest(tracking ? [given, shiftedPlan(given, shape)] : [given], 0.1);
    if (!(report[1] >= 0)) this.#startFromBest([given, ...steadyPlans(given, shape, form)], 0.1);
    this.#record(run);
    for (let shortSteps = 0, restarts = 0;;) {
      const { error, primal, dual, failure } = this.#assessment;
      if (error <= tolerance && (settings.slackWeight === 0 || this.weight === 0)) {
        if (this.weight > 0) this.#polish(run, newton);
        return CONVERGED;
      }
      if (!(report[1] >= 0)) {
        const cause = failure ?? "The optimality conditions are not finite";
        return { status: "breakdown", message: `${cause}; try a better guess.u or a shorter horizon` };
      }
      if (this.#limit) return this.#limit;
      const length = newton.step();
      report[2]++;
      shortSteps = length < 1e-3 ? shortSteps + 1 : 0;
      const settled = length === 0 ? Math.max(primal, dual) <= tolerance : length === 1 && newton.shift === 0;
      if (this.weight > 0 && settled && this.#centred() && this.#lowerWeight()) newton.reset();
      else if (length === 0 || shortSteps > PATIENCE) {
        if (error <= Math.sqrt(tolerance) || restarts++ === RESTARTS) return stalled(this.#assessment, tolerance);
        // Slacks that reach zero too early block every step. More reward, and more time, give them room.
        if (this.verdict.choices.hasFinalTime) particle.U[particle.swarm.shape.primalStart.at(-1)!] *= 2;
        const others = restarts === RESTARTS ? steadyPlans(particle.U, shape, form) : [];
        this.#startFromBest([particle.U.slice(), ...others], restarts ** 3);
        newton.reset();
        shortSteps = 0;
      }
      this.#record(run, length);
    }
  }

  /**
   * Lowers the reward further, until that no longer moves the inputs. Small complementarity does not show this: a reward
   * w holds the plan off a constraint that is on the verge of being active by w^(2/3), not by w.
   */
  #polish(run: Run<OcpRow>, newton: SafeguardedNewton): void {
    const { particle } = this, { U, report } = particle, { tolerance } = run.settings;
    let good = { U: U.slice(), weight: this.weight }, lowers = true;
    for (let steps = 0; steps < POLISHING_STEPS && !this.#limit; steps++) {
      if (lowers) this.weight /= 5, newton.reset();
      const length = newton.step();
      if (length === 0) break;
      report[2]++;
      this.#record(run, length);
      lowers = this.#assessment.error <= tolerance;
      if (!lowers) continue;
      const change = this.#inputChange(good.U);
      good = { U: U.slice(), weight: this.weight };
      // The changes still to come add up to a quarter of this one.
      if (change <= 4 * tolerance) break;
    }
    U.set(good.U);
    this.weight = good.weight;
    particle.evaluate();
  }

  /** The largest change of an input since `earlier`, relative to that input's size over the horizon. */
  #inputChange(earlier: Float64Array): number {
    const { U, swarm: { shape: { nu, primalStart } } } = this.particle, starts = primalStart.slice(0, -2);
    let largest = 0;
    for (let j = 0; j < nu; j++) {
      const size = Math.max(1e-3, ...starts.map((start) => Math.abs(U[start + j])));
      for (const start of starts) largest = Math.max(largest, Math.abs(U[start + j] - earlier[start + j]) / size);
    }
    return largest;
  }

  /** Centres the plan with the least ‖F‖, or the first if that is finite for none. */
  #startFromBest(plans: Float64Array[], share: number): void {
    const { U, report } = this.particle;
    const start = (plan: Float64Array): number => {
      U.set(plan);
      this.#centre(share);
      return report[1] >= 0 ? report[1] : Infinity;
    };
    const norms = plans.map(start);
    if (plans.length > 1) start(plans[norms.indexOf(Math.min(...norms))]);
  }

  /** Starts well inside the inequalities, with a reward that is this share of the cost. */
  #centre(share: number): void {
    const { particle } = this, { U, F, report, swarm } = particle, { slacks, primals } = swarm.shape;
    U.fill(0, primals);
    for (const { slack } of slacks) U[slack] = 0;
    this.weight = 0;
    particle.evaluate();
    const typical = slacks.reduce((sum, { multiplier }) => sum + Math.sqrt(Math.abs(F[multiplier])), 0) / slacks.length;
    const size = typical > 0 && typical < Infinity ? typical : 1;
    if (slacks.length > 0) this.weight = share * Math.max(Math.abs(report[0]) || 1, 0.01) / (size * slacks.length);
    for (const { slack, multiplier } of slacks) {
      U[slack] = Math.max(
        Math.sqrt(-F[multiplier]) || 0,
        Math.min(0.3 * size, Math.sqrt(Math.abs(F[multiplier])) || size),
      );
    }
    // With μ = 0, a slack's row of F is minus its reward.
    particle.evaluate();
    for (const { slack, multiplier } of slacks) U[multiplier] = -F[slack] / (2 * U[slack]);
    particle.evaluate();
  }

  /** Whether each 2μs is near its reward. */
  #centred(): boolean {
    const { U, F, swarm } = this.particle;
    return swarm.shape.slacks.every(({ slack, multiplier }) => Math.abs(F[slack]) <= 2 * U[multiplier] * U[slack]);
  }

  /** False if the reward is as low as it need be. */
  #lowerWeight(): boolean {
    const { U, F, swarm: { shape, settings } } = this.particle, { slack, multiplier } = shape.slacks[0];
    const fixed = 2 * U[multiplier] * U[slack] - F[slack] - this.weight, { complementarity, error } = this.#assessment;
    if (settings.slackWeight > 0) this.weight = this.weight < 2 * fixed ? 0 : this.weight / 5;
    else if (settings.realTime && this.#rewardIsSmall()) this.#fixWeight();
    else if (settings.realTime || complementarity >= error / 10) this.weight /= 5;
    else return false;
    return true;
  }

  #rewardIsSmall(): boolean {
    const { objective } = this.#assessment, reward = objective - this.particle.report[0];
    return reward <= REWARD_SHARE * Math.max(Math.abs(objective), 0.01);
  }

  /** Makes the present reward the `slackWeight` of all modes. */
  #fixWeight(): void {
    const { swarm: { settings, modes }, residual } = this.particle, { intervals, hasFinalTime } = this.verdict.choices;
    const duration = intervals.reduce((sum, length) => sum + length) * (hasFinalTime ? residual.theta[0] : 1);
    settings.slackWeight = this.weight * intervals.length / duration;
    for (const p of modes.flatMap(({ p }) => p)) p[p.length - EXTRA_PARAMETERS + FIXED] = settings.slackWeight;
    this.weight = 0;
  }

  /** A row without a step is a new start, and does not count as an iteration. */
  #record(run: Run<OcpRow>, step?: number, innerIterations?: number): void {
    const { objective, primal, dual, complementarity } = this.#assessment = this.verdict.assess(
      this.particle,
      this.mode,
    );
    if (step === undefined && run.history.length > 0) return void (this.#limit = run.limitReached());
    const iteration = step === undefined ? 0 : run.iterations + 1;
    this.#limit = run.record({ iteration, objective, primal, dual, complementarity, step, innerIterations });
  }
}

function stalled({ error, primal }: OcpAssessment, tolerance: number): Outcome {
  const advice = primal > tolerance ? "the constraints may be impossible to meet; if not, try" : "try";
  return {
    status: earnedStatus(error, tolerance) === "breakdown" ? "breakdown" : "inaccurate",
    message: `Newton's method stalled at a relative error of ${formatNumber(error, 2)}; ${advice} ` +
      'a better guess.u, a shorter horizon, or a result of the method "adjoint-sqp" as warmStart',
  };
}
