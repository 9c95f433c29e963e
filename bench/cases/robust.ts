// How the two robust solvers grow with the horizon, and the Schur-complement method beside the paper's baselines.
import process from "node:process";
import { Check } from "../../lib/core/check.ts";
import type { HistoryRow, SolverResult } from "../../lib/core/mod.ts";
import { Workspace } from "../../lib/linalg/kernels/workspace.ts";
import { solveRobustMpc, solveRobustTracking } from "../../lib/mpc/mod.ts";
import { TrackingSystem } from "../../lib/mpc/robust_tracking/newton_system.ts";
import { readTracking } from "../../lib/mpc/robust_tracking/problem.ts";
import { randomRobustMpc, randomRobustTracking } from "../../lib/problems/mod.ts";
import { type Comparison, type Figure, inProcess } from "../case.ts";

const PLANTS = [[5, 2], [10, 5], [20, 10], [40, 20]], HORIZONS = [100, 500, 1000, 2000];

function solved<Result extends SolverResult>(result: Result): Result {
  if (result.status !== "solved") throw new Error(`A solve ended as ${result.status}: ${result.message}`);
  return result;
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/**
 * The iterations of a solve, and the processor time of one. The clock starts after the first, which leaves out the
 * set-up, and short solves are repeated until the clock's steps no longer matter.
 */
function measure(
  solve: (onIteration: (row: HistoryRow) => void) => SolverResult,
): { iterations: number; seconds: number } {
  let total = 0, counted = 0, iterations = 0, started = 0, ended = 0;
  while (total < 0.2) {
    ({ iterations } = solved(
      solve(({ iteration }) => iteration === 1 ? started = cpuSeconds() : ended = cpuSeconds()),
    ));
    total += ended - started;
    counted += iterations - 1;
  }
  return { iterations, seconds: total / counted };
}

/** The least-squares slope of log y against log x. */
function slope(x: number[], y: number[]): number {
  const [u, v] = [x, y].map((list) => list.map(Math.log)), mean = u.reduce((a, b) => a + b) / u.length;
  return u.reduce((sum, ui, i) => sum + (ui - mean) * v[i], 0) / u.reduce((sum, ui) => sum + (ui - mean) ** 2, 0);
}

function* tracking(): Iterable<Figure> {
  let loose = 0, tight = 0;
  // The compiler's threads count as processor time, so they finish their work first.
  for (let seed = 0; seed < 4; seed++) {
    const problem = randomRobustTracking({ states: 5, inputs: 2, horizon: 300, seed });
    for (const uncertainty of [[], problem.uncertainty]) {
      measure((onIteration) => solveRobustTracking({ ...problem, uncertainty }, { onIteration }));
    }
  }
  for (const [states, inputs] of PLANTS) {
    const [nominal, robust] = [0, 1].map(() => HORIZONS.map(() => Infinity));
    // The sizes take turns and keep their least time, so that a slow spell of the machine does not bend the slope.
    for (let round = 0; round < 3; round++) {
      HORIZONS.forEach((horizon, i) => {
        for (const times of [nominal, robust]) {
          const problem = randomRobustTracking({ states, inputs, horizon });
          if (times === nominal) problem.uncertainty = [];
          const { iterations, seconds } = measure((onIteration) =>
            solveRobustTracking(problem, { tolerance: 1e-3, onIteration })
          );
          times[i] = Math.min(times[i], seconds);
          loose = Math.max(loose, iterations);
          if (round === 0) tight = Math.max(tight, solved(solveRobustTracking(problem)).iterations);
        }
      });
    }
    const ratios = robust.map((seconds, i) => seconds / nominal[i]), name = `Robust LP, ${states} states`;
    yield { work: `${name}: slope of time per iteration in N`, value: slope(HORIZONS, robust), atMost: 1.15 };
    const mean = ratios.reduce((a, b) => a * b) ** (1 / ratios.length);
    yield { work: `${name}: time per iteration over the nominal LP's`, value: mean, atMost: 1.5 };
  }
  yield { work: "Tracking LP, 32 sizes: most iterations to 1e-3", value: loose, atMost: 50 };
  yield { work: "Tracking LP, 32 sizes: most iterations to 1e-8", value: tight };
  const doubles = HORIZONS.map((horizon) => {
    const workspace = new Workspace(),
      before = workspace.top,
      problem = randomRobustTracking({ states: 20, inputs: 10, horizon });
    const { b, c } = new TrackingSystem(readTracking(new Check("run the benchmark"), problem), workspace);
    return workspace.top - before + b.length + c.length;
  });
  yield { work: "Robust LP: slope of factor and vector storage in N", value: slope(HORIZONS, doubles), atMost: 1.15 };
}

function* control(): Iterable<Comparison | Figure> {
  const horizons = [8, 12, 16, 20];
  let most = 0;
  for (let seed = 0; seed < 10; seed++) solveRobustMpc(randomRobustMpc({ states: 4, inputs: 2, horizon: 8, seed }));
  for (const states of [2, 4, 8, 12]) {
    const runs = horizons.map((horizon) => {
      const problem = randomRobustMpc({ states, inputs: states / 2, horizon });
      return measure((onIteration) => solveRobustMpc(problem, { method: "schur", onIteration }));
    });
    most = Math.max(most, ...runs.map(({ iterations }) => iterations));
    const value = slope(horizons, runs.map(({ seconds }) => seconds));
    yield { work: `Robust MPC, ${states} states: slope of time per iteration in N`, value, atMost: 3.3 };
  }
  yield { work: "Robust MPC, 16 sizes: most iterations", value: most, atMost: 20 };
  for (const [states, horizon, method] of [[8, 12, "sparse"], [4, 12, "dense"]] as const) {
    const problem = randomRobustMpc({ states, inputs: states / 2, horizon });
    yield {
      work: `Robust MPC, ${states} states, N = ${horizon}`,
      ours: inProcess("schur", () => solved(solveRobustMpc(problem, { method: "schur" })).objective),
      peer: inProcess(`our ${method} method`, () => solved(solveRobustMpc(problem, { method })).objective),
      target: 1,
      agreement: 1e-7,
      rounds: 3,
    };
  }
}

export default function* (): Iterable<Comparison | Figure> {
  yield* tracking();
  yield* control();
}
