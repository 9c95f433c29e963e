import { type Complex, isComplex } from "./complex.ts";

/** A number for people: whole numbers in full, the others to a few significant digits. */
export function formatNumber(value: number, digits = 4): string {
  if (!Number.isFinite(value) || (Number.isInteger(value) && Math.abs(value) < 1e9)) return String(value);
  const size = Math.abs(value);
  if (size >= 1e-3 && size < 10 ** Math.max(digits, 6)) return String(Number(value.toPrecision(digits)));
  return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
}

/** A complex number as `1 - 2i`, without a part that is zero. */
export function formatComplex(z: Complex, digits = 4): string {
  if (z.im === 0) return formatNumber(z.re, digits);
  if (z.re === 0) return `${formatNumber(z.im, digits)}i`;
  return `${formatNumber(z.re, digits)} ${z.im < 0 ? "-" : "+"} ${formatNumber(Math.abs(z.im), digits)}i`;
}

/** A few words on any value, for error messages and summaries. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `the BigInt ${value}`;
  if (typeof value !== "object" || value === null) return String(value);
  if (isComplex(value)) return formatComplex(value);
  if (value instanceof Promise) return "a promise (is an await missing?)";
  const { rows, cols, length } = value as Record<string, unknown>;
  if (typeof rows === "number" && typeof cols === "number") return `a ${rows} × ${cols} matrix`;
  return typeof length === "number" ? `an array of length ${length}` : "an object";
}

/** `1 row`, `2 rows`. */
export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}
