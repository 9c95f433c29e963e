// Adjoint-based SQP (Hespanhol and Quirynen): linearise, solve a quadratic program, step.
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { copyPoint, shiftPoint, type StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import type { OcpForm } from "../shared/form.ts";
import { KktCheck, type OcpAssessment } from "../shared/kkt.ts";
import { CONVERGED, type OcpMethod, type OcpOutcome, type OcpSolver } from "../shared/method.ts";
import { contractionRate } from "./contraction.ts";
import { CurvatureControl } from "./curvature.ts";
import { DenseJacobian } from "./dense.ts";
import { LinearizedDynamics } from "./dynamics.ts";
import { type AdjointSqpOptions, resolveSqpOptions, SQP_OPTIONS, type SqpSettings } from "./options.ts";
import { Safeguard } from "./safeguard.ts";
import { placeSecondStart } from "./second_start.ts";
import { gaveStep, Subproblem } from "./subproblem.ts";

/** An iteration that keeps more than this share of the error is slow. */
const SLOW = 0.3;
/** Iterations in a row that may leave the point as it is. */
const MOST_IDLE = 15;
const STALLED: Outcome = { status: "breakdown", message: "The steps have shrunk to rounding errors; raise tolerance" };
const UNBOUNDED: Outcome = {
  status: "unbounded",
  message: "The cost falls below −1e20 along this local path; add bounds",
};
const REAL_TIME: Outcome = {
  status: "iteration-limit",
  message: "One real-time iteration was taken; the residuals are those before it",
};

export class AdjointSqp implements OcpSolver {
  readonly point: StagePoint;
  readonly dynamics: LinearizedDynamics;
  readonly subproblem: Subproblem;
  readonly #curvature: CurvatureControl;
  readonly #safeguard?: Safeguard;
  readonly #dense?: DenseJacobian;
  /** The errors as the linearisation gives them, and as a fresh integration does. */
  readonly #estimate: KktCheck;
  readonly #check: KktCheck;
  #afresh = true;
  /** Whether the next solve starts from a guess and not from a plan. */
  #cold = true;
  /** How much has been done at the present point. */
  #done: "nothing" | "linearized" | "loaded" = "nothing";
  #failure?: string;
  #prepared?: OcpAssessment;
  #change = 0;

  constructor(readonly form: OcpForm, readonly settings: SqpSettings) {
    const point = this.point = form.createPoint();
    this.dynamics = new LinearizedDynamics(form, point, settings);
    this.subproblem = new Subproblem(form, point);
    this.#curvature = new CurvatureControl(this.subproblem, settings);
    if (settings.lineSearch) this.#safeguard = new Safeguard(this.subproblem, this.#curvature, this.dynamics.intervals);
    if (settings.dense) this.#dense = new DenseJacobian(this.subproblem, settings);
    this.#estimate = new KktCheck(form, point, this.dynamics.defect);
    this.#check = new KktCheck(form, point);
  }

  start(): void {
    this.#cold = true;
    this.#forget();
  }

  shift(): void {
    shiftPoint(this.form.layout, this.point);
    this.dynamics.shift();
    this.#curvature.hessians.shift();
    if (this.#dense) this.#afresh = true;
  }

  prepare(): void {
    this.#curvature.secondOrder = false;
    this.#done = "nothing";
    this.#load();
    if (this.settings.realTime) this.#prepared = this.#failure ? undefined : this.#estimate.assess();
  }

  solve(run: Run<OcpRow>): OcpOutcome {
    if (this.settings.realTime) return this.#feedback(run);
    const cold = this.#cold && this.#safeguard !== undefined, first = this.#iterate(run, 0);
    this.#cold = false;
    if (!cold || this.#failure) return first;
    const stationaryGuess = first.status === "solved" && run.iterations === 0 && this.#isSaddle();
    if (!stationaryGuess && first.status !== "infeasible" && first.status !== "breakdown") return first;
    if (run.limitReached()) return first;
    const kept = this.form.createPoint();
    copyPoint(this.point, kept);
    placeSecondStart(this.form, this.point);
    this.#forget();
    const second = this.#iterate(run, run.iterations + 1);
    if (second.status !== "breakdown" && (second.status !== "infeasible" || first.status === "breakdown")) {
      return second;
    }
    copyPoint(kept, this.point);
    this.#forget();
    return first;
  }

  #iterate(run: Run<OcpRow>, firstIteration: number): OcpOutcome {
    const { tolerance } = run.settings;
    this.#safeguard?.restart();
    this.subproblem.iterations = this.#change = 0;
    for (let iteration = firstIteration, step = 0, last = Infinity, idle = 0;; iteration++) {
      if (this.#linearize()) return this.#breakdown();
      const estimate = this.#estimate.assess(), limit = this.#record(run, iteration, estimate, step);
      const assessment = estimate.error <= tolerance ? this.#check.assess() : undefined;
      if (assessment && assessment.error <= tolerance) return this.#solved(assessment);
      if (limit) return limit;
      if (estimate.objective < -1e20 && estimate.primal <= tolerance) return UNBOUNDED;
      if (iteration > firstIteration + 1 && estimate.error > SLOW * last) this.#curvature.secondOrder = true;
      idle = estimate.error >= 0.99 * last && this.#change <= 1e-11 * maxNorm(this.point.z) ? idle + 1 : 0;
      last = estimate.error;
      const taken = idle > MOST_IDLE
        ? STALLED
        : this.#safeguard
        ? this.#searchStep(estimate.objective, tolerance)
        : this.#fullStep(tolerance);
      if (typeof taken === "number") step = taken;
      else if (taken.status === "infeasible" || earnedStatus(estimate.error, tolerance) === "breakdown") return taken;
      else return { status: "inaccurate", message: `Progress ended near a solution. ${taken.message}` };
    }
  }

  #isSaddle(): boolean {
    this.#curvature.secondOrder = true;
    this.#done = "linearized";
    return this.settings.hessian === "adaptive" && !this.#load() && this.#curvature.curvesDown();
  }

  #forget(): void {
    this.#afresh = true;
    this.#done = "nothing";
    this.#curvature.restart();
  }

  /** The real-time iteration: only the initial state and the quadratic program are left to do. */
  #feedback(run: Run<OcpRow>): OcpOutcome {
    if (this.#done !== "loaded") this.prepare();
    if (this.#failure) return this.#breakdown();
    this.subproblem.iterations = 0;
    const taken = this.#fullStep(run.settings.tolerance);
    if (typeof taken !== "number") return taken;
    const assessment = { ...this.#prepared!, objective: this.#check.objective() };
    this.#record(run, 1, assessment, 1);
    return { ...REAL_TIME, assessment };
  }

  /** Brings the Jacobians to the point. If that fails, exact ones may still exist. Returns what failed. */
  #linearize(): string | undefined {
    if (this.#done !== "nothing") return this.#failure;
    const { dynamics } = this;
    this.#failure = dynamics.linearize(this.#afresh);
    if (this.#failure && !this.#afresh) this.#failure = dynamics.linearize(true);
    this.#failure ??= this.subproblem.linearize(dynamics.intervals);
    if (!this.#failure) this.#dense?.update(dynamics.fresh);
    this.#afresh = this.#failure !== undefined;
    this.#done = "linearized";
    return this.#failure;
  }

  /** Completes the subproblem. Returns what failed. */
  #load(): string | undefined {
    if (!this.#linearize() && this.#done !== "loaded") {
      this.#failure = this.#curvature.evaluate();
      if (!this.#failure) this.#curvature.load();
      this.#done = "loaded";
    }
    this.subproblem.embedInitialState();
    return this.#failure;
  }

  get #isExact(): boolean {
    return this.dynamics.fresh || (this.settings.jacobian === "exact" && !this.settings.lifted);
  }

  /** Falls back on exact Jacobians at the same point. Returns what failed. */
  #refresh(): string | undefined {
    this.#afresh = true;
    this.#done = "nothing";
    return this.#load();
  }

  #fullStep(tolerance: number): number | Outcome {
    const { subproblem } = this, solver = this.#dense ?? subproblem;
    if (this.#load()) return this.#breakdown();
    let outcome = solver.solve(tolerance);
    if (!gaveStep(outcome)) {
      if (!this.#isExact && this.#refresh()) return this.#breakdown();
      this.#curvature.load(true);
      outcome = subproblem.solve(tolerance);
    }
    if (gaveStep(outcome)) return this.#advance(subproblem.solver.point, 1);
    if (outcome.status !== "infeasible") {
      return { status: "breakdown", message: `The subproblem failed; try the line search. ${outcome.message}` };
    }
    const culprit = subproblem.blame(outcome.certificate!);
    return { status: "infeasible", message: `The subproblem is infeasible: no step from here meets ${culprit}` };
  }

  #searchStep(objective: number, tolerance: number): number | Outcome {
    const safeguard = this.#safeguard!, { merit } = safeguard;
    if (this.#load()) return this.#breakdown();
    merit.remember(objective);
    if (!this.#isExact) {
      if (safeguard.acceptsFullStep(tolerance)) return this.#advance(merit.direction, 1);
      if (this.#refresh()) return this.#breakdown();
      merit.remember(objective);
    }
    const step = safeguard.findStep(tolerance);
    if (typeof step !== "number") return step;
    if (step < 1) this.#afresh = true;
    return this.#advance(merit.direction, step);
  }

  #advance(direction: StagePoint, step: number): number {
    const { point: { z, y, multipliers }, form: { lower, upper, nx, nu } } = this;
    for (let j = 0; j < z.length; j++) {
      z[j] += step * direction.z[j];
      if (j % (nx + nu) >= nx) z[j] = Math.min(Math.max(z[j], lower[j]), upper[j]);
    }
    for (let i = 0; i < y.length; i++) y[i] += step * (direction.y[i] - y[i]);
    for (let i = 0; i < multipliers.length; i++) multipliers[i] += step * (direction.multipliers[i] - multipliers[i]);
    if (step === 1) z.set(this.form.x0);
    this.#change = step * maxNorm(direction.z);
    this.#done = "nothing";
    return step;
  }

  #record(run: Run<OcpRow>, iteration: number, errors: OcpAssessment, step: number): Outcome | undefined {
    const { objective, primal, dual, complementarity } = errors, innerIterations = this.subproblem.iterations;
    this.subproblem.iterations = 0;
    const change = this.#change;
    return run.record({ iteration, objective, primal, dual, complementarity, step, change, innerIterations });
  }

  #breakdown(): Outcome {
    return { status: "breakdown", message: `${this.#failure}; try a guess at which the formulas are defined` };
  }

  #solved(assessment: OcpAssessment): OcpOutcome {
    const extras = this.settings.contraction ? { contraction: contractionRate(this.form, this.point) } : undefined;
    return { ...CONVERGED, assessment, extras };
  }
}

export const ADJOINT_SQP: OcpMethod<AdjointSqpOptions> = {
  options: SQP_OPTIONS,
  defaults: { tolerance: 1e-6, maxIterations: 500 },
  create: (check, form, options) => new AdjointSqp(form, resolveSqpOptions(check, form, options)),
};
