// Arguments that simulate, linearize and checkDerivatives share.
import type { Check, VectorLike } from "../../core/check.ts";
import type { ModelParameters } from "./definition.ts";
import type { Dynamics } from "./model.ts";
import { changeParameters, parameterValues } from "./parameters.ts";

/** A state and an input of a model. */
export interface OperatingPoint {
  /** The state. */
  x: VectorLike | number;
  /** The input. It may be left out only if the model has none. */
  u?: VectorLike | number;
  /** Changes to the model's parameters. */
  parameters?: ModelParameters;
}

/** The vectors w = (x, u) and p of a point. */
export function readPoint(check: Check, model: Dynamics, point: OperatingPoint): { w: Float64Array; p: Float64Array } {
  const nx = model.states.length, w = new Float64Array(nx + model.inputs.length);
  w.set(check.vector("x", point.x, nx));
  w.set(check.vector("u", point.u ?? [], model.inputs.length), nx);
  return { w, p: parameterValues(check, changeParameters(check, model.parameters, point.parameters)) };
}

/** The sampling time: the given one, which a continuous model needs, or a discrete model's own. */
export function samplingTime(check: Check, model: Dynamics, dt: number | undefined): number {
  return check.number("dt", dt ?? model.dt, { above: 0 });
}
