// SQP with an inexact interior-point solver for its subproblems (Sachsenberg and Schittkowski, 2013). Numbers in
// brackets in this folder are that paper's equations.
import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { type NlpAnswer, type NlpContext, type NlpMethod, undefinedStart } from "../shared/method.ts";
import type { ScaledNlp } from "../shared/scaling.ts";
import { nudged } from "../shared/start.ts";
import { BarrierSchedule } from "./barrier.ts";
import type { Measure } from "./elastic.ts";
import { Monitor } from "./monitor.ts";
import { OPTION_NAMES, readOptions, type SqpIpmOptions, type SqpIpmSettings } from "./options.ts";
import { Restoration } from "./restoration.ts";
import { startingState } from "./start.ts";
import type { State } from "./state.ts";
import { Stepper } from "./stepper.ts";

/** What the method "sqp-ipm" adds to a result. */
export interface SqpIpmDetails {
  /** The second derivatives that were used. */
  hessian: "exact" | "limited-memory";
  /** Primal-dual steps over all subproblems. */
  innerIterations: number;
  /** Sparse factorisations, those with the wrong inertia included. */
  factorizations: number;
  /** How often the method turned to lowering the violation alone. */
  restorations: number;
  /** For each row, the distance from its value to the nearer bound at the last iterate; negative if violated. */
  slacks: Float64Array;
  /** For each row, whether it is an equation or its multiplier outweighs its slack. */
  active: boolean[];
}

/** Failures in a row at a feasible point, each met with a fresh filter, before the method gives up. */
const MAX_RETRIES = 4;
/** Negative curvature below this share of the Hessian counts as none. */
const FLAT = 1e-6;

class Solve {
  readonly #stepper: Stepper;
  readonly #schedule: BarrierSchedule;
  readonly #monitor: Monitor;
  #restoration: Restoration | undefined;
  #restorations = 0;
  #retries = 0;

  constructor(
    readonly context: NlpContext<SqpIpmSettings>,
    readonly nlp: ScaledNlp,
    readonly state: State,
    readonly measure: Measure,
  ) {
    this.#stepper = new Stepper(state);
    this.#schedule = new BarrierSchedule(
      this.#stepper,
      state.mu,
      context.model.settings.tolerance * nlp.objectiveFloor,
    );
    this.#monitor = new Monitor(nlp, state, context.run);
  }

  get objective(): number {
    return this.state.current.point.f / this.nlp.scaling.objective;
  }

  /** Whether a limit or the caller forbids more iterations. */
  get halted(): boolean {
    return this.#monitor.halted;
  }

  /** Algorithm 2.1. */
  iterate(): Outcome {
    const stepper = this.#stepper, monitor = this.#monitor;
    for (;;) {
      const ending = monitor.examine(stepper);
      if (ending) return ending;
      const { tiny, tentative } = stepper;
      if (!tentative) this.#schedule.update(monitor.leastWeight, tiny || monitor.onlyGapRemains);
      if (stepper.advance()) continue;
      const failure = this.#recover();
      if (failure) return failure;
    }
  }

  /** Whether the model curves downwards at the last iterate. Only a suspect is given the factorisation that tells. */
  isSaddle(): boolean {
    const { newton, curvature, current, mu, rowShift } = this.state;
    if (!curvature.isExact || (newton.shift === 0 && this.#stepper.subproblem.steps > 0)) return false;
    curvature.evaluate(current.point, current.y);
    const allowed = FLAT * Math.max(1, maxNorm(curvature.H.values));
    return newton.factor(current, current.point.J, mu, allowed, rowShift) && newton.shift > allowed;
  }

  answer(outcome: Outcome): NlpAnswer<SqpIpmDetails> {
    const { nlp, state } = this, { point: { c }, y } = state.current;
    const steppers = this.#restoration ? [this.#stepper, this.#restoration.stepper] : [this.#stepper];
    const slacks = c.map((value, i) => Math.min(value - nlp.rowLower[i], nlp.rowUpper[i] - value));
    const details: SqpIpmDetails = {
      hessian: state.curvature.isExact ? "exact" : "limited-memory",
      innerIterations: steppers.reduce((sum, { subproblem }) => sum + subproblem.steps, 0),
      factorizations: steppers.reduce((sum, { state }) => sum + state.newton.matrix.factorizations, 0),
      restorations: this.#restorations,
      slacks: slacks.map((slack, i) => slack / nlp.scaling.rows[i]),
      active: Array.from(slacks, (slack, i) => state.box.fixed[nlp.n + i] === 1 || Math.abs(y[i]) > slack),
    };
    return { ...this.#monitor.conclude(outcome), details };
  }

  /** Does what can be done after a failed line search, or says why nothing can. */
  #recover(): Outcome | undefined {
    const { state, nlp } = this, monitor = this.#monitor;
    const stuck: Outcome = {
      status: "breakdown",
      message: "No acceptable step was found; check the derivatives, or rescale",
    };
    if (monitor.passed) return stuck;
    this.#stepper.reset();
    if (nlp.model.sharpenDifferences()) return nlp.differentiate(state.current.point) ? undefined : stuck;
    if (monitor.isFeasible() && maxNorm(state.current.r) <= nlp.model.settings.tolerance) {
      if (++this.#retries > MAX_RETRIES) return stuck;
      if (!state.curvature.forget()) this.#schedule.update(monitor.leastWeight, true);
      state.acceptance.reset();
      return this.#recentre();
    }
    this.#restorations++;
    const ending = (this.#restoration ??= new Restoration(state, this.measure)).run((stepper) =>
      monitor.record(stepper, "restoration")
    );
    if (typeof ending !== "string") return ending;
    if (ending !== "restored") {
      if (ending === "stationary" && !monitor.isFeasible()) {
        return { status: "infeasible", message: "The violation is locally least here; try another start" };
      }
      if (++this.#retries > MAX_RETRIES) return stuck;
      state.acceptance.reset();
    }
    state.curvature.forget();
    this.#recentre();
  }

  /** Replaces multipliers that led nowhere. */
  #recentre(): undefined {
    const { box, current, mu, newton } = this.state;
    for (let b = 0; b < box.count; b++) current.z[b] = Math.min(mu / box.gap(current.w, b), 1e3);
    newton.estimateMultipliers(current, current.point.g, current.point.J);
  }
}

export const sqpIpm: NlpMethod<SqpIpmOptions, SqpIpmDetails, SqpIpmSettings> = {
  optionNames: OPTION_NAMES,
  maxIterations: 3000,
  configure: readOptions,
  solve(context): NlpAnswer<SqpIpmDetails> {
    const { model, options, warmStart } = context;
    if (options.hessian === "exact" && !model.hessian()) {
      throw new TypeError(
        `Cannot solve the nonlinear program as hessian "exact" needs formulas or a hessian function: there is neither`,
      );
    }
    const start = startingState(model, options, model.start, warmStart);
    if (!start) return undefinedStart(model.start);
    const solve = new Solve(context, start.nlp, start.state, "moduli"), answer = solve.answer(solve.iterate());
    // Symmetry can hold every iterate on a ridge of the objective or of the violation, and the latter may be
    // least in one measure only.
    const suspect = answer.status === "infeasible" || (answer.status === "solved" && solve.isSaddle());
    const restart = suspect && !solve.halted && startingState(model, options, nudged(answer.x));
    if (!restart) return answer;
    const again = new Solve(context, restart.nlp, restart.state, "squares"), second = again.answer(again.iterate());
    const better = second.status === "solved" && (answer.status === "infeasible" || again.objective < solve.objective);
    return better || second.status === "unbounded" ? second : answer;
  },
};
