// The upper layer: steps from the diagonal blocks alone (Deng 2020, eq. 6.13 and 6.25 to 6.28).
import { scale } from "../../linalg/vector.ts";
import type { Sweep } from "./options.ts";
import type { Curvature, StageSolver } from "./stage_solver.ts";
import { blockOf, type Entries, subtractProduct } from "./entries.ts";
import type { Stacked, StageSystem } from "./system.ts";

/** A matrix P that stands in for D + L + U. */
export interface Splitting {
  factor(): Curvature;
  /** step = P⁻¹ residual. */
  solve(residual: Stacked, step: Stacked): void;
}

/** Products with the blocks beside the diagonal. */
export class Couplings {
  readonly #lower: Entries;
  readonly #upper: Entries;

  constructor(readonly system: StageSystem) {
    const { E, n } = system, lower = this.#lower = blockOf(E[0], 0, n, 0, n);
    this.#upper = lower.map((_, q) => lower[q + [1, -1, 0][q % 3]]);
  }

  /** b −= (L·v)_k. */
  subtractLower(k: number, v: Stacked, b: Float64Array): void {
    if (k > 0) subtractProduct(this.#lower, this.system.E[k].values, v.stages[k - 1], b);
  }

  /** b −= (U·v)_k. */
  subtractUpper(k: number, v: Stacked, b: Float64Array): void {
    if (k + 1 < this.system.N) subtractProduct(this.#upper, this.system.E[k + 1].values, v.stages[k + 1], b);
  }
}

export class Sweeps extends Couplings implements Splitting {
  constructor(system: StageSystem, readonly stages: StageSolver, readonly sweep: Sweep, readonly relaxation: number) {
    super(system);
  }

  factor(): Curvature {
    return this.stages.factor();
  }

  solve(residual: Stacked, step: Stacked): void {
    const { system: { N }, sweep } = this;
    if (sweep === "jacobi") {
      for (let k = 0; k < N; k++) this.#solveStage(k, residual, step, false, false);
    } else if (sweep === "forward" || sweep === "sor") {
      for (let k = 0; k < N; k++) this.#solveStage(k, residual, step, true, false);
    } else {
      for (let k = N - 1; k >= 0; k--) this.#solveStage(k, residual, step, false, true);
      // The first stage would come out the same again.
      if (sweep === "symmetric") { for (let k = 1; k < N; k++) this.#solveStage(k, residual, step, true, true); }
    }
  }

  /** One stage's step, given those of the neighbours that count. */
  #solveStage(k: number, residual: Stacked, step: Stacked, earlier: boolean, later: boolean): void {
    const b = step.stages[k];
    b.set(residual.stages[k]);
    if (earlier) this.subtractLower(k, step, b);
    if (later) this.subtractUpper(k, step, b);
    this.stages.solve(k, b);
    if (this.relaxation !== 1) scale(this.relaxation, b);
  }
}
