import { Random } from "../../lib/core/random.ts";
import { solveLyapunov, solveRiccati } from "../../lib/equations/mod.ts";
import { identity, Matrix } from "../../lib/linalg/mod.ts";
import { type Comparison, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

/** A random A with a spectral radius near 1, a fifth as many inputs as states, and unit weights. */
function randomProblem(n: number): { A: Matrix; B: Matrix; Q: Matrix; R: Matrix } {
  const random = new Random(n), m = n / 5, A = new Matrix(n, n, random.normals(n * n)).times(1 / Math.sqrt(n));
  return { A, B: new Matrix(n, m, random.normals(n * m)), Q: identity(n), R: identity(m) };
}

function againstScipy(work: string, n: number, ours: () => { X: Matrix }, call: string): Comparison {
  const job = { setup: "import scipy.linalg as la", work: `la.${call}.trace()`, inputs: randomProblem(n) };
  const repeats = Math.ceil(2e4 / n ** 2);
  return {
    work: `${work}, n = ${n}`,
    ours: inProcess("costate", () => ours().X.trace(), repeats),
    peer: pythonPeer("SciPy", { ...job, repeats }),
    rounds: 3,
  };
}

export default function* (): Iterable<Comparison> {
  for (const n of [20, 300]) {
    const { A, B, Q, R } = randomProblem(n), target = n === 300 ? 1 : undefined;
    for (const [time, discrete] of [["continuous", false], ["discrete", true]] as const) {
      const ours = (): { X: Matrix } => solveRiccati({ A, B, Q, R, discrete });
      yield { ...againstScipy(`${time} Riccati equation`, n, ours, `solve_${time}_are(A, B, Q, R)`), target };
    }
    yield againstScipy("Lyapunov equation", n, () => solveLyapunov({ A, Q }), "solve_continuous_lyapunov(A, -Q)");
  }
}
