// The heated plate: one symmetric Gauss–Seidel iteration against Newton's, and its growth with the grid.
import { type OcpOptions, type OcpProblem, solveOcp } from "../../lib/nmpc/mod.ts";
import { heatedPlate } from "../../lib/problems/heated_plate.ts";
import type { Comparison, Contender, Figure, Sample } from "../case.ts";

const THESIS = { method: "jacobi", barrier: 100, barrierHessian: "primal", progress: false } as const;
const SWEEPS = { regularization: 0.5, stageSolver: "matrix-free", innerSweeps: 2 } as const;

/** The processor time of an iteration, without the set-up and the first few, and the cost at the end. */
function iterationTime(problem: OcpProblem, options: OcpOptions, skipped: number, timed: number): Sample {
  const clock: number[] = [];
  const { objective } = solveOcp(problem, {
    ...THESIS,
    ...options,
    tolerance: Number.MIN_VALUE,
    maxIterations: skipped + timed,
    onIteration({ iteration }) {
      if (iteration !== skipped && iteration !== skipped + timed) return;
      const { user, system } = process.cpuUsage();
      clock.push((user + system) / 1e6);
    },
  });
  return { seconds: (clock[1] - clock[0]) / timed, answer: objective };
}

export default function* (): Iterable<Comparison | Figure> {
  const { problem } = heatedPlate(), warmStart = solveOcp(problem, { ...THESIS, ...SWEEPS, tolerance: 1e-4 });
  const contender = (name: string, options: OcpOptions, skipped: number, timed: number): Contender => ({
    name,
    sample: () => iterationTime(problem, { ...options, warmStart }, skipped, timed),
  });
  const ours = contender("symmetric Gauss–Seidel", SWEEPS, 50, 500), work = "An iteration on the heated plate";
  const dense = contender("dense-stage Newton", { sweep: "dense-newton" }, 1, 4);
  yield { work: `${work}, against dense stages`, ours, peer: dense, target: 0.01, agreement: 1e-6, rounds: 3 };
  const sparse = contender("sparse Newton", { sweep: "sparse-newton" }, 1, 4);
  yield { work: `${work}, against one sparse factorisation`, ours, peer: sparse, agreement: 1e-6, rounds: 3 };

  const sizes = [4, 7, 13, 25].map((heaters) => {
    const plate = heatedPlate({ heaters }), points = plate.nodes.length;
    return { points, seconds: iterationTime(plate.problem, SWEEPS, 5, Math.ceil(1e5 / points)).seconds };
  });
  for (const { points, seconds } of sizes) {
    yield { work: `An iteration for each of ${points} grid points`, value: 1e6 * seconds / points, unit: "µs" };
  }
  const [small, large] = [sizes[0], sizes.at(-1)!];
  const value = Math.log(large.seconds / small.seconds) / Math.log(large.points / small.points);
  yield { work: "Exponent of an iteration's time in the number of grid points", value, atMost: 1.15 };
}
