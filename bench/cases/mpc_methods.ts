// Projected CG and horizon splitting: their counts, their growth with the horizon, and their time beside other methods.
import { Random } from "../../lib/core/random.ts";
import { type OcpQpOptions, type OcpQpProblem, solveOcpQp } from "../../lib/mpc/mod.ts";
import { averagedChain } from "../../lib/problems/averaged_chain.ts";
import { aircraft, hoveringQuadrotor } from "../../lib/problems/flight.ts";
import { oscillatingMasses } from "../../lib/problems/oscillating_masses.ts";
import { type Comparison, type Contender, type Figure, inProcess } from "../case.ts";

const CG = { method: "projected-cg" } as const;
const THESIS = { method: "horizon-splitting", paperRules: true, tolerance: 1e-3 } as const;
const CASES = 1000;
const VEHICLES = [
  [aircraft, { damping: 0.9, barrier: { scale: 0.7 }, curvature: { scale: 0.7 } }, [10, 2, 15, 11], [0, 2, 0, 11]],
  [hoveringQuadrotor, { damping: 0.7 }, [1, 1, 1, 1, 1, 1, 0.2, 0.2, 0.2], [1, 0, 1, 0, 1, 0, 0, 0, 0]],
] as const;

function solver(name: string, problem: OcpQpProblem, options: OcpQpOptions, repeats: number): Contender {
  return inProcess(name, () => {
    const { status, objective } = solveOcpQp(problem, options);
    if (status !== "solved") throw new Error(`${name} ended as ${status}`);
    return objective;
  }, repeats);
}

/** The least time of one unit of work: an iteration, or a CG step where there are any. */
function unitSeconds(problem: OcpQpProblem, options: OcpQpOptions): number {
  return Math.min(...Array.from({ length: 12 }, () => {
    const { history } = solveOcpQp(problem, options), rows = history.slice(1, -1);
    return (history.at(-1)!.seconds - history[1].seconds) / rows.reduce((sum, row) => sum + 1 + (row.cgSteps ?? 0), 0);
  }));
}

function* thesisAverages(): Generator<Figure> {
  for (const [build, options, startBox, targetBox] of VEHICLES) {
    const random = new Random(1),
      draw = (box: readonly number[]): number[] => box.map((size) => random.uniform(-size, size));
    let iterations = 0, error = 0, unsolved = 0;
    for (let k = 0; k < CASES; k++) {
      const problem = build({ x0: draw(startBox), target: draw(targetBox) });
      const exact = solveOcpQp(problem, { tolerance: 1e-10 }), result = solveOcpQp(problem, { ...THESIS, ...options });
      iterations += result.iterations;
      error += Math.hypot(
        ...result.u.flatMap((u, i) => [...u.subarray(0, 4)].map((value, j) => value - exact.u[i][j])),
      );
      if (result.status !== "solved") unsolved++;
    }
    yield { work: `AIHS, mean iterations, ${build.name}`, value: iterations / CASES, atMost: 25 };
    yield { work: `AIHS, mean input error, ${build.name}`, value: error / CASES, atMost: 0.06 };
    yield { work: `AIHS, unsolved of ${CASES}, ${build.name}`, value: unsolved };
  }
}

export default function* (): Generator<Comparison | Figure> {
  const { history } = solveOcpQp(averagedChain(10, 10, 0.02), CG), steps = history.map(({ cgSteps }) => cgSteps ?? 0);
  yield { work: "most CG steps of a solve, tight averaged chain", value: Math.max(...steps), atMost: 15 };
  const chain = averagedChain(10, 30, 0.02), ours = solver("projected CG", chain, CG, 5);
  yield {
    work: "averaged chain, N = 30, dense",
    ours,
    peer: solver("Schur complement", chain, { linearSolver: "schur" }, 1),
    rounds: 3,
  };
  yield { work: "averaged chain, N = 30, bordered", ours, peer: solver("riccati-ipm", chain, {}, 5) };

  const slope = (build: (horizon: number) => OcpQpProblem, options: OcpQpOptions): number => {
    const [long, short] = [1000, 100].map((horizon) => unitSeconds(build(horizon), options));
    return Math.log10(long / short);
  };
  const perStep = slope((N) => averagedChain(4, N, 0.2 / N), CG),
    perSweep = slope((horizon) => aircraft({ horizon }), { ...THESIS, ...VEHICLES[0][1] });
  yield { work: "slope of time per CG step, N = 100 to 1000", value: perStep, atMost: 1.15 };
  yield { work: "slope of time per AIHS iteration, N = 100 to 1000", value: perSweep, atMost: 1.15 };

  yield* thesisAverages();
  const masses = oscillatingMasses(60),
    oneInput = { ...masses, B: masses.B.slice({ cols: [0, 1] }), R: 1, xLower: undefined, xUpper: undefined };
  for (
    const [name, problem] of Object.entries({ quadrotor: hoveringQuadrotor(), "120 states and 1 input": oneInput })
  ) {
    const [sweeps, newton] = (["never", "always"] as const).map((renew) =>
      unitSeconds(problem, { ...THESIS, damping: 0.7, curvature: { renew }, maxIterations: 15 })
    );
    yield { work: `AIHS iteration over a Newton iteration, ${name}`, value: sweeps / newton };
  }
}
