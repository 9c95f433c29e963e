// Planted problems whose data mislead a scaling: zeros that rounding has filled in, and right-hand sides near zero.
import { Random } from "../../../lib/core/random.ts";
import { inner, product } from "./verify.ts";

/** Some zeros of the data become numbers near 1e-16, as when they are computed as differences. */
export function withRoundingNoise(problem, seed, sidesOnly = false) {
  const random = new Random(seed + 2), share = random.uniform();
  const blur = (entry) => entry === 0 && random.uniform() < share ? 1e-16 * random.normal() : entry;
  const A = sidesOnly ? problem.A : problem.A.map((row) => row.map(blur)), c = problem.c.map(blur);
  if (problem.cones) return { ...problem, A, c, b: problem.b.map(blur) };
  const shifts = problem.A.map(() => blur(0)), moved = (bounds) => bounds.map((bound, i) => bound + shifts[i]);
  return { ...problem, A, c, rowLower: moved(problem.rowLower), rowUpper: moved(problem.rowUpper) };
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
