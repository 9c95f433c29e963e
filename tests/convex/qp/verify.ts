// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
// Checks answers and certificates from the raw entries of a problem. It shares no code with the solvers.

function entriesOf(M) {
  const list: [number, number, number][] = [];
  if (M?.columnStarts) {
    for (let j = 0; j < M.cols; j++) {
      for (let k = M.columnStarts[j]; k < M.columnStarts[j + 1]; k++) list.push([M.rowIndices[k], j, M.values[k]]);
    }
  } else M?.forEach((row, i) => row.forEach((value, j) => list.push([i, j, value])));
  return list;
}

/** M v or Mᵀv, and the sum of the sizes of the terms in each entry. */
export function product(M, v, length, transposed = false) {
  const value = new Array(length).fill(0), terms = new Array(length).fill(0);
  for (const [i, j, entry] of entriesOf(M)) {
    const term = entry * v[transposed ? i : j];
    value[transposed ? j : i] += term;
    terms[transposed ? j : i] += Math.abs(term);
  }
  return { value, terms };
}

export const inner = (u, v) => Array.from<number>(u).reduce((sum, entry, i) => sum + entry * v[i], 0);
export const largest = (v) => Array.from<number>(v).reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);

/** The bounds of the rows and then of the variables. */
function sides(problem) {
  const n = problem.c.length, m = problem.A?.rows ?? problem.A?.length ?? 0;
  const list = (bound, length, missing) =>
    typeof bound === "object" ? Array.from<number>(bound) : new Array(length).fill(bound ?? missing);
  const low = [...list(problem.rowLower, m, -Infinity), ...list(problem.lower, n, -Infinity)];
  const high = [...list(problem.rowUpper, m, Infinity), ...list(problem.upper, n, Infinity)];
  return { n, m, low, high };
}

const boundTerms = (weights, low, high) => weights.map((w, i) => w > 0 ? w * high[i] : w < 0 ? w * low[i] : 0);
const total = (list) => list.reduce((sum, entry) => sum + entry, 0);

/** The worst relative violation of a row or bound. */
export function feasibilityError(problem, x) {
  const { m, low, high } = sides(problem), Ax = product(problem.A, x, m);
  return largest(
    [...Ax.value, ...x].map((value, i) =>
      Math.max(0, low[i] - value, value - high[i]) / (1 + Math.abs(value) + 1e-3 * (Ax.terms[i] ?? 0))
    ),
  );
}

/** The worst of the relative errors in feasibility, stationarity and the duality gap. */
export function optimalityError(problem, { x, y, z }) {
  const { n, low, high } = sides(problem), sign = problem.maximize ? -1 : 1;
  const Hx = product(problem.H, x, n), Aty = product(problem.A, y, n, true);
  const stationarity = Hx.value.map((hx, j) =>
    (sign * (hx + problem.c[j]) + Aty.value[j] + z[j]) /
    (1 + Math.abs(problem.c[j]) + 1e-3 * (Hx.terms[j] + Aty.terms[j] + Math.abs(z[j])))
  );
  const xHx = sign * inner(x, Hx.value), primal = xHx / 2 + sign * inner(problem.c, x);
  const dual = -xHx / 2 - total(boundTerms([...y, ...z], low, high));
  return largest([feasibilityError(problem, x), ...stationarity, (primal - dual) / (1 + Math.abs(primal))]);
}

/** Farkas: no feasible point has a 1-norm below the reciprocal of this number. */
export function infeasibilityError(problem, { y, z }) {
  const { n, low, high } = sides(problem), terms = boundTerms([...y, ...z], low, high), sum = total(terms);
  if (!(-sum > 1e-13 * largest(terms))) return Infinity;
  return largest(product(problem.A, y, n, true).value.map((entry, j) => entry + z[j])) / -sum;
}

/** How far a ray leaves the constraints or bends the objective, for a unit of descent. */
export function rayError(problem, { x }) {
  const { n, m, low, high } = sides(problem), descent = (problem.maximize ? 1 : -1) * inner(problem.c, x);
  const escapes = [...product(problem.A, x, m).value, ...x].map((rate, i) =>
    Number.isFinite(rate > 0 ? high[i] : low[i]) ? rate : 0
  );
  return descent > 0 ? largest([...escapes, ...product(problem.H, x, n).value]) / descent : Infinity;
}
