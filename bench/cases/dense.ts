// The dense product and factorisations at n = 1000, copies into and out of the kernel included.
import { Random } from "../../lib/core/random.ts";
import { diagonalOf } from "../../lib/linalg/dense/blocks.ts";
import { choleskyFactor } from "../../lib/linalg/dense/cholesky.ts";
import { DenseLu } from "../../lib/linalg/dense/lu.ts";
import { triangularFactor } from "../../lib/linalg/dense/qr.ts";
import { identity, Matrix, useNativeBlas } from "../../lib/linalg/mod.ts";
import { type Comparison, type Contender, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

const n = 1000, BLOCK = 64;

/** The usual cache-blocked product, with four columns of A taken at a time. */
function blockedProduct({ data: a }: Matrix, { data: b }: Matrix): Matrix {
  const c = new Float64Array(n * n);
  for (let left = 0; left < n; left += BLOCK) {
    for (let inner = 0; inner < n; inner += BLOCK) {
      for (let j = left; j < Math.min(left + BLOCK, n); j++) {
        for (let l = inner; l < Math.min(inner + BLOCK, n); l += 4) {
          const b0 = b[l + j * n], b1 = b[l + 1 + j * n], b2 = b[l + 2 + j * n], b3 = b[l + 3 + j * n];
          for (let p = l * n, q = j * n, end = q + n; q < end; p++, q++) {
            c[q] += a[p] * b0 + a[p + n] * b1 + a[p + 2 * n] * b2 + a[p + 3 * n] * b3;
          }
        }
      }
    }
  }
  return new Matrix(n, n, c);
}

function logDeterminant(pivots: Float64Array): number {
  return pivots.reduce((sum, pivot) => sum + Math.log(Math.abs(pivot)), 0);
}

export default function* (): Generator<Comparison> {
  const random = new Random(1),
    A = new Matrix(n, n, random.normals(n * n)),
    B = new Matrix(n, n, random.normals(n * n));
  const S = A.plus(A.transpose()).plus(identity(n).times(n));
  const ourProduct = (): number => A.times(B).trace();
  yield {
    work: "product, n = 1000",
    ours: inProcess("costate", ourProduct),
    peer: inProcess("cache-blocked TypeScript", () => blockedProduct(A, B).trace()),
    target: 0.25,
  };
  const setup = "import numpy as np, scipy.linalg as la\nlogdet = lambda T: np.log(abs(T.diagonal())).sum()";
  const rows: [string, () => number, string][] = [
    ["product", ourProduct, "(A @ B).trace()"],
    [
      "Cholesky",
      () => logDeterminant(diagonalOf(choleskyFactor(S)!)),
      "logdet(la.cholesky(S, True, check_finite=False))",
    ],
    ["LU", () => logDeterminant(new DenseLu(A).pivots()), "logdet(la.lu_factor(A, check_finite=False)[0])"],
    ["QR", () => logDeterminant(diagonalOf(triangularFactor(A))), "logdet(la.qr(A, mode='r', check_finite=False)[0])"],
  ];
  const peerFor = (work: string): Contender =>
    pythonPeer("OpenBLAS", { setup, work, inputs: { A, B, S }, needs: ["scipy"] });
  for (const [name, ours, work] of rows) {
    yield { work: `${name}, n = 1000`, ours: inProcess("costate", ours), peer: peerFor(work), target: 4 };
  }
  try {
    useNativeBlas();
  } catch (error) {
    console.log(`Skipped the rows with a native BLAS: ${(error as Error).message}`);
    return;
  }
  for (const [name, ours, work] of rows.slice(0, 3)) {
    yield {
      work: `${name}, n = 1000, native BLAS`,
      ours: inProcess("costate", ours),
      peer: peerFor(work),
      target: 1.3,
      rounds: 15,
    };
  }
}
