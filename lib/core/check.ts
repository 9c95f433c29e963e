import { count, describe } from "./format.ts";
import { nearestName } from "./nearest.ts";

/** A vector argument: any array of numbers, or a matrix with one row or one column. */
export type VectorLike = ArrayLike<number> | { toArray(): unknown };

/** A bound on a vector: one number for all entries, or one for each. */
export type BoundLike = number | VectorLike;

/** What a number must satisfy. It must be finite unless `infinite` is set, and is never NaN. */
export interface NumberRule {
  min?: number;
  max?: number;
  above?: number;
  below?: number;
  infinite?: boolean;
}

export function isArrayLike(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

/** The entries of an array, or of a matrix with one row or one column. */
function entriesOf(value: unknown): ArrayLike<unknown> | undefined {
  if (typeof value === "number") return [value];
  const convertible = value as { toArray?: () => unknown; rows?: number; cols?: number } | null | undefined;
  if (Math.min(convertible?.rows ?? 0, convertible?.cols ?? 0) > 1) return undefined;
  const list = typeof convertible?.toArray === "function" ? convertible.toArray() : value;
  if (!isArrayLike(list)) return undefined;
  if (!Array.isArray(list) || !isArrayLike(list[0])) return list;
  if (list.length === 1) return list[0];
  return list.every((row) => isArrayLike(row) && row.length === 1) ? list.map((row) => row[0]) : undefined;
}

/**
 * The argument checks of one public function. Notebook cells are not type-checked, so each check takes `unknown`.
 * Errors read "Cannot <action> as <requirement>: <what was seen>".
 */
export class Check {
  constructor(readonly action: string) {}

  /** For a wrong type or shape. */
  typeError(problem: string): TypeError {
    return new TypeError(`Cannot ${this.action} as ${problem}`);
  }

  /** For a bad value. */
  rangeError(problem: string): RangeError {
    return new RangeError(`Cannot ${this.action} as ${problem}`);
  }

  /** An object whose fields are all in `known`, when that is given. A field set to `undefined` counts as missing. */
  fields<T>(name: string, value: T, known?: readonly string[]): NonNullable<T> {
    if (typeof value !== "object" || value === null || isArrayLike(value) || value instanceof Promise) {
      throw this.typeError(`${name} must be an object: it is ${describe(value)}`);
    }
    for (const [key, field] of Object.entries(value)) {
      if (!known || field === undefined || known.includes(key)) continue;
      const hint = known.length ? `the nearest known name is "${nearestName(key, known)}"` : "it takes none";
      throw this.typeError(`${name} must not have the unknown field ${describe(key)}: ${hint}`);
    }
    return value;
  }

  number(name: string, value: unknown, rule: NumberRule = {}): number {
    if (typeof value !== "number") throw this.typeError(`${name} must be a number: it is ${describe(value)}`);
    const refuse = (requirement: string): RangeError =>
      this.rangeError(`${name} must be ${requirement}: it is ${value}`);
    if (rule.infinite ? Number.isNaN(value) : !Number.isFinite(value)) {
      throw refuse(rule.infinite ? "a number" : "finite");
    }
    if (rule.min !== undefined && value < rule.min) throw refuse(`at least ${rule.min}`);
    if (rule.max !== undefined && value > rule.max) throw refuse(`at most ${rule.max}`);
    if (rule.above !== undefined && value <= rule.above) throw refuse(`above ${rule.above}`);
    if (rule.below !== undefined && value >= rule.below) throw refuse(`below ${rule.below}`);
    return value;
  }

  integer(name: string, value: unknown, rule: NumberRule = {}): number {
    const number = this.number(name, value, rule);
    if (Math.floor(number) !== number) throw this.rangeError(`${name} must be a whole number: it is ${number}`);
    return number;
  }

  boolean(name: string, value: unknown): boolean {
    if (typeof value !== "boolean") throw this.typeError(`${name} must be true or false: it is ${describe(value)}`);
    return value;
  }

  string(name: string, value: unknown): string {
    if (typeof value !== "string") throw this.typeError(`${name} must be text: it is ${describe(value)}`);
    return value;
  }

  function<T>(name: string, value: T): NonNullable<T> {
    if (typeof value !== "function") throw this.typeError(`${name} must be a function: it is ${describe(value)}`);
    return value;
  }

  array<T>(name: string, value: readonly T[] | undefined): readonly T[] {
    if (!Array.isArray(value)) throw this.typeError(`${name} must be an array: it is ${describe(value)}`);
    return value;
  }

  choice<const T extends string>(name: string, value: unknown, choices: readonly T[]): T {
    if (choices.includes(value as T)) return value as T;
    const problem = `${name} must be one of ${choices.map(describe).join(", ")}: it is ${describe(value)}`;
    throw typeof value === "string" ? this.rangeError(problem) : this.typeError(problem);
  }

  /** A fresh copy of a vector of finite numbers. */
  vector(name: string, value: unknown, length?: number, { infinite = false } = {}): Float64Array {
    const entries = entriesOf(value);
    if (!entries) throw this.typeError(`${name} must be a flat array of numbers: it is ${describe(value)}`);
    if (length !== undefined && entries.length !== length) {
      throw this.typeError(`${name} must have ${count(length, "entry", "entries")}: it has ${entries.length}`);
    }
    const vector = new Float64Array(entries.length);
    for (let i = 0; i < vector.length; i++) {
      const entry = entries[i];
      vector[i] = Number.isFinite(entry) ? entry as number : this.number(`${name}[${i}]`, entry, { infinite });
    }
    return vector;
  }

  /** Lower and upper bounds that do not cross. A missing one is infinite, and one number stands for all entries. */
  bounds(
    [lowerName, upperName]: readonly [string, string],
    lowerValue: unknown,
    upperValue: unknown,
    length: number,
  ): { lower: Float64Array; upper: Float64Array } {
    const side = (name: string, value: unknown, missing: number): Float64Array => {
      if (value !== undefined && typeof value !== "number") return this.vector(name, value, length, { infinite: true });
      return new Float64Array(length).fill(this.number(name, value ?? missing, { infinite: true }));
    };
    const lower = side(lowerName, lowerValue, -Infinity), upper = side(upperName, upperValue, Infinity);
    for (let i = 0; i < length; i++) {
      if (lower[i] === Infinity) throw this.rangeError(`${lowerName}[${i}] must be below Infinity: it is Infinity`);
      if (upper[i] === -Infinity) throw this.rangeError(`${upperName}[${i}] must be above -Infinity: it is -Infinity`);
      if (lower[i] > upper[i]) {
        throw this.rangeError(`${lowerName}[${i}] must not exceed ${upperName}[${i}]: ${lower[i]} > ${upper[i]}`);
      }
    }
    return { lower, upper };
  }
}
