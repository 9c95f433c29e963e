import { Check, type VectorLike } from "../core/check.ts";
import type { Status } from "../core/status.ts";
import { allFinite } from "../model/integrators/scheme.ts";
import { copyPoint, shiftPoint } from "../mpc/stage/qp.ts";
import { type Dynamics, insideOf } from "../model/dynamics/model.ts";
import { BoundMethod } from "./bound_method.ts";
import type { NonlinearMpcOptions } from "./methods.ts";
import type { NonlinearMpcChanges, OcpProblem } from "./problem.ts";
import type { OcpResult } from "./result.ts";
import { modelPlant } from "./plant.ts";
import { placeStart } from "./shared/start.ts";

/** A controller that keeps its plan, and what its method has learnt, from one sample to the next. */
export interface NonlinearMpc extends Disposable {
  /** `prepare(changes)`, then `feedback(x)`. Apply the result's `u[0]`. */
  step(x: VectorLike | number, changes?: NonlinearMpcChanges): OcpResult;
  /** Does the work of the next step that does not need the state. Calling it twice does not shift twice. */
  prepare(changes?: NonlinearMpcChanges): void;
  /** Plans from the measured state. It prepares first if that has not been done. */
  feedback(x: VectorLike | number): OcpResult;
  /** The state one sample later by an accurate simulation of `model`, or NaN if that fails. `closedLoop` calls this. */
  plantFrom(model: Dynamics): (x: Float64Array, u: Float64Array, k: number) => Float64Array;
}

const FAILURES: readonly Status[] = ["infeasible", "unbounded", "breakdown"];

/**
 * A nonlinear model predictive controller. Each step starts from the last plan. After a step that fails, the next starts
 * from the last good plan, and after two in a row from the problem's guess.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { dynamics } from "@costate/costate/model";
 * import { closedLoop } from "@costate/costate/mpc";
 * import { nonlinearMpc } from "@costate/costate/nmpc";
 *
 * const model = dynamics({ inputs: ["u"], next: { x: "x + 0.1 (x^2 + u)" } });
 * const stage = { residuals: ["x", "0.1 u"], subjectTo: ["-2 <= u <= 2"] };
 * const controller = nonlinearMpc({ model, horizon: 10, stage }, { realTime: true });
 * const { x } = closedLoop({ plant: ([x], [u]) => x + 0.1 * (x * x + u), controller, x0: 1, steps: 30 });
 * assertAlmostEquals(x[30][0], 0, 1e-4);
 * ```
 * @param problem As for {@linkcode solveOcp}. `x0` may be left out, as each step is given its state.
 * @param options The method and its settings.
 */
export function nonlinearMpc(
  problem: Omit<OcpProblem, "x0"> & Partial<Pick<OcpProblem, "x0">>,
  options: NonlinearMpcOptions = {},
): NonlinearMpc {
  const check = new Check("control the model"), { model, x0, guess } = check.fields("problem", problem);
  const zero = new Float64Array(insideOf(check, model).equations.nx);
  const bound = new BoundMethod(check, { ...problem, x0: x0 ?? zero }, options, ["shift"]);
  const { form, solver } = bound, { point } = solver, good = form.createPoint();
  try {
    placeStart(form, point, options.warmStart);
  } catch (error) {
    solver.dispose?.();
    throw error;
  }
  // Without a guess for the states, a start has to wait for the measurement.
  let start: "given" | "guess" | "good" | undefined = options.warmStart || guess?.x !== undefined ? "given" : "guess";
  let hasPlan = false, prepared = false;

  function prepare(changes: NonlinearMpcChanges = {}): void {
    const { parameters } = check.fields("changes", changes, ["parameters"]);
    if (parameters !== undefined || form.varies) form.setParameters(parameters);
    if (start === "guess") return void (prepared = true);
    if (start === "good") copyPoint(good, point);
    if (start !== "given" && !prepared && bound.shifts) {
      if (solver.shift && !start) solver.shift();
      else shiftPoint(form.layout, point);
    }
    if (start) solver.start();
    start = undefined;
    solver.prepare?.();
    prepared = true;
  }

  function feedback(x: VectorLike | number): OcpResult {
    const state = check.vector("x", x, form.nx);
    if (!prepared) prepare();
    form.x0.set(state);
    if (start === "guess") {
      placeStart(form, point);
      solver.start();
      solver.prepare?.();
    }
    // Should the solve throw or be interrupted, the next step starts as after a failure.
    start = hasPlan ? "good" : "guess";
    hasPlan = prepared = false;
    const result = bound.solve();
    if (!FAILURES.includes(result.status) && allFinite(point.z) && allFinite(point.y)) {
      copyPoint(point, good);
      hasPlan = true;
      start = undefined;
    }
    return result;
  }

  return {
    prepare,
    feedback,
    step(x, changes) {
      check.vector("x", x, form.nx);
      if (!prepared || changes !== undefined) prepare(changes);
      return feedback(x);
    },
    plantFrom: (plant) => modelPlant(form, plant),
    [Symbol.dispose]: () => solver.dispose?.(),
  };
}
