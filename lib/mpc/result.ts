import type { SolverResult } from "../core/result.ts";
import type { Run } from "../core/run.ts";
import { toPlan } from "./problem/plan.ts";
import type { OcpStructure } from "./problem/structure.ts";
import type { OcpQpPlan } from "./problem/types.ts";
import type { OcpQpRow, StageOutcome, StageSolver } from "./stage/solver.ts";

/** What {@linkcode solveOcpQp} and a step of {@linkcode linearMpc} return. The plan is the last iterate. */
export interface OcpQpResult extends SolverResult<OcpQpRow>, OcpQpPlan {
  /** The cost of the plan, with the price of broken soft constraints. */
  objective: number;
  /** The method that ran. */
  method: string;
  /**
   * When infeasible, its `multipliers` combine the constraints into a contradiction. When unbounded, its `x` and `u`
   * are a ray along which the cost falls without end. The other part is zero.
   */
  certificate?: OcpQpPlan;
}

/** Ends a run with a copy of the solver's point. */
export function toResult(
  run: Run<OcpQpRow>,
  method: string,
  structure: OcpStructure,
  { qp, point }: StageSolver,
  outcome: StageOutcome,
): OcpQpResult {
  const { x, u, multipliers } = toPlan(structure, qp, point), { objective } = outcome;
  const certificate = outcome.certificate && toPlan(structure, qp, outcome.certificate);
  return run.finish(outcome, outcome.residuals, {
    objective,
    x,
    u,
    multipliers,
    certificate,
    method,
    ...outcome.extras,
  });
}
