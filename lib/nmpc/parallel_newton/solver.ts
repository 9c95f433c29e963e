// The parallel Newton-type method of H. Deng (2020), chapters 4 and 5.
import { formatNumber } from "../../core/format.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import { costScale, moveInside } from "../reverse_time/barrier.ts";
import type { PairedStages } from "../reverse_time/pairing.ts";
import type { OcpForm } from "../shared/form.ts";
import { CONVERGED, type OcpOutcome, type OcpSolver } from "../shared/method.ts";
import { DirectionFinder } from "./direction.ts";
import { ROUND, type Team } from "./kernel.ts";
import { type Errors, Measure } from "./measure.ts";
import type { NewtonSettings } from "./options.ts";
import { BarrierSchedule } from "./schedule.ts";
import { StepSearch } from "./search.ts";
import { Transfer } from "./transfer.ts";

/** δ_C of eq. 5.4, for a cost of unit scale. */
const EQUALITY_SHIFT = 1e-9;
/** So many steps in a row that are shorter than this mean that the iteration is stuck. */
const SHORT_STEP = 1e-4, SHORT_STEPS = 5;
const RESTARTS = 2, HUGE = 1e20;

export class ParallelNewton implements OcpSolver {
  readonly point: StagePoint;
  readonly #transfer: Transfer;
  readonly #measure: Measure;
  readonly #schedule: BarrierSchedule;
  readonly #directions: DirectionFinder;
  readonly #search: StepSearch;
  /** Whether the point has yet to be loaded, and whether the held matrices W are not to be trusted. */
  #fresh = true;
  #outdated = true;

  constructor(readonly form: OcpForm, readonly settings: NewtonSettings, readonly team: Team, paired: PairedStages) {
    this.point = form.createPoint();
    this.#transfer = new Transfer(form, this.point, team.intervals, paired);
    this.#measure = new Measure(team, this.#transfer, settings);
    this.#schedule = new BarrierSchedule(team, settings.barrier);
    this.#directions = new DirectionFinder(team, settings.regularization);
    this.#search = new StepSearch(team, settings.lineSearch);
  }

  start(): void {
    this.#fresh = true;
  }

  shift(): void {
    this.#schedule.resume();
    this.#transfer.shift();
  }

  dispose(): void {
    this.team.pool[Symbol.dispose]();
  }

  solve(run: Run<OcpRow>): OcpOutcome {
    const { team: { pool, controls }, settings } = this, { tolerance } = run.settings;
    const fewest = settings.errorMeasure === "relative" ? 0 : 1;
    if (this.#fresh) this.#begin(maxNorm(this.point.y) + maxNorm(this.point.multipliers) > 0);
    else {
      this.#schedule.resume();
      this.#transfer.loadProblem();
      pool.run(ROUND.evaluate);
    }
    this.#search.reset();
    let step = 0, change = 0, lag = 0, short = 0, restarts = settings.lineSearch === "none" ? 0 : RESTARTS;
    for (let iteration = 0;; iteration++) {
      const errors = this.#measure.errors(), { objective, primal, dual, complementarity, error, failure } = errors;
      const barrier = controls.rho[0];
      const limit = run.record({ iteration, objective, primal, dual, complementarity, step, change, barrier, lag });
      if (failure) return this.#end({ status: "breakdown", message: `${failure}; ${this.#advice()}` }, errors);
      if (error <= tolerance && (iteration >= fewest || limit) && this.#schedule.finished(errors, tolerance)) {
        return this.#end(this.#converged(), errors);
      }
      if (limit) return this.#end(this.#explain(limit, errors, run.history[0]), errors);
      if (change > HUGE || objective < -HUGE) return this.#end(this.#diverged(errors, tolerance), errors);
      if (this.#schedule.update(errors, iteration, tolerance)) {
        this.#search.reset();
        if (settings.barrierHessian === "primal") pool.run(ROUND.evaluate);
      }

      const direction = this.#directions.find(this.#outdated);
      step = direction ? this.#search.find(direction.primalStep) : 0;
      short = step < SHORT_STEP ? short + 1 : 0;
      if (!direction || (step === 0 && this.#outdated) || short >= SHORT_STEPS) {
        if (restarts-- <= 0 || error <= Math.sqrt(tolerance)) return this.#end(this.#stuck(errors, tolerance), errors);
        // There is no restoration phase. Fresh slacks and multipliers free an iterate that is jammed against its bounds.
        this.#transfer.storePoint();
        this.point.y.fill(0);
        this.point.multipliers.fill(0);
        this.#begin(false);
        step = change = short = 0;
        continue;
      }
      // Where the search had to shorten the step, or a cold start is far from its end, old matrices are of little use.
      this.#outdated = settings.lineSearch !== "none" && (step < direction.primalStep || step < 0.5);
      change = step * direction.size;
      lag = direction.lag;
      controls.step[0] = step;
      controls.dualStep[0] = step > 0 ? direction.dualStep : 0;
      pool.run(ROUND.advance);
    }
  }

  /** Starts from the point, and evaluates it. */
  #begin(warm: boolean): void {
    const { form, point, team, settings } = this;
    if (!warm) moveInside(form, point.z);
    const scale = costScale(form, point.z);
    team.controls.equalityShift[0] = EQUALITY_SHIFT / scale;
    this.#directions.restart(scale);
    this.#schedule.start(scale, warm);
    this.#search.reset();
    this.#transfer.loadPoint();
    this.#transfer.loadProblem();
    this.#outdated = settings.initialCurvature === "newton";
    if (!this.#outdated) this.#transfer.holdStateWeights();
    team.pool.run(ROUND.evaluate);
    if (this.#measure.sides === 0) this.#schedule.skip();
    this.#fresh = false;
  }

  #end(outcome: Outcome, assessment: Errors): OcpOutcome {
    if (this.settings.errorMeasure !== "relative") this.#transfer.storePoint();
    return { status: outcome.status, message: outcome.message, assessment };
  }

  #converged(): Outcome {
    if (this.settings.barrier === undefined) return CONVERGED;
    const weight = this.team.controls.rho[0];
    const message =
      `The optimality conditions for the barrier weight ${weight} hold to the tolerance; the solution is local`;
    return { status: "solved", message };
  }

  #advice(): string {
    const { lineSearch, parallelism, hessian, inverse } = this.settings;
    const remedies = [
      lineSearch === "none" && "a line search",
      parallelism > 1 && "less parallelism",
      hessian !== "exact" && "the exact Hessian",
      inverse !== "exact" && "the exact inverse",
    ].filter((remedy) => remedy);
    return `try ${[...remedies, "a better guess"].join(", ")} or a shorter dt`;
  }

  /** More iterations are no remedy if the errors have grown. */
  #explain(limit: Outcome, { primal, dual }: Errors, first: OcpRow): Outcome {
    if (limit.status === "stopped" || Math.max(primal, dual) <= Math.max(first.primal, first.dual) / 2) return limit;
    return { status: limit.status, message: `${limit.message}. The errors are not falling, so also ${this.#advice()}` };
  }

  #diverged({ objective, primal }: Errors, tolerance: number): Outcome {
    if (primal <= tolerance && objective < -HUGE) {
      return { status: "unbounded", message: "The cost falls without limit along feasible iterates; add bounds" };
    }
    return { status: "breakdown", message: `The iterates diverge; ${this.#advice()}` };
  }

  #stuck({ error, primal }: Errors, tolerance: number): Outcome {
    this.#transfer.storePoint();
    const { multipliers } = this.point, largest = maxNorm(multipliers);
    if (primal > Math.sqrt(tolerance) && largest > 1e4 * this.#directions.scale) {
      const culprit = this.form.describeConstraint(multipliers.findIndex((value) => Math.abs(value) === largest));
      const message = `No step reduces the violation, and the multipliers grow, most of all for ${culprit}. ` +
        "The problem seems locally infeasible; relax the constraints or try another guess";
      return { status: "infeasible", message };
    }
    const message = `No step makes progress at an error of ${formatNumber(error, 2)}; ${this.#advice()}`;
    return { status: earnedStatus(error, tolerance) === "breakdown" ? "breakdown" : "inaccurate", message };
  }
}
