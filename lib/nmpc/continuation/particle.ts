// Workers get this file's code as text, so it may use only what PARTICLE_HELPERS lists.
import { Gmres, type LinearOperator } from "../../linalg/krylov/gmres.ts";
import { axpy, dot, maxNorm, norm, scale } from "../../linalg/vector.ts";
import { type Compiled, instantiate } from "../../model/graph/compile.ts";
import type { ContinuationSettings } from "./options.ts";
import { Residual, type Shape } from "./residual.ts";

/** What the threads share. */
export interface Swarm {
  shape: Shape;
  settings: ContinuationSettings;
  x0: Float64Array;
  /** The last sample's solution, from which every mode starts. */
  U: Float64Array;
  /** The preconditioner M⁻¹, row by row. It is empty unless the settings ask for one. */
  inverse: Float64Array;
  /** For each mode: its stages' parameters, its candidate, and that one's cost, ‖F‖₂, steps and GMRES iterations. */
  modes: { p: Float64Array[]; U: Float64Array; report: Float64Array }[];
}

/** Overwrites `step` by the solution of F′(U)·step = F(U). */
export type DirectSolve = (residual: Residual, U: Float64Array, F: Float64Array, step: Float64Array) => void;

/** The prediction of one mode. Knyazev and Malyshev (2015), equations (7) and (8). */
export class Particle {
  readonly residual: Residual;
  readonly U: Float64Array;
  /** F at U, after `begin` or `newtonStep`. */
  readonly F: Float64Array;
  readonly report: Float64Array;
  readonly #step: Float64Array;
  readonly #gmres: Gmres;
  readonly #product: LinearOperator;
  readonly #precondition?: LinearOperator;

  constructor(readonly swarm: Swarm, mode: number, programs: Compiled[], readonly direct?: DirectSolve) {
    const { shape, x0, inverse, settings: { gmres, differenceStep } } = swarm, { p, U, report } = swarm.modes[mode];
    const m = shape.size;
    this.residual = new Residual(shape, programs, x0, p);
    this.U = U;
    this.report = report;
    this.F = new Float64Array(m);
    this.#step = new Float64Array(m);
    this.#gmres = new Gmres(m, gmres.maxIterations, gmres.tolerance, gmres.absoluteTolerance);
    this.#product = (V, out) => this.residual.product(U, this.F, differenceStep, V, out);
    if (inverse.length === 0) return;
    const rows = Array.from({ length: m }, (_, i) => inverse.subarray(i * m, (i + 1) * m));
    this.#precondition = (r, z) => {
      for (let i = 0; i < m; i++) z[i] = dot(rows[i], r);
    };
  }

  /** Goes to the last sample's solution, at the new state. */
  begin(): void {
    this.U.set(this.swarm.U);
    this.report.fill(0);
    this.evaluate();
  }

  /** Updates F, the cost and ‖F‖₂. The norm is NaN if any of them is not finite. */
  evaluate(): void {
    this.F.set(this.residual.evaluate(this.U));
    const { cost } = this.residual, length = norm(this.F);
    this.report[0] = cost;
    this.report[1] = Number.isFinite(cost + length) ? length : NaN;
  }

  newtonStep(): void {
    const { U, F, report } = this, step = this.#step, { positive } = this.swarm.shape;
    if (this.direct) this.direct(this.residual, U, F, step);
    else {
      this.#gmres.solve(this.#product, F, step, this.#precondition);
      report[3] += this.#gmres.iterations;
    }
    // A slack or multiplier that changed sign would lead on to a false root.
    for (let i = 0; i < positive.length; i++) step[positive[i]] = Math.min(step[positive[i]], 0.9 * U[positive[i]]);
    axpy(-1, step, U);
    report[2]++;
    this.evaluate();
  }

  /** One Newton step from the shared point, and more while ‖F‖ is too large. */
  advance(): void {
    const { discardAbove, refinements } = this.swarm.settings, { report } = this;
    this.begin();
    do this.newtonStep(); while (report[1] > discardAbove && report[2] <= refinements);
  }
}

/** The `setup` of the worker pool. Task q advances mode q. */
export function setUpParticles({ swarm, sources }: { swarm: Swarm; sources: string[] }): (mode: number) => void {
  const programs = sources.map(instantiate), particles = swarm.modes.map((_, q) => new Particle(swarm, q, programs));
  return (mode) => particles[mode].advance();
}

export const PARTICLE_HELPERS = [axpy, dot, maxNorm, norm, scale, instantiate, Gmres, Residual, Particle];
