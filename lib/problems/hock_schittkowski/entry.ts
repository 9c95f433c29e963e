import type { BoundLike } from "../../core/check.ts";

/** A problem in the variables x1, x2, …: its number, best known value, start, objective, constraints and bounds. */
export type Entry = readonly [
  number: number,
  best: number,
  start: readonly number[],
  minimize: string,
  subjectTo?: readonly string[],
  lower?: BoundLike,
  upper?: BoundLike,
];

/** Σ term(i) for i from 1 to n, as a formula. */
export function sumTo(n: number, term: (i: number) => string): string {
  return `(${Array.from({ length: n }, (_, i) => term(i + 1)).join(" + ")})`;
}
