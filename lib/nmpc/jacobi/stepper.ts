// The step of one iteration, with the stage solver that suits the problem.
import { formatNumber } from "../../core/format.ts";
import { Anderson } from "./anderson.ts";
import { MatrixFreeSolver } from "./matrix_free.ts";
import { denseNewton, sparseNewton } from "./newton.ts";
import { isNewton, type JacobiSettings } from "./options.ts";
import { type Curvature, customStageSolver, sparseStageSolver, type StageSolver } from "./stage_solver.ts";
import { type Splitting, Sweeps } from "./sweeps.ts";
import type { Stacked, StageSystem } from "./system.ts";

export class Stepper {
  readonly step: Stacked;
  #splitting?: Splitting;
  #lowerLayer?: MatrixFreeSolver;
  #checked = false;
  readonly #anderson?: Anderson;

  constructor(readonly system: StageSystem, readonly settings: JacobiSettings) {
    this.step = system.vector();
    if (settings.acceleration > 0) {
      this.#anderson = new Anderson(system, settings.acceleration, settings.sweep === "symmetric");
    }
  }

  /** Takes the system's present matrices. */
  factor(): Curvature {
    const curvature = (this.#splitting ??= this.#create()).factor();
    if (this.#checked) return curvature;
    this.#checked = true;
    if (!this.#lowerLayer || this.#lowerLayer.calibrate() || this.settings.stageSolver !== undefined) return curvature;
    this.#lowerLayer = undefined;
    this.#splitting = this.#sweeps(sparseStageSolver(this.system));
    return this.#splitting.factor();
  }

  solve(): void {
    this.#splitting!.solve(this.system.K, this.step);
    this.#anderson?.accelerate(this.step.all);
  }

  /** Earlier steps no longer tell of later ones. */
  forget(): void {
    this.#anderson?.restart();
  }

  /** The matrices have changed much, so the next `factor` tests again whether the lower layer contracts. */
  doubt(): void {
    this.forget();
    this.#checked = false;
  }

  /** What to try when the iteration does not converge. */
  advice(): string {
    this.#lowerLayer?.factor();
    const { sweep, regularization } = this.settings, inner = this.#lowerLayer?.innerFactors();
    if (inner && inner.states >= 1) {
      return `the inner iteration on the states has the factor ${formatNumber(inner.states, 2)}, ` +
        `so shorten dt or set stageSolver to "sparse"`;
    }
    if (inner && inner.inputs >= 1) {
      return `the inner iteration on the inputs has the factor ${formatNumber(inner.inputs, 2)}, ` +
        `so raise regularization or set stageSolver to "sparse"`;
    }
    if (isNewton(sweep)) return `try a better guess or the method "adjoint-sqp"`;
    const first = regularization === undefined ? "try a better guess" : "raise regularization or leave it out";
    return `${first}, shorten the horizon, or use the method "adjoint-sqp"`;
  }

  #create(): Splitting {
    const { system, settings: { sweep, stageSolver, innerSweeps } } = this;
    if (isNewton(sweep)) return sweep === "dense-newton" ? denseNewton(system) : sparseNewton(system);
    if (typeof stageSolver === "function") return this.#sweeps(customStageSolver(system, stageSolver));
    const hasRows = system.primals > system.nu + system.nx;
    if (stageSolver === "sparse" || hasRows) return this.#sweeps(sparseStageSolver(system));
    return this.#sweeps(this.#lowerLayer = new MatrixFreeSolver(system, innerSweeps));
  }

  #sweeps(stages: StageSolver): Sweeps {
    return new Sweeps(this.system, stages, this.settings.sweep, this.settings.relaxation);
  }
}
