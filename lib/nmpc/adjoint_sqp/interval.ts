// The linear model of the dynamics over one interval, by shooting: Algorithm 1 of Hespanhol and Quirynen.
import { axpy } from "../../linalg/vector.ts";
import type { Transition } from "../../model/integrators/integrator.ts";
import { zeroVectors } from "../../mpc/stage/qp.ts";
import type { SqpSettings } from "./options.ts";
import { addOuter, addTimes, addTransposeTimes, isNoise, tr1Factor } from "./rank_one.ts";

/** x⁺ ≈ value + A Δw near the last w. Where the model fails, `value` or `A` is not finite and the cause may be returned. */
export interface Interval {
  readonly value: Float64Array;
  readonly A: Float64Array;
  /** (F′ − A)ᵀλ, which makes the subproblem's fixed points exact solutions whatever A is. */
  readonly correction: Float64Array;
  /** All that the interval remembers, so that it can be copied to another. */
  readonly memory: Float64Array;
  /** Starts afresh at w, with the exact Jacobian. */
  reset(w: Float64Array, p: Float64Array, lambda: Float64Array): string | undefined;
  /** Moves to a new iterate. Without `learn` the step says nothing of F′, as after a change of the model's parameters. */
  move(w: Float64Array, p: Float64Array, lambda: Float64Array, learn: boolean): string | undefined;
  /** What `value` would be at a trial point. */
  predict(w: Float64Array, p: Float64Array, out: Float64Array): string | undefined;
}

export class ShootingInterval implements Interval {
  readonly value: Float64Array;
  readonly A: Float64Array;
  readonly correction: Float64Array;
  readonly memory: Float64Array;
  readonly #w: Float64Array;
  readonly #lambda: Float64Array;
  readonly #work: Float64Array[];

  constructor(readonly F: Transition, readonly settings: SqpSettings) {
    const { m, n } = F;
    [this.value, this.A, this.correction, this.#w, this.#lambda] = zeroVectors(m, m * n, n, n, m);
    this.memory = new Float64Array(this.value.buffer);
    this.#work = zeroVectors(n, m, m, n);
  }

  reset(w: Float64Array, p: Float64Array, lambda: Float64Array): string | undefined {
    this.F.jacobian(w, p, this.value, this.A);
    this.correction.fill(0);
    this.#w.set(w);
    this.#lambda.set(lambda);
    return this.F.failure;
  }

  move(w: Float64Array, p: Float64Array, lambda: Float64Array, learn: boolean): string | undefined {
    const { F, A, value, correction, settings } = this, [s, sigma, rho, tau] = this.#work;
    if (settings.jacobian === "exact") return this.reset(w, p, lambda);
    if (learn && settings.jacobian === "block-tr1") {
      for (let j = 0; j < F.n; j++) s[j] = w[j] - this.#w[j];
      for (let i = 0; i < F.m; i++) sigma[i] = lambda[i] - this.#lambda[i];
      F.adjoint(w, p, sigma, rho, tau);
      axpy(-1, value, rho);
      addTimes(rho, -1, A, s);
      addTransposeTimes(tau, -1, A, sigma);
      const alpha = tr1Factor(settings, s, sigma, rho, tau);
      if (alpha !== 0 && !isNoise(rho, value)) addOuter(A, alpha, rho, tau);
    }
    F.adjoint(w, p, lambda, value, correction);
    addTransposeTimes(correction, -1, A, lambda);
    this.#w.set(w);
    this.#lambda.set(lambda);
    return F.failure;
  }

  predict(w: Float64Array, p: Float64Array, out: Float64Array): string | undefined {
    this.F.evaluate(w, p, out);
    return this.F.failure;
  }
}
