// Allocation is a large part of a small solve, so the last default solver is kept for the next problem of its sizes.
import { Workspace } from "../linalg/kernels/workspace.ts";
import { StageInteriorPoint } from "./interior/solver.ts";
import { assignStageQp, haveSameSizes, type StageQp } from "./stage/qp.ts";
import type { StageSolver } from "./stage/solver.ts";

/** A solver whose workspace has more doubles than this is let go. */
const LARGEST_KEPT = 2 ** 21;

let spare: { workspace: Workspace; bottom: number; solver: StageSolver } | undefined;

let spent: StageQp | undefined;

/** A problem that has been copied to the spare solver, and whose vectors are now free. */
export function takeSpentQp(): StageQp | undefined {
  const qp = spent;
  spent = undefined;
  return qp;
}

/** Lends a default solver for `qp`, which it uses up. While in use it is not the spare, so nesting does no harm. */
export function withDefaultSolver<T>(qp: StageQp, job: (solver: StageSolver) => T): T {
  const workspace = spare?.workspace ?? new Workspace(), bottom = spare?.bottom ?? workspace.top;
  let solver = spare?.solver;
  spare = undefined;
  if (solver && haveSameSizes(qp, solver.qp)) {
    assignStageQp(qp, solver.qp);
    spent = qp;
    solver.reload();
  } else {
    workspace.top = bottom;
    solver = new StageInteriorPoint(qp, { workspace });
  }
  const result = job(solver);
  if (workspace.f64.length <= LARGEST_KEPT) spare = { workspace, bottom, solver };
  return result;
}
