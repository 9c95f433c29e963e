import type { OcpQpMethod } from "../stage/solver.ts";
import { AugmentedKkt, CondensedKkt, SchurKkt } from "./dense_kkt.ts";
import { StageInteriorPoint } from "./solver.ts";

/** Options of the method `"riccati-ipm"`. */
export interface RiccatiIpmOptions {
  /**
   * How each Newton system is solved: by the Riccati recursion in O(N), or in O(N³) by dense LU of the whole augmented
   * matrix or of the matrix left when the states are eliminated. `"schur"` eliminates all variables and needs a
   * positive definite cost. @default {"riccati"}
   */
  linearSolver?: "riccati" | "dense" | "condensed" | "schur";
  /**
   * Scales each factored matrix from the left by its diagonal plus γ, as Wahlgreen and Jørgensen do. `true` is their
   * γ = 1, and a number is γ. It lowers condition numbers and leaves the iterates as they are. @default {false}
   */
  preconditioner?: boolean | number;
  /** Adds `condition` to the rows of the history, at the price of singular value decompositions. @default {false} */
  conditioning?: boolean;
  /** Takes the start, the step rule and the stopping test from Wahlgreen and Jørgensen. @default {false} */
  paperRules?: boolean;
}

export const RICCATI_IPM: OcpQpMethod<RiccatiIpmOptions> = {
  options: ["linearSolver", "preconditioner", "conditioning", "paperRules"],
  defaults: { tolerance: 1e-8, maxIterations: 200 },
  admit(check, { linearSolver = "riccati" }, { couplingWeight }) {
    if (!couplingWeight || linearSolver !== "riccati") return;
    throw check.typeError('couplingWeight needs the method "projected-cg" or a dense linearSolver: it is "riccati"');
  },
  configure(check, { linearSolver = "riccati", preconditioner = false, conditioning = false, paperRules = false }) {
    check.choice("linearSolver", linearSolver, ["riccati", "dense", "condensed", "schur"]);
    const gamma = typeof preconditioner === "number"
      ? check.number("preconditioner", preconditioner, { above: 0 })
      : check.boolean("preconditioner", preconditioner)
      ? 1
      : undefined;
    check.boolean("conditioning", conditioning);
    check.boolean("paperRules", paperRules);
    const Dense = { riccati: undefined, dense: AugmentedKkt, condensed: CondensedKkt, schur: SchurKkt }[linearSolver];
    return (qp, workspace) =>
      new StageInteriorPoint(qp, {
        workspace,
        conditioning,
        paperRules,
        preconditioner: Dense ? undefined : gamma,
        kkt: Dense && ((operators) => new Dense(operators, gamma)),
      });
  },
};
