// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
// Random second-order cone programs built from a complementary primal-dual pair.
import { Random } from "../../../lib/core/random.ts";
import type { ConeSpec } from "../../../lib/convex/mod.ts";
import { inner, product } from "../qp/verify.ts";

/** Each cone's rows share one factor, and each column has its own, up to 10^±decades. */
export function solvableConic(seed, decades = 0) {
  const random = new Random(seed), n = 2 + random.integer(15), factor = () => 10 ** random.uniform(-decades, decades);
  const cones: ConeSpec[] = [], s: number[] = [], y: number[] = [], units: number[] = [];
  for (let count = 2 + random.integer(8); count > 0; count--) {
    const size = 1 + random.integer(7), tail = [...random.normals(size - 1)], length = Math.hypot(...tail);
    const zero = new Array(size).fill(0), inside = [length + 1, ...tail], kind = random.integer(6);
    const active = zero.map(() => random.integer(2));
    const [cone, slack, multiplier] = [
      [{ zero: 1 }, [0], [random.normal()]],
      [{ nonnegative: size }, active.map((on) => 1 - on), active],
      [{ secondOrder: size }, inside, zero],
      [{ secondOrder: size }, zero, inside],
    ][kind] ?? [{ secondOrder: size }, [length, ...tail], [2 * length, ...tail.map((entry) => -2 * entry)]];
    cones.push(cone as ConeSpec);
    s.push(...slack as number[]);
    y.push(...multiplier as number[]);
    units.push(...new Array(s.length - units.length).fill(factor()));
  }
  const A = s.map(() => [...random.normals(n)].map((entry) => random.uniform() < 0.5 ? entry : 0)),
    x = random.normals(n);
  const curvature = [...x].map(() => seed % 2 * random.integer(3)), Hx = curvature.map((h, j) => h * x[j]);
  const b = product(A, x, s.length).value.map((entry, i) => entry + s[i]), d = [...x].map(factor);
  const c = product(A, y, n, true).value.map((entry, j) => -entry - Hx[j]);
  const problem = {
    H: curvature.map((h, i) => d.map((dj, j) => i === j ? h * dj * dj : 0)),
    c: c.map((entry, j) => entry * d[j]),
    A: A.map((row, i) => row.map((entry, j) => entry * units[i] * d[j])),
    b: b.map((entry, i) => entry * units[i]),
    cones,
  };
  return { problem, optimum: inner(x, Hx) / 2 + inner(c, x) };
}

/** Such a program with its first column given twice, and each cone with a copy in other units: no optimum is unique. */
export function redundantConic(seed, decades = 0) {
  const { problem: { H, c, A, b, cones }, optimum } = solvableConic(seed, decades);
  const widened = (rows) => rows.map((row) => [...row, 2 * row[0]]), wideH = widened(H), wideA = widened(A);
  const problem = {
    H: [...wideH, wideH[0].map((entry) => 2 * entry)],
    c: [...c, 2 * c[0]],
    A: [...wideA, ...wideA.map((row) => row.map((entry) => 64 * entry))],
    b: [...b, ...b.map((entry) => 64 * entry)],
    cones: [...cones, ...cones],
  };
  return { problem, optimum };
}
