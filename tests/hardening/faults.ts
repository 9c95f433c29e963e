// Spoils a good call in one place at a time, in the ways that a notebook cell does, and judges what comes back.

/** A call that works. */
export interface Call {
  args: unknown[];
  /** Stands in for the export: for a method of what it returns, a constructor, or a fixed first argument. */
  through?: (...args: never[]) => unknown;
  /** Faults that are rightly accepted. Each is named by its argument, its path and its kind, as in `1.title text`. */
  free?: RegExp;
}

interface Fault {
  place: string;
  label: string;
  /** No reading of the call makes sense, so it has to throw. */
  fatal: boolean;
  args: unknown[];
}

type Fields = Record<string, unknown>;

function isPlain(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function* replacements(value: unknown): Generator<[label: string, replacement: unknown, fatal: boolean]> {
  yield ["missing", undefined, false];
  yield ["null", null, false];
  yield ["NaN", NaN, true];
  yield ["[]", [], false];
  yield ["{}", {}, typeof value !== "object" || Array.isArray(value)];
  yield ["text", "1 2 (", true];
  if (typeof value === "number") {
    for (const number of [0, -1, 0.5, Infinity]) yield [String(number), number, false];
  } else if (Array.isArray(value) && value.length > 0) {
    yield ["longer", [...value, value.at(-1)], false];
    yield ["shorter", value.slice(0, -1), false];
    yield ["[[]]", [[]], false];
    yield ["1 × 1", 1, false];
  } else if (isPlain(value)) yield ["misspelt", { ...value, tolerence: 1 }, true];
  else if (typeof value === "function") {
    for (const given of [undefined, NaN, [], [[1, 2, 3], [4]]]) {
      yield [`gives ${Deno.inspect(given)}`, () => given, false];
    }
  }
}

function* faultsIn(value: unknown, place: string, put: (replacement: unknown) => unknown[]): Generator<Fault> {
  for (const [label, replacement, fatal] of replacements(value)) yield { place, label, fatal, args: put(replacement) };
  if (Array.isArray(value) && value.length > 0) {
    const alike = value.every((entry) => !isPlain(entry));
    for (let k = alike ? value.length - 1 : 0; k < value.length; k++) {
      yield* faultsIn(value[k], `${place}.${k}`, (entry) => put(value.with(k, entry)));
    }
  } else if (isPlain(value)) {
    for (const key in value) yield* faultsIn(value[key], `${place}.${key}`, (field) => put({ ...value, [key]: field }));
  }
}

export function* faults({ args }: Call): Generator<Fault> {
  for (let k = 0; k < args.length; k++) yield* faultsIn(args[k], String(k), (value) => args.with(k, value));
}

/** Freezes arrays and plain objects. Typed arrays cannot be frozen, so {@linkcode snapshot} watches those. */
export function deepFreeze<T>(value: T): T {
  if (Array.isArray(value) || isPlain(value)) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

export function snapshot(value: unknown): string {
  return Deno.inspect(value, { depth: 6, iterableLimit: Infinity });
}

/** The same arguments with each list of numbers as a typed array, and each list of rows as `convert` makes it. */
export function converted(value: unknown, convert: (rows: number[][]) => unknown): unknown {
  const numbers = (list: unknown) => Array.isArray(list) && list.length > 0 && list.every(Number.isFinite);
  if (!isPlain(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => {
      if (/^[A-Z]$/.test(key) && Array.isArray(field) && field.every(numbers)) return [key, convert(field)];
      if (/^(x0|start|[bcqrx]|\w*(ower|pper|Reference))$/.test(key) && numbers(field)) {
        return [key, Float64Array.from(field as number[])];
      }
      return [key, converted(field, convert)];
    }),
  );
}

/** Our errors read "Cannot <action> as <cause>". The engine's own, such as "Cannot read properties of", name no cause. */
export function namesCause(error: unknown): boolean {
  if (!(error instanceof Error) || error instanceof WebAssembly.RuntimeError) return false;
  // A worker's check has no `Check` at hand, and the duplicate mark is Observable Plot's own finding.
  return /^(Cannot .+ as |setup must|duplicate mark)/s.test(error.message) &&
    !/is not (a function|iterable)|read properties/.test(error.message);
}

/** Whether an answer that claims to be one holds NaN. */
export function hidesNaN(value: unknown, depth = 4): boolean {
  if (typeof value !== "object" || value === null || depth === 0) return Number.isNaN(value);
  const { status, history: _, ...rest } = value as Fields;
  if (status !== undefined && [status].flat().some((word) => word !== "solved")) return false;
  if (typeof (value as Fields).toSvg === "function") {
    return /="[^"]*NaN/.test((value as { toSvg(): string }).toSvg().replace(/aria-label="[^"]*"/g, ""));
  }
  return Object.values(rest).some((entry) => hidesNaN(entry, depth - 1));
}
