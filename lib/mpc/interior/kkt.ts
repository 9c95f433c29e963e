import { singularValues } from "../../linalg/dense/svd.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { StageOperators } from "../stage/operators.ts";
import type { OcpQpRow } from "../stage/solver.ts";

/** A right-hand side and room for its solution. The vectors over variables and states may be longer than needed. */
export interface KktVectors {
  /** The gradient. A solve may overwrite it. */
  readonly g: Float64Array;
  /** The offsets. */
  readonly b: Float64Array;
  /** One entry for each constraint. It is zero wherever the weight is. */
  readonly pull: Float64Array;
  readonly z: Float64Array;
  readonly y: Float64Array;
  /** G z. */
  readonly values: Float64Array;
}

/**
 * What is left of a Newton system once the inequalities are eliminated:
 *
 *     minimise ½ zᵀ(H + Gᵀ diag(weights) G) z + (g − Gᵀ pull)ᵀz   subject to   E z + b = 0,   with costates y.
 *
 * Implement this to give the interior-point method another linear solver.
 */
export interface StageKkt {
  /** Takes a weight of at least zero for each constraint. False if the factorisation fails. */
  factor(weights: Float64Array): boolean;
  solve(vectors: KktVectors): void;
  /** The 2-norm condition number of what was last factored. */
  condition?(): number;
  /** Adds what it knows of the last factorisation and its solves to a row of the history. */
  annotate?(row: OcpQpRow): void;
}

export function conditionNumber(M: Matrix): number {
  if (M.rows === 0) return 1;
  if (!M.data.every(Number.isFinite)) return NaN;
  const values = singularValues(M);
  return values[0] / values[values.length - 1];
}

/** The Riccati recursion. It leaves out the coupling rows, which `CoupledKkt` adds. */
export class RiccatiKkt implements StageKkt {
  constructor(readonly operators: StageOperators) {}

  factor(weights: Float64Array): boolean {
    this.operators.recursion.factor(weights, this.operators.stageRows(weights));
    return true;
  }

  solve(vectors: KktVectors): void {
    const { operators } = this, { g, b, pull, z, y, values } = vectors;
    operators.addConstraintsTransposed(pull, g, -1, false);
    operators.recursion.solve(g, b, z, y);
    operators.multiplyConstraints(z, values);
  }

  condition(): number {
    const { recursion } = this.operators;
    let worst = 1;
    for (let k = 0; k < recursion.layout.horizon; k++) {
      worst = Math.max(worst, conditionNumber(recursion.inputHessian(k)));
    }
    return worst;
  }
}
