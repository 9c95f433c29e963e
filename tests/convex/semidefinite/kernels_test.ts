import { assert, assertEquals } from "@std/assert";
import { Random } from "../../../lib/core/random.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { symmetricEigenvalues } from "../../../lib/linalg/dense/symmetric_eig.ts";
import { semidefiniteModule } from "../../../lib/linalg/kernels/wasm/semidefinite.js";
import { Workspace } from "../../../lib/linalg/kernels/workspace.ts";
import { Matrix } from "../../../lib/linalg/mod.ts";

const ORDERS = [1, 2, 3, 23, 24, 25, 49, 50, 97], random = new Random(1);
const workspace = new Workspace(), kernels = workspace.kernels(semidefiniteModule);
const read = (at: number, n: number) => new Matrix(n, n, workspace.take(at, n * n));
const spoiled = (length: number) => workspace.put(new Float64Array(length).fill(NaN));

function symmetric(n: number, density = 1) {
  const M = tabulate(n, n, () => random.uniform() < density ? random.normal() : 0);
  return M.plus(M.transpose());
}

Deno.test("the products with a triangle, and with a sparse matrix, agree with plain ones across the strips", () => {
  for (const n of ORDERS) {
    const L = tabulate(n, n, (i, j) => i >= j ? random.normal() : 0), l = workspace.put(L.data);
    for (const S of [symmetric(n), symmetric(n, 0.02)]) {
      const [first, second, third] = [0, 1, 2].map(() => workspace.put(S.data)), product = spoiled(n * n);
      kernels.factorCongruence(n, l, first, spoiled(n * n));
      kernels.mirror(n, first);
      kernels.transform(n, n, l, second, false, spoiled(2 * n * n));
      kernels.lowerTimes(n, l, third, product);
      for (const at of [first, second]) assert(read(at, n).minus(L.transpose().times(S).times(L)).norm() < 1e-10);
      assert(read(product, n).minus(L.times(S)).norm() < 1e-11);
    }
  }
});

Deno.test("bisection encloses the spectrum tightly, and refuses NaN", () => {
  const ends = workspace.allocate(2);
  const run = (S: Matrix) => kernels.extremeEigenvalues(S.rows, workspace.put(S.data), ends, spoiled(7 * S.rows));
  for (const n of ORDERS) {
    for (const size of [0, 1e-3, 1, 1e12]) {
      const S = symmetric(n, 0.5).times(size), values = symmetricEigenvalues(S);
      assert(run(S));
      const [low, high] = workspace.take(ends, 2), unit = Math.max(1, -low, high);
      for (const margin of [values[0] - low, high - values[n - 1]]) {
        assert(margin > -1e-13 * unit && margin < 2e-9 * unit);
      }
    }
    assertEquals(Boolean(run(symmetric(n).times(NaN))), false);
  }
});
