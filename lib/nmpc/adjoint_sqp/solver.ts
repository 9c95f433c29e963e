// Adjoint-based SQP (Hespanhol and Quirynen): linearise, solve a quadratic program, step.
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { copyPoint, type StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import type { OcpForm } from "../shared/form.ts";
import { KktCheck, type OcpAssessment } from "../shared/kkt.ts";
import { CONVERGED, type OcpMethod, type OcpOutcome, type OcpSolver } from "../shared/method.ts";
import { placeFeasibleStart } from "../shared/steady_start.ts";
import { contractionRate } from "./contraction.ts";
import { SqpIterate } from "./iterate.ts";
import { type AdjointSqpOptions, resolveSqpOptions, SQP_OPTIONS, type SqpSettings } from "./options.ts";
import { placeSecondStart } from "./second_start.ts";

/** An iteration that keeps more than this share of the error is slow. */
const SLOW = 0.3;
/** Iterations before second derivatives are considered, where the options ask for cheap first ones. */
const CHEAP_ITERATIONS = 30;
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
  readonly iterate: SqpIterate;
  /** The errors as the linearisation gives them, and as a fresh integration does. */
  readonly #estimate: KktCheck;
  readonly #check: KktCheck;
  /** Whether the next solve starts from a guess and not from a plan. */
  #cold = true;
  #prepared?: OcpAssessment;

  constructor(readonly form: OcpForm, readonly settings: SqpSettings) {
    const { point, dynamics } = this.iterate = new SqpIterate(form, settings);
    this.point = point;
    this.#estimate = new KktCheck(form, point, dynamics.defect);
    this.#check = new KktCheck(form, point);
  }

  start(): void {
    this.#cold = true;
    this.iterate.forget();
  }

  shift(): void {
    this.iterate.shift();
  }

  prepare(): void {
    const { iterate } = this;
    iterate.curvature.secondOrder = false;
    iterate.done = "nothing";
    if (iterate.load() && this.settings.realTime) this.#prepared = this.#estimate.assess();
  }

  solve(run: Run<OcpRow>): OcpOutcome {
    if (this.settings.realTime) return this.#feedback(run);
    const cold = this.#cold;
    let outcome = this.#converge(run, 0);
    this.#cold = false;
    if (!this.settings.lineSearch || this.iterate.failure || run.limitReached()) return outcome;
    const failed = outcome.status === "infeasible" || outcome.status === "breakdown";
    if (cold && (failed || (outcome.status === "solved" && run.iterations <= 1 && this.#isSaddle()))) {
      outcome = this.#retry(run, outcome, (form, point) => (placeSecondStart(form, point), true));
    }
    return outcome.status === "infeasible" && !run.limitReached()
      ? this.#retry(run, outcome, placeFeasibleStart)
      : outcome;
  }

  #converge(run: Run<OcpRow>, first: number): OcpOutcome {
    const { iterate, settings: { jacobian, lifted, lineSearch } } = this, { tolerance } = run.settings;
    const patience = jacobian === "exact" && !lifted ? 1 : CHEAP_ITERATIONS;
    iterate.safeguard?.restart();
    iterate.subproblem.iterations = iterate.change = 0;
    for (let iteration = first, step = 0, last = Infinity, idle = 0;; iteration++) {
      if (!iterate.linearize()) return iterate.breakdown;
      const estimate = this.#estimate.assess(), { objective, error } = estimate;
      const limit = this.#record(run, iteration, estimate, step);
      const assessment = error <= tolerance ? this.#check.assess() : undefined;
      if (assessment && assessment.error <= tolerance) return this.#solved(assessment);
      if (limit) return limit;
      if (objective < -1e20 && estimate.primal <= tolerance) return UNBOUNDED;

      if (iteration > first + patience && error > SLOW * last) iterate.curvature.secondOrder = true;
      idle = error >= 0.99 * last && iterate.change <= 1e-11 * maxNorm(this.point.z) ? idle + 1 : 0;
      if (idle > MOST_IDLE) return endedAt(error, tolerance, STALLED);
      // Updates can blow an estimate up in directions that the steps never probe, until rounding in it ends all progress.
      if (idle === 1 && jacobian !== "exact" && !iterate.refresh()) return iterate.breakdown;
      last = error;
      const taken = lineSearch ? iterate.searchStep(objective, tolerance) : iterate.fullStep(tolerance);
      if (typeof taken !== "number") return endedAt(error, tolerance, taken);
      step = taken;
    }
  }

  /** The real-time iteration: only the initial state and the quadratic program are left to do. */
  #feedback(run: Run<OcpRow>): OcpOutcome {
    const { iterate } = this;
    if (iterate.done !== "loaded") this.prepare();
    iterate.subproblem.iterations = 0;
    const taken = iterate.fullStep(run.settings.tolerance);
    if (typeof taken !== "number") return taken;
    const assessment = { ...this.#prepared!, objective: this.#check.objective() };
    this.#record(run, 1, assessment, 1);
    return { ...REAL_TIME, assessment };
  }

  #isSaddle(): boolean {
    const { iterate } = this;
    if (this.settings.hessian !== "adaptive") return false;
    iterate.curvature.secondOrder = true;
    iterate.done = "linearized";
    return iterate.load() && iterate.curvature.curvesDown();
  }

  /** Solves from another start, if `place` finds one, and goes back to the first outcome unless the second says more. */
  #retry(run: Run<OcpRow>, first: OcpOutcome, place: typeof placeFeasibleStart): OcpOutcome {
    const { form, point, iterate } = this, kept = form.createPoint();
    copyPoint(point, kept);
    if (!place(form, point)) return first;
    iterate.forget();
    const second = this.#converge(run, run.iterations + 1);
    const isWorse = second.assessment && first.assessment && second.assessment.objective > first.assessment.objective;
    const failed = second.status === "breakdown" || (second.status === "infeasible" && first.status !== "breakdown");
    if (!isWorse && !failed) return second;
    copyPoint(kept, point);
    iterate.forget();
    return first;
  }

  #record(run: Run<OcpRow>, iteration: number, errors: OcpAssessment, step: number): Outcome | undefined {
    const { objective, primal, dual, complementarity } = errors, { subproblem, change } = this.iterate;
    const innerIterations = subproblem.iterations;
    subproblem.iterations = 0;
    return run.record({ iteration, objective, primal, dual, complementarity, step, change, innerIterations });
  }

  #solved(assessment: OcpAssessment): OcpOutcome {
    const extras = this.settings.contraction ? { contraction: contractionRate(this.form, this.point) } : undefined;
    return { ...CONVERGED, assessment, extras };
  }
}

/** A breakdown near a solution is only a loss of accuracy. */
function endedAt(error: number, tolerance: number, outcome: Outcome): Outcome {
  if (outcome.status !== "breakdown" || earnedStatus(error, tolerance) === "breakdown") return outcome;
  return { status: "inaccurate", message: `Progress ended near a solution. ${outcome.message}` };
}

export const ADJOINT_SQP: OcpMethod<AdjointSqpOptions> = {
  options: SQP_OPTIONS,
  defaults: { tolerance: 1e-6, maxIterations: 500 },
  create: (check, form, options) => new AdjointSqp(form, resolveSqpOptions(check, form, options)),
};
