// The double-layer Jacobi method and its Gauss–Seidel variants (Deng 2020, chapter 6).
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import type { OcpForm } from "../shared/form.ts";
import { CONVERGED, type OcpMethod, type OcpOutcome, type OcpSolver } from "../shared/method.ts";
import { Conditions } from "./conditions.ts";
import { Damping } from "./damping.ts";
import { convergenceFactors } from "./factors.ts";
import {
  type BarrierOptions,
  isNewton,
  JACOBI_OPTIONS,
  type JacobiOptions,
  type JacobiSettings,
  resolveSettings,
} from "./options.ts";
import { Stepper } from "./stepper.ts";

/** The iteration has diverged once the residual is this many times its least value. */
const BLOW_UP = 1e8;
/** The first γ and the largest, on the cost's scale. */
const FIRST_GAMMA = 0.03, LARGEST_GAMMA = 1e10;
/** So many steps in a row that the bounds cut to less than this share end the solve. */
const JAMMED_STEPS = 30, JAMMED = 1e-6;

class JacobiSolver implements OcpSolver {
  readonly point: StagePoint;
  readonly #conditions: Conditions;
  /** The iterate with the least residual, to fall back on. */
  readonly #best: Float64Array;
  #stepper!: Stepper;
  #damping!: Damping;

  constructor(readonly form: OcpForm, readonly settings: JacobiSettings) {
    this.point = form.createPoint();
    this.#conditions = new Conditions(form, settings, this.point);
    this.#best = this.#conditions.system.vector().all;
  }

  start(): void {
    const { system } = this.#conditions, { sweep, regularization } = this.settings;
    const window = sweep === "symmetric" || isNewton(sweep) ? 10 : 10 + (sweep === "jacobi" ? 4 : 2) * system.N;
    this.#stepper = new Stepper(system, this.settings);
    this.#damping = new Damping(system, window, regularization);
  }

  solve(run: Run<OcpRow>): OcpOutcome {
    const conditions = this.#conditions, { settings } = this;
    conditions.load();
    this.#damping.restart();
    const outcome = this.#iterate(run), assessment = outcome.assessment ?? conditions.assess();
    const { gamma } = this.#damping,
      factors = settings.factors && convergenceFactors(conditions.system, settings, gamma);
    return { ...outcome, assessment, extras: { regularization: gamma, ...factors && { factors } } };
  }

  #iterate(run: Run<OcpRow>): OcpOutcome {
    const conditions = this.#conditions, { system: { S }, iterate, errors } = conditions, { tolerance } = run.settings;
    const stepper = this.#stepper, damping = this.#damping, unit = FIRST_GAMMA * conditions.costScale;
    let least = Infinity, jammed = 0, alpha: number | undefined;
    this.#best.set(S.all);
    for (let iteration = 0;; iteration++) {
      let error = conditions.linearize(damping.gamma);
      if (!(Number.isFinite(error) && errors.residual <= BLOW_UP * least)) {
        if (iteration === 0) {
          return { status: "breakdown", message: "The first iterate is not finite; try another guess" };
        }
        const goesOn = this.#raise();
        error = this.#fallBack();
        if (!goesOn) return this.#failure("The iteration diverged");
      }
      if (errors.residual < least) least = errors.residual, this.#best.set(S.all);
      const limit = run.record({ iteration, ...errors, step: alpha });

      let cuts = conditions.level > tolerance / 10 && error <= Math.max(conditions.level, tolerance);
      if (!cuts && error <= tolerance) {
        const assessment = conditions.assess();
        if (assessment.error <= tolerance) return { ...this.#success(), assessment };
        cuts = conditions.level > 0 && assessment.complementarity > tolerance;
      }
      if (limit) return limit.status === "iteration-limit" && damping.swinging ? this.#swinging(limit) : limit;
      if (cuts) {
        conditions.cutBarrier();
        error = conditions.linearize(damping.gamma);
        least = errors.residual, this.#best.set(S.all);
      }

      if (!this.#findStep()) return this.#failure("The equations of a stage are singular");
      alpha = iterate.advance(stepper.step.all);
      const { gamma } = damping;
      damping.observe(stepper.step, alpha, errors.residual, unit);
      if (damping.gamma !== gamma) stepper.doubt();
      jammed = alpha < JAMMED ? jammed + 1 : 0;
      if (jammed === JAMMED_STEPS) {
        conditions.linearize(damping.gamma);
        return this.#failure("The bounds block every step, so the problem may be infeasible");
      }
    }
  }

  /** Computes the step, with a larger γ if it may adapt and the stages are not convex. */
  #findStep(): boolean {
    const stepper = this.#stepper;
    for (;;) {
      const curvature = stepper.factor();
      if (curvature === "positive" || (curvature === "indefinite" && this.settings.regularization !== undefined)) {
        stepper.solve();
        if (allFinite(stepper.step.all)) return true;
      }
      if (!this.#raise()) return false;
      this.#conditions.linearize(this.#damping.gamma);
    }
  }

  #raise(): boolean {
    const { costScale } = this.#conditions;
    this.#stepper.doubt();
    return this.#damping.gamma < LARGEST_GAMMA * costScale && this.#damping.raise(FIRST_GAMMA * costScale);
  }

  #fallBack(): number {
    const { system, iterate } = this.#conditions;
    system.S.all.set(this.#best);
    iterate.centerMultipliers();
    return this.#conditions.linearize(this.#damping.gamma);
  }

  #success(): Outcome {
    const { barrier, anchor } = this.settings;
    const changes = [
      barrier !== undefined && `the barrier weight ${barrier}`,
      anchor !== "iterate" && "the anchor's term",
    ];
    const named = changes.filter(Boolean).join(" and ");
    return named
      ? { ...CONVERGED, message: `${CONVERGED.message}, and is that of the problem with ${named}` }
      : CONVERGED;
  }

  #swinging({ status }: Outcome): Outcome {
    return { status, message: `The inputs swing without converging; ${this.#stepper.advice()}` };
  }

  #failure(cause: string): Outcome {
    return { status: "breakdown", message: `${cause}; ${this.#stepper.advice()}` };
  }
}

export const JACOBI: OcpMethod<JacobiOptions & BarrierOptions> = {
  options: JACOBI_OPTIONS,
  defaults: { tolerance: 1e-6, maxIterations: 5000, integrator: "euler", shift: false },
  create: (check, form, options) => new JacobiSolver(form, resolveSettings(check, form, options)),
};
