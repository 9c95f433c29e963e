// Low-rank ADI on grid Laplacians, against the same iteration and shifts on SciPy's SuperLU, and the Lur'e solver.
import process from "node:process";
import { lowRankLure, lowRankLyapunov } from "../../lib/equations/mod.ts";
import { convectionDiffusion } from "../../lib/problems/convection_diffusion.ts";
import { gridLaplacian } from "../../lib/problems/grid_laplacian.ts";
import { type Comparison, type Figure, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

function solved<Result extends { status: string; message: string }>(result: Result): Result {
  if (result.status !== "solved") throw new Error(result.message);
  return result;
}

/** The peer is handed the shifts and checks no residual, while our time includes both. */
function* onGrid(side: number): Generator<Comparison | Figure> {
  const A = gridLaplacian(side), B = new Float64Array(A.rows).fill(1);
  const { history, seconds } = solved(lowRankLyapunov({ A, B })), work = `Gramian of the Laplacian, n = ${A.rows}`;
  yield { work: `${work}: first solve`, value: seconds, unit: "s" };
  yield { work: `${work}: peak memory`, value: process.resourceUsage().maxRSS / 1024, unit: "MiB", atMost: 950 };
  yield {
    work,
    ours: inProcess("costate", () => solved(lowRankLyapunov({ A, B })).L.norm() ** 2),
    peer: pythonPeer("ADI on SuperLU", {
      setup: `
        import numpy as np, scipy.sparse as sp
        from scipy.sparse.linalg import splu
        I = sp.identity(A.shape[0], format="csc")`,
      work: `
        W, answer = B.copy(), 0.0
        for shift in shifts:
            V = splu(A + shift * I).solve(W)
            W -= 2 * shift * V
            answer -= 2 * shift * (V @ V)`,
      inputs: { A, B, shifts: Float64Array.from(history, (row) => row.shiftRe) },
    }),
    target: 0.7,
    rounds: side > 100 ? 2 : 5,
  };
}

function* lure(velocity: number, steps: number): Generator<Figure> {
  const problem = { ...convectionDiffusion({ velocity }), kind: "positive-real" } as const;
  for (const [shifts, limit] of [["adaptive", 5], ["penzl", 15]] as const) {
    const { iterations, seconds } = solved(lowRankLure(problem, { shifts, tolerance: 1e-13 }));
    const work = `Lur'e equation to 1e-13, n = 4900, b = ${velocity}, ${shifts} shifts`;
    yield { work: `${work}: steps`, value: iterations, atMost: steps };
    yield { work: `${work}: time`, value: seconds, unit: "s", atMost: limit };
  }
}

export default function* (): Generator<Comparison | Figure> {
  for (const side of [100, 300]) yield* onGrid(side);
  yield* lure(10, 60);
  yield* lure(45, 80);
}
