// The problem's free parameters, modes and grid, checked.
import type { OcpForm } from "../shared/form.ts";

export interface Choices {
  /** The names of all parameters, in the order of `form.p`. */
  readonly names: readonly string[];
  /** The places in `form.p` of the free parameters. The final time comes first. */
  readonly free: readonly number[];
  readonly hasFinalTime: boolean;
  /** The places of the parameters that the modes set, and each mode's values. There is at least one mode. */
  readonly switched: readonly number[];
  readonly modes: readonly (readonly number[])[];
  /** The length of each interval, or its share of the final time. */
  readonly intervals: Float64Array;
}

export function readChoices({ check, problem, model, equations, horizon, dt }: OcpForm): Choices {
  const given = Object.entries(problem.parameters ?? {}).filter(([, value]) => value !== undefined);
  const parameters = { ...model.parameters, ...Object.fromEntries(given) }, names = Object.keys(parameters);
  const { finalTime, free = [], modes = [{}], grid } = problem, taken = new Set<string>();
  const place = (where: string, name: unknown): number => {
    const text = check.string(where, name);
    if (!names.includes(text)) throw check.rangeError(`${where} must name a parameter: "${text}" is not one`);
    if (taken.has(text)) throw check.rangeError(`${where} must name a parameter that is not yet chosen: "${text}" is`);
    if (typeof parameters[text] !== "number") {
      throw check.typeError(`${where} must name a parameter that is a number: "${text}" is a function`);
    }
    taken.add(text);
    return names.indexOf(text);
  };
  for (const field of ["finalTime", "grid"] as const) {
    if (problem[field] === undefined || equations.form !== "next") continue;
    throw check.typeError(`${field} needs a model in continuous time: this one is discrete`);
  }
  const hasFinalTime = finalTime !== undefined, places = hasFinalTime ? [place("finalTime", finalTime)] : [];
  if (hasFinalTime) check.number(`parameters.${finalTime}`, parameters[finalTime], { above: 0 });
  places.push(...Array.from(check.array("free", free), (name, i) => place(`free[${i}]`, name)));

  if (check.array("modes", modes).length === 0) throw check.rangeError("modes must have an entry: it is empty");
  const keys = Object.keys(check.fields("modes[0]", modes[0])), switched = keys.map((key) => place("modes[0]", key));
  const values = Array.from(modes, (mode: Readonly<Record<string, number>>, q) => {
    check.fields(`modes[${q}]`, mode, keys);
    return keys.map((key) => check.number(`modes[${q}].${key}`, mode[key]));
  });

  const lengths = grid === undefined ? new Float64Array(horizon).fill(1) : check.vector("grid", grid, horizon);
  const total = lengths.reduce((sum, length, k) => sum + check.number(`grid[${k}]`, length, { above: 0 }), 0);
  const intervals = lengths.map((length) => hasFinalTime ? length / total : dt * (length * horizon / total));
  return { names, free: places, hasFinalTime, switched, modes: values, intervals };
}
