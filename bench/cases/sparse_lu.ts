// Sparse LU on five-point grids against SuperLU with SciPy's default ordering, and with its best one for this pattern.
import { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { columnIndices } from "../../lib/linalg/sparse/graph.ts";
import { analyzeLu, SparseLu } from "../../lib/linalg/sparse/lu.ts";
import { grid } from "../../tests/linalg/sparse/patterns.ts";
import { type Comparison, type Contender, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

function* compareOnGrid(side: number, shift: number): Generator<Comparison> {
  const A = grid(side), b = new Matrix(A.rows, 1, new Float64Array(A.rows).fill(1));
  const cols = columnIndices(A.columnStarts), repeats = side <= 100 ? 5 : 1;
  const im = shift === 0 ? undefined : A.values.map((_, k) => A.rowIndices[k] === cols[k] ? shift : 0);
  const factorAndSolve = (factors: SparseLu): number => {
    factors.factor(A.values, im);
    return (im ? factors.solveComplex(b, undefined) : factors.solve(b)).norm();
  };
  const superLu = (ordering: string): Contender =>
    pythonPeer(`SuperLU, ${ordering}`, {
      setup: `
        import numpy as np, scipy.sparse as sp
        from scipy.sparse.linalg import splu
        if shift: A = (A + 1j * shift * sp.identity(A.shape[0])).tocsc()
        b = np.ones(A.shape[0], A.dtype)`,
      work: "np.linalg.norm(splu(A, permc_spec=ordering).solve(b))",
      inputs: { A, shift, ordering },
      repeats,
    });
  const problem = `${im ? "complex" : "real"} grid, n = ${A.rows}`;
  const afresh = inProcess("costate", () => factorAndSolve(new SparseLu(analyzeLu(A))), repeats);
  yield { work: `analyse, factor and solve, ${problem}`, ours: afresh, peer: superLu("COLAMD"), target: 1 };
  yield { work: `analyse, factor and solve, ${problem}`, ours: afresh, peer: superLu("MMD_AT_PLUS_A") };
  const kept = new SparseLu(analyzeLu(A)), again = inProcess("costate", () => factorAndSolve(kept), repeats);
  yield { work: `refactor and solve, ${problem}`, ours: again, peer: superLu("COLAMD"), target: 1 };
}

export default function* (): Generator<Comparison> {
  for (const side of [100, 300]) for (const shift of [0, 0.01]) yield* compareOnGrid(side, shift);
}
