import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { toOperand } from "../../linalg/arguments.ts";
import { PlainMap } from "../../model/plain_map.ts";
import type { SmoothMap } from "../../model/smooth_map.ts";
import type { ScpEquations } from "./problem.ts";

/** The user's functions as a map. Their number is learnt from one call at the start. */
export function equationMap(
  check: Check,
  given: ScpEquations,
  names: readonly string[],
  start: Float64Array,
  first: Float64Array,
): SmoothMap {
  const { value, jacobian, adjoint } = check.fields("equations", given, ["value", "jacobian", "adjoint"]);
  check.function("equations.value", value);
  if (jacobian !== undefined) check.function("equations.jacobian", jacobian);
  if (adjoint !== undefined) check.function("equations.adjoint", adjoint);
  const named = (p: Float64Array): Record<string, number> => Object.fromEntries(names.map((name, i) => [name, p[i]]));
  // Entries that are not finite are let through, to become a status.
  const read = (name: string, result: unknown, rows: number, cols: number): Float64Array => {
    const M = toOperand(check, result, { rows, cols }, `the result of equations.${name}`).toDense();
    if (M.rows === rows && M.cols === cols) return M.data;
    const wanted = name === "jacobian" ? `a ${rows} × ${cols} matrix` : count(rows, "number");
    throw check.typeError(`equations.${name} must return ${wanted}: it returned ${M.rows} × ${M.cols}`);
  };
  const n = start.length;
  const m = toOperand(check, value(start.slice(), named(first)), { cols: 1 }, "the result of equations.value").rows;
  const map = new PlainMap(
    n,
    m,
    (x, p, out) => out.set(read("value", value(x.slice(), named(p)), m, 1)),
    jacobian && ((x, p, J) => J.set(read("jacobian", jacobian(x.slice(), named(p)), m, n))),
  );
  if (adjoint) {
    map.adjoint = (x, p, y, values, out): void => {
      map.evaluate(x, p, values);
      out.set(read("adjoint", adjoint(x.slice(), y.slice(), named(p)), n, 1));
    };
  }
  return map;
}
