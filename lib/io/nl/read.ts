// AMPL's .nl format, which Pyomo and JuMP also write.
import { Check } from "../../core/check.ts";
import type { Expression } from "../../model/formula/expression.ts";
import { loadSource, type Source } from "../source.ts";
import { openNl } from "./header.ts";
import { readNames, sibling } from "./names.ts";

/** Options for {@linkcode readNl}. */
export interface ReadNlOptions {
  /** The .col file, which names the variables. Left out, one beside a local .nl file is used. */
  variableNames?: Source;
  /** The .row file, which names the constraints. Left out, one beside a local .nl file is used. */
  rowNames?: Source;
}

/** A problem for `solveNlp`, in its formula form. It has either `minimize` or `maximize`. */
export interface NlProblem {
  /** In the file's order. They are `x_0`, `x_1`, … or are named after the .col file, with `x_1` for `x[1]`. */
  variables: Record<string, { start: number; lower: number; upper: number; integer: boolean }>;
  /** The objective, if it is to be minimised. It is 0 if the file has none. */
  minimize?: Expression;
  /** The objective, if it is to be maximised. */
  maximize?: Expression;
  /** The constraints, in the file's order. */
  subjectTo: Expression[];
  /** What else the files say. It is not enumerable, so solvers and `{ ...problem }` pass it over. */
  readonly about: {
    /** The name of each entry of x, as the .col file spells it. */
    variableNames: string[];
    /** The name of each constraint, as the .row file spells it, or else `c_0`, `c_1`, …. */
    rowNames: string[];
    /** What was left out. */
    notes: string[];
  };
}

/**
 * Reads a nonlinear program in AMPL's .nl format, text or binary, as a problem for `solveNlp`.
 *
 * @example Minimise exp(x) with x ≥ 1
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readNl } from "@costate/costate/io";
 *
 * const header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n";
 * const problem = await readNl(new TextEncoder().encode(`${header}O0 0\no44\nv0\nb\n2 1\nG0 1\n0 0\n`));
 * assertEquals(problem.variables, { x_0: { start: 0, lower: 1, upper: Infinity, integer: false } });
 * assertEquals(String(problem.minimize), "((exp(x_0)))");
 * ```
 * @param source A path, a URL or bytes, gzipped or not.
 * @throws {SyntaxError} If the file is cut off, damaged or in another format, or uses a feature that is not supported.
 * @throws {RangeError} If it is beyond a documented limit.
 */
export async function readNl(source: Source, options: ReadNlOptions = {}): Promise<NlProblem> {
  const check = new Check("read the .nl file");
  check.fields("options", options, ["variableNames", "rowNames"]);
  const { header, tokens } = openNl(await loadSource(check, source));
  const columns = options.variableNames ?? await sibling(check, source, ".col");
  const rows = options.rowNames ?? await sibling(check, source, ".row");
  const variableNames = columns === undefined ? undefined : await readNames(check, columns, header.variables, 0);
  const rowNames = rows === undefined ? undefined : await readNames(check, rows, header.constraints, header.objectives);
  // Formulas bring mathjs with them, which a program that reads only matrices should not have to load.
  const { readProblem } = await import("./problem.ts");
  return readProblem(tokens, header, variableNames, rowNames);
}
