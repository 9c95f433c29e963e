// Random optimal control problems with every kind of field, and the same problems stacked for solveQp.
import type { Random } from "../../lib/core/random.ts";
import { asColumn, setBlock } from "../../lib/linalg/dense/blocks.ts";
import { identity, Matrix, zeros } from "../../lib/linalg/mod.ts";
import { dot } from "../../lib/linalg/vector.ts";
import type { OcpQpMultipliers, OcpQpPlan, OcpQpProblem } from "../../lib/mpc/mod.ts";

export interface Features {
  coupling?: boolean;
  /** Lets the cost be only semidefinite, so that the problem can be unbounded. */
  semidefinite?: boolean;
  /** Lets lower and upper bounds coincide. */
  equations?: boolean;
  longest?: number;
}

const range = <T>(length: number, entry: (k: number) => T) => Array.from({ length }, (_, k) => entry(k));

/** Time-varying data, feasible about two times in three. */
export function randomProblem(random: Random, features: Features = {}) {
  const { coupling = true, semidefinite = true, equations = true, longest = 6 } = features;
  const chance = (p: number) => random.uniform() < p;
  const draw = (rows: number, cols: number, size = 1) =>
    new Matrix(rows, cols, random.normals(rows * cols)).times(size);
  const N = 1 + random.integer(longest), slewed = chance(0.3), changing = chance(0.3), loose = chance(0.3);
  const states = 1 + random.integer(4), inputs = 1 + random.integer(3);
  const nx = range(N + 1, () => changing ? 1 + random.integer(4) : states);
  const nu = range(N + 1, (k) => k === N ? 0 : changing && !slewed ? 1 + random.integer(3) : inputs);
  const A = range(N, (k) => draw(nx[k + 1], nx[k], 1 / Math.sqrt(nx[k]))), B = range(N, (k) => draw(nx[k + 1], nu[k]));
  const b = range(N, (k) => random.normals(nx[k + 1])),
    x = [random.normals(nx[0])],
    u = nu.map((m) => random.normals(m));
  const image = (F: Matrix, G: Matrix, k: number) => F.times(asColumn(x[k])).plus(G.times(asColumn(u[k])));
  for (let k = 0; k < N; k++) x.push(image(A[k], B[k], k).plus(asColumn(b[k])).data);
  // Bounds lie around a trajectory, unless they are drawn loose from it.
  const around = (values: Float64Array) => {
    const centre = values.map((value) => value + (loose ? random.normal() : 0));
    const equal = Array.from(centre, () => equations && chance(0.04));
    const side = (sign: number) =>
      centre.map((c, i) => equal[i] ? c : c + sign * (chance(0.3) ? Infinity : random.uniform()));
    return { lower: side(-1), upper: side(1) };
  };
  const rank = random.integer(4), floor = semidefinite && chance(0.3) ? 0 : 0.1;
  const weights = nx.map((n, k) => {
    const F = draw(n, rank), G = draw(nu[k], rank);
    const R = G.times(G.transpose()).plus(identity(nu[k]).times(floor));
    return { Q: F.times(F.transpose()), S: F.times(G.transpose()), R };
  });
  const rows = nx.map((n, k) => {
    const count = random.integer(3), C = draw(count, n), D = draw(count, nu[k]);
    return { C, D, ...around(image(C, D, k).data) };
  });
  const xBounds = x.map(around), uBounds = u.map(around), boundedStates = chance(0.7);
  const vectors = (sizes: number[]) => {
    const values = sizes.map((size) => random.normals(size));
    return (k: number) => values[k];
  };
  const z = Float64Array.from(x.flatMap((state, k) => [...state, ...u[k]])), F = draw(1 + random.integer(2), z.length);
  const previous = random.normals(inputs), W = identity(inputs).times(random.integer(2));
  const moves = range(slewed ? N : 0, (k) => around(u[k].map((value, i) => value - (u[k - 1] ?? previous)[i])));
  const problem = {
    horizon: N,
    x0: x[0],
    A: (k: number) => A[k],
    B: (k: number) => B[k],
    b: (k: number) => b[k],
    Q: (k: number) => weights[k].Q,
    S: (k: number) => weights[k].S,
    R: (k: number) => weights[k].R,
    q: vectors(nx),
    r: vectors(nu),
    xReference: vectors(nx),
    uReference: vectors(nu),
    uLower: (k: number) => uBounds[k].lower,
    uUpper: (k: number) => uBounds[k].upper,
    xLower: (k: number) => xBounds[k].lower.map((bound) => boundedStates ? bound : -Infinity),
    xUpper: (k: number) => xBounds[k].upper.map((bound) => boundedStates ? bound : Infinity),
    rows: (k: number) => rows[k],
    terminal: { rows: { C: rows[N].C, lower: rows[N].lower, upper: rows[N].upper } },
    soft: [{ linear: 3, quadratic: 0 }, { linear: 0, quadratic: 5 }, { linear: 1, quadratic: 2 }][random.integer(9)] as
      | { linear: number; quadratic: number }
      | undefined,
    coupling: coupling && chance(0.3) ? { A: F, ...around(F.times(asColumn(z)).data) } : undefined,
    slew: slewed
      ? { previous, weight: W, lower: (k: number) => moves[k].lower, upper: (k: number) => moves[k].upper }
      : undefined,
  } satisfies OcpQpProblem;
  return { problem, nx, nu };
}

type Drawn = ReturnType<typeof randomProblem>;

/** One row of the stacked problem over z, and where a plan keeps its multiplier. */
export interface StackedRow {
  a: Float64Array;
  lower: number;
  upper: number;
  soft: boolean;
  multiplier(multipliers: OcpQpMultipliers): number;
}

/** The cost ½ zᵀH z + cᵀz + constant and all constraints as rows, written from the documented meaning of each field. */
export function stackedRows({ problem: p, nx, nu }: Drawn) {
  const N = p.horizon, start = [0];
  nx.forEach((n, k) => start.push(start[k] + n + nu[k]));
  const n = start[N + 1], rows: StackedRow[] = [];
  const pick = (count: number, first: number) => {
    const P = zeros(count, n);
    setBlock(P, 0, first, identity(count));
    return P;
  };
  const X = (k: number) => pick(nx[k], start[k]), U = (k: number) => pick(nu[k], start[k] + nx[k]);
  const bound = (
    M: Matrix,
    lower: Float64Array,
    upper: Float64Array,
    soft: boolean,
    of: (m: OcpQpMultipliers) => Float64Array,
  ) =>
    M.toArray().forEach((a, i) =>
      rows.push({ a: Float64Array.from(a), lower: lower[i], upper: upper[i], soft, multiplier: (m) => of(m)[i] })
    );
  let H = zeros(n), c = zeros(n, 1), constant = 0;
  /** Adds ½ (F z − f)ᵀ W (G z − g). */
  const addCost = (F: Matrix, f: Float64Array, W: Matrix, G: Matrix, g: Float64Array) => {
    const half = W.times(0.5), M = F.transpose().times(half).times(G), Wg = half.times(asColumn(g));
    H = H.plus(M).plus(M.transpose());
    c = c.minus(F.transpose().times(Wg)).minus(G.transpose().times(half.transpose()).times(asColumn(f)));
    constant += dot(f, Wg.data);
  };
  const soft = p.soft !== undefined, negated = (v: Float64Array) => v.map((entry) => -entry);
  bound(X(0).times(-1), negated(p.x0), negated(p.x0), false, (m) => m.initial);
  for (let k = 0; k <= N; k++) {
    const xr = p.xReference(k), ur = p.uReference(k), { C, D, lower, upper } = p.rows(k);
    addCost(X(k), xr, p.Q(k), X(k), xr);
    addCost(X(k), xr, p.S(k).times(2), U(k), ur);
    addCost(U(k), ur, p.R(k), U(k), ur);
    c = c.plus(X(k).transpose().times(asColumn(p.q(k)))).plus(U(k).transpose().times(asColumn(p.r(k))));
    constant -= dot(p.q(k), xr) + dot(p.r(k), ur);
    if (k > 0) bound(X(k), p.xLower(k), p.xUpper(k), soft, (m) => m.x[k]);
    bound(C.times(X(k)).plus(D.times(U(k))), lower, upper, soft, (m) => m.rows[k]);
    if (k === N) break;
    bound(U(k), p.uLower(k), p.uUpper(k), false, (m) => m.u[k]);
    const defect = p.A(k).times(X(k)).plus(p.B(k).times(U(k))).minus(X(k + 1));
    bound(defect, negated(p.b(k)), negated(p.b(k)), false, (m) => m.dynamics[k]);
    if (!p.slew) continue;
    const move = k > 0 ? U(k).minus(U(k - 1)) : U(0), from = p.slew.previous.map((value) => k > 0 ? 0 : value);
    const shifted = (v: Float64Array) => v.map((entry, i) => entry + from[i]);
    addCost(move, from, p.slew.weight, move, from);
    bound(move, shifted(p.slew.lower(k)), shifted(p.slew.upper(k)), false, (m) => m.slew[k]);
  }
  if (p.coupling) bound(p.coupling.A, p.coupling.lower, p.coupling.upper, false, (m) => m.coupling);
  return { H, c: c.data, constant, rows };
}

/** The argument of solveQp. Each soft row gets one variable for each side. */
export function stackedQp(drawn: Drawn) {
  const { H, c, constant, rows } = stackedRows(drawn), n = c.length, soft = rows.filter((row) => row.soft);
  const size = n + 2 * soft.length, { linear = 0, quadratic = 0 } = drawn.problem.soft ?? {};
  const wide = identity(size).times(quadratic);
  setBlock(wide, 0, 0, H);
  return {
    H: wide,
    c: range(size, (j) => j < n ? c[j] : linear),
    constant,
    A: rows.map((row) => [...row.a, ...soft.flatMap((other) => other === row ? [1, -1] : [0, 0])]),
    rowLower: rows.map(({ lower }) => lower),
    rowUpper: rows.map(({ upper }) => upper),
    lower: range(size, (j) => j < n ? -Infinity : 0),
  };
}

export function stackPlan({ x, u }: Pick<OcpQpPlan, "x" | "u">): Float64Array {
  return Float64Array.from(x.flatMap((state, k) => [...state, ...u[k] ?? []]));
}
