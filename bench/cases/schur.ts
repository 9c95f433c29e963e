import { modulus } from "../../lib/core/complex.ts";
import { Random } from "../../lib/core/random.ts";
import { eig } from "../../lib/linalg/dense/eig.ts";
import { expm } from "../../lib/linalg/dense/expm.ts";
import { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { realSchur, reorderSchur, schur } from "../../lib/linalg/dense/schur.ts";
import { type Comparison, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

/** Both sides work on the same normal random matrix, scaled to a spectral radius near 1. */
function againstScipy(work: string, n: number, ours: (A: Matrix) => number, python: string): Comparison {
  const A = new Matrix(n, n, new Random(n).normals(n * n)).times(1 / Math.sqrt(n)), repeats = Math.ceil(1e5 / n ** 2);
  return {
    work: `${work}, n = ${n}`,
    ours: inProcess("costate", () => ours(A), repeats),
    peer: pythonPeer("SciPy", { setup: "import scipy.linalg as la", work: python, inputs: { A }, repeats }),
  };
}

export default function* (): Iterable<Comparison> {
  const schurForm = (n: number): Comparison =>
    againstScipy(
      "real Schur form",
      n,
      (A) => Math.max(...schur(A).values.map(({ re }) => re)),
      "la.schur(A)[0].diagonal().max()",
    );
  yield schurForm(20);
  yield { ...schurForm(500), target: 3 };
  yield againstScipy(
    "Schur form, stable eigenvalues first",
    500,
    (A) => reorderSchur(realSchur(A), ({ re }) => re < 0).count,
    'la.schur(A, sort="lhp")[2]',
  );
  const radius = (vectors: boolean) => (A: Matrix): number => Math.max(...eig(A, { vectors }).values.map(modulus));
  yield againstScipy("general eigenvalues", 500, radius(false), "abs(la.eigvals(A)).max()");
  yield againstScipy("general eigenvectors", 500, radius(true), "abs(la.eig(A)[0]).max()");
  yield againstScipy("matrix exponential", 500, (A) => expm(A).trace(), "la.expm(A).trace()");
}
