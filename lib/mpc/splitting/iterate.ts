// The iterate of horizon splitting, and the step of Deng's Algorithm 3.3.
import { InteriorPoint } from "../../convex/interior/loop.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { StageJudge } from "../interior/judge.ts";
import { place, startCold, startWarm } from "../interior/start.ts";
import { StageSystem } from "../interior/system.ts";
import { createPoint, type StagePoint } from "../stage/qp.ts";
import type { SplittingRules } from "./rules.ts";
import { TAU } from "./subproblem.ts";
import type { Sweeps } from "./sweeps.ts";

/** The curvature is renewed when the sweeps leave more than this share of the Newton system's residual. */
const FORCING = 0.5;

export class SplitIterate {
  readonly system: StageSystem;
  /** Holds the point and its residuals. Its own step is not used. */
  readonly loop: InteriorPoint;
  readonly judge: StageJudge;
  readonly #room: Float64Array[];

  constructor(readonly sweeps: Sweeps, readonly rules: SplittingRules) {
    const system = this.system = new StageSystem(sweeps.curvature.operators, sweeps);
    this.loop = new InteriorPoint(system, system.cones);
    this.judge = new StageJudge(system);
    this.#room = [system.b, system.c, system.c].map(({ length }) => system.vectors.zeros(length));
  }

  /** Returns the first barrier weight. */
  start(guess: StagePoint | undefined): number {
    const { system, loop, judge, rules: { paperRules, barrier } } = this;
    system.update();
    judge.update();
    if (paperRules) this.#startInside(guess);
    else if (guess) startWarm(system, loop, judge, guess);
    else startCold(system, loop, judge);
    const rho = barrier.start ?? Math.max(barrier.end, loop.mu / barrier.divisor);
    if (barrier.start !== undefined) this.center(rho);
    return rho;
  }

  /** The thesis starts at zero with unit violations. A side that this point does not meet starts with a slack of its own. */
  #startInside(guess: StagePoint | undefined): void {
    const { system, loop } = this,
      { qp } = system.operators,
      { lower, upper, offsets, layout } = qp,
      { x, s } = loop.point;
    const point = guess ?? createPoint(qp), { firstSide, firstViolation, sides: { firstSoft, count } } = system;
    for (let j = 0; !guess && j < firstViolation; j++) {
      const margin = Math.min(1, (upper[j] - lower[j]) / 2);
      point.z[j] = lower[j] >= 0 ? lower[j] + margin : upper[j] <= 0 ? upper[j] - margin : 0;
    }
    point.z.set(layout.block(offsets, 0));
    place(system, loop, point);
    for (let i = firstSoft; i < count; i++) x[firstViolation + i - firstSoft]++, s[firstSide + i]++;
    for (let row = firstSide + count; row < s.length; row++) s[row]++;
    for (let row = system.inequalities.start; row < s.length; row++) if (!(s[row] > 0)) s[row] = Math.max(1, -s[row]);
    loop.warmStart();
  }

  /** Gives each inequality the multiplier ρ/s of the primal barrier. */
  center(rho: number): void {
    const { s, y } = this.loop.point;
    for (let row = this.system.inequalities.start; row < s.length; row++) y[row] = rho / s[row];
    this.loop.evaluate();
  }

  #solve(renew: boolean): void {
    const { system, loop: { direction: { x: dx, y: dy }, primalResidual, dualResidual } } = this, [offset] = this.#room;
    this.sweeps.renew = renew;
    system.factor();
    for (let j = 0; j < dx.length; j++) dx[j] = -dualResidual[j];
    for (let i = 0; i < dy.length; i++) dy[i] = offset[i] - primalResidual[i];
    system.solveOnce(dx, dy);
  }

  /** Whether the direction is close enough to Newton's, by the test of inexact Newton methods. */
  #isGood(): boolean {
    const { system, loop: { direction, dualResidual } } = this, [, Hdx, left] = this.#room;
    system.applyH(direction.x, Hdx);
    system.applyAt(direction.y, left);
    for (let j = 0; j < left.length; j++) left[j] += Hdx[j] + dualResidual[j];
    return maxNorm(left) <= FORCING * Math.max(maxNorm(dualResidual), maxNorm(Hdx));
  }

  /** Lines 3 to 18. */
  step(rho: number): void {
    const { system, loop, judge, rules: { barrier, curvature, damping, paperRules } } = this, [offset] = this.#room;
    const { point, direction } = loop, { s, y } = point, { inequalities } = system, { start, ratios } = inequalities;
    const primal = barrier.hessian === "primal";
    if (primal) this.center(rho);
    for (let row = start; row < s.length; row++) {
      ratios[row - start] = barrier.scale * s[row] / y[row];
      offset[row] = barrier.scale * (s[row] - rho / y[row]);
    }
    system.capWeights(y, system.operators.gradientSize(judge.length) / judge.length || 1, 1e-2 / judge.length);
    this.#solve(curvature.renew === "always");
    if (curvature.renew === "adaptive" && !this.#isGood()) this.#solve(true);
    inequalities.slackStep(direction.y, offset, direction.s);

    const reach = 1 - (paperRules || primal ? TAU : TAU / 10);
    let length = inequalities.primalStepLength(s, direction.s, damping / reach);
    if (!primal) length = inequalities.dualStepLength(y, direction.y, length);
    loop.stepLength = reach * length;
    direction.tau = direction.kappa = 0;
    point.advance(direction, loop.stepLength, loop.stepLength);
    for (let row = start; primal && row < s.length; row++) y[row] = Math.max(0, y[row]);
    loop.evaluate();
  }
}
