import { Check } from "../../core/check.ts";
import { resolveOptions, type SolverOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import { checkLinearizable } from "../adjoint_scp/cone.ts";
import { ScpIteration } from "../adjoint_scp/iteration.ts";
import { resolveScpOptions, SCP_DEFAULTS, SCP_OPTIONS, type ScpStepOptions } from "../adjoint_scp/options.ts";
import type { ScpWork } from "../adjoint_scp/program.ts";
import type { OcpRow } from "../result.ts";
import { ParametricForm, type ScpPoint } from "./form.ts";
import type { ScpProblem } from "./problem.ts";

/** Options for {@linkcode solveScp} and {@linkcode scpTracker}. `maxIterations` is 200 by default. */
export interface ScpOptions extends SolverOptions<OcpRow>, ScpStepOptions {
  /** An earlier result of the same sizes to start from. */
  warmStart?: Pick<ScpPoint, "x"> & Partial<ScpPoint>;
  /**
   * Whether a real-time step is followed by a second evaluation, for the residuals of the new point. Without it they are
   * those before the step. @default {true}
   */
  verify?: boolean;
}

/** What {@linkcode solveScp} and a tracker's step return. The residuals are `primal`, `dual` and `complementarity`. */
export interface ScpResult extends SolverResult<OcpRow>, ScpPoint {
  /** The cost at `x`. */
  objective: number;
  /** The variables by name. */
  values: Record<string, number>;
  /** Counts and times of the work done. */
  work: ScpWork;
}

/** Follows a solution as its parameters move. */
export interface ScpTracker {
  /** Changes some parameters, which then stay, and goes on from the last point that did not fail. */
  step(parameters?: Readonly<Record<string, number>>): ScpResult;
}

function track(check: Check, problem: ScpProblem, options: ScpOptions, realTime: boolean): ScpTracker {
  const settings = resolveOptions(check, options, SCP_DEFAULTS, [...SCP_OPTIONS, "warmStart", "verify"]);
  const own = resolveScpOptions(check, { ...options, realTime: options.realTime ?? realTime });
  const verify = check.boolean("verify", options.verify ?? true), form = new ParametricForm(check, problem);
  if (own.linearizeCones) checkLinearizable(check, form.cones);
  if (options.warmStart !== undefined) form.write(check.fields("warmStart", options.warmStart));
  const iteration = new ScpIteration(form.program, own);
  let good = form.read(), failed = false;
  // A starts as the Jacobian at the first parameters, to which the start belongs.
  if (own.jacobian !== "exact") iteration.evaluate();
  return {
    step(parameters = {}): ScpResult {
      form.setParameters(parameters);
      if (failed) {
        form.write(good);
        iteration.forget();
      }
      // Should the solve throw or be interrupted, the next step starts as after a failure.
      failed = true;
      const from = form.read();
      const run = new Run("SCP", settings), outcome = iteration.solve(run, verify), point = form.read();
      failed = outcome.status === "breakdown" || outcome.status === "infeasible";
      // A point that has not been evaluated may lie where the functions are undefined.
      if (!failed) good = own.realTime && !verify ? from : form.read();
      const { objective, primal, dual, complementarity } = outcome.assessment;
      const values = Object.fromEntries(form.names.map((name, j) => [name, point.x[j]]));
      const answer = { objective, ...point, values, work: iteration.takeWork() };
      return run.finish(outcome, { primal, dual, complementarity }, answer);
    },
  };
}

/**
 * Finds a local solution by sequential convex programming, which keeps bounds and cones exact and linearises the rest
 * (Tran Dinh, Savorgnan and Diehl, Algorithm 2).
 *
 * @example The point of a parabola in the unit disc that lies furthest to the right
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveScp } from "@costate/costate/nmpc";
 *
 * const { status, values } = solveScp({
 *   variables: { x: 0.5, y: 0 },
 *   minimize: "-x",
 *   subjectTo: ["y == x^2"],
 *   cones: [{ norm: ["x", "y"], atMost: 1 }],
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(values.y, (Math.sqrt(5) - 1) / 2, 1e-6);
 * ```
 * @throws {TypeError | RangeError | SyntaxError} If an argument or a formula is at fault.
 */
export function solveScp(problem: ScpProblem, options: ScpOptions = {}): ScpResult {
  return track(new Check("solve the problem by convex programs"), problem, options, false).step();
}

/**
 * Follows the solution of a parametric problem with one convex program for each value of the parameters (Tran Dinh,
 * Savorgnan and Diehl, Algorithm 1). `realTime` is true by default here, so a step's status is "iteration-limit" unless it
 * fails or happens to meet the tolerance.
 *
 * @example A square root, tracked with the Jacobian of the start
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { scpTracker } from "@costate/costate/nmpc";
 *
 * const problem = { variables: { x: 1 }, parameters: { xi: 1 }, subjectTo: ["x^2 == xi"] };
 * const tracker = scpTracker(problem, { jacobian: "frozen" });
 * for (let xi = 1; xi < 2; xi += 0.01) assertAlmostEquals(tracker.step({ xi }).values.x, Math.sqrt(xi), 0.002);
 * ```
 * @throws {TypeError | RangeError | SyntaxError} If an argument or a formula is at fault.
 */
export function scpTracker(problem: ScpProblem, options: ScpOptions = {}): ScpTracker {
  return track(new Check("track the solution"), problem, options, true);
}
