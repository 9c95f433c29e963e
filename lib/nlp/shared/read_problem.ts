import type { Check } from "../../core/check.ts";
import type { FormulaNlp, FunctionNlp, NonlinearProgram } from "../problem.ts";
import { readFormulaForm } from "./formula_form.ts";
import { readFunctionForm } from "./function_form.ts";
import type { Statement } from "./statement.ts";

/** Checks a problem of either form. The bounds of integer variables are rounded inwards. */
export function readProblem(check: Check, problem: NonlinearProgram): Statement {
  const given = check.fields("the problem", problem) as Partial<Record<keyof FormulaNlp | keyof FunctionNlp, unknown>>;
  const { variables, start, minimize, maximize } = given;
  const byFormulas = variables !== undefined || (start === undefined && typeof (minimize ?? maximize) !== "function");
  const statement = byFormulas
    ? readFormulaForm(check, problem as FormulaNlp)
    : readFunctionForm(check, problem as FunctionNlp);
  if ((minimize ?? maximize ?? given.subjectTo ?? given.constraints ?? given.linear) === undefined) {
    throw check.typeError("the problem needs minimize, maximize or constraints: it has none");
  }
  const { names, lower, upper } = statement;
  if (names.length === 0) throw check.rangeError("the problem needs a variable: it has none");
  for (const j of statement.integer) {
    if (Math.ceil(lower[j]) > upper[j]) {
      throw check.rangeError(
        `the bounds of ${names[j]} must hold a whole number: they are ${lower[j]} and ${upper[j]}`,
      );
    }
    lower[j] = Math.ceil(lower[j]) + 0;
    upper[j] = Math.floor(upper[j]);
  }
  return statement;
}
