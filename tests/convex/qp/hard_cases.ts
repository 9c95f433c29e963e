// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
// Planted problems whose data mislead a scaling: zeros that rounding has filled in, and right-hand sides near zero.
import { Random } from "../../../lib/core/random.ts";
import { inner, product } from "./verify.ts";

/**
 * Some zeros of the constraints become numbers near 1e-16, as when they are computed as differences. A box far outside
 * the planted point keeps them from mattering. Empty rows stay empty.
 */
export function withRoundingNoise(problem, seed) {
  const random = new Random(seed + 2), share = random.uniform(), filled = problem.A.map((row) => row.some(Boolean));
  const blur = (entry, i) => entry === 0 && filled[i] && random.uniform() < share ? 1e-16 * random.normal() : entry;
  const A = problem.A.map((row, i) => row.map((entry) => blur(entry, i)));
  if (problem.cones) {
    const box = [1, -1].flatMap((sign) => problem.c.map((_, i) => problem.c.map((_, j) => i === j ? sign : 0)));
    const b = [...problem.b.map(blur), ...box.map(() => 100)];
    return { ...problem, A: [...A, ...box], b, cones: [...problem.cones, { nonnegative: box.length }] };
  }
  const shifts = A.map((_, i) => blur(0, i)), moved = (bounds) => bounds.map((bound, i) => bound + shifts[i]);
  const boxed = (bounds) => bounds.map((bound) => Math.max(-100, Math.min(100, bound)));
  const { rowLower, rowUpper, lower, upper } = problem;
  return {
    ...problem,
    A,
    rowLower: moved(rowLower),
    rowUpper: moved(rowUpper),
    lower: boxed(lower),
    upper: boxed(upper),
  };
}

/** A dense QP under equations, some dependent, whose solution is of order 1 but nearly in their null space. */
export function tinyRightSide(seed) {
  const random = new Random(seed), n = 3 + random.integer(25), m = 1 + random.integer(n - 1);
  const x = [...random.normals(n)], size = 10 ** -random.uniform(4, 30), rows: number[][] = [];
  for (let i = 0; i < m; i++) {
    const row = [...random.normals(n)], along = inner(row, x) / inner(x, x);
    rows.push(row.map((entry, j) => entry - along * x[j]));
  }
  const b = rows.map(() => size * random.normal());
  if (seed % 3 === 0) rows.push(rows[0].map((entry) => 2 * entry)), b.push(2 * b[0]);
  const F = x.map(() => random.normals(n)), H = F.map((p, i) => F.map((q, j) => inner(p, q) + (i === j ? 1 : 0)));
  const y = random.normals(b.length), Hx = product(H, x, n).value;
  const c = product(rows, y, n, true).value.map((entry, j) => -entry - Hx[j]);
  // The right-hand side moves the optimum by −yᵀb, to first order.
  const optimum = inner(x, Hx) / 2 + inner(c, x) - inner(y, b);
  return { problem: { H, c, A: rows, rowLower: b, rowUpper: b }, optimum };
}

/** An LP or QP in a box, with most rows passing within 1e-6 to 1e-18 of the origin, as in a step of SQP near its end. */
export function nearOrigin(seed) {
  const random = new Random(seed), n = 2 + random.integer(15), m = 1 + random.integer(30);
  const size = 10 ** -random.uniform(6, 18), x = [...random.normals(n)];
  const A: number[][] = [], rowLower: number[] = [], rowUpper: number[] = [], y: number[] = [];
  for (let i = 0; i < m; i++) {
    const row = [...random.normals(n)], kind = random.integer(4), along = inner(row, x) / inner(x, x);
    A.push(kind < 2 ? row.map((entry, j) => entry - (along - size * random.normal()) * x[j]) : row);
    const value = inner(A[i], x),
      bound = kind < 2 ? value : kind === 2 && value < 0 ? size * random.normal() : value + 1;
    rowUpper.push(bound);
    rowLower.push(kind === 0 && i < n - 1 ? bound : -Infinity);
    y.push(kind < 2 ? random.integer(3) : 0);
  }
  const curvature = x.map(() => seed % 2 * random.integer(3)), Hx = x.map((entry, j) => curvature[j] * entry);
  const lower = x.map((entry) => entry - random.integer(3)), upper = x.map((entry) => entry + 5);
  const c = product(A, y, n, true).value.map((entry, j) => -entry - Hx[j] + (lower[j] === x[j] ? 1 : 0));
  const H = curvature.map((h, i) => x.map((_, j) => i === j ? h : 0));
  return { problem: { H, c, A, rowLower, rowUpper, lower, upper }, optimum: inner(x, Hx) / 2 + inner(c, x) };
}

/** The least sum of tracking errors for a fast first-order lag with its states eliminated, under bounded inputs. */
export function fadingResponse(seed) {
  const random = new Random(seed), N = 4 + random.integer(10), pole = 10 ** -random.uniform(0.5, 2.5);
  const u = Array.from({ length: N }, () => random.uniform() < 0.5 ? 1 : random.uniform(-1, 1));
  const G = u.map((_, t) => u.map((_, k) => k <= t ? pole ** (t - k) : 0)), output = product(G, u, N).value;
  // Where the input is at its bound the target is out of reach by 1, and a bonus pays for what that asks of the others.
  const missed = u.map((entry) => Number(entry === 1)), pull = product(G, missed, N, true).value;
  const target = output.map((entry, t) => entry + missed[t]), cost = pull.map((entry, k) => missed[k] ? 0 : entry);
  const A = [1, -1].flatMap((sign) =>
    G.map((row, t) => [...row.map((g) => sign * g), ...u.map((_, k) => -Number(k === t))])
  );
  const problem = {
    c: [...cost, ...u.map(() => 1)],
    A,
    rowUpper: [...target, ...target.map((entry) => -entry)],
    lower: [...u.map(() => -1), ...u.map(() => -Infinity)],
    upper: [...u.map(() => 1), ...u.map(() => Infinity)],
  };
  return { problem, optimum: inner(cost, u) + inner(missed, missed) };
}
