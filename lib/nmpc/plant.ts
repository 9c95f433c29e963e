import { type Dynamics, insideOf } from "../model/dynamics/model.ts";
import { simulate } from "../model/simulate.ts";
import type { OcpForm } from "./shared/form.ts";

/** One sample of a model that has the form's sizes and sampling time. Its parameters count stages from the first sample. */
export function modelPlant(
  { check, nx, nu, dt }: OcpForm,
  model: Dynamics,
): (x: Float64Array, u: Float64Array, k: number) => Float64Array {
  const { equations } = insideOf(check, model, "plant");
  if (equations.nx !== nx || equations.nu !== nu) {
    throw check.typeError(`plant must have ${nx} states and ${nu} inputs: it has ${equations.nx} and ${equations.nu}`);
  }
  if (Number.isNaN(dt)) throw check.typeError("dt must give the sampling time to simulate the plant: it is missing");
  if (model.dt !== undefined && model.dt !== dt) {
    throw check.rangeError(`plant must have the controller's sampling time, ${dt}: it has ${model.dt}`);
  }
  return (x0, u, k) => {
    const parameters = Object.fromEntries(
      Object.entries(model.parameters).map(([name, value]) => [name, typeof value === "number" ? value : value(k)]),
    );
    return simulate(model, { x0, u, dt, steps: 1, parameters }).x[1] ?? x0.map(() => NaN);
  };
}
