// The symmetric eigenproblem and the SVD, with vectors, against SciPy's default LAPACK drivers.
import { Random } from "../../lib/core/random.ts";
import { scaled, symmetricPart } from "../../lib/linalg/dense/blocks.ts";
import { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { thinSvd } from "../../lib/linalg/dense/svd.ts";
import { symmetricEigen } from "../../lib/linalg/dense/symmetric_eig.ts";
import { type Comparison, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

const SETUP = "from scipy.linalg import eigh, svd";

export default function* spectral(): Iterable<Comparison> {
  const random = new Random(1);
  const compare = (work: string, A: Matrix, ours: () => number, python: string): Comparison => {
    const repeats = Math.ceil(2e5 / A.data.length);
    const peer = pythonPeer("SciPy", { setup: SETUP, work: python, inputs: { A }, repeats });
    return { work, ours: inProcess("costate", ours, repeats), peer, target: 3 };
  };
  const compareSvd = (work: string, A: Matrix): Comparison =>
    compare(work, A, () => thinSvd(A).values[0], "svd(A, full_matrices=False)[1][0]");

  for (const n of [10, 100, 500]) {
    const A = new Matrix(n, n, random.normals(n * n)), S = symmetricPart(A);
    yield compare(`symmetric eigenvectors, n = ${n}`, S, () => symmetricEigen(S).values[0], "eigh(A)[0][0]");
    yield compareSvd(`SVD, n = ${n}`, A);
  }
  // An ill-conditioned matrix takes the slower QR iteration, which keeps its small singular values.
  const factor = new Matrix(500, 450, random.normals(500 * 450));
  yield compareSvd("SVD, n = 500, rank 450", factor.times(new Matrix(450, 500, random.normals(450 * 500))));
  // A graded one takes Jacobi's method, for an accuracy that the peer does not give: it has no target.
  const grades = new Float64Array(300).map((_, i) => 10 ** (-i / 30));
  const graded = scaled(new Matrix(300, 300, random.normals(300 * 300)), grades, grades);
  yield { ...compareSvd("SVD, n = 300, graded over 20 decades", graded), target: undefined };
  yield compareSvd("SVD, 5000 × 100", new Matrix(5000, 100, random.normals(5000 * 100)));
}
