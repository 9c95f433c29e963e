// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
// Random problems built backwards from their answer: a primal-dual pair, a Farkas certificate or a ray.
import { Random } from "../../../lib/core/random.ts";
import { inner, product } from "./verify.ts";

const list = (length, make) => Array.from({ length }, (_, i) => make(i));

/** Sparse rows of small whole numbers, so that dependence is exact. Some rows are sums of two earlier ones. */
function randomRows(random, m, n) {
  const A: number[][] = [];
  for (let i = 0; i < m; i++) {
    const [p, q] = [A[random.integer(i)], A[random.integer(i)]], dependent = i > 1 && random.uniform() < 0.15;
    A.push(list(n, (j) => dependent ? p[j] + q[j] : random.uniform() < 3 / n + 0.1 ? random.integer(11) - 5 : 0));
  }
  return A;
}

const gram = (F, n) => list(n, (i) => list(n, (j) => F.reduce((sum, row) => sum + row[i] * row[j], 0)));

/** Bounds around each value, and a multiplier that is complementary to them. Some are degenerate, some huge. */
function boundsAround(random, values) {
  const away = () => [Infinity, Infinity, 1e20, 1e12, 1, 2, 5, 0.25][random.integer(8)];
  const rows = values.map((v) => {
    const weight = random.uniform() < 0.15 ? 0 : 1 + random.integer(4);
    return [[v, v, weight - 2], [v, v + away(), -weight], [v - away(), v, weight], [v - away(), v + away(), 0]][
      random.integer(4)
    ];
  });
  return [0, 1, 2].map((k) => rows.map((row) => row[k]));
}

function draw(seed) {
  const random = new Random(seed), n = 2 + random.integer(24), m = 1 + random.integer(24);
  const F = randomRows(random, random.uniform() < 0.5 ? 0 : 1 + random.integer(n), n);
  return { random, n, m, F, A: randomRows(random, m, n), x: list(n, () => (random.integer(33) - 16) / 4) };
}

export function solvable(seed) {
  const { random, n, m, F, A, x } = draw(seed), H = F.length ? gram(F, n) : undefined;
  const [rowLower, rowUpper, y] = boundsAround(random, product(A, x, m).value),
    [lower, upper, z] = boundsAround(random, x);
  const Hx = product(H, x, n).value, c = product(A, y, n, true).value.map((entry, j) => -entry - z[j] - Hx[j]);
  return { problem: { H, c, A, rowLower, rowUpper, lower, upper }, optimum: inner(x, Hx) / 2 + inner(c, x) };
}

/** The multipliers of a solvable problem bound a combination of its rows; one more row asks for more than that. */
export function infeasible(seed) {
  const { random, n, m, F, A, x } = draw(seed);
  const [rowLower, rowUpper, y] = boundsAround(random, product(A, x, m).value),
    [lower, upper, z] = boundsAround(random, x);
  const row = product(A, y, n, true).value.map((entry, j) => entry + z[j]);
  rowLower.push(inner(row, x) + 1);
  rowUpper.push(Infinity);
  const c = list(n, () => random.integer(7) - 3);
  return { H: F.length ? gram(F, n) : undefined, c, A: [...A, row], rowLower, rowUpper, lower, upper };
}

/** Every bound that a chosen ray would cross is removed, and H is made to vanish along it. */
export function unbounded(seed) {
  const { random, n, m, F, A, x } = draw(seed), ray = list(n, (j) => j === 0 ? 1 : random.integer(3) - 1);
  for (const row of [...F, ...A.filter(() => random.uniform() < 0.5)]) row[0] -= inner(row, ray);
  const open = (values, rates) => {
    const [low, high] = boundsAround(random, values);
    return [low.map((v, i) => rates[i] < 0 ? -Infinity : v), high.map((v, i) => rates[i] > 0 ? Infinity : v)];
  };
  const [rowLower, rowUpper] = open(product(A, x, m).value, product(A, ray, m).value), [lower, upper] = open(x, ray);
  const c = list(n, () => random.integer(7) - 3);
  c[0] -= inner(c, ray) + 1;
  return { H: F.length ? gram(F, n) : undefined, c, A, rowLower, rowUpper, lower, upper };
}

/** The same problem with each row and column in other units, by factors up to 10^±decades. */
export function rescaled({ H, c, A, rowLower, rowUpper, lower, upper }, seed, decades = 4) {
  const random = new Random(seed + 1), factor = () => 10 ** random.uniform(-decades, decades);
  const d = c.map(factor), e = A.map(factor);
  return {
    H: H?.map((row, i) => row.map((entry, j) => entry * (d[i] * d[j]))),
    c: c.map((entry, j) => entry * d[j]),
    A: A.map((row, i) => row.map((entry, j) => entry * e[i] * d[j])),
    rowLower: rowLower.map((bound, i) => bound * e[i]),
    rowUpper: rowUpper.map((bound, i) => bound * e[i]),
    lower: lower.map((bound, j) => bound / d[j]),
    upper: upper.map((bound, j) => bound / d[j]),
  };
}
