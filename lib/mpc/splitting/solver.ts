// Iterative horizon splitting: Deng (2020), chapter 3.
import { Point } from "../../convex/interior/point.ts";
import { stalledOutcome } from "../../convex/interior/termination.ts";
import { formatNumber } from "../../core/format.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { StageInteriorPoint } from "../interior/solver.ts";
import { StageOperators } from "../stage/operators.ts";
import { copyPoint, createPoint, type StagePoint, type StageQp } from "../stage/qp.ts";
import type { OcpQpRow, StageOutcome, StageSolver } from "../stage/solver.ts";
import { FixedCurvature } from "./curvature.ts";
import { SplitIterate } from "./iterate.ts";
import { dampedPass, recursivePass } from "./passes.ts";
import type { SplittingRules } from "./rules.ts";
import { splitHorizon, type Subproblem } from "./subproblem.ts";
import { Sweeps } from "./sweeps.ts";

/** Iterations in which the residuals must halve, or the fallback takes over. */
const PATIENCE = 12;

export class HorizonSplitting implements StageSolver {
  readonly point: StagePoint;
  readonly #operators: StageOperators;
  readonly #sweeps: Sweeps;
  readonly #before: Float64Array;
  #iterate?: SplitIterate;
  #fallback?: StageInteriorPoint;
  /** ‖U^k − U^{k−1}‖₂ of (3.32), for the last step before it was cut short at the boundary. */
  #inputStep = Infinity;

  constructor(readonly qp: StageQp, readonly rules: SplittingRules, workspace?: Workspace) {
    this.#operators = new StageOperators(qp, { workspace });
    this.#sweeps = new Sweeps(new FixedCurvature(this.#operators, rules.curvature.scale), rules.damping);
    this.#before = new Float64Array(qp.layout.variableCount);
    this.point = createPoint(qp);
  }

  reload(): void {
    this.#operators.reload();
  }

  solve(run: Run<OcpQpRow>, guess?: StagePoint): StageOutcome {
    const { rules } = this, { curvature } = this.#sweeps;
    if (!this.#iterate?.system.sides.fits(this.qp)) this.#iterate = new SplitIterate(this.#sweeps, rules);
    const iterate = this.#iterate;
    curvature.reset(rules.curvature.boundWeight);
    let outcome = this.#follow(iterate, run, iterate.start(guess));
    if (outcome.status === "solved" && rules.polish > 0) outcome = this.#polish(iterate, run, outcome);
    else if (rules.fallback && (outcome.status === "inaccurate" || outcome.status === "breakdown")) {
      return this.#handOver(run);
    }

    const { system, loop, judge } = iterate, { x, y } = loop.point, { z } = this.point;
    for (let j = 0; j < z.length; j++) z[j] = x[j] + this.qp.reference[j];
    this.point.y.set(y.subarray(0, system.firstSide));
    this.point.multipliers.set(system.gatherMultipliers(y));
    const { objective, primal, dual, gap } = judge.assess(loop);
    const residuals: Record<string, number> = { primal, dual, gap };
    if (rules.barrier.end > 0) residuals.inputStep = this.#inputStep;
    return { ...outcome, objective, residuals };
  }

  #inputNorm(v: Float64Array, origin?: Float64Array): number {
    const { layout } = this.qp;
    let squares = 0;
    for (let k = 0; k < layout.horizon; k++) {
      for (let j = layout.inputStart(k); j < layout.variableStart[k + 1]; j++) {
        squares += (v[j] - (origin?.[j] ?? 0)) ** 2;
      }
    }
    return Math.sqrt(squares);
  }

  #record({ loop, judge }: SplitIterate, run: Run<OcpQpRow>, barrier: number): [OcpQpRow, Outcome | undefined] {
    const { objective, primal, dual, gap } = judge.assess(loop), { renewals } = this.#sweeps.curvature;
    const iteration = run.history.length, step = loop.stepLength;
    const limit = run.record({ iteration, objective, primal, dual, gap, step, barrier, renewals });
    return [run.history[iteration], limit];
  }

  /** Lowers the barrier weight to its end, with one pass over the horizon for each value. */
  #follow(iterate: SplitIterate, run: Run<OcpQpRow>, first: number): Outcome {
    const { barrier: { end, divisor, hessian, scale }, passes, damping, fallback } = this.rules,
      { tolerance } = run.settings;
    const { system, loop } = iterate, stages = passes > 1 ? splitHorizon(system, this.#sweeps.curvature) : undefined;
    this.#inputStep = Infinity;
    for (let rho = first, mark = Infinity, idle = 0;;) {
      const [{ iteration, primal, dual, gap }, limit] = this.#record(iterate, run, rho);
      const error = Math.max(primal, dual, gap);
      if (end === 0 && error <= tolerance) return stalledOutcome(error, tolerance);
      if (end > 0 && rho === end && Math.max(this.#inputStep, primal) <= tolerance) {
        return { status: "solved", message: `The inputs have settled, with the bias of the barrier weight ${end}` };
      }
      if (!Number.isFinite(error)) {
        return { status: "breakdown", message: "The sweeps diverged; lower damping or curvature.scale" };
      }
      if (limit) return limit;
      const size = Math.max(loop.mu, maxNorm(loop.primalResidual), maxNorm(loop.dualResidual));
      if (size < mark / 2) mark = size, idle = 0;
      else if (++idle >= PATIENCE && fallback) return stalledOutcome(Math.max(error, 2 * tolerance), tolerance);

      // On the way to zero, the weight waits for residuals that lag behind it.
      const fall = end === 0 && gap < 0.01 * error ? 1 : divisor;
      if (iteration > 0) rho = Math.max(end, (hessian === "primal" ? rho : loop.mu) / fall);
      if (stages) {
        const step = (stage: Subproblem, ahead?: Float64Array): number =>
          stage.stepWithBarrier(loop.point, ahead, rho, scale);
        this.#measure(iterate, () => recursivePass(stages, step, passes, tolerance / 10));
      } else {
        iterate.step(rho);
        this.#inputStep = damping * this.#inputNorm(loop.direction.x);
      }
    }
  }

  /** Runs a pass that works on the point in place. */
  #measure({ loop }: SplitIterate, pass: () => void): void {
    this.#before.set(loop.point.x.subarray(0, this.#before.length));
    pass();
    this.#inputStep = this.#inputNorm(loop.point.x, this.#before);
    loop.stepLength = this.rules.damping;
    loop.evaluate();
  }

  /** Algorithm 3.2, or its one-pass form. It needs the right active set, so a pass that fails or grows undoes it all. */
  #polish(iterate: SplitIterate, run: Run<OcpQpRow>, unpolished: Outcome): Outcome {
    const { polish, passes, damping } = this.rules, { system, loop, judge } = iterate, { point } = loop;
    const stages = splitHorizon(system, this.#sweeps.curvature), { tolerance } = run.settings;
    const kept = new Point(point.x.length, point.s.length), keptStep = this.#inputStep;
    kept.copy(point);
    let solvable = true, firstStep: number | undefined;
    const step = (stage: Subproblem, ahead?: Float64Array): number => {
      const move = stage.stepWithInequalities(point, ahead, 1);
      solvable &&= move >= 0;
      return move;
    };
    for (let pass = 0, limit = run.limitReached(); pass < polish && solvable && !limit; pass++) {
      this.#measure(iterate, () => {
        if (passes > 1) recursivePass(stages, step, passes, 0);
        else solvable = dampedPass(stages, point, damping);
      });
      for (let row = system.inequalities.start; row < point.s.length; row++) {
        point.s[row] = Math.max(0, system.b[row] - loop.Ax[row]);
      }
      loop.evaluate();
      firstStep ??= this.#inputStep;
      limit = this.#record(iterate, run, 0)[1];
    }
    if (firstStep === undefined) return unpolished;
    const status = earnedStatus(judge.assess(loop).primal, tolerance);
    if (solvable && status !== "breakdown" && this.#inputStep <= firstStep) {
      return { status, message: `Polished; the last pass moved the inputs by ${formatNumber(this.#inputStep, 2)}` };
    }
    point.copy(kept);
    loop.evaluate();
    this.#inputStep = keptStep;
    return { ...unpolished, message: `${unpolished.message}. Polishing failed and was undone; lower damping` };
  }

  #handOver(run: Run<OcpQpRow>): StageOutcome {
    const stalled = run.iterations;
    this.#sweeps.curvature.release();
    const solver = this.#fallback ??= new StageInteriorPoint(this.qp, { operators: this.#operators });
    const outcome = solver.solve(run);
    copyPoint(solver.point, this.point);
    const message = `${outcome.message}. "riccati-ipm" took over when splitting stalled at iteration ${stalled}`;
    return { ...outcome, message, extras: { method: "riccati-ipm" } };
  }
}
