// Results as JSON text. What JSON lacks is written as an object with the key "$".
import { Check } from "./check.ts";
import { describe } from "./format.ts";
import { displayable, type SolverResult } from "./result.ts";

const FORMAT = "costate warm start", VERSION = 1, MAX_DEPTH = 100;

const TYPED_ARRAYS = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
};
const SPECIAL_NUMBERS = new Map<unknown, number>([["Infinity", Infinity], ["-Infinity", -Infinity], ["NaN", NaN], [
  "-0",
  -0,
]]);

/** How the objects of one class are stored: as a list of parts, each of which can be stored itself. */
export interface StoredClass<T> {
  matches(value: object): boolean;
  parts(value: T): unknown[];
  /** Throws if the parts make no valid object. */
  build(parts: unknown[]): T;
}

/** The classes that can be stored. Folders below this one add theirs. */
export const STORED_CLASSES: Map<string, StoredClass<object>> = new Map();

function spell(value: number): number | string {
  return Object.is(value, -0) ? "-0" : Number.isFinite(value) ? value : String(value);
}

function encode(check: Check, path: string, value: unknown, depth: number): unknown {
  if (depth > MAX_DEPTH) {
    throw check.typeError(`the result must not contain itself: ${describe(path)} nests too deeply`);
  }
  if (typeof value === "number") return spell(value) === value ? value : { $: "number", value: spell(value) };
  if (value === undefined) return { $: "undefined" };
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  const each = (list: unknown[]): unknown[] =>
    Array.from(list, (entry, i) => encode(check, `${path}[${i}]`, entry, depth + 1));
  if (Array.isArray(value)) return each(value);
  if (typeof value === "object") {
    for (const [$, type] of Object.entries(TYPED_ARRAYS)) {
      if (value instanceof type) return { $, value: Array.from(value, spell) };
    }
    for (const [$, type] of STORED_CLASSES) if (type.matches(value)) return { $, value: each(type.parts(value)) };
    if ([Object.prototype, null].includes(Object.getPrototypeOf(value))) {
      const fields = Object.fromEntries(
        Object.entries(value).map(([key, entry]) => [key, encode(check, `${path}.${key}`, entry, depth + 1)]),
      );
      return Object.hasOwn(fields, "$") ? { $: "object", value: fields } : fields;
    }
  }
  throw check.typeError(`${path} must be plain data or a matrix: it is ${describe(value)}`);
}

function unspell(value: unknown): number {
  const number = typeof value === "number" ? value : SPECIAL_NUMBERS.get(value);
  if (number === undefined) throw new SyntaxError(`${describe(value)} stands where a number belongs`);
  return number;
}

function decode(stored: unknown, depth: number): unknown {
  if (depth > MAX_DEPTH + 1) throw new SyntaxError("it nests too deeply");
  if (typeof stored !== "object" || stored === null) return stored;
  const inner = (entry: unknown): unknown => decode(entry, depth + 1);
  const fields = (object: object): object =>
    Object.fromEntries(Object.entries(object).map(([key, entry]) => [key, inner(entry)]));
  if (Array.isArray(stored)) return stored.map(inner);
  if (!Object.hasOwn(stored, "$")) return fields(stored);
  const { $, value } = stored as { $: string; value: unknown };
  if ($ === "undefined") return undefined;
  if ($ === "number") return unspell(value);
  if ($ === "object" && typeof value === "object" && value !== null) return fields(value);
  if (Array.isArray(value) && Object.hasOwn(TYPED_ARRAYS, $)) {
    const numbers = value.map(unspell), array = new TYPED_ARRAYS[$ as keyof typeof TYPED_ARRAYS](numbers);
    if (numbers.every((number, i) => Object.is(number, array[i]))) return array;
    throw new SyntaxError(`an entry does not fit its ${$}`);
  }
  if (Array.isArray(value) && STORED_CLASSES.has($)) return STORED_CLASSES.get($)!.build(value.map(inner));
  throw new SyntaxError(`a value of the type ${describe($)} cannot be read`);
}

/**
 * Any solver's result as JSON text, for `loadWarmStart`. Infinities, NaN, typed arrays and matrices are kept exactly.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { solveQp } from "@costate/costate/convex";
 * import { loadWarmStart, saveWarmStart } from "@costate/costate/core";
 *
 * const problem = { H: [[2, 0], [0, 2]], c: [-4, 1], lower: 0, upper: 1 };
 * const text = saveWarmStart(solveQp(problem));
 * assertEquals(solveQp(problem, { warmStart: loadWarmStart(text) }).iterations, 0);
 * ```
 * @throws {TypeError} If the result holds a function or an object of another class.
 */
export function saveWarmStart(result: object): string {
  const check = new Check("save the warm start");
  return JSON.stringify({
    format: FORMAT,
    version: VERSION,
    result: encode(check, "result", check.fields("result", result), 0),
  });
}

/**
 * The result that {@linkcode saveWarmStart} stored. The solver that is given it checks that it fits the problem.
 *
 * @typeParam Result The type of the result, which the caller vouches for.
 * @throws {SyntaxError} If the text is not a saved result, or is from another version of the format.
 */
export function loadWarmStart<Result = SolverResult>(text: string): Result {
  new Check("load the warm start").string("text", text);
  try {
    const { format, version, result } = JSON.parse(text) ?? {};
    if (format !== FORMAT) throw new SyntaxError("it did not come from saveWarmStart");
    if (version !== VERSION) throw new SyntaxError(`its version is ${describe(version)}, and only ${VERSION} is known`);
    const loaded = new Check("read it").fields("the result", decode(result, 0)) as SolverResult;
    return (typeof loaded.status === "string" && loaded.residuals ? displayable(loaded) : loaded) as Result;
  } catch (error) {
    throw new SyntaxError(`Cannot load the warm start as the text is unreadable: ${(error as Error).message}`, {
      cause: error,
    });
  }
}
