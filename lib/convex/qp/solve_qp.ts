import { Check } from "../../core/check.ts";
import { resolveOptions, type SolverOptions } from "../../core/options.ts";
import { Run } from "../../core/run.ts";
import { requireConvex } from "../conic/convexity.ts";
import { CONVEX_DEFAULTS } from "../conic/solver.ts";
import type { InteriorPointRow } from "../interior/termination.ts";
import { type QpWarmStart, readGuess, solveByActiveSet, solveByBranching } from "./active_set_qp.ts";
import { InteriorQp } from "./interior_qp.ts";
import { checkQp, type QuadraticProgram } from "./problem.ts";
import type { QpResult } from "./result.ts";

/** Options for {@linkcode solveQp}. `maxIterations` is 400 by default, or 100 000 for the active-set method. */
export interface QpOptions extends SolverOptions<InteriorPointRow> {
  /**
   * The algorithm: sparse, or dense. The default is "active-set" with integer variables, where an iteration is a node
   * of branch and bound, or with a warm start and at most 500 variables. Otherwise it is "interior-point".
   */
  method?: "interior-point" | "active-set";
  /** An earlier result, for a problem of the same sizes. The interior-point method makes no use of it. */
  warmStart?: QpWarmStart;
}

/** The active-set method keeps about six n × n matrices. */
const WARM_DENSE_SIZE = 500, MAX_DENSE_SIZE = 5000;

/**
 * Solves a linear or convex quadratic program, with or without integer variables.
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
  const qp = checkQp(check, problem), sign = qp.maximize ? -1 : 1;
  const { warmStart } = check.fields("options", options), n = qp.c.length, integers = qp.integer.length > 0;
  const suited = integers || (warmStart !== undefined && n <= WARM_DENSE_SIZE) ? "active-set" : "interior-point";
  const dense = check.choice("method", options.method ?? suited, ["interior-point", "active-set"]) === "active-set";
  if (integers && !dense) {
    throw check.rangeError('integer variables need the method "active-set": it is "interior-point"');
  }
  if (dense && n > MAX_DENSE_SIZE) {
    throw check.rangeError(`the dense active-set method takes at most ${MAX_DENSE_SIZE} variables: there are ${n}`);
  }
  const defaults = dense ? { ...CONVEX_DEFAULTS, maxIterations: 100_000 } : CONVEX_DEFAULTS;
  const settings = resolveOptions(check, options, defaults, ["method", "warmStart"]);
  const guess = warmStart === undefined ? undefined : readGuess(check, qp, warmStart);
  const onIteration = (row: InteriorPointRow): unknown => {
    row.objective *= sign;
    return settings.onIteration?.(row);
  };
  const run = new Run("solveQp", { ...settings, onIteration });
  requireConvex(check, qp.H, qp.maximize);
  const result = !dense
    ? new InteriorQp().solveIn(qp, run)
    : (integers ? solveByBranching : solveByActiveSet)(qp, run, guess);
  result.objective *= sign;
  return result;
}
