// The part of `@std/assert` that we use, over `node:assert`, with the same signatures and meaning.
import { AssertionError, deepStrictEqual } from "node:assert";

export { AssertionError };

// deno-lint-ignore no-explicit-any -- the signature of @std/assert, which admits every constructor
type ErrorClass<E extends Error> = abstract new (...args: any[]) => E;

export function fail(message = "Failed assertion"): never {
  throw new AssertionError({ message });
}

function expect(holds: boolean, problem: () => string, message?: string): void {
  if (!holds) fail(message ? `${problem()}: ${message}` : problem());
}

export function assert(value: unknown, message = ""): asserts value {
  if (!value) fail(message || "Expected a truthy value");
}

export function assertFalse(value: unknown, message = ""): void {
  if (value) fail(message || "Expected a falsy value");
}

/** `@std/assert` counts 0 and −0 as equal, and `node:assert` does not. */
function withoutNegativeZero(value: unknown): unknown {
  if (value === 0) return 0;
  if (Array.isArray(value)) return value.map(withoutNegativeZero);
  if (value instanceof Float64Array) return value.map((entry) => entry + 0);
  if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, withoutNegativeZero(entry)]));
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  try {
    deepStrictEqual(withoutNegativeZero(actual), withoutNegativeZero(expected));
  } catch (error) {
    expect(false, () => (error as Error).message, message);
  }
}

export function assertStrictEquals<T>(actual: unknown, expected: T, message?: string): asserts actual is T {
  expect(Object.is(actual, expected), () => `Expected ${actual} to be ${expected}`, message);
}

/** The tolerance is absolute; left out, it is 1e-7 times the expected value. */
export function assertAlmostEquals(actual: number, expected: number, tolerance?: number, message?: string): void {
  const allowed = tolerance ?? Math.abs(expected * 1e-7);
  const close = Object.is(actual, expected) || Math.abs(actual - expected) <= allowed;
  expect(close, () => `Expected ${actual} to be within ${allowed} of ${expected}`, message);
}

export function assertLess<T>(actual: T, limit: T, message?: string): void {
  expect(actual < limit, () => `Expected ${actual} < ${limit}`, message);
}

export function assertLessOrEqual<T>(actual: T, limit: T, message?: string): void {
  expect(actual <= limit, () => `Expected ${actual} <= ${limit}`, message);
}

export function assertGreater<T>(actual: T, limit: T, message?: string): void {
  expect(actual > limit, () => `Expected ${actual} > ${limit}`, message);
}

export function assertGreaterOrEqual<T>(actual: T, limit: T, message?: string): void {
  expect(actual >= limit, () => `Expected ${actual} >= ${limit}`, message);
}

export function assertExists<T>(actual: T, message?: string): asserts actual is NonNullable<T> {
  expect(actual !== undefined && actual !== null, () => `Expected a value, not ${actual}`, message);
}

export function assertInstanceOf<T>(
  actual: unknown,
  type: abstract new (...args: never[]) => T,
  message?: string,
): asserts actual is T {
  expect(actual instanceof type, () => `Expected an instance of ${type.name}`, message);
}

export function assertStringIncludes(actual: string, expected: string, message?: string): void {
  expect(actual.includes(expected), () => `Expected "${actual}" to contain "${expected}"`, message);
}

export function assertMatch(actual: string, expected: RegExp, message?: string): void {
  expect(expected.test(actual), () => `Expected "${actual}" to match ${expected}`, message);
}

function checkError<E extends Error>(error: unknown, type?: ErrorClass<E>, includes?: string, message?: string): E {
  if (type) expect(error instanceof type, () => `Expected ${type.name}, but got ${error}`, message);
  if (includes !== undefined) assertStringIncludes((error as Error).message, includes, message);
  return error as E;
}

export function assertThrows<E extends Error = Error>(
  action: () => unknown,
  type?: ErrorClass<E>,
  includes?: string,
  message?: string,
): E {
  try {
    action();
  } catch (error) {
    return checkError(error, type, includes, message);
  }
  fail(message ?? "Expected the function to throw");
}

export async function assertRejects<E extends Error = Error>(
  action: () => PromiseLike<unknown>,
  type?: ErrorClass<E>,
  includes?: string,
  message?: string,
): Promise<E> {
  const promise = action();
  try {
    await promise;
  } catch (error) {
    return checkError(error, type, includes, message);
  }
  fail(message ?? "Expected the promise to reject");
}
