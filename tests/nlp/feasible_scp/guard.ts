import type { FunctionNlp } from "../../../lib/nlp/mod.ts";

/** The problem with functions that throw at an unsafe point: by default, one outside its safe set. */
export function guarded(
  problem: FunctionNlp,
  isSafe = (x: Float64Array) => Array.from(problem.safeSet!.constraints(x) as ArrayLike<number>).every((e) => e <= 0),
): FunctionNlp {
  const guard = <T>(f?: (x: Float64Array) => T) =>
    f && ((x: Float64Array) => {
      if (!isSafe(x)) throw new Error(`Called outside the safe set, at ${x}`);
      return f(x);
    });
  const { minimize, maximize, gradient, constraints, jacobian } = problem;
  return {
    ...problem,
    minimize: guard(minimize),
    maximize: guard(maximize),
    gradient: guard(gradient),
    constraints: guard(constraints),
    jacobian: guard(jacobian),
  };
}
