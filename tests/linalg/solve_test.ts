import { assertAlmostEquals, assertEquals, assertLess, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { scaled, selectColumns, selectRows } from "../../lib/linalg/dense/blocks.ts";
import { cholesky, complexMatrix, lu, matrix, qr, solve, sparse } from "../../lib/linalg/mod.ts";
import { assertClose, plainProduct, randomMatrix } from "../support/matrices.ts";
import { holds, seeds } from "../support/property.ts";

const size = fc.integer({ min: 1, max: 25 }), storage = fc.constantFrom(matrix, sparse);

Deno.test("solve recovers a known solution whatever the scale of the rows", () => {
  holds(fc.property(seeds, size, storage, (seed, n, store) => {
    const random = new Random(seed), X = randomMatrix(random, n, 2);
    const A = scaled(randomMatrix(random, n), random.normals(n).map((power) => 10 ** (30 * power)));
    assertClose(solve(store(A), plainProduct(A, X)), X, 1e-10);
  }));
});

Deno.test("solve takes complex matrices on either side", () => {
  holds(fc.property(seeds, size, storage, (seed, n, store) => {
    const random = new Random(seed), X = complexMatrix(randomMatrix(random, n, 2), randomMatrix(random, n, 2));
    const A = complexMatrix(store(randomMatrix(random, n)), store(randomMatrix(random, n)));
    assertLess(solve(A, A.times(X)).minus(X).norm(), 1e-10);
    assertLess(solve(A.re, complexMatrix(A.re.times(X.re), A.re.times(X.im))).minus(X).norm(), 1e-9);
  }));
});

Deno.test("solve fits a line by least squares, and gives the shortest of many solutions", () => {
  assertClose(solve([[1, 0], [1, 1], [1, 2]], [0, 0, 3]), matrix([-0.5, 1.5]), 1e-14);
  assertClose(solve([[1, 2, 2]], 9), matrix([1, 2, 2]), 1e-14);
});

Deno.test("solve refuses a matrix that is singular up to rounding", () => {
  for (const store of [matrix, sparse]) {
    assertThrows(() => solve(store([[0.1, 0.2, 0.3], [4, 5, 6], [7, 8, 9]]), [1, 0, 0]), RangeError, "singular");
    assertThrows(() => solve(store([[1, 0], [1, 0]]), [1, 0]), RangeError, "zero pivot");
  }
});

Deno.test("the public factors multiply back to the matrix", () => {
  holds(fc.property(seeds, size, storage, (seed, n, store) => {
    const random = new Random(seed), A = randomMatrix(random, n), S = plainProduct(A, A.transpose());
    const { L, U, rowOrder, columnOrder } = lu(store(A));
    assertClose(L.times(U).toDense(), selectColumns(selectRows(A, rowOrder), columnOrder), 1e-12);
    const root = cholesky(S, { pivot: true }), orthogonal = qr(A, { pivot: true });
    assertClose(root.L.times(root.L.transpose()), S, 1e-13);
    assertClose(S.times(root.solve(A)), A, 1e-9);
    assertClose(orthogonal.Q.times(orthogonal.R), selectColumns(A, orthogonal.columnOrder), 1e-13);
  }));
  assertAlmostEquals(cholesky(9).L.get(0, 0), 3, 0);
  assertEquals(qr([[1], [2], [3]], { full: true }).Q.cols, 3);
});

Deno.test("cholesky names what is wrong with its matrix", () => {
  assertThrows(() => cholesky([[1, 2], [0, 5]]), RangeError, "must be symmetric");
  assertThrows(() => cholesky([[1, 1], [1, 1]]), RangeError, "must be positive definite");
  assertThrows(() => cholesky([[1, 2], [2, 1]], { pivot: true }), RangeError, "must be positive semidefinite");
  assertThrows(() => cholesky(1, { pivoted: true } as never), TypeError, 'the nearest known name is "pivot"');
});
