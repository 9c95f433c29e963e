import { Check, isArrayLike, type VectorLike } from "../core/check.ts";
import { DISPLAY, type Displayable, type MimeBundle, tableBundle } from "../core/display.ts";
import { count, formatNumber } from "../core/format.ts";
import type { Outcome } from "../core/status.ts";
import type { ModelParameters } from "./dynamics/definition.ts";
import { type Dynamics, insideOf } from "./dynamics/model.ts";
import { changeParameters, parameterValues } from "./dynamics/parameters.ts";
import { samplingTime } from "./dynamics/point.ts";
import { type Integrator, resolveIntegrator, transition } from "./integrators/integrator.ts";
import { allFinite } from "./integrators/scheme.ts";
import { consistencyEquations } from "./integrators/stage_equations.ts";

/** What `simulate` is to run. */
export interface Scenario {
  /** The first state. */
  x0: VectorLike | number;
  /**
   * The input, held over each step: one vector for all steps, one for each step, or a function of the step number and
   * the state. For a single input, a number will do for a vector. It may be left out only if the model has none.
   */
  u?: VectorLike | number | readonly VectorLike[] | ((step: number, x: Float64Array) => VectorLike | number);
  /** The length of a step. A continuous model needs it; for a discrete one it only sets the times. */
  dt?: number;
  /** How many steps to take. */
  steps: number;
  /** Changes to the model's parameters. */
  parameters?: ModelParameters;
}

/** Options for {@linkcode simulate}. */
export interface SimulateOptions {
  /** How to integrate a continuous model. @default {"adaptive"} */
  integrator?: Integrator;
}

/** A simulated trajectory. After a "breakdown" it ends at the last state that could be computed. */
export interface Simulation extends Outcome {
  /** The time of each state. */
  t: Float64Array;
  /** The states, from x0 on. */
  x: Float64Array[];
  /** The input of each step. */
  u: Float64Array[];
  /** The algebraic variables at the start of each step. Empty for a model that has none. */
  z: Float64Array[];
}

const check: Check = new Check("simulate");

function inputSource(u: Scenario["u"], nu: number, steps: number): (step: number, x: Float64Array) => Float64Array {
  if (typeof u === "function") return (step, x) => check.vector(`u(${step})`, u(step, x.slice()), nu);
  const list: ArrayLike<unknown> = isArrayLike(u) ? u : [];
  if (isArrayLike(list[0]) || (nu === 1 && list.length > 1)) {
    if (list.length !== steps) {
      throw check.typeError(
        `u must have ${count(steps, "entry", "entries")}, one for each step: it has ${list.length}`,
      );
    }
    const inputs = Array.from(list, (input, step) => check.vector(`u[${step}]`, input, nu));
    return (step) => inputs[step];
  }
  const constant = check.vector("u", u ?? [], nu);
  return () => constant.slice();
}

function withDisplay(model: Dynamics, result: Simulation): Simulation & Displayable {
  const show = (): MimeBundle =>
    tableBundle([
      ["status", result.status],
      ["message", result.message],
      ...model.states.slice(0, 20).map((name, i) => [`last ${name}`, formatNumber(result.x.at(-1)![i], 6)]),
    ]);
  return Object.defineProperty(result, DISPLAY, { value: show }) as Simulation & Displayable;
}

/**
 * Runs a model forward in time. A state that stops being finite ends the run with the status "breakdown".
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { dynamics, simulate } from "@costate/costate/model";
 *
 * const lag = dynamics({ inputs: ["u"], rates: { y: "u - y" } });
 * const { x } = simulate(lag, { x0: [0], u: [1], dt: 0.1, steps: 10 });
 * assertAlmostEquals(x[10][0], 1 - Math.exp(-1), 1e-8);
 * ```
 */
export function simulate(model: Dynamics, scenario: Scenario, options: SimulateOptions = {}): Simulation {
  const { equations } = insideOf(check, model), { nx, nu, nz } = equations;
  check.fields("the scenario", scenario, ["x0", "u", "dt", "steps", "parameters"]);
  const { integrator = equations.form === "next" ? undefined : "adaptive" } = check.fields("options", options, [
    "integrator",
  ]);
  const dt = samplingTime(check, model, scenario.dt), steps = check.integer("steps", scenario.steps, { min: 0 });
  const x = [check.vector("x0", scenario.x0, nx)], u: Float64Array[] = [], z: Float64Array[] = [];
  const inputAt = inputSource(scenario.u, nu, steps),
    parameters = changeParameters(check, model.parameters, scenario.parameters);
  const w = new Float64Array(nx + nu), guess = equations.algebraicGuess.slice();
  const flow = transition(equations, dt, resolveIntegrator(check, equations, integrator), guess);
  const consistency = nz > 0 ? consistencyEquations(equations) : undefined, record = consistency?.newRecord();

  const advance = (step: number): string | undefined => {
    const input = inputAt(step, x[step]), p = parameterValues(check, parameters, step), next = new Float64Array(nx);
    w.set(x[step]);
    w.set(input, nx);
    if (consistency) {
      if (!consistency.solve(record!, w, p)) return consistency.failure;
      guess.set(consistency.K.subarray(nx));
    }
    flow.evaluate(w, p, next);
    if (!allFinite(next)) {
      return flow.failure ??
        `the next ${model.states[next.findIndex((value) => !Number.isFinite(value))]} is not finite`;
    }
    x.push(next);
    u.push(input);
    if (consistency) z.push(guess.slice());
    return undefined;
  };

  let outcome: Outcome = { status: "solved", message: `Took ${count(steps, "step")}` };
  for (let step = 0; step < steps && outcome.status === "solved"; step++) {
    const cause = advance(step);
    if (cause) {
      outcome = { status: "breakdown", message: `In step ${step}, from t = ${formatNumber(step * dt, 6)}, ${cause}` };
    }
  }
  return withDisplay(model, { ...outcome, t: Float64Array.from(x, (_, step) => step * dt), x, u, z });
}
