import { assert, assertAlmostEquals } from "@std/assert";
import * as fc from "fast-check";
import { companionNullSpace } from "../../../lib/convex/kyp/companion.ts";
import { chooseElimination } from "../../../lib/convex/kyp/feedback.ts";
import { byEigenvectors, bySchurForm } from "../../../lib/convex/kyp/frames.ts";
import type { NullSpace } from "../../../lib/convex/kyp/null_space.ts";
import { kypAdjoint, kypMap } from "../../../lib/convex/kyp/operators.ts";
import type { Pair } from "../../../lib/convex/kyp/problem.ts";
import { Random } from "../../../lib/core/random.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { identity, Matrix } from "../../../lib/linalg/mod.ts";
import { holds, seeds } from "../../support/property.ts";

const gaussian = (random: Random, rows: number, cols: number) => new Matrix(rows, cols, random.normals(rows * cols));

function assertEliminates(space: NullSpace, pair: Pair, random: Random) {
  const { rows: n, cols: m } = pair.B, definite = (U: Matrix) => U.times(U.transpose());
  const W = definite(gaussian(random, n + m, n + m)), P = definite(gaussian(random, n, n)), H = space.gram(W);
  const basis = identity(n * m + m * (m + 1) / 2).toArray().map((unit) => space.span(Float64Array.from(unit)));
  basis.forEach((Fi, i) => {
    assert(kypAdjoint(pair, Fi).norm() <= 1e-9 * Fi.norm());
    assertAlmostEquals(space.adjoint(W)[i], Fi.times(W).trace(), 1e-9 * Fi.norm() * W.norm());
    basis.forEach((Fj, j) => assertAlmostEquals(H.get(i, j), Fi.times(W).times(Fj).times(W).trace(), 1e-10 * H.norm()));
  });
  assert(kypAdjoint(pair, space.particular(P)).minus(P).norm() <= 1e-8 * P.norm());
  assert(space.preimage(kypMap(pair, P)).minus(P).norm() <= 1e-8 * P.norm());
}

Deno.test("the fast assembly and the stored basis both give H = tr(Fᵢ W Fⱼ W)", () => {
  holds(
    fc.property(seeds, fc.boolean(), (seed, discrete) => {
      const random = new Random(seed), n = 1 + random.integer(6);
      const pair = { A: gaussian(random, n, n), B: gaussian(random, n, 1 + random.integer(3)), discrete };
      for (const way of [byEigenvectors, bySchurForm]) {
        assertEliminates(chooseElimination(pair, way).build(), pair, random);
      }
    }),
    15,
  );
});

Deno.test("so does the Fourier assembly for a companion matrix", () => {
  for (const n of [1, 2, 5, 8]) {
    const random = new Random(n), A = tabulate(n, n, (i, j) => i === n - 1 ? random.normal() : j === i + 1 ? 1 : 0);
    const pair = { A, B: tabulate(n, 1, (i) => i === n - 1 ? 1 : 0), discrete: false };
    assertEliminates(companionNullSpace(pair), pair, random);
  }
});
