import type { Check } from "../../core/check.ts";

/** A field at one stage, with the name by which an error calls it. */
export interface Datum {
  name: string;
  value: unknown;
}

/** A field at stage k. */
export function at(name: string, field: unknown, k: number): Datum {
  return typeof field === "function" ? { name: `${name}(${k})`, value: field(k) } : { name, value: field };
}

/** A group of fields, such as `rows`, at stage k. */
export function groupAt(
  check: Check,
  name: string,
  field: unknown,
  k: number,
  known: readonly string[],
): { name: string; fields: Record<string, unknown> } | undefined {
  const group = at(name, field, k);
  if (group.value === undefined) return undefined;
  return { name: group.name, fields: check.fields(group.name, group.value as Record<string, unknown>, known) };
}

/** Whether a field, or a field of a group, depends on the stage. */
export function varies(field: unknown): boolean {
  if (typeof field === "function") return true;
  return isGroup(field) && Object.values(field).some((value) => typeof value === "function");
}

export function isGroup(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/**
 * The values of `read` at stages 0, …, count − 1. Unless one of `fields` varies, a stage takes the value of the one
 * before where `sameSize` allows it, so time-invariant data are checked and stored once.
 */
export function readStages<T>(
  count: number,
  fields: readonly unknown[],
  sameSize: (k: number) => boolean,
  read: (k: number) => T,
): T[] {
  const constant = !fields.some(varies), values: T[] = [];
  for (let k = 0; k < count; k++) values.push(constant && k > 0 && sameSize(k) ? values[k - 1] : read(k));
  return values;
}

/** A copy that later changes to the caller's arrays cannot reach. A function is asked once for each stage. */
export function snapshot<T>(value: T): T {
  if (typeof value === "function") {
    const known = new Map<number, unknown>();
    return ((k: number): unknown => {
      if (!known.has(k)) known.set(k, snapshot(value(k)));
      return known.get(k);
    }) as T;
  }
  if (Array.isArray(value)) return value.map(snapshot) as T;
  if (isGroup(value)) return Object.fromEntries(Object.entries(value).map(([key, v]) => [key, snapshot(v)])) as T;
  const copyable = value as { clone?(): T; slice?(): T } | null | undefined;
  return (ArrayBuffer.isView(value) ? copyable?.slice?.() : copyable?.clone?.()) ?? value;
}
