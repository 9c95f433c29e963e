// The Riccati interior-point method on the oscillating masses, and how its time and memory grow with the horizon.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Check } from "../../lib/core/check.ts";
import { Random } from "../../lib/core/random.ts";
import { Workspace } from "../../lib/linalg/kernels/workspace.ts";
import { StageInteriorPoint } from "../../lib/mpc/interior/solver.ts";
import { closedLoop, linearMpc, solveOcpQp } from "../../lib/mpc/mod.ts";
import { readStructure } from "../../lib/mpc/problem/structure.ts";
import { readVectors } from "../../lib/mpc/problem/vectors.ts";
import { fourTanks } from "../../lib/problems/four_tanks.ts";
import { type OscillatingMasses, oscillatingMasses } from "../../lib/problems/oscillating_masses.ts";
import { type Comparison, type Contender, type Figure, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

/** Masses, the optimal cost, and HPIPM's cold solve in ms. Those times are stated, not measured in this run. */
const BASELINE = [[3, 19.639166372, 0.17], [6, 34.592771835, 0.37], [15, 82.350562136, 1.7], [30, 169.525601464, 10.3]];
const LOOP_STEPS = 10;

/** `count` samples in rising order, after as many to warm up. */
function sorted(count: number, sample: () => number): number[] {
  return Array.from({ length: 2 * count }, sample).slice(count).sort((a, b) => a - b);
}

function median(count: number, sample: () => number): number {
  return sorted(count, sample)[count >> 1];
}

function coldSeconds(problem: OscillatingMasses, optimum: number): number {
  const { status, objective, seconds } = solveOcpQp(problem);
  if (status !== "solved" || Math.abs(objective - optimum) > 1e-8 * optimum) throw new Error(`${status}: ${objective}`);
  return seconds;
}

/** The mean over the early steps of a loop, in which bounds are active, without the cold first one. */
function warmSeconds(problem: OscillatingMasses, noise: number): number {
  const random = new Random(1), { x0 } = problem;
  const { status, seconds } = closedLoop({
    plant: problem,
    controller: linearMpc(problem),
    x0,
    steps: LOOP_STEPS + 1,
    disturbance: () => random.normals(x0.length).map((w) => noise * w),
  });
  if (status.some((each) => each !== "solved")) throw new Error(`A step was not solved: ${status}`);
  return seconds.slice(1).reduce((a, b) => a + b) / LOOP_STEPS;
}

function cvxopt({ A, B, x0, horizon }: OscillatingMasses): Contender {
  return pythonPeer("CVXOPT", {
    setup: `
      import numpy as np, scipy.sparse as sp
      from cvxopt import matrix, solvers, spmatrix
      def convert(M):
          M = sp.coo_matrix(M)
          return spmatrix(M.data.tolist(), M.row.tolist(), M.col.tolist(), M.shape)
      N, (n, m), x0 = int(horizon), B.shape, np.ravel(x0)
      I = sp.identity(N * (n + m))
      E = sp.hstack([sp.identity(N * n) - sp.kron(sp.eye(N, k=-1), A), -sp.kron(sp.identity(N), B)])
      data = (convert(I), matrix(np.zeros(I.shape[0])), convert(sp.vstack([I, -I])),
              matrix(np.tile(np.r_[np.full(N * n, 4.0), np.full(N * m, 0.5)], 2)),
              convert(E), matrix(np.r_[A @ x0, np.zeros((N - 1) * n)]))
      solvers.options.update(show_progress=False, reltol=1e-8, abstol=1e-8)`,
    work: 'solvers.qp(*data)["primal objective"] + x0 @ x0 / 2',
    inputs: { A, B, x0, horizon },
    needs: ["numpy", "scipy", "cvxopt"],
  });
}

function kernelDoubles(horizon: number): number {
  const check = new Check("measure the memory"), { problem } = fourTanks(horizon);
  const workspace = new Workspace(), bottom = workspace.top;
  new StageInteriorPoint(readVectors(check, problem, readStructure(check, problem)), { workspace });
  return workspace.top - bottom;
}

/** The growth of the collected heap over these steps, after a tenth as many to settle. */
function leakedMegabytes(steps: number): number {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  const controller = linearMpc(oscillatingMasses(2, 10)), random = new Random(1);
  const [before, after] = [steps / 10, steps].map((count) => {
    for (let k = 0; k < count; k++) {
      controller.step(random.normals(4).map((x) => x / 2), k % 10 ? undefined : { xReference: [k / count, 0, 0, 0] });
    }
    collect();
    collect();
    const { heapUsed, external } = Deno.memoryUsage();
    return heapUsed + external;
  });
  return (after - before) / 2 ** 20;
}

export default function* (): Generator<Comparison | Figure> {
  for (const [masses, optimum, stated] of BASELINE) {
    const problem = oscillatingMasses(masses), count = Math.ceil(5000 / masses ** 2);
    const ratio = (work: string, seconds: number, atMost?: number): Figure => (
      { work: `${work}, ${masses} masses, over HPIPM's stated ${stated} ms`, value: 1000 * seconds / stated, atMost }
    );
    const cold = sorted(4 * count, () => coldSeconds(problem, optimum));
    yield ratio("cold solve", cold[2 * count], 2);
    yield ratio("fastest cold solve", cold[0]);
    yield ratio("warm step", median(Math.ceil(count / 8) + 2, () => warmSeconds(problem, 0)), 1);
    yield ratio("warm step, noise 0.02", median(Math.ceil(count / 8) + 2, () => warmSeconds(problem, 0.02)), 1);
  }
  const six = oscillatingMasses(6), ours = inProcess("costate", () => solveOcpQp(six).objective, 50);
  yield { work: "cold solve, 6 masses", ours, peer: cvxopt(six), agreement: 1e-7 };

  const [short, long] = [100, 1000].map((horizon) => {
    const { problem } = fourTanks(horizon);
    return median(25, () => {
      const { seconds, iterations } = solveOcpQp(problem);
      return seconds / iterations;
    });
  });
  yield { work: "slope of time per iteration, tanks, N = 100 to 1000", value: Math.log10(long / short), atMost: 1.15 };
  const memorySlope = Math.log10(kernelDoubles(10_000) / kernelDoubles(1000));
  yield { work: "slope of kernel memory, tanks, N = 1000 to 10,000", value: memorySlope, atMost: 1.01 };
  yield { work: "heap growth over 100,000 controller steps", value: leakedMegabytes(100_000), unit: "MiB", atMost: 2 };
}
