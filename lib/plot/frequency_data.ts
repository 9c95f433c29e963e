// What the Bode and sigma plots share: their systems, sampled over one range of frequencies.
import type { Check, VectorLike } from "../core/check.ts";
import { frequencyRange, landmarks, type Sample, sweep } from "../systems/sweep.ts";
import { type SystemLike, toSystem } from "../systems/system.ts";
import { type Response, responseOf } from "../systems/transfer.ts";
import type { ChartOptions } from "./figure.ts";
import { type Labelled, labelled } from "./labelled.ts";
import { linePen, type Pen } from "./theme.ts";

/** The options of a figure over frequency. */
export interface FrequencyOptions extends ChartOptions {
  /** Positive and ascending, in rad/s. Left out, they cover the poles and are densest where the gain bends. */
  frequencies?: VectorLike;
  /** The lowest and the highest frequency, in place of `frequencies`. */
  range?: readonly [number, number];
}

export const FREQUENCY_LABEL = "frequency (rad/s)";

/** The pen of curve `index`, dashed for all systems but the first so that a close approximation does not hide it. */
export function systemPen(index: number, system: number): Pen {
  return system === 0 ? linePen(index) : { ...linePen(index), dash: "6 4" };
}

function ascending(check: Check, name: string, value: unknown, length?: number): Float64Array {
  const list = check.vector(name, value, length);
  if (list.length === 0) throw check.typeError(`${name} must not be empty`);
  return list.map((entry, k) => check.number(`${name}[${k}]`, entry, { above: list[k - 1] ?? 0 }));
}

/** Each system's samples, by default no further than its Nyquist frequency. `inspect` sees the shape of every system before any is sampled. */
export function sampleSystems(
  check: Check,
  systems: Labelled<SystemLike>,
  { frequencies, range }: FrequencyOptions,
  inspect?: (shape: { rows: number; cols: number }) => void,
): { label: string; response: (frequency: number) => Response; samples: Sample[] }[] {
  if (frequencies !== undefined && range !== undefined) {
    throw check.typeError("frequencies and range exclude each other");
  }
  const given = frequencies === undefined ? undefined : Array.from(ascending(check, "frequencies", frequencies));
  const ends = range === undefined ? undefined : ascending(check, "range", range, 2);
  // "A" may also be the label of a system.
  const isSystem = ({ A }: Record<string, unknown>): boolean => A !== undefined && !("A" in Object(A));
  const sets = labelled(check, "systems", systems, isSystem).map(({ label, name, value }) => {
    const system = toSystem(check, check.fields(name, value) as SystemLike);
    if (system.D.data.length === 0) throw check.typeError(`${name} must have an input and an output`);
    inspect?.(system.D);
    return { label, system };
  });
  const poles = sets.map(({ system }) => given ? [] : landmarks(system));
  const [low, high] = ends ?? frequencyRange(poles.flat());
  return sets.map(({ label, system }, k) => {
    const response = responseOf(system),
      sample = (frequency: number): Sample => ({ frequency, G: response(frequency) });
    const top = Math.min(high, system.dt ? Math.PI / system.dt : Infinity);
    return {
      label,
      response,
      samples: given?.map(sample) ?? sweep(sample, poles[k], low < top ? low : top / 100, top),
    };
  });
}
