import { assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { Matrix } from "../../../lib/linalg/dense/matrix.ts";
import { allocateReflectorWork, fullQr, thinQr } from "../../../lib/linalg/dense/qr.ts";
import { blasModule } from "../../../lib/linalg/kernels/wasm/blas.js";
import { factorModule } from "../../../lib/linalg/kernels/wasm/factor.js";
import { withScratch, Workspace } from "../../../lib/linalg/kernels/workspace.ts";
import { assertClose, plainProduct, randomMatrix, sizes } from "../../support/matrices.ts";
import { holds, seeds } from "../../support/property.ts";

const flag = fc.boolean();

/** Runs the product on blocks of taller matrices, whose spare rows must be neither read nor written. */
function checkProduct(seed: number, m: number, n: number, k: number, tA: boolean, tB: boolean, lower: boolean): void {
  const random = new Random(seed), [A, B, C] = [[m, k], [k, n], [m, n]].map(([r, c]) => randomMatrix(random, r, c));
  const padded = (X: Matrix, fill: number) => tabulate(X.rows + 3, X.cols, (i, j) => i < X.rows ? X.get(i, j) : fill);
  const a = padded(tA ? A.transpose() : A, NaN), b = padded(tB ? B.transpose() : B, NaN), c = padded(C, 7);
  const product = plainProduct(A, B), beta = [0, 1, -0.5][seed % 3];
  const expected = tabulate(
    m,
    n,
    (i, j) => lower && i < j ? C.get(i, j) : 1.5 * product.get(i, j) + beta * C.get(i, j),
  );
  withScratch((workspace) => {
    const [pa, pb, pc] = [a, b, c].map((X) => workspace.put(X.data));
    const { gemm, gemmLower } = workspace.kernels(blasModule);
    (lower ? gemmLower : gemm)(tA, tB, m, n, k, 1.5, pa, a.rows, pb, b.rows, beta, pc, c.rows);
    assertClose(new Matrix(c.rows, n, workspace.take(pc, c.data.length)), padded(expected, 7), 1e-14);
  });
}

Deno.test("the product kernel agrees with the definition for every shape and transposition", () => {
  holds(fc.property(seeds, sizes, sizes, sizes, flag, flag, flag, checkProduct), 300);
});

Deno.test("the product kernel is right across its cache blocks", () => {
  for (const lower of [false, true]) {
    checkProduct(1, 131, 37, 523, false, true, lower);
    checkProduct(2, 541, 530, 5, true, false, lower);
  }
});

Deno.test("stored reflectors act as the explicit Q does, from either side", () => {
  holds(fc.property(seeds, sizes, sizes, flag, flag, (seed, order, width, left, transpose) => {
    const random = new Random(seed), k = Math.max(0, order - 2), A = randomMatrix(random, order, k);
    const Q = transpose ? fullQr(A).Q.transpose() : fullQr(A).Q;
    const C = left ? randomMatrix(random, order, width) : randomMatrix(random, width, order);
    withScratch((workspace) => {
      const a = workspace.put(A.data), c = workspace.put(C.data), tau = workspace.allocate(k);
      const work = allocateReflectorWork(workspace, order, Math.max(k, width));
      const { factorQr, applyReflectors } = workspace.kernels(factorModule);
      factorQr(order, k, a, order, tau, work);
      applyReflectors(left, transpose, C.rows, C.cols, k, a, order, tau, c, C.rows, work);
      const applied = new Matrix(C.rows, C.cols, workspace.take(c, C.data.length));
      assertClose(applied, left ? plainProduct(Q, C) : plainProduct(C, Q), 1e-13);
    });
  }));
});

Deno.test("a workspace keeps its contents as it grows, and refuses more than it can address", () => {
  const workspace = new Workspace(), start = workspace.put([1, 2, 3]);
  workspace.allocate(1e6);
  assertEquals([...workspace.take(start, 3)], [1, 2, 3]);
  assertThrows(() => workspace.allocate(1e9), RangeError, "7.5 GiB of kernel memory");
});

Deno.test("a job inside another does not disturb it", () => {
  withScratch((outer) => {
    const start = outer.put([4, 5]);
    thinQr(randomMatrix(new Random(1), 30));
    assertEquals([...outer.take(start, 2)], [4, 5]);
  });
});
