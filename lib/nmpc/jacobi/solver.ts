// The double-layer Jacobi method and its Gauss–Seidel variants (Deng 2020, chapter 6).
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { axpy } from "../../linalg/vector.ts";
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
/** So many steps in a row that the bounds cut to less than this share count as divergence. */
const JAMMED_STEPS = 3, JAMMED = 1e-6;
/** How often a step to where the functions are not finite is halved. */
const HALVINGS = 10;
const BLOCKED = "The bounds block every step, so the problem may be infeasible";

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
    const crossings = sweep === "symmetric" || isNewton(sweep) ? 0 : sweep === "jacobi" ? 4 : 2;
    const window = 10 + crossings * system.N + 2 * this.settings.acceleration;
    this.#stepper = new Stepper(system, this.settings);
    this.#damping = new Damping(system, window, regularization);
  }

  solve(run: Run<OcpRow>): OcpOutcome {
    const conditions = this.#conditions, { settings } = this;
    conditions.load();
    this.#damping.restart();
    this.#stepper.forget();
    const outcome = this.#iterate(run), assessment = outcome.assessment ?? conditions.assess();
    const { gamma } = this.#damping,
      factors = settings.factors && convergenceFactors(conditions.system, settings, gamma);
    return { ...outcome, assessment, extras: { regularization: gamma, ...factors && { factors } } };
  }

  #iterate(run: Run<OcpRow>): OcpOutcome {
    const conditions = this.#conditions, { system: { S }, iterate, errors } = conditions, { tolerance } = run.settings;
    const stepper = this.#stepper, damping = this.#damping;
    let least = Infinity, jammed = 0, alpha: number | undefined;
    this.#best.set(S.all);
    for (let iteration = 0;; iteration++) {
      let error = conditions.linearize(damping.gamma);
      if (iteration === 0 && !Number.isFinite(error)) {
        return { status: "breakdown", message: "The functions are not finite at the first iterate; try another guess" };
      }
      for (let halving = 0; halving < HALVINGS && !Number.isFinite(error); halving++) {
        axpy(alpha = alpha! / 2, stepper.step.all, S.all);
        stepper.forget();
        error = conditions.linearize(damping.gamma);
      }
      if (jammed === JAMMED_STEPS || !(Number.isFinite(error) && errors.residual <= BLOW_UP * least)) {
        const goesOn = this.#raise();
        error = this.#fallBack();
        if (!goesOn) return this.#failure(jammed > 0 ? BLOCKED : "The iteration diverged");
        jammed = 0;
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
        stepper.doubt();
        error = conditions.linearize(damping.gamma);
        least = errors.residual, this.#best.set(S.all);
      }

      if (!this.#findStep()) return this.#failure(jammed > 0 ? BLOCKED : "The equations of a stage are singular");
      alpha = iterate.advance(stepper.step.all);
      const { gamma } = damping;
      damping.observe(stepper.step, alpha, errors.residual, conditions.costScale);
      if (damping.gamma !== gamma) stepper.doubt();
      else if (alpha < 1) stepper.forget();
      jammed = alpha < JAMMED ? jammed + 1 : 0;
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
    this.#stepper.doubt();
    return this.#damping.raise(this.#conditions.costScale);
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
