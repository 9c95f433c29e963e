// A real-time sample of the switched minimum-time problem: the ways to find a Newton step, and a thread for each mode.
import { nonlinearMpc, type NonlinearMpcOptions } from "../../lib/nmpc/mod.ts";
import { switchedMinimumTime } from "../../lib/problems/minimum_time.ts";
import type { Comparison, Contender, Sample } from "../case.ts";

const PAPER = { method: "continuation", integrator: "euler", slackWeight: 0.005, realTime: true } as const;
const SAMPLES = 80;

/** The mean time of a sample after the first solve, and the time left at the end. */
function sampleTime(horizon: number, modeCount: number, options: NonlinearMpcOptions): Sample {
  const problem = switchedMinimumTime(horizon), modes = problem.modes!.slice(0, modeCount);
  using controller = nonlinearMpc({ ...problem, modes }, { ...PAPER, progress: false, ...options });
  let x = 0, y = 0, result = controller.step([x, y]);
  const started = performance.now();
  for (let k = 0; k < SAMPLES; k++) {
    const { A, B } = modes[result.mode!], [u] = result.u[0], stride = problem.dt! * (A * x + B);
    x += stride * Math.cos(u);
    y += stride * Math.sin(u);
    result = controller.step([x, y]);
  }
  return { seconds: (performance.now() - started) / 1000 / SAMPLES, answer: result.finalTime! };
}

export default function* (): Iterable<Comparison> {
  const compare = (work: string, ours: Contender, peer: Contender): Comparison => (
    { work: `A continuation sample, ${work}`, ours, peer, agreement: 1e-4, rounds: 3 }
  );
  for (const [horizon, peer] of [[20, "gmres"], [20, "direct"], [60, "direct"]] as const) {
    const [ours, theirs] = (["preconditioned", peer] as const)
      .map((linearSolver) => ({ name: linearSolver, sample: () => sampleTime(horizon, 3, { linearSolver }) }));
    yield compare(`three modes, N = ${horizon}, against "${peer}"`, ours, theirs);
  }
  const [two, one] = [2, 1].map((workers) => (
    { name: workers === 1 ? "one thread" : "two threads", sample: () => sampleTime(60, 2, { workers }) }
  ));
  yield compare("two modes, N = 60, on two threads", two, one);
}
