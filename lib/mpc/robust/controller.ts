import { Check, type VectorLike } from "../../core/check.ts";
import { type LinearMpcChanges, merged } from "../linear_mpc.ts";
import { snapshot } from "../problem/staged.ts";
import { OCP_FIELDS, readStructure } from "../problem/structure.ts";
import { readRobustMpc, ROBUST_FIELDS, type RobustMpcProblem } from "./problem.ts";
import { readOptions, type RobustMpcOptions, type RobustMpcResult, solveRobustMpc } from "./solve.ts";

/** New values for fields of the problem. In a group such as `rows`, fields that are left out keep their values. */
export type RobustMpcChanges = LinearMpcChanges & Partial<Pick<RobustMpcProblem, "disturbance" | "feedback">>;

/** A robust controller that lives across samples. */
export interface RobustMpc {
  /** Plans from the state `x`; apply `u[0]` of the result if its status is "solved". `changes` stay in force. */
  step(x: VectorLike | number, changes?: RobustMpcChanges): RobustMpcResult;
}

const check = new Check("run the robust controller");
const CHANGEABLE = [...OCP_FIELDS, ...ROBUST_FIELDS].filter((name) => name !== "x0");

/**
 * Makes the receding-horizon controller that calls {@linkcode solveRobustMpc} at each sample. With `slew`, it measures
 * each move from the input of its last solved step. With the terminal cost and set of {@linkcode invariantSet}, a step
 * that is feasible makes the next one feasible under every disturbance.
 *
 * @example The disturbance pushes as hard as it can, and the state stays below its bound
 * ```ts
 * import { assert } from "@std/assert";
 * import { closedLoop, robustMpc } from "@costate/costate/mpc";
 * const plant = { A: 1, B: 1 };
 * const controller = robustMpc({ ...plant, disturbance: 0.2, horizon: 4, Q: 1, R: 1, xReference: [2], xUpper: 1 });
 * const { x } = closedLoop({ plant, controller, x0: [0], steps: 5, disturbance: () => [0.2] });
 * assert(x.every(([state]) => state <= 1 + 1e-7));
 * ```
 * @param problem As for {@linkcode solveRobustMpc}, but `x0` may be left out. It is copied.
 * @param options They hold for every step.
 */
export function robustMpc(
  problem: Omit<RobustMpcProblem, "x0"> & Partial<Pick<RobustMpcProblem, "x0">>,
  options: RobustMpcOptions = {},
): RobustMpc {
  readOptions(options);
  const fixed = { ...options };
  let current = snapshot({ ...check.fields("problem", problem) }) as RobustMpcProblem;
  const states = readStructure(check, current, ROBUST_FIELDS).sizes.states[0];
  readRobustMpc(check, { ...current, x0: current.x0 ?? new Float64Array(states) });
  return {
    step(x: VectorLike | number, changes: RobustMpcChanges = {}): RobustMpcResult {
      const changed = merged(current, snapshot({ ...check.fields("changes", changes, CHANGEABLE) }));
      const result = solveRobustMpc({ ...changed, x0: check.vector("x", x) }, fixed);
      const applied = changed.slew && (result.status === "solved" || result.status === "inaccurate");
      current = applied ? merged(changed, { slew: { previous: result.u[0].slice() } }) : changed;
      return result;
    },
  };
}
