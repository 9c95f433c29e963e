// Small random robust problems, and the same problems stated over every corner of the disturbance box.
import { Random } from "../../../lib/core/random.ts";
import { add, apply, corners, dot, gaussian, minimise } from "./affine.ts";

export function randomProblem(seed: number) {
  const random = new Random(seed), n = 1 + random.integer(3), m = 1 + random.integer(2);
  const l = 1 + random.integer(Math.min(n, 2)), N = 1 + random.integer(l === 1 ? 5 : 3);
  const sometimes = <T>(value: T, chance = 0.35) => random.uniform() < chance ? value : undefined;
  const staged = (rows: number, cols: number, size: number) => {
    const list = Array.from({ length: N }, () => gaussian(random, rows, cols, size));
    return (k: number) => list[k];
  };
  const diagonal = (size: number, weight: number) =>
    gaussian(random, size, size).map((row, i) => row.map((_, j) => i === j ? weight : 0));
  return {
    horizon: N,
    x0: gaussian(random, 1, n)[0],
    A: staged(n, n, 0.7),
    B: staged(n, m, 1),
    disturbance: staged(n, l, 0.15),
    b: gaussian(random, 1, n, 0.2)[0],
    Q: diagonal(n, sometimes(0, 0.2) ?? random.uniform(0.1, 3)),
    R: diagonal(m, random.uniform(0.05, 2)),
    xReference: gaussian(random, 1, n, 2)[0],
    r: gaussian(random, 1, m)[0],
    uLower: sometimes(-random.uniform(0.2, 2), 0.7),
    uUpper: sometimes(random.uniform(0.2, 2), 0.7),
    xLower: sometimes(-random.uniform(0.3, 3), 0.6),
    xUpper: random.uniform(0.3, 3),
    rows: sometimes({ C: gaussian(random, 1, n), D: gaussian(random, 1, m), upper: random.uniform(0.3, 2) }),
    slew: sometimes({ lower: -1, upper: 0.7, previous: gaussian(random, 1, m, 0.3)[0] }),
    coupling: sometimes({ A: gaussian(random, 1, N * (n + m) + n), upper: random.uniform(0, 2) }),
    soft: sometimes({ linear: sometimes(0) ?? 5, quadratic: 2 }),
    feedback: random.uniform() < 0.85,
  };
}

export type CornerProblem = ReturnType<typeof randomProblem>;

/** Simulates a law that sees the states and disturbances so far. Lists by how much each side is broken. */
export function simulate(problem: CornerProblem, d: number[], law: (k: number, x: number[], w: number[]) => number[]) {
  const { horizon: N, rows, slew, coupling } = problem, l = d.length / N;
  const x = [problem.x0], u: number[][] = [], w: number[] = [], hard: number[] = [], softable: number[] = [];
  const limit = (list: number[], values: number[], lower = -Infinity, upper = Infinity) =>
    list.push(...values.flatMap((v) => [lower - v, v - upper]).filter(Number.isFinite));
  for (let k = 0; k < N; k++) {
    u.push(law(k, x.flat(), w));
    const push = apply(problem.disturbance(k), d.slice(k * l));
    w.push(...push);
    x.push(add(apply(problem.A(k), x[k]), apply(problem.B(k), u[k]), problem.b, push));
    limit(hard, u[k], problem.uLower, problem.uUpper);
    limit(softable, x[k + 1], problem.xLower, problem.xUpper);
    if (rows) limit(softable, add(apply(rows.C, x[k]), apply(rows.D, u[k])), undefined, rows.upper);
    if (slew) limit(hard, u[k].map((entry, j) => entry - (u[k - 1] ?? slew.previous)[j]), slew.lower, slew.upper);
  }
  if (coupling) {
    limit(hard, apply(coupling.A, x.flatMap((state, k) => [...state, ...u[k] ?? []])), undefined, coupling.upper);
  }
  return { x, u, hard, softable };
}

export function disturbanceCorners({ horizon, disturbance }: CornerProblem) {
  return corners(horizon * disturbance(0)[0].length);
}

export function overCorners(problem: CornerProblem) {
  const { horizon: N, soft, Q, R } = problem, m = R.length, all = disturbanceCorners(problem), l = all[0].length / N;
  const seen = (k: number) => problem.feedback ? k * l : 0, calm = all[0].map(() => 0);
  const run = (w: number[], d: number[]) => {
    let next = 0;
    const input = (k: number) => dot([1, ...d.slice(0, seen(k))], w.slice(next, next += 1 + seen(k)));
    return simulate(problem, d, (k) => Array.from({ length: m }, () => input(k)));
  };
  const gains = m * (N + seen(N) * (N - 1) / 2),
    slacks = soft ? run(new Array(gains).fill(0), calm).softable.length : 0;
  const known = new Map();
  return minimise(gains + slacks, (w) => {
    if (known.has(String(w))) return known.get(String(w));
    const { x, u } = run(w, calm), violations = w.slice(gains);
    const excesses = all.map((d) => run(w, d)).flatMap(({ hard, softable }) => [
      ...hard,
      ...softable.map((excess, i) => excess - (violations[i] ?? 0)),
    ]);
    const model = {
      linear: dot(problem.r, add(...u)) + violations.reduce((sum, v) => sum + soft!.linear * v, 0),
      squares: [
        ...x.flatMap((state) => state.map((entry, i) => Math.sqrt(Q[0][0]) * (entry - problem.xReference[i]))),
        ...u.flat().map((entry) => Math.sqrt(R[0][0]) * entry),
        ...violations.map((v) => Math.sqrt(soft!.quadratic) * v),
      ],
      excesses: [...excesses, ...violations.map((v) => -v)],
    };
    return known.set(String(w), model).get(String(w));
  });
}
