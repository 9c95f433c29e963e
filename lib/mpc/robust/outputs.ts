import { Matrix } from "../../linalg/dense/matrix.ts";
import type { StageMatrices } from "../riccati/table.ts";
import type { RobustForm } from "./problem.ts";
import { type ConstraintSide, type Side, sidesOf } from "./sides.ts";

/** A side, whose place is an output, with the prices of breaking it. It is hard if both are zero. */
export interface PricedSide extends Side {
  readonly linear: number;
  readonly quadratic: number;
}

function sameEntries(M: Matrix, other: Matrix | undefined): boolean {
  return M.rows === other?.rows && M.cols === other.cols && M.data.every((entry, i) => entry === other.data[i]);
}

/**
 * Makes each bounded state, input and row an output C x + D u of its stage. A disturbance moves both sides of an output
 * by the same amount, so they share one set of absolute values: half of what the paper's one-sided rows need.
 */
export function gatherOutputs({ qp, structure: { sizes } }: RobustForm): [StageMatrices[], PricedSide[]] {
  const { layout, lower, upper } = qp, sides: PricedSide[] = [], stages: StageMatrices[] = [];
  let outputs = 0;
  qp.stages.forEach((given, stage) => {
    const n = layout.states[stage], m = layout.inputs[stage], kept: number[] = [], own = sizes.rows[stage];
    const nameOf = (i: number): [ConstraintSide["kind"], number] => {
      if (i < n + m) return i < n ? ["x", i] : ["u", i - n];
      return i < n + m + own ? ["rows", i - n - m] : [stage < layout.horizon ? "slew" : "coupling", i - n - m - own];
    };
    for (let i = 0; i < n + m + layout.rows[stage]; i++) {
      const at = i < n + m
        ? layout.variableStart[stage] + i
        : layout.variableCount + layout.rowStart[stage] + i - n - m;
      const [kind, index] = nameOf(i), found = sidesOf({ kind, stage, index }, outputs, lower[at], upper[at]);
      if (found.length === 0) continue;
      sides.push(...found.map((side) => ({ ...side, linear: qp.softLinear[at], quadratic: qp.softQuadratic[at] })));
      kept.push(i);
      outputs++;
    }
    const select = (rows: Matrix | undefined, first: number, width: number, before?: Matrix): Matrix => {
      const M = new Matrix(kept.length, width);
      kept.forEach((i, row) => {
        for (let j = 0; j < width; j++) {
          M.set(row, j, i < n + m ? Number(i === first + j) : rows?.get(i - n - m, j) ?? 0);
        }
      });
      return sameEntries(M, before) ? before! : M;
    };
    const before = stages.at(-1);
    stages.push({ ...given, C: select(given.C, 0, n, before?.C), D: select(given.D, n, m, before?.D) });
  });
  return [stages, sides];
}
