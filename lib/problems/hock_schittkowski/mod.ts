import { Check } from "../../core/check.ts";
import type { FormulaNlp } from "../../nlp/problem.ts";
import { LARGER } from "./larger.ts";
import { SMALL } from "./small.ts";

/** A nonlinear program with the best objective that is known for it. */
export interface NlpTestProblem {
  /** Such as "hs71". */
  name: string;
  /** For `solveNlp`, with its standard start. */
  problem: FormulaNlp;
  /** The best known objective. A local method may rightly end at a worse one. */
  best: number;
}

/**
 * 65 problems of Hock and Schittkowski (1981), with 2 to 10 variables, in the order of their numbers.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { hockSchittkowski } from "@costate/costate/problems";
 * const { problem, best } = hockSchittkowski().find(({ name }) => name === "hs37")!;
 * assertEquals([problem.minimize, best], ["-x1 x2 x3", -3456]);
 * ```
 */
export function hockSchittkowski(): NlpTestProblem[] {
  const check = new Check("state the test problem");
  return [...SMALL, ...LARGER].map(([number, best, start, minimize, subjectTo = [], low, high]) => {
    const { lower, upper } = check.bounds(["lower", "upper"], low, high, start.length);
    const variables = Object.fromEntries(
      start.map((value, j) => [`x${j + 1}`, { start: value, lower: lower[j], upper: upper[j] }]),
    );
    return { name: `hs${number}`, best, problem: { variables, minimize, subjectTo: [...subjectTo] } };
  });
}
