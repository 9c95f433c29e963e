// The major iteration (Gill, Murray and Saunders, 2005, section 6.5).
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { dot, maxNorm, norm } from "../../linalg/vector.ts";
import type { NlpRow } from "../result.ts";
import type { Model } from "../shared/model.ts";
import { kktError, type Nlp, Point } from "../shared/nlp.ts";
import { CurvatureUpdate } from "./curvature.ts";
import { Merit } from "./merit.ts";
import { Search } from "./search.ts";
import type { Subproblem } from "./subproblem.ts";

const UNBOUNDED_OBJECTIVE = 1e15, UNBOUNDED_VARIABLE = 1e18;
/** So many steps in a row that gain no more than rounding count as a failed search. */
const MAX_IDLE_STEPS = 15;
/** Failed searches, beyond those that raise γ, before the method gives up. */
const MAX_FAILURES = 20;

const INFEASIBLE: Outcome = {
  status: "infeasible",
  message: "The violation of the nonlinear rows is at a local minimum; another start may still reach a feasible point",
};

const F = Deno.env.get("F") ?? "";
export class MajorIteration {
  readonly merit: Merit;
  #trial: Point;
  /** Failed searches since the last real progress, and in all. */
  #setbacks = 0;
  #failures = 0;

  constructor(
    readonly model: Model,
    readonly nlp: Nlp,
    readonly run: Run<NlpRow>,
    readonly subproblem: Subproblem,
    public point: Point,
  ) {
    this.merit = new Merit(nlp, subproblem.options.penalty);
    this.#trial = new Point(nlp);
  }

  /** `interruption` says why a QP was interrupted. */
  iterate(interruption: () => Outcome): Outcome {
    const { nlp, run, subproblem, merit } = this, { qp, H, options, linear } = subproblem, { tolerance } = run.settings;
    const search = new Search(nlp, options, H, linear, this.point), curvature = new CurvatureUpdate(nlp, H, qp, linear);
    const Hp = new Float64Array(nlp.n), lowest = -UNBOUNDED_OBJECTIVE * Math.max(1, Math.abs(this.point.f));
    for (let iteration = 0, step = 0, events = "", error = 1, least = Infinity, idle = 0, short = 0, restarted = false;; iteration++) {
      const { point } = this, minorsBefore = qp.phases.minors, careful = this.#setbacks > 0;
      const status = subproblem.solve(point, {
        tolerance: careful ? 1e-3 * tolerance : Math.max(1e-2 * tolerance, 1e-3 * Math.min(error, 1e-2)),
        minors: careful ? Infinity : options.minorsPerQp,
        newSuperbasics: careful ? Infinity : options.newSuperbasics,
      });
      const residuals = nlp.residuals(point, qp.y, qp.z), { feasibility, stationarity, complementarity } = residuals;
      const { gamma, weight } = subproblem, feasible = feasibility <= tolerance;
      error = stationarity;
      if (kktError(residuals) < 0.9 * least) least = kktError(residuals), idle = 0;
      // The first multipliers of elastic mode are of the size of γ, and say nothing about those at a solution.
      if (iteration === 0 ? gamma === Infinity : step === 0 || restarted) merit.y.set(qp.y);
      restarted = false;
      H.times(qp.p, Hp);
      merit.aim(point, qp, dot(qp.p, Hp), gamma, weight);
      const early = run.record({
        iteration,
        minors: qp.phases.minors - minorsBefore,
        step,
        ...nlp.progress(point),
        optimality: Math.max(stationarity, complementarity),
        merit: this.model.sign * merit.value,
        superbasics: qp.set.superbasic.length,
        penalty: norm(merit.rho),
        elasticWeight: gamma < Infinity ? gamma : 0,
        events: events + subproblem.events + (status === "truncated" ? "t" : ""),
      });

      if (feasible && subproblem.ray) {
        return { status: "unbounded", message: "The objective improves without limit along details.ray, so this finding is not merely local; add bounds" };
      }
      if (kktError(residuals) <= tolerance) return { status: "solved", message: "" };
      if (feasible && (point.f < lowest || maxNorm(point.x) > UNBOUNDED_VARIABLE)) {
        return { status: "unbounded", message: "The objective or a variable grows without apparent limit; add bounds" };
      }
      if (early) return early;
      if (status === "interrupted") return interruption();
      if (status === "failed") return { status: "breakdown", message: "A subproblem could not be solved; try the option scaling" };

      // When the elastic problem is solved at an infeasible point, γ was too small or the rows cannot be met.
      const kept = feasible ? 0 : subproblem.violationKept(point), close = subproblem.canRaiseGamma ? 1e-2 : tolerance;
      if (status === "solved" && Math.abs(kept - 1) <= close && maxNorm(Hp) <= close * gamma && (stationarity <= close || !weight)) {
        if (!subproblem.raiseGamma()) return INFEASIBLE;
        [step, events] = [0, "g"];
        continue;
      }

      step = idle >= MAX_IDLE_STEPS ? 0 : search.run(point, qp, merit, this.#trial);
      if (step === 0) {
        const remedy = this.#recover(feasible, kept);
        if (typeof remedy !== "string") return remedy;
        [events, idle] = [remedy, 0];
        continue;
      }
      idle = merit.value - merit.at(step, this.#trial) > merit.rounding ? 0 : idle + 1;
      if (idle === 0) this.#setbacks = 0;
      short = step < 1e-2 ? short + 1 : 0;
      merit.advance(step);
      events = search.events + curvature.apply(point, this.#trial, F.includes("h") ? qp.y : merit.y, step, weight);
      if (short >= 4 && !linear) {
        H.reset();
        merit.resetPenalties();
        restarted = true;
        events += "R", short = 0;
      }
      [this.point, this.#trial] = [this.#trial, point];
    }
  }

  /** After a failed search: the letter of the next remedy, which it applies, or the end. */
  #recover(feasible: boolean, violationKept: number): string | Outcome {
    const { nlp, subproblem, point } = this, { H, qp } = subproblem;
    if (this.model.sharpenDifferences() && nlp.differentiate(point)) return "c";
    if (++this.#failures <= MAX_FAILURES && ++this.#setbacks <= 3) {
      this.merit.resetPenalties();
      if (this.#setbacks === 1) return "x";
      const diagonal = new Float64Array(nlp.n);
      H.diagonal(diagonal);
      H.reset(this.#setbacks === 2 && diagonal.every((entry, j) => entry > 0 || !H.nonlinear[j]) ? diagonal : undefined);
      qp.setMatrix(point.J);
      return this.#setbacks === 2 ? "r" : "R";
    }
    if (!feasible && (subproblem.enterElasticMode(point) || (violationKept > 0 && subproblem.raiseGamma()))) return "g";
    if (violationKept > 0.99) return INFEASIBLE;
    return { status: "breakdown", message: "The line search found no better point; the functions may be noisy, badly scaled or not smooth" };
  }
}
