import { Check } from "../../core/check.ts";
import { resolveOptions, type SolverOptions } from "../../core/options.ts";
import type { SolverResult } from "../../core/result.ts";
import { Run } from "../../core/run.ts";
import { quadraticForm } from "../qp/residuals.ts";
import { dot } from "../../linalg/vector.ts";
import type { InteriorPointRow } from "../interior/termination.ts";
import { solveOnFace } from "../semidefinite/solve_on_face.ts";
import { symmetrizeBlocks } from "../semidefinite/symmetry.ts";
import { requireConvex } from "./convexity.ts";
import { checkConic, type ConicProgram } from "./problem.ts";
import { ConicSolver, CONVEX_DEFAULTS } from "./solver.ts";

/** Options for {@linkcode solveConic}. `maxIterations` is 400 by default. */
export type ConicOptions = SolverOptions<InteriorPointRow>;

/** What {@linkcode solveConic} returns. Its residuals are `primal`, `dual` and `gap`, or `primal` and `certificate`. */
export interface ConicResult extends SolverResult<InteriorPointRow> {
  /** The solution, or the best point found. */
  x: Float64Array;
  /** The slacks b − A x, in the cones. */
  s: Float64Array;
  /** The multipliers, in the dual cones, with H x + c + Aᵀy = 0. */
  y: Float64Array;
  /** ½xᵀHx + cᵀx; Infinity when infeasible and −Infinity when unbounded. */
  objective: number;
  /**
   * When infeasible, y in the dual cones with Aᵀy = 0 and bᵀy = −1. When unbounded, a ray x with H x = 0, −A x in the
   * cones and cᵀx = −1.
   */
  certificate?: { x?: Float64Array; y?: Float64Array };
}

/**
 * Minimises ½xᵀHx + cᵀx subject to A x + s = b with s in a product of cones, by a primal-dual interior-point method.
 *
 * @example The least x + y on the unit disc
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveConic } from "@costate/costate/convex";
 *
 * const { status, objective } = solveConic({
 *   c: [1, 1],
 *   A: [[0, 0], [-1, 0], [0, -1]],
 *   b: [1, 0, 0],
 *   cones: [{ secondOrder: 3 }],
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(objective, -Math.SQRT2, 1e-7);
 * ```
 * @throws {TypeError} If the shapes disagree or a field is unknown.
 * @throws {RangeError} If an entry is not finite, H is not positive semidefinite or a matrix is not symmetric.
 */
export function solveConic(problem: ConicProgram, options: ConicOptions = {}): ConicResult {
  const check = new Check("solve the conic program");
  const run = new Run("solveConic", resolveOptions(check, options, CONVEX_DEFAULTS));
  const conic = symmetrizeBlocks(check, checkConic(check, problem));
  requireConvex(check, conic.H);
  const { outcome, residuals, x, s, y, certificate, proofError } = solveOnFace(conic, run) ??
    new ConicSolver().solve(conic, run);
  if (!certificate) {
    return run.finish(outcome, residuals, { x, s, y, objective: quadraticForm(conic.H, x) / 2 + dot(conic.c, x) });
  }
  const proof = outcome.status === "infeasible"
    ? { objective: Infinity, certificate: { y: certificate } }
    : { objective: -Infinity, certificate: { x: certificate } };
  // The point may come from a search with no objective, where only its feasibility means anything.
  const measures = { primal: residuals.primal, ...proofError !== undefined && { certificate: proofError } };
  return run.finish(outcome, measures, { x, s, y, ...proof });
}
