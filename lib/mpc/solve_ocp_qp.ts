import { Check } from "../core/check.ts";
import { Run } from "../core/run.ts";
import { withScratch } from "../linalg/kernels/workspace.ts";
import { chooseMethod, type OcpQpOptions } from "./methods.ts";
import { readWeightedStructure } from "./problem/coupling_weight.ts";
import { readWarmStart } from "./problem/plan.ts";
import type { OcpQpProblem } from "./problem/types.ts";
import { readVectors } from "./problem/vectors.ts";
import { type OcpQpResult, toResult } from "./result.ts";
import { takeSpentQp, withDefaultSolver } from "./spare_solver.ts";
import type { StageSolver } from "./stage/solver.ts";

const check = new Check("solve the optimal control problem");

/**
 * Solves a linear-quadratic optimal control problem with constraints, in time and memory linear in the horizon.
 *
 * @example Two steps of x⁺ = x + u towards 6, with x ≤ 3
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveOcpQp } from "@costate/costate/mpc";
 * const { status, u, objective } = solveOcpQp({
 *   horizon: 2, x0: [0], A: 1, B: 1, Q: 0, R: 2, xUpper: 3, terminal: { Q: 2, xReference: [6] },
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(u[0][0], 1.5, 1e-7);
 * assertAlmostEquals(objective, 13.5, 1e-6);
 * ```
 * @param problem Dynamics, cost and constraints. Any stage datum may be a function of the stage.
 * @param options The method and its stopping rules. By default it takes at most 200 iterations.
 * @returns The last iterate, whatever the status.
 * @throws {TypeError} If a field is unknown or has the wrong shape.
 * @throws {RangeError} If an entry is not finite, bounds cross, or the cost is not convex.
 */
export function solveOcpQp(problem: OcpQpProblem, options: OcpQpOptions = {}): OcpQpResult {
  const method = chooseMethod(check, options, problem), run = new Run("Optimal control", method.settings);
  const structure = readWeightedStructure(check, problem), qp = readVectors(check, problem, structure, takeSpentQp());
  method.admit(qp);
  const guess = options.warmStart === undefined ? undefined : readWarmStart(check, options.warmStart, structure, qp);
  const solve = (solver: StageSolver): OcpQpResult =>
    toResult(run, method.name, structure, solver, solver.solve(run, guess));
  return method.isDefault
    ? withDefaultSolver(qp, solve)
    : withScratch((workspace) => solve(method.create(qp, workspace)));
}
