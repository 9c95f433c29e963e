import { Check, type VectorLike } from "../core/check.ts";
import { Run } from "../core/run.ts";
import { chooseMethod, type ChosenMethod, type OcpQpOptions } from "./methods.ts";
import { readWeightedStructure } from "./problem/coupling_weight.ts";
import { readWarmStart } from "./problem/plan.ts";
import { isGroup, snapshot } from "./problem/staged.ts";
import { checkGroups, OCP_FIELDS, type OcpStructure } from "./problem/structure.ts";
import type { OcpCoupling, OcpQpProblem, OcpTerminal } from "./problem/types.ts";
import { readVectors } from "./problem/vectors.ts";
import { type OcpQpResult, toResult } from "./result.ts";
import { assignStageQp, haveSameSizes, shiftPoint, type StagePoint, type StageQp } from "./stage/qp.ts";
import type { StageSolver } from "./stage/solver.ts";

/** The problem of a controller. Each step gives the initial state, so `x0` may be left out. */
export type LinearMpcProblem = Omit<OcpQpProblem, "x0"> & Partial<Pick<OcpQpProblem, "x0">>;

/** New values for fields of the problem. In a group such as `rows`, fields that are left out keep their values. */
export type LinearMpcChanges = Partial<Omit<OcpQpProblem, "x0" | "coupling" | "terminal">> & {
  coupling?: Partial<OcpCoupling>;
  terminal?: Omit<OcpTerminal, "rows"> & { rows?: Partial<OcpTerminal["rows"]> };
};

/** A controller that lives across samples. */
export interface LinearMpc {
  /**
   * Plans from the state `x`; apply `u[0]` of the result if its status is "solved". `changes` stay in force for later
   * steps. Changes that are refused leave the controller as it was.
   */
  step(x: VectorLike | number, changes?: LinearMpcChanges): OcpQpResult;
  /** Forgets the last plan and the last input, so that the next step starts cold. Changes stay. */
  reset(): void;
}

const check = new Check("run the controller");
const CHANGEABLE = [...OCP_FIELDS.filter((name) => name !== "x0"), "couplingWeight"];
/** The fields, at any depth, that leave the matrices as they are. */
// deno-fmt-ignore
const VECTOR_FIELDS = new Set([
  "b", "q", "r", "uLower", "uUpper", "xLower", "xUpper", "xReference", "uReference", "lower", "upper", "previous",
  "soft",
]);

/** A function for the coupling weight is a product, and must not be remembered as a stage function is. */
function copyOf<T extends Pick<OcpQpProblem, "couplingWeight">>(fields: T): T {
  const copy = snapshot({ ...fields });
  if (typeof fields.couplingWeight === "function") copy.couplingWeight = fields.couplingWeight;
  return copy;
}

/** `old` with the changes applied. In a group, fields that are left out keep their values. */
export function merged<T>(old: T, changes: unknown): T {
  if (!isGroup(old) || !isGroup(changes)) return changes === undefined ? old : changes as T;
  return {
    ...old,
    ...Object.fromEntries(Object.entries(changes).map(([key, value]) => [key, merged(old[key], value)])),
  };
}

function touchesMatrices(old: unknown, changes: unknown): boolean {
  if (!isGroup(old) || !isGroup(changes)) return changes !== undefined;
  return Object.entries(changes).some(([key, value]) => !VECTOR_FIELDS.has(key) && touchesMatrices(old[key], value));
}

class Controller implements LinearMpc {
  readonly #method: ChosenMethod;
  #problem: LinearMpcProblem;
  #structure: OcpStructure;
  #solver: StageSolver;
  #guess: StagePoint | undefined;
  /** The input of the last solved step, from which the next move is measured. */
  #lastInput: Float64Array | undefined;

  constructor(problem: LinearMpcProblem, options: OcpQpOptions) {
    this.#method = chooseMethod(check, options, problem);
    this.#problem = copyOf(check.fields("problem", problem));
    const structure = this.#structure = readWeightedStructure(check, this.#problem as OcpQpProblem);
    const qp = this.#readVectors(this.#problem, structure);
    if (options.warmStart !== undefined) this.#guess = readWarmStart(check, options.warmStart, structure, qp);
    this.#solver = this.#method.create(qp);
  }

  step(x: VectorLike | number, changes?: LinearMpcChanges): OcpQpResult {
    const run = new Run("Controller", this.#method.settings);
    const state = changes === undefined
      ? check.vector("x", x, this.#structure.sizes.states[0])
      : this.#change(x, changes);
    const solver = this.#solver, { layout, offsets } = solver.qp, guess = this.#guess;
    offsets.set(state);
    if (this.#lastInput?.length === layout.states[0] - state.length) offsets.set(this.#lastInput, state.length);
    // Only a solved plan is kept, so a step that fails, throws or is interrupted leaves nothing behind.
    this.#guess = undefined;
    const result = toResult(run, this.#method.name, this.#structure, solver, solver.solve(run, guess));
    if (result.status !== "solved" && result.status !== "inaccurate") return result;
    shiftPoint(layout, this.#guess = solver.point);
    if (this.#lastInput?.length !== layout.inputs[0]) this.#lastInput = new Float64Array(layout.inputs[0]);
    this.#lastInput.set(result.u[0]);
    return result;
  }

  reset(): void {
    this.#guess = this.#lastInput = undefined;
    assignStageQp(this.#readVectors(this.#problem, this.#structure), this.#solver.qp);
  }

  #readVectors(problem: LinearMpcProblem, structure: OcpStructure): StageQp {
    const x0 = problem.x0 ?? new Float64Array(structure.sizes.states[0]);
    const qp = readVectors(check, { ...problem, x0 }, structure);
    this.#method.admit(qp);
    return qp;
  }

  /** Checks the changes and the state, and only then applies the changes. Returns the state. */
  #change(x: unknown, given: LinearMpcChanges): Float64Array {
    const changes = copyOf(check.fields("changes", given, CHANGEABLE));
    const problem = merged(this.#problem, changes), reread = touchesMatrices(this.#problem, changes);
    const structure = reread ? readWeightedStructure(check, problem as OcpQpProblem) : this.#structure;
    checkGroups(check, problem);
    const qp = this.#readVectors(problem, structure), state = check.vector("x", x, structure.sizes.states[0]);
    const old = this.#solver.qp;
    if (reread && !haveSameSizes(qp, old)) {
      this.#solver = this.#method.create(qp);
      this.#guess = undefined;
    } else {
      assignStageQp(qp, old);
      if (reread) this.#solver.reload();
    }
    this.#problem = problem;
    this.#structure = structure;
    if (changes.slew?.previous !== undefined) this.#lastInput = undefined;
    return state;
  }
}

/**
 * Makes a model predictive controller. It checks and loads the problem once, keeps its workspace, and starts each step
 * from the last plan, shifted by a stage. With `slew`, it measures each move from the input of its last solved step.
 *
 * @example Drive x⁺ = x + u to a moving target with |u| ≤ 1
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { linearMpc } from "@costate/costate/mpc";
 * const controller = linearMpc({ horizon: 10, A: 1, B: 1, Q: 1, R: 0.1, uLower: -1, uUpper: 1 });
 * assertAlmostEquals(controller.step([5]).u[0][0], -1, 1e-6);
 * assertAlmostEquals(controller.step([4], { xReference: [9] }).u[0][0], 1, 1e-6);
 * ```
 * @param problem As for {@linkcode solveOcpQp}. It is copied, and a stage function is asked once for each stage.
 * @param options As for {@linkcode solveOcpQp}. They hold for every step, and `warmStart` for the first.
 */
export function linearMpc(problem: LinearMpcProblem, options: OcpQpOptions = {}): LinearMpc {
  return new Controller(problem, options);
}
