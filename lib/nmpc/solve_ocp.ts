import { Check } from "../core/check.ts";
import { BoundMethod } from "./bound_method.ts";
import type { OcpOptions } from "./methods.ts";
import type { OcpProblem } from "./problem.ts";
import type { OcpResult } from "./result.ts";
import { placeStart } from "./shared/start.ts";

/**
 * Finds a local solution of a nonlinear optimal control problem.
 *
 * @example Bring a pendulum to rest with a limited torque
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { dynamics } from "@costate/costate/model";
 * import { solveOcp } from "@costate/costate/nmpc";
 *
 * const model = dynamics({ inputs: ["u"], rates: { theta: "omega", omega: "u - sin(theta)" } });
 * const { status, x } = solveOcp({
 *   model,
 *   horizon: 30,
 *   dt: 0.2,
 *   x0: [1, 0],
 *   stage: { residuals: ["theta", "omega", "u"], subjectTo: ["-0.5 <= u <= 0.5"] },
 *   terminal: { subjectTo: ["theta == 0", "omega == 0"] },
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(x[30][0], 0, 1e-6);
 * ```
 * @param problem The model, the horizon, the costs and the constraints.
 * @param options The method and its settings.
 * @returns The last iterate, whatever the status.
 * @throws {TypeError | RangeError | SyntaxError} If an argument or a formula is at fault.
 */
export function solveOcp(problem: OcpProblem, options: OcpOptions = {}): OcpResult {
  const bound = new BoundMethod(new Check("solve the optimal control problem"), problem, options);
  try {
    placeStart(bound.form, bound.solver.point, options.warmStart);
    bound.solver.start();
    return bound.solve();
  } finally {
    bound.solver.dispose?.();
  }
}
