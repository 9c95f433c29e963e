// Conjugate gradients in the null space of the dynamics: Costantini and Görges, §3.
import { axpy, dot } from "../../linalg/vector.ts";
import type { KktVectors, StageKkt } from "../interior/kkt.ts";
import type { StageOperators } from "../stage/operators.ts";
import { zeroVectors } from "../stage/qp.ts";
import type { OcpQpRow } from "../stage/solver.ts";
import { type Projection, StageProjection } from "./projections.ts";

/** A variable held only by terms that M leaves out gets this share of the cost's curvature. */
const REGULARIZATION = 1e-10;
/** A direction with less than this share of its curvature under M is flat. */
const FLAT = 1e-12;

/** When one Newton system counts as solved. */
export interface CgRules {
  tolerance: number;
  maxSteps: number;
}

/** Solves each Newton system with one factorisation of M, and for each step one solve with it and one product. */
export class ProjectedCgKkt implements StageKkt {
  readonly #weights: Float64Array;
  readonly #room: Record<
    "rho" | "gamma" | "phi" | "Hphi" | "Hz" | "z" | "lambda" | "y" | "Gphi" | "forces",
    Float64Array
  >;
  /** The most steps of any solve since the last factorisation. */
  #mostSteps = 0;

  constructor(readonly operators: StageOperators, readonly projection: Projection, readonly rules: CgRules) {
    const { layout: { variableCount: n, stateCount: m }, lower: { length: all } } = operators.qp;
    const [rho, gamma, phi, Hphi, Hz, z, lambda, y, Gphi, forces] = zeroVectors(n, n, n, n, n, n, m, m, all, all);
    this.#room = { rho, gamma, phi, Hphi, Hz, z, lambda, y, Gphi, forces };
    this.#weights = new Float64Array(all);
  }

  factor(weights: Float64Array): boolean {
    const { curvatures, qp: { coupling } } = this.operators, share = coupling ? REGULARIZATION : 0;
    this.#weights.set(weights);
    for (let j = 0; j < this.#room.z.length; j++) this.#weights[j] += share * curvatures[j];
    this.projection.factor(this.#weights);
    this.#mostSteps = 0;
    return true;
  }

  annotate(row: OcpQpRow): void {
    row.cgSteps = this.#mostSteps;
  }

  /** Hφ ← (H + GᵀWG) φ and Gφ ← G φ. */
  #multiply(): void {
    const { operators } = this, { phi, Hphi, Gphi, forces } = this.#room, weights = this.#weights;
    operators.multiplyHessian(phi, Hphi);
    operators.multiplyConstraints(phi, Gphi);
    for (let i = 0; i < forces.length; i++) forces[i] = weights[i] * Gphi[i];
    operators.addConstraintsTransposed(forces, Hphi);
  }

  /** Moves along φ. G z is updated with ρ, so that the two agree even where a weight is huge. */
  #advance(length: number, values: Float64Array): void {
    const { rho, phi, Hphi, Hz, z, Gphi } = this.#room;
    for (let j = 0; j < z.length; j++) {
      z[j] += length * phi[j];
      Hz[j] += length * Hphi[j];
      rho[j] += length * Hphi[j];
    }
    axpy(length, Gphi, values);
  }

  /** Projects the gradient ρ to the descent direction γ, and returns τ. Left in ρ, Eᵀλ would stall τ at its rounding. */
  #project(): number {
    const { rho, gamma, lambda, y, Hphi: Etlambda } = this.#room;
    this.projection.solve(rho, undefined, gamma, lambda);
    this.operators.recursion.multiplyDynamicsTransposed(lambda, Etlambda);
    axpy(1, Etlambda, rho);
    axpy(1, lambda, y);
    return -dot(rho, gamma);
  }

  solve(vectors: KktVectors): void {
    const { operators, projection, rules } = this, { g, b, pull, values } = vectors;
    const { rho, gamma, phi, Hphi, Hz, z, lambda, y } = this.#room;
    for (const vector of [z, y, Hz, values, gamma]) vector.fill(0);
    for (let j = 0; j < rho.length; j++) rho[j] = g[j];
    // The start obeys the dynamics. Where M is the stages' own problem, it also solves that.
    if (projection instanceof StageProjection) {
      gamma.set(rho);
      operators.addConstraintsTransposed(pull, gamma, -1, false);
    }
    operators.addConstraintsTransposed(pull, rho, -1);
    projection.solve(gamma, b, phi, lambda);
    this.#multiply();
    this.#advance(1, values);

    let steps = 0;
    for (let tau = this.#project(), previous = Infinity; steps < rules.maxSteps; steps++) {
      if (!(tau > rules.tolerance ** 2 * Math.abs(dot(z, Hz)))) break;
      for (let j = 0; j < phi.length; j++) phi[j] = gamma[j] + tau / previous * phi[j];
      this.#multiply();
      const curvature = dot(phi, Hphi);
      // Along a flat direction the problem is unbounded, and the step shows the outer method the ray.
      this.#advance(tau / Math.max(curvature, FLAT * tau), values);
      previous = tau;
      tau = this.#project();
      if (!(curvature > FLAT * previous)) break;
    }
    this.#mostSteps = Math.max(this.#mostSteps, steps);
    vectors.z.set(z);
    vectors.y.set(y);
  }
}
