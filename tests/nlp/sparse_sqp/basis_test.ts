import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { matrix, sparse } from "../../../lib/linalg/mod.ts";
import { maxNorm } from "../../../lib/linalg/vector.ts";
import { BasisFactors } from "../../../lib/nlp/sparse_sqp/basis/factors.ts";
import { Markowitz, type PivotRule } from "../../../lib/nlp/sparse_sqp/basis/markowitz.ts";
import { chooseBasis, factorBasis, nullSpaceGrowth, satisfyRows } from "../../../lib/nlp/sparse_sqp/qp/repair.ts";
import { Triangle } from "../../../lib/nlp/sparse_sqp/qp/triangle.ts";
import { AT_LOWER, BASIC, SUPERBASIC, WorkingSet } from "../../../lib/nlp/sparse_sqp/qp/working_set.ts";
import { holds, seeds } from "../../support/property.ts";

const KINDS = ["partial", "rook", "complete"] as const;
const grid = (rows: number, cols: number, entry: (i: number, j: number) => number) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j)));

function rank(A: number[][], rule: PivotRule, lu = new Markowitz(Math.max(A.length, A[0].length))) {
  lu.begin(A.length, A[0].length);
  A.forEach((row, i) => row.forEach((value, j) => lu.add(i, j, value)));
  return lu.factor(rule);
}

Deno.test("solves with a basis stay accurate while its columns are replaced", () => {
  holds(fc.property(seeds, fc.integer({ min: 1, max: 25 }), fc.constantFrom(...KINDS), (seed, m, kind) => {
    const random = new Random(seed), entry = () => random.uniform() < 0.2 ? random.normal() : 0;
    const B = grid(m, m, (i, j) => entry() + (i === (j + 1) % m ? 3 : 0)), factors = new BasisFactors(m);
    const x = new Float64Array(m);
    for (let step = 0; step < 12; step++) {
      if (factors.stale) assertEquals(rank(B, { kind, threshold: 0.25 }, factors.lu), m), factors.restart();
      const b = x.map(() => random.normal()),
        error = (at: (i: number, j: number) => number) =>
          maxNorm(b.map((value, i) => x.reduce((rest, xj, j) => rest - at(i, j) * xj, value))) / (1 + maxNorm(x));
      factors.solveTransposed(b.slice(), x);
      assert(error((i, j) => B[j][i]) < 1e-11);
      factors.solve(b.slice(), x);
      assert(error((i, j) => B[i][j]) < 1e-11);
      const position = x.map(Math.abs).indexOf(maxNorm(x));
      factors.replace(position, x);
      B.forEach((row, i) => row[position] = b[i]);
    }
  }));
});

Deno.test("each pivot rule finds the rank of a rectangular product", () => {
  const size = fc.integer({ min: 4, max: 14 });
  holds(fc.property(seeds, size, size, fc.integer({ min: 1, max: 4 }), (seed, rows, cols, inner) => {
    const random = new Random(seed), normal = () => random.normal();
    const A = matrix(grid(rows, inner, normal)).times(matrix(grid(inner, cols, normal))).toArray();
    for (const kind of KINDS) assertEquals(rank(A, { kind, threshold: 0.5 }), inner);
  }));
});

Deno.test("rook pivoting sees a near dependence that partial pivoting passes", () => {
  // The smallest singular value is about 1e-20, though every diagonal entry is 1e-4.
  const A = grid(5, 5, (i, j) => i === j ? 1e-4 : j === i + 1 ? 1 : 0);
  assertEquals(KINDS.map((kind) => rank(A, { kind, threshold: 0.5 })), [5, 4, 4]);
});

Deno.test("a slack replaces a dependent column of the basis", () => {
  const set = new WorkingSet(sparse([[1, 2, 0], [2, 4, 0], [0, 0, 1]]));
  set.state.fill(BASIC, 0, 3).fill(AT_LOWER, 3);
  set.collect();
  set.x.set([0, 0, 0, 1, 5, 7]);
  assert(factorBasis(set) && satisfyRows(set));
  const [a, b, c, ...slacks] = set.x;
  assertEquals([a + 2 * b, 2 * a + 4 * b, c], slacks);
  assertEquals([set.counts.repairs, set.basic.filter((j) => j >= 3).length], [1, 1]);
});

Deno.test("choosing the basis anew turns an unstable recurrence round", () => {
  const m = 40, set = new WorkingSet(sparse(grid(m, m + 1, (i, j) => j === i ? -2 : j === i + 1 ? 1 : 0)));
  set.state.fill(BASIC, 1, m + 1).fill(AT_LOWER, m + 1)[0] = SUPERBASIC;
  set.collect();
  const growth = () => (factorBasis(set), nullSpaceGrowth(set, set.x.slice(), set.x.slice()));
  assertEquals(growth(), 2 ** m);
  chooseBasis(set, () => 1);
  assertEquals(growth(), 1);
});

Deno.test("the triangle follows rank-one changes and deletions of RᵀR", () => {
  holds(fc.property(seeds, fc.integer({ min: 2, max: 12 }), (seed, n) => {
    const random = new Random(seed), R = new Triangle(), vector = () => new Float64Array(n).map(() => random.normal());
    const product = () => {
      const dense = matrix(grid(R.size, R.size, (i, j) => j < i ? 0 : R.rows[i][j]));
      return dense.transpose().times(dense).toArray();
    };
    for (let k = 0; k < n; k++) R.append(vector(), 3);
    const before = product(), u = vector(), v = u.map((entry) => entry / 2), gone = seed % n;
    assert(R.modify(1, u, vector()) && R.modify(-1, v, vector()));
    R.remove(gone);
    product().forEach((row, a) =>
      row.forEach((value, b) => {
        const i = a + +(a >= gone), j = b + +(b >= gone);
        assert(Math.abs(value - before[i][j] - 0.75 * u[i] * u[j]) < 1e-11);
      })
    );
    assert(!R.modify(-1, new Float64Array(n).fill(1e3), vector()));
  }));
});
