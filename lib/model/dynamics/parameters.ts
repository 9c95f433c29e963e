import type { Check } from "../../core/check.ts";
import type { ModelParameters } from "./definition.ts";

/** A checked copy of the argument `parameters`. With `known`, it may hold no other names. */
export function checkParameters(check: Check, given: ModelParameters = {}, known?: readonly string[]): ModelParameters {
  const entries = Object.entries(check.fields("parameters", given, known)).filter(([, value]) => value !== undefined);
  for (const [name, value] of entries) if (typeof value !== "function") check.number(`parameters.${name}`, value);
  return Object.fromEntries(entries);
}

/** A model's parameters with some of them changed. The order stays. */
export function changeParameters(check: Check, current: ModelParameters, changes?: ModelParameters): ModelParameters {
  return { ...current, ...checkParameters(check, changes, Object.keys(current)) };
}

/** The values of the parameters at a stage, in order: the `p` of a compiled model. */
export function parameterValues(check: Check, parameters: ModelParameters, stage = 0): Float64Array {
  return Float64Array.from(
    Object.entries(parameters),
    ([name, value]) => typeof value === "number" ? value : check.number(`parameters.${name}(${stage})`, value(stage)),
  );
}
