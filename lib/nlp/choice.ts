import type { Check } from "../core/check.ts";
import type { AnyNlpMethod } from "./methods.ts";
import type { Statement } from "./shared/statement.ts";
import type { SqpIpmOptions } from "./sqp_ipm/options.ts";

/** Up to these sizes the dense methods, which cost O(n³ + mn²) an iteration, are preferred. */
const DENSE_VARIABLES = 150, DENSE_ROWS = 1000;

/** Beyond this many variables and rows together, an active-set method is too slow to be tried on spec. */
const ACTIVE_SET_SIZE = 3000;
const MAX_FALLBACKS = 2;

/** A method with the options that it is given as a fallback. */
export type Fallback = [method: string, options?: SqpIpmOptions];

/** The interior-point method turned towards SQP, with another test of its steps, so that it takes another path. */
const SECOND_PATH: Fallback = ["sqp-ipm", { innerIterations: 10, merit: "flexible", barrier: 1e-3 }];

function preferences({ integer, safeSet, start, knownRows, secondDerivatives }: Statement, noise: number): Fallback[] {
  if (integer.length > 0) return [["mixed-integer-sqp"], ["trust-region-sqp"]];
  const safe: Fallback[] = safeSet ? [["feasible-scp"]] : [];
  const dense = start.length <= DENSE_VARIABLES && knownRows <= DENSE_ROWS;
  if (noise > 0) return [...safe, ["noisy-sqp"], ["trust-region-sqp"], ["sqp-ipm"]];
  if (dense && !secondDerivatives) return [...safe, ["noisy-sqp"], ["sqp-ipm"], ["trust-region-sqp"], ["sparse-sqp"]];
  if (dense) return [...safe, ["sqp-ipm"], ["noisy-sqp"], SECOND_PATH];
  const activeSet: Fallback[] = start.length + knownRows <= ACTIVE_SET_SIZE ? [["sparse-sqp"]] : [];
  return [...safe, ["sqp-ipm"], SECOND_PATH, ...activeSet];
}

/** What to try, in order, if the automatic choice fails on a problem without integers. */
export function fallbacks(methods: Record<string, AnyNlpMethod>, statement: Statement, noise: number): Fallback[] {
  if (statement.integer.length > 0) return [];
  return preferences(statement, noise).filter(([name]) => name in methods).slice(1, 1 + MAX_FALLBACKS);
}

/** The name of the method to run: the one asked for if it can take the problem, or else the one that suits it best. */
export function chooseMethod(
  check: Check,
  methods: Record<string, AnyNlpMethod>,
  statement: Statement,
  noise: number,
  asked: unknown = "automatic",
): string {
  const names = Object.keys(methods), name = check.choice("method", asked, [...names, "automatic"]);
  const able = names.filter((name) => statement.integer.length === 0 || methods[name].integers);
  const chosen = name !== "automatic"
    ? name
    : preferences(statement, noise).find(([name]) => able.includes(name))?.[0] ?? able[0];
  if (able.includes(chosen)) return chosen;
  const others = able.length > 0 ? `use ${able.map((name) => `"${name}"`).join(" or ")}` : "none does";
  throw check.rangeError(
    `the method must take ${statement.integer.length > 0 ? "integer variables" : "the problem"}: ${others}`,
  );
}
