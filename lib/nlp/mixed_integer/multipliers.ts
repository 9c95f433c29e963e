import { ActiveSetQp } from "../../convex/active_set/solver.ts";
import { identity } from "../../linalg/mod.ts";
import type { Engine } from "../trust_region/engine.ts";
import type { MultiplierRule } from "../trust_region/iterations.ts";

/**
 * The multipliers that best meet the first-order conditions in all variables, with the right signs and only on active
 * constraints: (13) of Exler, Lehmann and Schittkowski (2012). Its dual projects −∇f on the cone of feasible directions.
 */
export function leastSquaresMultipliers({ nlp, tolerance }: Engine): MultiplierRule {
  const { n, m } = nlp, H = identity(n), solver = new ActiveSetQp(n, m);
  const [lower, upper, rowLower, rowUpper] = [n, n, m, m].map((length) => new Float64Array(length));
  return ({ x, c, g, J }) => {
    for (let j = 0; j < n; j++) {
      lower[j] = x[j] <= nlp.lower[j] ? 0 : -Infinity;
      upper[j] = x[j] >= nlp.upper[j] ? 0 : Infinity;
    }
    for (let i = 0; i < m; i++) {
      const equality = nlp.rowLower[i] === nlp.rowUpper[i];
      rowLower[i] = equality || c[i] <= nlp.rowLower[i] + tolerance ? 0 : -Infinity;
      rowUpper[i] = equality || c[i] >= nlp.rowUpper[i] - tolerance ? 0 : Infinity;
    }
    return solver.solve({ H, c: g, A: J, lower, upper, rowLower, rowUpper }).status === "solved"
      ? solver.y
      : solver.y.fill(0);
  };
}
