import type { InteriorPointRow } from "../../convex/interior/termination.ts";
import { Check } from "../../core/check.ts";
import { formatNumber } from "../../core/format.ts";
import { resolveOptions, type SolverOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import { withScratch } from "../../linalg/kernels/workspace.ts";
import { drive } from "../robust/driver.ts";
import { toCertificate, type WeightedSide } from "../robust/sides.ts";
import { TrackingSystem } from "./newton_system.ts";
import { planOf, trajectoryOf } from "./plan.ts";
import { readTracking, type RobustTrackingProblem } from "./problem.ts";
import { simulateStates, type TrackingWorstCase, worstCaseOf } from "./worst_case.ts";

/** Options for {@linkcode solveRobustTracking}. `maxIterations` is 200 by default. */
export interface RobustTrackingOptions extends SolverOptions<InteriorPointRow> {
  /** "feasible" is the paper's start, which simulates the plant and so suits only a stable one. @default {"origin"} */
  start?: "origin" | "feasible";
}

/** What {@linkcode solveRobustTracking} returns. Its residuals are `primal`, `dual` and `gap`. */
export interface RobustTrackingResult extends SolverResult<InteriorPointRow> {
  /** The inputs u(0), …, u(M − 1). The optimal ones are seldom unique. */
  u: Float64Array[];
  /** The states x(0), …, x(N). */
  x: Float64Array[];
  /** The worst-case objective of those states. It is infinite when the problem is infeasible. */
  objective: number;
  /** The errors, parameters and output of the worst case. */
  worstCase: TrackingWorstCase;
  /** When infeasible, the bounds that conflict. */
  certificate?: WeightedSide[];
}

/**
 * Chooses bounded inputs that minimise the worst-case tracking error of a plant whose output vector is uncertain. It
 * is the interior-point method of Vandenberghe, Boyd and Nouralishahi, in time and memory linear in the horizon.
 *
 * @example Two steps of an integrator, seen through a gain between 0.9 and 1.1
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveRobustTracking } from "@costate/costate/mpc";
 * const { status, objective } = solveRobustTracking({
 *   A: 1, B: 1, x0: [0], c: [1], uncertainty: [[0.1]], target: [1, 2], inputHorizon: 2,
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(objective, 0.2, 1e-7);
 * ```
 * @param problem The plant, its uncertainty, the target and the constraints.
 * @param options The start and the stopping rules.
 * @returns The last iterate, whatever the status.
 * @throws {TypeError} If a field is unknown or has the wrong shape.
 * @throws {RangeError} If an entry is not finite, bounds cross, or `inputHorizon` exceeds the length of the target.
 */
export function solveRobustTracking(
  problem: RobustTrackingProblem,
  options: RobustTrackingOptions = {},
): RobustTrackingResult {
  const check = new Check("solve the tracking problem");
  const settings = resolveOptions(check, options, { tolerance: 1e-8, maxIterations: 200 }, ["start"]);
  const start = check.choice("start", options.start ?? "origin", ["origin", "feasible"]);
  const run = new Run("Robust tracking", settings), tracking = readTracking(check, problem);
  return withScratch((workspace) => {
    const system = new TrackingSystem(tracking, workspace), plan = planOf(system, start);
    const ending = drive(system, plan, run), { x, u } = trajectoryOf(system, ending.x);
    const { lower, upper } = tracking.inputs;
    for (const input of u) input.forEach((entry, j) => input[j] = Math.min(Math.max(entry, lower[j]), upper[j]));
    const worstCase = worstCaseOf(tracking, x), { objective } = worstCase;
    let { status, message } = ending.outcome;
    if (status === "infeasible") {
      const certificate = toCertificate(system.sides, ending.y.subarray(system.inequalities.start));
      return run.finish(ending.outcome, ending.residuals, { objective: Infinity, u, x, worstCase, certificate });
    }
    const replayed = worstCaseOf(tracking, simulateStates(tracking, u)).objective;
    const allowed = Math.sqrt(settings.tolerance) * Math.max(plan.leastCost, objective);
    if (status === "solved" && !(replayed - objective <= allowed)) {
      message += `. The plant amplifies small errors: in open loop these inputs give ${formatNumber(replayed, 3)}, ` +
        "so follow the states by feedback";
    }
    return run.finish({ status, message }, ending.residuals, { objective, u, x, worstCase });
  });
}
