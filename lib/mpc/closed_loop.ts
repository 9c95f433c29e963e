import { Check, type VectorLike } from "../core/check.ts";
import { DISPLAY, tableBundle } from "../core/display.ts";
import { count, describe, formatNumber } from "../core/format.ts";
import type { Status } from "../core/status.ts";
import { type MatrixLike, toMatrix } from "../linalg/arguments.ts";
import { asColumn } from "../linalg/dense/blocks.ts";
import { solve } from "../linalg/solve.ts";
import { axpy } from "../linalg/vector.ts";
import type { Dynamics } from "../model/dynamics/model.ts";

/** What a loop needs of a controller's answer. */
export interface ControlStep {
  /** How the solve ended. */
  status: Status;
  /** The plan, whose first input is applied. */
  u: readonly VectorLike[];
  /** Iterations taken. */
  iterations?: number;
}

/** Anything that plans from a state, such as {@linkcode linearMpc}. */
export interface Controller<Changes = never> {
  /** Plans from `x`. */
  step(x: Float64Array, changes?: Changes): ControlStep;
  /** A model as a plant at this controller's sampling time. */
  plantFrom?(model: Dynamics): (x: Float64Array, u: Float64Array, k: number) => VectorLike;
}

/** A discrete-time plant E x⁺ = A x + B u + b. Other fields are ignored. */
export interface LinearPlant {
  /** States × states. */
  A: MatrixLike;
  /** States × inputs. */
  B: MatrixLike;
  /** An offset. */
  b?: VectorLike | number;
  /** An invertible mass matrix. @default {identity} */
  E?: MatrixLike;
}

/** The argument of {@linkcode closedLoop}. */
export interface ClosedLoopProblem<Changes = never> {
  /**
   * A linear system in discrete time, or a function that gives the next state at sample k. With a controller from
   * `nonlinearMpc` it may be a model from `dynamics`.
   */
  plant: LinearPlant | Dynamics | ((x: Float64Array, u: Float64Array, k: number) => VectorLike | number);
  /** A controller, or a function that gives the input at sample k. */
  controller: Controller<Changes> | ((x: Float64Array, k: number) => VectorLike | number);
  /** The first state. */
  x0: VectorLike | number;
  /** The number of samples. */
  steps: number;
  /** Added to the next state at sample k: a function, or a list with a vector for each sample. */
  disturbance?: ((k: number, x: Float64Array) => VectorLike | number) | readonly (VectorLike | number)[];
  /** What to pass to the controller's `step` at sample k, such as a new reference. */
  changes?: (k: number, x: Float64Array) => Changes | undefined;
}

/** A simulated run, ready for `plotTrajectory`. */
export interface ClosedLoopResult {
  /** The states, one more than the inputs. */
  x: Float64Array[];
  /** The inputs applied. */
  u: Float64Array[];
  /** The controller's status at each step. A function counts as "solved". */
  status: Status[];
  /** The time that the controller took at each step. */
  seconds: number[];
  /** The controller's iterations at each step. */
  iterations: number[];
  /** Why the run ended. */
  message: string;
}

const check = new Check("simulate the closed loop");
/** These leave no plan to apply. A limit or a stop leaves an unfinished one, which real-time schemes use. */
const FAILURES: readonly Status[] = ["infeasible", "unbounded", "breakdown"];

/** Told by its fields, so that linear control does not load the formula parser. */
function isModel(plant: object): plant is Dynamics {
  return "algebraic" in plant && !("A" in plant);
}

function toPlant<Changes>(
  { plant, controller }: ClosedLoopProblem<Changes>,
  n: number,
): (x: Float64Array, u: Float64Array, k: number) => unknown {
  if (typeof plant === "function") return plant;
  const fields = check.fields("plant", plant), square = { rows: n, cols: n };
  if (isModel(fields)) {
    if (typeof controller === "object" && controller?.plantFrom) return controller.plantFrom(fields);
    throw check.typeError(
      "a model as the plant needs a controller from nonlinearMpc: call simulate in a function instead",
    );
  }
  const A = toMatrix(check, "plant.A", fields.A, square), B = toMatrix(check, "plant.B", fields.B, { rows: n });
  const b = asColumn(fields.b === undefined ? new Float64Array(n) : check.vector("plant.b", fields.b, n));
  const E = fields.E === undefined ? undefined : toMatrix(check, "plant.E", fields.E, square);
  const [F, G, h] = [A, B, b].map((M) => E ? solve(E, M) : M);
  return (x, u) => F.times(asColumn(x)).plus(G.times(asColumn(check.vector("the input", u, G.cols)))).plus(h).data;
}

/** A vector that may have overflowed, which ends the run and is no error of the caller's. */
function toFinite(name: string, value: unknown, length?: number): Float64Array | undefined {
  const entries = typeof value === "number" ? [value] : value;
  const overflowed = (Array.isArray(entries) || entries instanceof Float64Array) &&
    Array.prototype.some.call(entries, (entry) => typeof entry === "number" && !Number.isFinite(entry));
  return overflowed ? undefined : check.vector(name, value, length);
}

function display(this: ClosedLoopResult): unknown {
  const solved = this.status.filter((status) => status === "solved").length;
  return tableBundle([
    ["message", this.message],
    ["solved", `${solved} of ${count(this.status.length, "step")}`],
    ["longest step (s)", formatNumber(this.seconds.reduce((a, b) => Math.max(a, b), 0), 3)],
  ]);
}

/**
 * Runs a controller against a plant. After a step that is infeasible, unbounded or broke down, the next input of the
 * last good plan is applied, then its last one, or zero if there has been none. The run ends early if the state or the
 * input stops being finite.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { closedLoop, linearMpc } from "@costate/costate/mpc";
 * const plant = { A: [[1, 0.1], [0, 1]], B: [0, 0.1] };
 * const controller = linearMpc({ ...plant, horizon: 20, Q: [[1, 0], [0, 1]], R: 0.1, uLower: -1, uUpper: 1 });
 * const { x } = closedLoop({ plant, controller, x0: [1, 0], steps: 100 });
 * assertAlmostEquals(x[100][0], 0, 1e-2);
 * ```
 * @param problem The plant, the controller, the start and the number of samples.
 */
export function closedLoop<Changes = never>(problem: ClosedLoopProblem<Changes>): ClosedLoopResult {
  const known = ["plant", "controller", "x0", "steps", "disturbance", "changes"];
  const { controller, disturbance, changes } = check.fields("problem", problem, known);
  const x0 = check.vector("x0", problem.x0), n = x0.length, steps = check.integer("steps", problem.steps, { min: 0 });
  const plant = toPlant(problem, n);
  if (typeof controller !== "function" && typeof controller?.step !== "function") {
    throw check.typeError(`controller must be a function or have a step method: it is ${describe(controller)}`);
  }
  if (changes !== undefined) check.function("changes", changes);
  if (changes && typeof controller === "function") {
    throw check.typeError("changes need a controller with a step method");
  }
  const listed = disturbance === undefined || typeof disturbance === "function"
    ? undefined
    : Array.from(check.array("disturbance", disturbance), (w, k) => check.vector(`disturbance[${k}]`, w, n));
  if (listed && listed.length < steps) {
    throw check.typeError(
      `disturbance must have a vector for each of ${count(steps, "step")}: it has ${listed.length}`,
    );
  }

  const run: ClosedLoopResult = { x: [x0], u: [], status: [], seconds: [], iterations: [], message: "" };
  let plan: readonly unknown[] = [], age = 0;
  for (let k = 0; k < steps && !run.message; k++) {
    const x = run.x[k], change = changes?.(k, x.slice()), started = performance.now();
    const answer: { status: Status; u: readonly unknown[]; iterations?: number } = typeof controller === "function"
      ? { status: "solved", u: [controller(x.slice(), k)] }
      : check.fields("the controller's result", controller.step(x.slice(), change));
    run.seconds.push((performance.now() - started) / 1000);
    run.status.push(answer.status);
    run.iterations.push(answer.iterations ?? 0);
    const inputs = check.array("the controller's u", answer.u);
    if (FAILURES.includes(answer.status)) age++;
    else plan = inputs, age = 0;
    const u = plan.length
      ? toFinite(`the input at step ${k}`, plan[Math.min(age, plan.length - 1)])
      : new Float64Array((inputs[0] as ArrayLike<number>).length);
    const next = u && toFinite(`the plant's state at step ${k}`, plant(x.slice(), u.slice(), k), n);
    if (!next) {
      run.message = `Ended at step ${k}, as the ${u ? "next state" : "input"} is not finite`;
      continue;
    }
    if (listed) axpy(1, listed[k], next);
    if (typeof disturbance === "function") {
      axpy(1, check.vector(`disturbance(${k})`, disturbance(k, x.slice()), n), next);
    }
    run.u.push(u);
    run.x.push(next);
  }
  run.message ||= `Ran ${count(steps, "step")}`;
  return Object.defineProperty(run, DISPLAY, { value: display });
}
