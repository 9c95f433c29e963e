import type { InteriorPointRow } from "../../convex/interior/termination.ts";
import { Check } from "../../core/check.ts";
import { resolveOptions, type Settings, type SolverOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import { withScratch, type Workspace } from "../../linalg/kernels/workspace.ts";
import { dot } from "../../linalg/vector.ts";
import { solveBaseline } from "./baselines.ts";
import { better, drive, type Ending, stalled } from "./driver.ts";
import { planOf } from "./plan.ts";
import { policyOf, type RobustPolicy } from "./policy.ts";
import { readRobustMpc, type RobustForm, type RobustMpcProblem } from "./problem.ts";
import { RobustProgram } from "./program.ts";
import { SchurSystem } from "./schur_system.ts";
import { type ConstraintSide, toCertificate, type WeightedSide } from "./sides.ts";

/**
 * - `"schur"`: Riccati recursions and a Schur complement, O(N³) an iteration. The cost must be strictly convex in u.
 * - `"sparse"`: the same decomposed program, given to the general sparse solver.
 * - `"dense"`, `"dense-reduced"`: the states eliminated, with the gain M or U as the unknown. For comparison only.
 */
export type RobustMpcMethod = "schur" | "sparse" | "dense" | "dense-reduced";

/** Options for {@linkcode solveRobustMpc} and {@linkcode robustMpc}. `maxIterations` is 200 by default. */
export interface RobustMpcOptions extends SolverOptions<InteriorPointRow> {
  /** Left out, it is "schur", and then "sparse" if that does not apply or stalls. */
  method?: RobustMpcMethod;
}

/** How close the policy comes to one side of a constraint. */
export interface RobustMargin extends ConstraintSide {
  /** The constrained value without disturbances. */
  nominal: number;
  /** Its value under the disturbances that are worst for this side. */
  worst: number;
  /** Positive at an upper bound and negative at a lower one. */
  multiplier: number;
}

/** What {@linkcode solveRobustMpc} returns. Its residuals are `primal`, `dual` and `gap`. */
export interface RobustMpcResult extends SolverResult<InteriorPointRow> {
  /** The states x₀, …, x_N without disturbances. */
  x: Float64Array[];
  /** The inputs u₀, …, u_{N−1} without disturbances. The first is applied whatever happens. */
  u: Float64Array[];
  /** The cost of that plan, with the price of the worst violation of each soft side. Infinite if there is no optimum. */
  objective: number;
  /** How the inputs react to disturbances. */
  policy: RobustPolicy;
  /** A row for each finite side of each constraint. */
  margins: RobustMargin[];
  /** The method that gave the answer. */
  method: RobustMpcMethod;
  /** When infeasible, the bounds that conflict. */
  certificate?: WeightedSide[];
}

const check = new Check("solve the robust control problem");
const METHODS = ["schur", "sparse", "dense", "dense-reduced"] as const;

export function readOptions(options: RobustMpcOptions): [Settings<InteriorPointRow>, RobustMpcMethod | undefined] {
  const settings = resolveOptions(check, options, { tolerance: 1e-8, maxIterations: 200 }, ["method"]);
  return [settings, options.method === undefined ? undefined : check.choice("method", options.method, METHODS)];
}

function toResult(
  program: RobustProgram,
  method: RobustMpcMethod,
  { outcome, residuals, x: point, y }: Ending,
  run: Run<InteriorPointRow>,
): RobustMpcResult {
  const { nominal, sides, c, form: { qp: { reference, layout }, structure: { sizes } } } = program;
  const z = reference.map((entry, j) => entry + point[j]), multipliers = y.subarray(program.inequalities.start);
  const x = sizes.states.map((n, k) => layout.x(z, k).subarray(0, n));
  const u = Array.from({ length: sizes.horizon }, (_, k) => layout.u(z, k));
  const tightening = program.tightening(point), values = nominal.outputs(z), Hx = new Float64Array(c.length);
  const margins = sides.map(({ name, place, sign }, i) => (
    {
      ...name,
      nominal: values[place],
      worst: values[place] + sign * tightening[place],
      multiplier: sign * multipliers[i],
    }
  ));
  program.applyH(point, Hx);
  const infeasible = outcome.status === "infeasible", cost = dot(point, Hx) / 2 + dot(c, point);
  return run.finish(outcome, residuals, {
    objective: infeasible ? Infinity : outcome.status === "unbounded" ? -Infinity : cost,
    x,
    u,
    policy: policyOf(program, point, x, u),
    margins,
    method,
    certificate: infeasible ? toCertificate(sides, multipliers) : undefined,
  });
}

function solveForm(
  form: RobustForm,
  method: RobustMpcMethod | undefined,
  run: Run<InteriorPointRow>,
  workspace: Workspace,
): RobustMpcResult {
  if (method !== undefined && method !== "schur") {
    const program = new RobustProgram(form, workspace);
    return toResult(program, method, solveBaseline(program, method, planOf(program), run), run);
  }
  const system = new SchurSystem(form, workspace), plan = planOf(system);
  if (method && !system.applies) {
    throw check.rangeError(`method "schur" needs a cost that is strictly convex in the inputs: R + BᵀPB is singular`);
  }
  const first = system.applies ? drive(system, plan, run) : undefined;
  if (first && (method || !stalled(first.outcome))) return toResult(system, "schur", first, run);
  const second = solveBaseline(system, "sparse", plan, run), best = first ? better(first, second) : second;
  return toResult(system, best === first ? "schur" : "sparse", best, run);
}

/**
 * Finds the cheapest plan, with a feedback on past disturbances, that keeps the constraints under every disturbance in
 * a box (Goulart, Kerrigan and Ralph, doi 10.1007/s10107-007-0096-6).
 *
 * @example Two steps of x⁺ = x + u + d towards 6, with x ≤ 3. Feedback cancels the first disturbance but not the last.
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveRobustMpc } from "@costate/costate/mpc";
 * const { status, x, policy } = solveRobustMpc({
 *   horizon: 2, x0: [0], A: 1, B: 1, disturbance: 0.5, Q: 0, R: 2, xUpper: 3, terminal: { Q: 2, xReference: [6] },
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(x[2][0], 2.5, 1e-6);
 * assertAlmostEquals(policy.M.get(1, 0), -1, 1e-6);
 * ```
 * @param problem As for {@linkcode solveOcpQp}, with the matrix `disturbance`.
 * @param options The method and its stopping rules.
 * @returns The last iterate, whatever the status.
 * @throws {TypeError} If a field is unknown or has the wrong shape.
 * @throws {RangeError} If an entry is not finite, bounds cross, the cost is not convex, or E has dependent columns.
 */
export function solveRobustMpc(problem: RobustMpcProblem, options: RobustMpcOptions = {}): RobustMpcResult {
  const [settings, method] = readOptions(options), run = new Run("Robust control", settings);
  const form = readRobustMpc(check, problem);
  return withScratch((workspace) => solveForm(form, method, run, workspace));
}
