// The major iteration (Gill, Murray and Saunders, 2005, section 6.5).
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { dot, maxNorm, norm } from "../../linalg/vector.ts";
import type { NlpRow } from "../result.ts";
import type { Model } from "../shared/model.ts";
import { kktError, type KktResiduals, type Nlp, Point } from "../shared/nlp.ts";
import { CurvatureUpdate } from "./curvature.ts";
import { Merit } from "./merit.ts";
import type { Effort } from "./qp/phase_two.ts";
import type { QpStatus } from "./qp/phases.ts";
import { Search } from "./search.ts";
import type { Subproblem } from "./subproblem.ts";

const UNBOUNDED_OBJECTIVE = 1e15, UNBOUNDED_VARIABLE = 1e18;
/** So many steps in a row that improve neither the merit nor the residuals count as a failed search. */
const MAX_IDLE_STEPS = { exact: 50, differences: 5 };
/** So many short steps in a row show that the multipliers and the Hessian have misled each other. */
const SHORT_STEP = 1e-2, MAX_SHORT_STEPS = 4;
/** Iterations granted to points that pass only because they are far out. */
const MAX_ESCAPES = 60;
/** Resets of the Hessian after failed searches before the method gives up. */
const MAX_RESETS = 20;

const ENDINGS = {
  solved: { status: "solved", message: "" },
  infeasible: {
    status: "infeasible",
    message: "The violation of the nonlinear rows is locally stationary, and another start may still be feasible",
  },
  ray: {
    status: "unbounded",
    message: "The objective improves without limit along details.ray, which is not merely local; add bounds",
  },
  growth: { status: "unbounded", message: "The objective or a variable grows without apparent limit; add bounds" },
  qp: { status: "breakdown", message: "A subproblem could not be solved; try the option scaling" },
  search: {
    status: "breakdown",
    message: "The line search found no better point; the functions may be noisy, badly scaled or not smooth",
  },
} as const satisfies Record<string, Outcome>;

export class MajorIteration {
  readonly #merit: Merit;
  readonly #Hp: Float64Array;
  readonly #lowest: number;
  #trial: Point;
  /** Failed searches since the last real progress. */
  #setbacks = 0;
  #resets = 0;
  #escapes = 0;
  #idleSteps = 0;
  #shortSteps = 0;
  #leastError = Infinity;

  constructor(
    readonly model: Model,
    readonly nlp: Nlp,
    readonly run: Run<NlpRow>,
    readonly subproblem: Subproblem,
    public point: Point,
  ) {
    this.#merit = new Merit(nlp, subproblem.options.penalty, model.noise);
    this.#trial = new Point(nlp);
    this.#Hp = new Float64Array(nlp.n);
    this.#lowest = -UNBOUNDED_OBJECTIVE * Math.max(1, Math.abs(point.f));
  }

  /** `interruption` says why a QP was interrupted. */
  iterate(interruption: () => Outcome): Outcome {
    const { model, nlp, run, subproblem } = this, { qp, H, options, linear } = subproblem, merit = this.#merit;
    const search = new Search(nlp, options, H, linear, this.point), curvature = new CurvatureUpdate(nlp, H, qp, linear);
    const patience = MAX_IDLE_STEPS[model.usesDifferences || model.noise > 0 ? "differences" : "exact"];
    for (let iteration = 0, step = 0, events = "", error = 1;; iteration++) {
      const { point } = this, minorsBefore = qp.phases.minors;
      const status = subproblem.solve(point, this.#effort(error)), { gamma, weight } = subproblem;
      const residuals = nlp.residuals(point, qp.y, qp.z), feasible = residuals.feasibility <= run.settings.tolerance;
      error = residuals.stationarity;

      // The first multipliers of elastic mode are of the size of γ, and say nothing about those at a solution.
      if (iteration === 0 ? gamma === Infinity : step === 0 || H.fresh) merit.y.set(qp.y);
      H.times(qp.p, this.#Hp);
      merit.aim(point, qp, dot(qp.p, this.#Hp), gamma, weight);
      const early = run.record({
        iteration: run.history.length,
        minors: qp.phases.minors - minorsBefore,
        step,
        ...nlp.progress(point),
        optimality: Math.max(error, residuals.complementarity),
        merit: model.sign * merit.value,
        superbasics: qp.set.superbasic.length,
        penalty: norm(merit.rho),
        elasticWeight: gamma < Infinity ? gamma : 0,
        events: events + subproblem.events + (status === "truncated" ? "t" : ""),
      });
      const ending = this.#verdict(residuals, feasible) ?? early;
      if (ending) return ending;
      if (status === "interrupted") return interruption();
      if (status === "failed") return ENDINGS.qp;

      if (!feasible && this.#solvesElasticProblem(status, error)) {
        if (!subproblem.raiseGamma()) return ENDINGS.infeasible;
        [step, events] = [0, "g"];
        continue;
      }
      step = this.#idleSteps >= patience ? 0 : search.run(point, qp, merit, this.#trial);
      if (step === 0) {
        const remedy = this.#recover(feasible);
        if (typeof remedy !== "string") return remedy;
        events = remedy;
        continue;
      }
      const gained = merit.value - merit.at(step, this.#trial) > merit.rounding;
      merit.advance(step);
      // The paper takes the search's multipliers here, but after short steps they lag and keep the next steps short.
      events = search.events + curvature.apply(point, this.#trial, qp.y, step, weight);
      events += this.#watchProgress(step, gained, kktError(residuals));
      [this.point, this.#trial] = [this.#trial, point];
    }
  }

  /** Early QPs are solved loosely, and the one after a failed search in full. */
  #effort(error: number): Effort {
    const { tolerance } = this.run.settings, { minorsPerQp: minors, newSuperbasics } = this.subproblem.options;
    if (this.#setbacks > 0) return { tolerance: 1e-3 * tolerance, minors: Infinity, newSuperbasics: Infinity };
    return { tolerance: Math.max(0.05 * tolerance, 0.01 * Math.min(error, 0.1)), minors, newSuperbasics };
  }

  #verdict(residuals: KktResiduals, feasible: boolean): Outcome | undefined {
    const { f, x } = this.point;
    if (feasible && this.subproblem.ray) return ENDINGS.ray;
    if (kktError(residuals) <= this.run.settings.tolerance) return ENDINGS.solved;
    if (this.model.kkt.escaping && ++this.#escapes > MAX_ESCAPES) return ENDINGS.growth;
    if (feasible && (f < this.#lowest || maxNorm(x) > UNBOUNDED_VARIABLE)) return ENDINGS.growth;
  }

  /** At an infeasible point this means that γ is too small, or that the rows cannot be met. */
  #solvesElasticProblem(status: QpStatus, stationarity: number): boolean {
    const { subproblem } = this, close = subproblem.canRaiseGamma ? 1e-2 : this.run.settings.tolerance;
    return status === "solved" && Math.abs(subproblem.violationKept(this.point) - 1) <= close &&
      maxNorm(this.#Hp) <= close * subproblem.gamma && (stationarity <= close || subproblem.weight === 0);
  }

  /** Counts idle and short steps, and starts afresh after too many short ones. Returns the letter for the log. */
  #watchProgress(step: number, gained: boolean, error: number): string {
    const nearer = error < 0.9 * this.#leastError;
    if (nearer) this.#leastError = error;
    if (gained || nearer) this.#idleSteps = this.#setbacks = 0;
    else this.#idleSteps++;
    this.#shortSteps = step < SHORT_STEP && !this.subproblem.linear ? this.#shortSteps + 1 : 0;
    if (this.#shortSteps < MAX_SHORT_STEPS) return "";
    this.#shortSteps = 0;
    this.subproblem.H.reset();
    this.#merit.resetPenalties();
    return "R";
  }

  /** After a failed search: the letter of the next remedy, which it applies, or the end. */
  #recover(feasible: boolean): string | Outcome {
    const { nlp, subproblem, point } = this, { H, qp } = subproblem, setbacks = this.#setbacks + 1;
    this.#idleSteps = 0;
    if (this.model.sharpenDifferences() && nlp.differentiate(point)) return "c";
    this.#setbacks = setbacks;
    this.#merit.resetPenalties();
    if (setbacks === 1) return "x";
    if (setbacks <= 3 && ++this.#resets <= MAX_RESETS) {
      const diagonal = this.#Hp;
      H.diagonal(diagonal);
      H.reset(setbacks === 2 && H.indices.every((j) => diagonal[j] > 0) ? diagonal : undefined);
      qp.setMatrix(point.J);
      return H.fresh ? "R" : "r";
    }
    if (feasible) return ENDINGS.search;
    const kept = subproblem.violationKept(point);
    if (subproblem.enterElasticMode(point) || (kept > 0 && subproblem.raiseGamma())) return "g";
    return kept > 0.99 ? ENDINGS.infeasible : ENDINGS.search;
  }
}
