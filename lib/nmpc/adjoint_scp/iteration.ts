// Algorithms 1 and 2 of Tran Dinh, Savorgnan and Diehl: one convex program per parameter, or as many as convergence takes.
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import type { OcpRow } from "../result.ts";
import type { OcpAssessment } from "../shared/kkt.ts";
import { CONVERGED } from "../shared/method.ts";
import { BlockModel } from "./block_model.ts";
import { ConvexStepper, type Step } from "./convex_step.ts";
import { Merit, takeStep } from "./merit.ts";
import type { ScpSettings } from "./options.ts";
import { noWork, type Program, type ScpWork } from "./program.ts";
import { assess } from "./residuals.ts";

export type ScpOutcome = Outcome & { assessment: OcpAssessment };

const ONE_STEP: Outcome = { status: "iteration-limit", message: "One real-time step was taken, as asked" };
/** "adaptive" adds second derivatives once an iteration leaves more than this share of the error. */
const SLOW = 0.5;
/** With a line search, an infeasible subproblem is asked to remove only these shares of the violation (Powell, 1978). */
const REACHES = [0.5, 0.1, 0.02];
const LOCAL = "Full steps converge only from near a solution: try a better guess, or another hessian or jacobian";

export class ScpIteration {
  readonly #work = noWork();
  readonly #models: BlockModel[];
  readonly #stepper: ConvexStepper;
  #slow = false;

  constructor(readonly program: Program, readonly settings: ScpSettings) {
    const { blocks, z } = program;
    this.#models = blocks.map((block) => new BlockModel(block, z, settings, this.#work));
    this.#stepper = new ConvexStepper(program, this.#models);
  }

  /** A is computed afresh at the next evaluation. */
  forget(): void {
    for (const model of this.#models) model.forget();
  }

  /** Evaluates g, A and m at the iterate. Returns a message if one is not finite. */
  evaluate(): string | undefined {
    for (const model of this.#models) {
      const failure = model.evaluate();
      if (failure) return failure;
    }
  }

  /** The work since the last call. */
  takeWork(): ScpWork {
    const work = { ...this.#work };
    Object.assign(this.#work, noWork());
    return work;
  }

  /** Without `verify`, a real-time step is not followed by an evaluation, and reports the residuals from before it. */
  solve(run: Run<OcpRow>, verify: boolean, first = 0): ScpOutcome {
    const { realTime } = this.settings, { tolerance } = run.settings;
    let last: Partial<OcpRow> = {}, before = Infinity;
    const merit = this.settings.lineSearch ? new Merit(this.program, this.#models) : undefined;
    this.#slow = false;
    for (let iteration = first;; iteration++) {
      const assessment = this.#assess(), { objective, primal, dual, complementarity, error, failure } = assessment;
      const limit = run.record({ iteration, objective, primal, dual, complementarity, ...last });
      if (failure) return { status: "breakdown", message: failure, assessment };
      // Algorithm 2 tests the step in x alone, which can vanish away from a solution.
      if (error <= tolerance) return { ...CONVERGED, assessment };
      if (realTime && iteration === 1) return { ...ONE_STEP, assessment };
      if (limit) return { ...limit, assessment };
      this.#slow ||= iteration > first + 1 && error > SLOW * before;
      before = error;

      const step = this.#convexStep(objective, tolerance);
      if ("status" in step) return { ...this.#stalled(step, error, tolerance), assessment };
      const share = merit?.search(step, objective, tolerance, innerTolerance(tolerance)) ?? 1;
      if (share === 0) {
        const message = "No step along the convex program's solution lowers the merit; try a better guess";
        return { ...this.#stalled(step.obstacle ?? { status: "breakdown", message }, error, tolerance), assessment };
      }
      takeStep(this.program, step, share);
      last = { step: share, change: share * maxNorm(step.direction), innerIterations: step.iterations };
      if (realTime && !verify) {
        const objective = this.#models.reduce((sum, model) => sum + model.trialObjective(), 0);
        run.record({ iteration: 1, objective, primal, dual, complementarity, ...last });
        return { ...ONE_STEP, assessment: { ...assessment, objective } };
      }
    }
  }

  #assess(): OcpAssessment {
    const failure = this.evaluate();
    if (!failure) return assess(this.program, this.#models);
    return { objective: NaN, primal: NaN, dual: NaN, complementarity: NaN, error: NaN, failure };
  }

  #stalled({ status, message }: Outcome, error: number, tolerance: number): Outcome {
    if (status === "infeasible") return { status, message };
    if (status === "breakdown" && !this.settings.lineSearch) message += `. ${LOCAL}`;
    return { status: status === "unbounded" ? "breakdown" : earnedStatus(error, tolerance), message };
  }

  #convexStep(objective: number, tolerance: number): Step | Outcome {
    const began = performance.now(), { regularization, lineSearch } = this.settings;
    const hessians = this.#models.map((model) => model.hessian(this.#slow));
    const bad = hessians.findIndex(({ data }) => !allFinite(data));
    if (bad >= 0) {
      return { status: "breakdown", message: `A second derivative is not finite${this.#models[bad].block.place}` };
    }
    const solve = (shift: number, reach = 1): Step | Outcome => {
      this.#work.convexSolves++;
      return this.#stepper.solve({ hessians, shift, reach }, objective, innerTolerance(tolerance));
    };
    let shift = regularization, step = solve(shift);
    if (lineSearch && "status" in step && step.status !== "infeasible") {
      // A proximal term that makes the step about as long as the iterate.
      const slope = this.#models.reduce((most, { gradient }) => Math.max(most, maxNorm(gradient)), 0) || 1;
      step = solve(shift += slope / Math.max(maxNorm(this.program.z), 1));
    }
    if (lineSearch && "status" in step && step.status === "infeasible") {
      const obstacle = step;
      for (const reach of REACHES) {
        const shorter = solve(shift, reach);
        if ("status" in shorter) continue;
        step = { ...shorter, obstacle };
        break;
      }
    }
    this.#work.convexSeconds += (performance.now() - began) / 1000;
    return step;
  }
}

function innerTolerance(tolerance: number): number {
  return Math.min(Math.max(1e-3 * tolerance, 1e-13), 1e-9);
}
