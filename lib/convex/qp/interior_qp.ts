import type { Settings } from "../../core/options.ts";
import { Run } from "../../core/run.ts";
import { scale } from "../../linalg/vector.ts";
import { ConicSolver, CONVEX_DEFAULTS } from "../conic/solver.ts";
import { type InteriorPointRow, stalledOutcome } from "../interior/termination.ts";
import { ConicForm } from "./conic_form.ts";
import type { Qp } from "./problem.ts";
import { qpObjective, qpResiduals, support } from "./residuals.ts";
import type { QpResult } from "./result.ts";

/**
 * The interior-point method of `solveQp`, for callers that solve many checked, convex programs. The ordering and the
 * workspace are kept while the patterns of H and A stay the same, and with them which bounds are infinite or equal.
 */
export class InteriorQp {
  readonly #solver = new ConicSolver();

  /** How many times a structure has been analysed. */
  get analyses(): number {
    return this.#solver.analyses;
  }

  solve(qp: Qp, settings: Partial<Settings<InteriorPointRow>> = {}): QpResult<InteriorPointRow> {
    return this.solveIn(
      qp,
      new Run("solveQp", { ...CONVEX_DEFAULTS, timeLimit: Infinity, progress: false, ...settings }),
    );
  }

  /** Solves within a run that the caller has started. */
  solveIn(qp: Qp, run: Run<InteriorPointRow>): QpResult<InteriorPointRow> {
    const form = new ConicForm(qp), { tolerance } = run.settings;
    const solution = this.#solver.solve(form.conic, run, qp.constant), { y, z } = form.multipliers(solution.y);
    let { outcome } = solution;

    // The iterates may overstep a bound by the tolerance. The point on the bound is preferred if it is as good.
    let x = solution.x.map((entry, j) => Math.min(Math.max(entry, qp.lower[j]), qp.upper[j]));
    let residuals = qpResiduals(qp, { x, y, z });
    if (!(largest(residuals) <= tolerance)) residuals = qpResiduals(qp, { x: x = solution.x.slice(), y, z });
    if (["solved", "inaccurate"].includes(outcome.status)) {
      const judged = outcome.status === "solved" ? 0 : largest(solution.residuals);
      outcome = stalledOutcome(Math.max(largest(residuals), judged), tolerance);
    }
    if (!solution.certificate) return run.finish(outcome, residuals, { x, y, z, objective: qpObjective(qp, x) });
    const measures = { primal: residuals.primal, certificate: solution.proofError! };
    if (outcome.status === "unbounded") {
      return run.finish(outcome, measures, {
        x,
        y,
        z,
        objective: -Infinity,
        certificate: { x: solution.certificate },
      });
    }
    const certificate = form.multipliers(solution.certificate);
    const value = support(certificate.y, qp.rowLower, qp.rowUpper) + support(certificate.z, qp.lower, qp.upper);
    scale(-1 / value, certificate.y);
    scale(-1 / value, certificate.z);
    return run.finish(outcome, measures, { x, y, z, objective: Infinity, certificate });
  }
}

function largest({ primal, dual, gap }: { primal: number; dual: number; gap: number }): number {
  return Math.max(primal, dual, gap);
}
