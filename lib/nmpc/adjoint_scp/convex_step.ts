import { ConicSolver, CONVEX_DEFAULTS } from "../../convex/conic/solver.ts";
import type { InteriorPointRow } from "../../convex/interior/termination.ts";
import { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import type { BlockModel } from "./block_model.ts";
import { Condenser } from "./condenser.ts";
import type { Program } from "./program.ts";
import { Subproblem, type Terms } from "./subproblem.ts";

/** The solution of one convex program. */
export interface Step {
  direction: Float64Array;
  reach: number;
  /** Why `reach` is below 1. */
  obstacle?: Outcome;
  iterations: number;
  /** Adds this share of its multipliers to the iterate's. */
  addMultipliers(share: number): void;
}

/** Solves the convex programs of one problem, and keeps the conic solver's analysis between them. */
export class ConvexStepper {
  readonly #solver = new ConicSolver();
  readonly #condenser?: Condenser;

  constructor(readonly program: Program, readonly models: readonly BlockModel[]) {
    const chain = models.flatMap(({ rows }) => rows).filter(({ rows }) => rows.defines !== undefined);
    if (program.condense) this.#condenser = new Condenser(chain, program.z.length);
  }

  /** The step, or why there is none. `objective` is the cost at the iterate. */
  solve(terms: Terms, objective: number, tolerance: number): Step | Outcome {
    const condenser = this.#condenser?.refresh() ? this.#condenser : undefined;
    const subproblem = new Subproblem(this.program, this.models, terms, condenser !== undefined);
    const full = subproblem.conic, [conic, constant] = condenser?.condense(full, terms.reach) ?? [full, 0];
    const run = new Run<InteriorPointRow>("convex program", {
      ...CONVEX_DEFAULTS,
      tolerance,
      timeLimit: Infinity,
      progress: false,
    });
    const { outcome, x, y, residuals, certificate } = this.#solver.solve(conic, run, objective + constant);
    if (outcome.status === "infeasible") {
      const message = `The convex subproblem is infeasible, chiefly through ${subproblem.conflict(certificate!)}. ` +
        "This is local to the linearisation: relax a constraint or try a better guess";
      return { status: "infeasible", message };
    }
    if (outcome.status === "unbounded") {
      const message = "The convex subproblem is unbounded, which the problem need not be; set regularization";
      return { status: "unbounded", message };
    }
    if (!(Math.max(residuals.primal, residuals.dual, residuals.gap) <= Math.sqrt(tolerance))) {
      return { status: "breakdown", message: `The convex subproblem was not solved. ${outcome.message}` };
    }
    const direction = condenser?.expand(x) ?? x, costates = condenser?.costates(full, direction, y);
    return {
      direction,
      reach: terms.reach,
      iterations: run.iterations,
      addMultipliers(share: number): void {
        subproblem.addMultipliers(share, y, direction);
        condenser?.addCostates(share, costates!);
      },
    };
  }
}
