// The Maros-Mészáros QPs against CVXOPT on sparse data. Its default tolerances are looser than ours.
import { Triplets } from "../../lib/linalg/sparse/build.ts";
import type { PublicProblem } from "../../tests/convex/qp/public_sets.ts";
import type { Contender, Figure } from "../case.ts";
import { compareOnSet } from "../convex_sets.ts";
import { pythonPeer } from "../peers/python.ts";

function cvxopt({ problem }: PublicProblem): Contender {
  const { c, A, rowLower, rowUpper, lower, upper, constant, H = new Triplets(c.length, c.length).toSparse() } = problem;
  return pythonPeer("CVXOPT", {
    setup: `
      import numpy as np, scipy.sparse as sp
      from cvxopt import matrix, solvers, spmatrix
      def convert(M):
          M = M.tocoo()
          return spmatrix(M.data.tolist(), M.row.tolist(), M.col.tolist(), M.shape, "d")
      rows = sp.vstack([A, sp.identity(len(c))]).tocsr()
      low, high = np.r_[rowLower, lower], np.r_[rowUpper, upper]
      equal = low == high
      above, below = np.isfinite(high) & ~equal, np.isfinite(low) & ~equal
      G, h = sp.vstack([rows[above], -rows[below]]), np.r_[high[above], -low[below]]
      data = convert(H), matrix(c), convert(G), matrix(h), convert(rows[equal]), matrix(high[equal])
      def solve():
          try:
              result = solvers.qp(*data, options={"show_progress": False})
          except (ValueError, ArithmeticError):
              return np.nan
          return result["primal objective"] + constant if result["status"] == "optimal" else np.nan`,
    work: "solve()",
    inputs: { H, c, A, rowLower, rowUpper, lower, upper, constant },
    needs: ["numpy", "scipy", "cvxopt"],
  });
}

export default function (): AsyncGenerator<Figure> {
  return compareOnSet("maros-meszaros", cvxopt, { target: 0.3, rounds: 3, agreement: 1e-5 });
}
