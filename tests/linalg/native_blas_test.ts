// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { choleskyFactor } from "../../lib/linalg/dense/cholesky.ts";
import { DenseLu } from "../../lib/linalg/dense/lu.ts";
import { multiply } from "../../lib/linalg/dense/product.ts";
import { nativeFor } from "../../lib/linalg/kernels/native.ts";
import { identity, matrix, useNativeBlas, zeros } from "../../lib/linalg/mod.ts";
import { permissionTest } from "../support/data.ts";
import { assertClose, plainProduct, randomMatrix } from "../support/matrices.ts";
import { holds, seeds } from "../support/property.ts";

function obstacle() {
  try {
    useNativeBlas().close();
  } catch (error) {
    const readsEnvironment = Deno.permissions.querySync({ name: "env" }).state === "granted";
    if (readsEnvironment && Deno.env.get("COSTATE_REQUIRE_PEERS")) throw error;
    return error.message.split("\n")[0];
  }
}

function nativeTest(name, body) {
  const reason = obstacle();
  Deno.test({ name: reason ? `${name} (skipped: ${reason})` : name, ignore: Boolean(reason), fn: body });
}

const large = fc.integer({ min: 65, max: 100 });

nativeTest("native products match the definition in every transposition", () => {
  using _blas = useNativeBlas();
  holds(
    fc.property(seeds, large, large, large, (seed, m, n, k) => {
      const random = new Random(seed), A = randomMatrix(random, m, k), B = randomMatrix(random, k, n);
      assert(nativeFor(m * n * k));
      const expected = plainProduct(A, B), At = A.transpose(), Bt = B.transpose();
      for (const C of [multiply(A, B), multiply(At, B, "TN"), multiply(A, Bt, "NT"), multiply(At, Bt, "TT")]) {
        assertClose(C, expected, 1e-14);
      }
      assertClose(multiply(A, A, "NT"), plainProduct(A, At), 1e-14);
      assertClose(multiply(A, A, "TN"), plainProduct(At, A), 1e-14);
    }),
    5,
  );
});

nativeTest("native factors multiply back to the matrix", () => {
  using _blas = useNativeBlas();
  holds(
    fc.property(seeds, large, large, (seed, m, n) => {
      const A = randomMatrix(new Random(seed), m, n),
        { L, U, rowOrder } = new DenseLu(A).triangles(),
        rows = A.toArray();
      assertClose(plainProduct(L, U), matrix(Array.from(rowOrder, (i) => rows[i])), 1e-14);
      const S = plainProduct(A, A.transpose()).plus(identity(m)), C = choleskyFactor(S);
      assertClose(plainProduct(C, C.transpose()), S, 1e-14);
    }),
    5,
  );
});

nativeTest("native factorisations report singular, indefinite and NaN matrices", () => {
  using _blas = useNativeBlas();
  assert(new DenseLu(zeros(80, 80)).singular);
  for (const pivot of [-1, 0, NaN]) {
    const S = identity(80);
    S.data[70 * 81] = pivot;
    assertEquals(choleskyFactor(S), undefined);
  }
});

nativeTest("only the latest handle switches back, and a failed load changes nothing", () => {
  const first = useNativeBlas(), second = useNativeBlas({ library: first.library });
  first.close();
  assertThrows(() => useNativeBlas({ library: "libabsent.so" }));
  assert(nativeFor(Infinity));
  second.close();
  assertEquals(nativeFor(Infinity), undefined);
});

permissionTest("a missing library and a misspelt option are named", ["ffi"], () => {
  assertThrows(() => useNativeBlas({ library: "libabsent.so" }), Error, "libabsent.so");
  assertThrows(() => useNativeBlas({ libary: "x" }), TypeError, 'nearest known name is "library"');
});

nativeTest("large factorisations fit in the stack of a test thread", () => {
  using _blas = useNativeBlas();
  const n = 700, A = randomMatrix(new Random(1), n), b = randomMatrix(new Random(2), n, 1);
  assertClose(plainProduct(A, new DenseLu(A).solve(b)), b, 1e-9);
  const L = choleskyFactor(multiply(A, A, "NT").plus(identity(n)));
  const applied = (F) => plainProduct(F, plainProduct(F.transpose(), b));
  assertClose(applied(L), applied(A).plus(b), 1e-12);
});
