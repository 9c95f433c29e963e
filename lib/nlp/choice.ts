import type { Check } from "../core/check.ts";
import type { AnyNlpMethod } from "./methods.ts";
import type { Statement } from "./shared/statement.ts";

/** Up to these sizes the dense methods, which cost O(n³ + mn²) an iteration, are preferred. */
const DENSE_VARIABLES = 150, DENSE_ROWS = 1000;

const DENSE_FIRST = ["noisy-sqp", "trust-region-sqp", "sparse-sqp", "sqp-ipm"];
const SPARSE_FIRST = ["sqp-ipm", "sparse-sqp", "noisy-sqp", "trust-region-sqp"];

function preferences({ integer, safeSet, start, knownRows }: Statement, noise: number): string[] {
  if (integer.length > 0) return ["mixed-integer-sqp", "trust-region-sqp"];
  const dense = noise > 0 || (start.length <= DENSE_VARIABLES && knownRows <= DENSE_ROWS);
  return [...safeSet ? ["feasible-scp"] : [], ...dense ? DENSE_FIRST : SPARSE_FIRST];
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
    : preferences(statement, noise).find((name) => able.includes(name)) ?? able[0];
  if (able.includes(chosen)) return chosen;
  const others = able.length > 0 ? `use ${able.map((name) => `"${name}"`).join(" or ")}` : "none does";
  throw check.rangeError(
    `the method must take ${statement.integer.length > 0 ? "integer variables" : "the problem"}: ${others}`,
  );
}
