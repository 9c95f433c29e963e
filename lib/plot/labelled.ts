import { type Check, isArrayLike } from "../core/check.ts";
import { count, describe } from "../core/format.ts";

/** One data set, or several by the labels that they get in the figure. */
export type Labelled<T> = T | { readonly [label: string]: T };

/** A data set with its label, which is empty for a lone one, and its name for error messages. */
export interface Named<T> {
  label: string;
  name: string;
  value: T;
}

/** Only a plain object can be a set of labels, and `isSingle` tells those that are one data set. */
export function labelled<T>(
  check: Check,
  name: string,
  data: Labelled<T>,
  isSingle: (fields: Record<string, unknown>) => boolean = () => false,
): Named<T>[] {
  const plain = typeof data === "object" && data !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(data));
  if (!plain || isSingle(data as Record<string, unknown>)) return [{ label: "", name, value: data as T }];
  const entries = Object.entries(data as Record<string, T>).filter(([, value]) => value !== undefined);
  if (entries.length === 0) throw check.typeError(`${name} must have at least one label: it has none`);
  return entries.map(([label, value]) => ({ label, name: `${name}[${describe(label)}]`, value }));
}

/** A number to draw. NaN and infinities pass, since the runs that went wrong are those that need a look. */
export function anyNumber(check: Check, name: string, value: unknown): number {
  return typeof value === "number" ? value : check.number(name, value);
}

/** A copy of a vector of such numbers. */
export function anyNumbers(check: Check, name: string, values: unknown, length?: number): Float64Array {
  const flat = isArrayLike(values) && !isArrayLike(values[0]) && values.length === (length ?? values.length);
  if (!flat) return check.vector(name, values, length, { infinite: true });
  return Float64Array.from(
    values,
    (value, k) => typeof value === "number" ? value : check.number(`${name}[${k}]`, value),
  );
}

/** `Spectrum of A, B`, or `Spectrum, 3 points` for a lone data set. */
export function summary(kind: string, sets: readonly { label: string }[], amount: number, unit: string): string {
  return sets[0].label ? `${kind} of ${sets.map(({ label }) => label).join(", ")}` : `${kind}, ${count(amount, unit)}`;
}
