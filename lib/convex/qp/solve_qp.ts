import { Check } from "../../core/check.ts";
import { resolveOptions, type SolverOptions } from "../../core/options.ts";
import { Run } from "../../core/run.ts";
import { requireConvex } from "../conic/convexity.ts";
import { CONVEX_DEFAULTS } from "../conic/solver.ts";
import type { InteriorPointRow } from "../interior/termination.ts";
import { InteriorQp } from "./interior_qp.ts";
import { checkQp, type QuadraticProgram } from "./problem.ts";
import type { QpResult } from "./result.ts";

/** Options for {@linkcode solveQp}. `maxIterations` is 400 by default. */
export interface QpOptions extends SolverOptions<InteriorPointRow> {
  /** The algorithm. @default {"interior-point"} */
  method?: "interior-point";
}

/**
 * Solves a linear or convex quadratic program.
 *
 * @example The point of the half-plane x + y ≤ 1 nearest to (1, 2)
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveQp } from "@costate/costate/convex";
 *
 * const { status, x, y } = solveQp({ H: [[1, 0], [0, 1]], c: [-1, -2], A: [[1, 1]], rowUpper: 1 });
 * assertEquals(status, "solved");
 * assertAlmostEquals(x[1], 1, 1e-7);
 * assertAlmostEquals(y[0], 1, 1e-7);
 * ```
 * @throws {TypeError} If the shapes disagree or a field is unknown.
 * @throws {RangeError} If an entry is NaN, bounds cross, or H is not symmetric and semidefinite.
 */
export function solveQp(problem: QuadraticProgram, options: QpOptions = {}): QpResult<InteriorPointRow> {
  const check = new Check("solve the quadratic program");
  const settings = resolveOptions(check, options, CONVEX_DEFAULTS, ["method"]);
  check.choice("method", options.method ?? "interior-point", ["interior-point"]);
  const qp = checkQp(check, problem), sign = qp.maximize ? -1 : 1;
  if (qp.integer.length > 0) throw check.rangeError("integer must be empty: whole-number variables are not supported");
  const onIteration = (row: InteriorPointRow): unknown => {
    row.objective *= sign;
    return settings.onIteration?.(row);
  };
  const run = new Run("solveQp", { ...settings, onIteration });
  requireConvex(check, qp.H, qp.maximize);
  const result = new InteriorQp().solveIn(qp, run);
  result.objective *= sign;
  return result;
}
