import { Check } from "../core/check.ts";
import { Random } from "../core/random.ts";
import type { FunctionNlp } from "../nlp/problem.ts";
import { returnedVector } from "../nlp/shared/function_block.ts";

/**
 * A problem spoiled as in Schittkowski (2010): every value, at every call, is multiplied by 1 + level·ρ with ρ uniform
 * on (−1, 1). A constraint's value is measured from its nearer bound, as if it were written g(x) ≥ 0. The derivatives are
 * removed; `linear` and `safeSet` stay exact.
 *
 * @example
 * ```ts
 * import { assert } from "@std/assert";
 * import { withNoise } from "@costate/costate/problems";
 * const { minimize } = withNoise({ start: [0], minimize: () => 100 }, 0.01);
 * const value = minimize!(Float64Array.of(0));
 * assert(value !== 100 && Math.abs(value - 100) <= 1);
 * ```
 * @param problem Given by functions, as `toFunctionNlp` makes them.
 * @param level The largest relative error.
 * @param seed Starts the stream of errors, which all later calls share.
 */
export function withNoise(problem: FunctionNlp, level: number, seed = 1): FunctionNlp {
  const check = new Check("add the noise"), random = new Random(check.integer("seed", seed));
  const { start, minimize, maximize, constraints, rowLower, rowUpper } = check.fields("the problem", problem);
  if (start === undefined) throw check.typeError("the problem must be given by functions: use toFunctionNlp");
  for (const [name, given] of Object.entries({ minimize, maximize, constraints })) {
    if (given !== undefined) check.function(name, given);
  }
  check.number("level", level, { min: 0, below: 1 });
  const spoil = (value: number): number => value * (1 + level * random.uniform(-1, 1));
  let bounds: { lower: Float64Array; upper: Float64Array } | undefined;
  const spoilRows = (values: Float64Array): Float64Array => {
    const { lower, upper } = bounds ??= check.bounds(["rowLower", "rowUpper"], rowLower, rowUpper, values.length);
    return values.map((value, i) => {
      const nearer = Math.abs(value - lower[i]) < Math.abs(value - upper[i]) ? lower[i] : upper[i];
      return Number.isFinite(nearer) ? nearer + spoil(value - nearer) : value;
    });
  };
  return {
    ...problem,
    minimize: minimize && ((x) => spoil(minimize(x))),
    maximize: maximize && ((x) => spoil(maximize(x))),
    constraints: constraints && ((x) => spoilRows(returnedVector(check, "constraints", constraints(x)))),
    gradient: undefined,
    jacobian: undefined,
    hessian: undefined,
  };
}
