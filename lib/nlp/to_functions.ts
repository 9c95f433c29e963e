import { Check } from "../core/check.ts";
import type { FormulaNlp, FunctionNlp } from "./problem.ts";
import { readFormulaForm } from "./shared/formula_form.ts";

/**
 * A problem given by formulas, restated with functions that can be called, wrapped or replaced. `solveNlp` still takes
 * exact derivatives of an objective and constraints that are left as they are.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { toFunctionNlp } from "@costate/costate/nlp";
 *
 * const { minimize, rowUpper } = toFunctionNlp({ variables: ["x", "y"], minimize: "x y", subjectTo: ["x + y <= 4"] });
 * assertEquals(minimize!(Float64Array.of(2, 3)), 6);
 * assertEquals(rowUpper, Float64Array.of(4));
 * ```
 */
export function toFunctionNlp(problem: FormulaNlp): FunctionNlp {
  return readFormulaForm(new Check("restate the nonlinear program"), problem).asFunctions();
}
