import { assert, assertEquals, assertGreater, assertLess, assertLessOrEqual, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { forEachEntry, sparse, sparseIdentity, Triplets } from "../../../lib/linalg/sparse/build.ts";
import {
  analyzeLdl,
  type LdlReport,
  SparseLdl,
  type StaticPivoting,
  type ThresholdPivoting,
} from "../../../lib/linalg/sparse/ldl.ts";
import type { SparseMatrix } from "../../../lib/linalg/sparse/matrix.ts";
import { norm } from "../../../lib/linalg/vector.ts";
import { holds, seeds } from "../../support/property.ts";
import { grid, scattered, shuffled } from "./patterns.ts";

function lowerPart(A: SparseMatrix): SparseMatrix {
  const lower = new Triplets(A.rows, A.cols);
  forEachEntry(A, (i, j, value) => i >= j && lower.add(i, j, value));
  return lower.toSparse();
}

/** [H Jᵀ; J −shift·I], with no stored entry in the last block if the shift is zero. */
function saddle(H: SparseMatrix, J: SparseMatrix, shift = 0): SparseMatrix {
  const n = H.rows, K = new Triplets(n + J.rows, n + J.rows);
  K.addBlock(0, 0, H);
  K.addBlock(n, 0, J);
  K.addBlock(0, n, J.transpose());
  if (shift !== 0) K.addBlock(n, n, sparseIdentity(J.rows), -shift);
  return K.toSparse();
}

/** Factors A, and checks the backward error for a right-hand side in its range. */
function checkedReport(A: SparseMatrix, options?: StaticPivoting | ThresholdPivoting, tolerance = 1e-13): LdlReport {
  const lower = lowerPart(A), factors = new SparseLdl(analyzeLdl(lower));
  factors.factor(lower.values.map((value) => value + 1));
  const report = factors.factor(lower.values, options);
  const b = A.times(new Random(A.rows).normals(A.rows)), x = b.data.slice();
  factors.solve(x);
  assert(report.finite);
  assertLessOrEqual(A.times(x).minus(b).norm(), tolerance * A.norm() * norm(x));
  return report;
}

function inertia({ positive, negative, zero }: LdlReport): number[] {
  return [positive, negative, zero];
}

const sizes = fc.integer({ min: 1, max: 70 }), densities = fc.constantFrom(0, 0.5, 1, 3);

Deno.test("static LDLᵀ factors quasi-definite matrices unchanged", () => {
  holds(fc.property(seeds, sizes, densities, (seed, n, density) => {
    const random = new Random(seed), C = scattered(random, n, density);
    const K = saddle(C.times(C.transpose()).plus(sparseIdentity(n)), scattered(random, n, density), 0.5);
    const report = checkedReport(K, { signs: new Int8Array(2 * n).fill(1).fill(-1, n) });
    assertEquals(report, { positive: n, negative: n, zero: 0, regularized: 0, delays: 0, finite: true });
  }));
});

Deno.test("static LDLᵀ replaces tiny and wrong-signed pivots, and counts them", () => {
  const lower = sparse({ rows: 4, cols: 4, entries: [[0, 0, 2], [1, 1, -3], [2, 2, -1e-20]] });
  const factors = new SparseLdl(analyzeLdl(lower)), x = new Float64Array(4).fill(1);
  const report = factors.factor(lower.values, { signs: [1, 1, -1, -1], replacement: 0.125 });
  factors.solve(x);
  assertEquals([report.regularized, ...inertia(report)], [3, 2, 2, 0]);
  assertEquals([...x], [0.5, 8, -8, -8]);
});

Deno.test("pivoted LDLᵀ finds the inertia (n, n, 0) of a saddle point with any H and a regular J", () => {
  let delays = 0;
  holds(
    fc.property(seeds, sizes, densities, fc.constantFrom(0, 1e-8, 1), (seed, n, density, weight) => {
      const random = new Random(seed), C = scattered(random, n, density);
      const report = checkedReport(saddle(C.plus(C.transpose()).times(weight), scattered(random, n, density)));
      assertEquals(inertia(report), [n, n, 0]);
      delays += report.delays;
    }),
    80,
  );
  assertGreater(delays, 100);
});

Deno.test("pivoted LDLᵀ counts the eigenvalues of a grid below a shift, however it is scaled", () => {
  holds(
    fc.property(seeds, fc.integer({ min: 1, max: 30 }), (seed, side) => {
      const random = new Random(seed), n = side * side, shift = random.uniform(0, 8);
      const wave = (k: number): number => 2 - 2 * Math.cos(Math.PI * (k + 1) / (side + 1));
      const below = new Float64Array(n).filter((_, v) => wave(v % side) + wave(Math.floor(v / side)) < shift).length;
      const A = grid(side).minus(sparseIdentity(n).times(shift)), scaled = new Triplets(n, n);
      const scales = new Float64Array(n).map(() => 10 ** random.uniform(-4, 4));
      forEachEntry(A, (i, j, value) => scaled.add(i, j, scales[i] * scales[j] * value));
      for (const M of [A, scaled.toSparse()]) assertEquals(inertia(checkedReport(M)), [n - below, below, 0]);
    }),
    20,
  );
});

Deno.test("pivoted LDLᵀ counts dependent and empty rows as zero eigenvalues, and solves consistent systems", () => {
  holds(fc.property(seeds, fc.integer({ min: 2, max: 9 }), fc.integer({ min: 1, max: 4 }), (seed, side, repeats) => {
    const random = new Random(seed), n = side * side, rank = n >> 1, J = new Triplets(rank + repeats + 1, n);
    const columns = shuffled(random, n);
    for (let i = 0; i < rank; i++) {
      for (const [j, value] of [[columns[i], 1], [columns[rank + random.integer(n - rank)], random.normal()]]) {
        J.add(i, j, value);
        for (let copy = i; copy < repeats; copy += rank) J.add(rank + copy, j, -3 * value);
      }
    }
    assertEquals(inertia(checkedReport(saddle(grid(side), J.toSparse()))), [n, rank, repeats + 1]);
  }));
});

Deno.test("LDLᵀ factors large fronts in both modes", () => {
  const n = 131, random = new Random(2), J = sparse(new Matrix(n, n, random.normals(n * n)));
  assertEquals(inertia(checkedReport(saddle(sparseIdentity(n).times(0), J), { threshold: 0.5 }, 1e-15)), [n, n, 0]);
  const H = J.times(J.transpose()).plus(sparseIdentity(n)), signs = new Int8Array(2 * n).fill(1).fill(-1, n);
  assertEquals(checkedReport(saddle(H, J, 1), { signs }, 1e-15).regularized, 0);
  assertEquals(checkedReport(grid(70), { signs: new Int8Array(4900).fill(1) }, 1e-15).positive, 4900);
});

Deno.test("LDLᵀ reports values that are not finite in both modes", () => {
  const lower = lowerPart(saddle(grid(3), grid(3, 0.5))), factors = new SparseLdl(analyzeLdl(lower));
  for (const options of [{}, { signs: new Int8Array(18).fill(1).fill(-1, 9) }]) {
    for (const bad of [NaN, Infinity]) {
      lower.values.forEach((_, k) => assertEquals(factors.factor(lower.values.with(k, bad), options).finite, false));
    }
    assert(factors.factor(lower.values, options).finite);
  }
});

Deno.test("LDLᵀ keeps an arrow matrix sparse", () => {
  const n = 3000, arrow = new Triplets(n, n);
  for (let i = 0; i < n; i++) for (const j of [0, i]) arrow.add(i, j, 1);
  assertLess(analyzeLdl(arrow.toSparse()).fronts.factorEntries, 2 * n + 50);
});

Deno.test("LDLᵀ accepts an empty matrix and refuses misuse", () => {
  assertEquals(inertia(checkedReport(sparseIdentity(0))), [0, 0, 0]);
  assertThrows(() => analyzeLdl(grid(2)), TypeError, "entry (0, 1)");
  assertThrows(() => analyzeLdl(sparse([[1], [2]])), TypeError, "must be square");
  const factors = new SparseLdl(analyzeLdl(sparseIdentity(2))), ones = Float64Array.of(1, 1);
  assertThrows(() => factors.solve(ones), TypeError, "no matrix");
  assertThrows(() => factors.factor(ones, { signs: [1] }), TypeError, "signs must have length 2");
  assertThrows(() => factors.factor(ones, { threshold: 1 }), RangeError, "threshold");
});
