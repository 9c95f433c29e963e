import { assert, assertEquals, assertGreater, assertLessOrEqual } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { diagonalOf, scaled, selectColumns, selectRows } from "../../../lib/linalg/dense/blocks.ts";
import { identity, matrix } from "../../../lib/linalg/dense/build.ts";
import { choleskyFactor, pivotedCholesky, solveWithCholesky } from "../../../lib/linalg/dense/cholesky.ts";
import { DenseLu } from "../../../lib/linalg/dense/lu.ts";
import { fullQr, orthonormalBasis, pivotedQr, thinQr, triangularFactor } from "../../../lib/linalg/dense/qr.ts";
import { lowerTriangle, solveTriangular, upperTriangle } from "../../../lib/linalg/dense/triangular.ts";
import { maxNorm } from "../../../lib/linalg/vector.ts";
import * as m from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";

const flag = fc.boolean();

Deno.test("triangular solves invert the product on either side, and read one triangle only", () => {
  holds(
    fc.property(seeds, m.sizes, m.sizes, flag, flag, flag, (seed, n, k, lower, transposed, left) => {
      const random = new Random(seed), full = m.randomMatrix(random, n).plus(identity(n).times(n + 3));
      const T = lower ? lowerTriangle(full) : upperTriangle(full), op = transposed ? T.transpose() : T;
      const X = left ? m.randomMatrix(random, n, k) : m.randomMatrix(random, k, n);
      const B = left ? m.plainProduct(op, X) : m.plainProduct(X, op);
      m.assertClose(solveTriangular(full, B, { lower, transposed, side: left ? "left" : "right" }), X, 1e-13);
    }),
    150,
  );
});

Deno.test("LU reproduces the permuted matrix with multipliers of at most one", () => {
  holds(
    fc.property(seeds, m.sizes, m.sizes, m.kinds, (seed, rows, cols, kind) => {
      const A = m.awkwardMatrix(new Random(seed), rows, cols, kind), { L, U, rowOrder } = new DenseLu(A).triangles();
      m.assertClose(m.plainProduct(L, U), selectRows(A, rowOrder), 1e-13);
      assertLessOrEqual(maxNorm(L.data), 1 + 1e-15);
    }),
    80,
  );
});

Deno.test("LU solves with A and its transpose to a small backward error", () => {
  holds(fc.property(seeds, m.sizes, fc.nat(9), flag, (seed, n, k, transposed) => {
    const random = new Random(seed), A = m.awkwardMatrix(random, n, n, "graded"), B = m.randomMatrix(random, n, k);
    const X = new DenseLu(A).solve(B, transposed);
    m.assertClose(m.plainProduct(transposed ? A.transpose() : A, X), B, 1e-14, A.norm() * X.norm());
  }));
  assert(new DenseLu(matrix([[0, 1], [0, 0]])).singular);
});

Deno.test("Cholesky factors badly scaled definite matrices and refuses indefinite ones", () => {
  holds(fc.property(seeds, m.sizes, (seed, n) => {
    const random = new Random(seed), G = m.randomMatrix(random, n), d = random.normals(n).map((e) => 10 ** (20 * e));
    const core = m.plainProduct(G, G.transpose()).plus(identity(n)), A = scaled(core, d, d);
    const L = scaled(choleskyFactor(A)!, d.map((entry) => 1 / entry));
    m.assertClose(m.plainProduct(L, L.transpose()), core, 1e-14);
    m.assertClose(solveWithCholesky(L, core), identity(n), 1e-11);
    if (n === 0) return;
    const i = random.integer(n);
    core.set(i, i, -1e-9);
    assertEquals(choleskyFactor(core), undefined);
  }));
});

Deno.test("pivoted Cholesky finds the rank, and leaves a large remainder only if the matrix is indefinite", () => {
  holds(fc.property(seeds, m.sizes, m.sizes, (seed, n, k) => {
    const G = m.randomMatrix(new Random(seed), n + k + 3, k), A = m.plainProduct(G, G.transpose());
    const { L, order, rank, remainder } = pivotedCholesky(A, 1e-11);
    assertEquals(rank, k);
    assertLessOrEqual(remainder, 1e-13 * A.norm());
    m.assertClose(m.plainProduct(L, L.transpose()), selectColumns(selectRows(A, order), order), 1e-13);
  }));
  assertGreater(pivotedCholesky(matrix([[1, 0, 0], [0, 0, 2], [0, 2, 0]])).remainder, 1);
});

Deno.test("QR is orthogonal and reproduces the matrix, thin or full", () => {
  holds(
    fc.property(seeds, m.sizes, m.sizes, m.kinds, flag, (seed, rows, cols, kind, full) => {
      const A = m.awkwardMatrix(new Random(seed), rows, cols, kind), { Q, R } = full ? fullQr(A) : thinQr(A);
      assertEquals(Q.cols, full ? rows : Math.min(rows, cols));
      m.assertOrthonormal(Q);
      m.assertClose(m.plainProduct(Q, R), A, 1e-14);
      assertEquals(upperTriangle(R), triangularFactor(A));
    }),
    80,
  );
  m.assertOrthonormal(thinQr(matrix([[3e-320, 1], [7e-321, 2], [1e-322, 4]])).Q);
});

Deno.test("pivoted QR has a falling diagonal and reveals the rank", () => {
  holds(fc.property(seeds, m.sizes, m.sizes, m.kinds, (seed, rows, cols, kind) => {
    const A = m.awkwardMatrix(new Random(seed), rows, cols, kind), { Q, R, order, rank } = pivotedQr(A, 1e-11);
    m.assertOrthonormal(Q);
    m.assertClose(m.plainProduct(Q, R), selectColumns(A, order), 1e-14);
    diagonalOf(R).map(Math.abs).forEach((size, i, all) => i && assertLessOrEqual(size, all[i - 1] * (1 + 1e-6)));
    if (kind === "rank-deficient") assertEquals(rank, Math.min(rows, cols) >> 1);
  }));
});

Deno.test("an orthonormal basis keeps short columns and drops dependent ones", () => {
  const Q = orthonormalBasis(matrix([[1, 0, 2, 0], [1, 0, 2, 0], [0, 1e-30, 0, 0]]));
  m.assertClose(m.plainProduct(Q, Q.transpose()), matrix([[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]]), 1e-15);
});
