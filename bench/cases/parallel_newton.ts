// The parallel Newton method in the closed loops of Deng's thesis. The speed-up needs two idle cores.
import { simulate } from "../../lib/model/simulate.ts";
import { type NonlinearMpc, nonlinearMpc, type OcpOptions, type OcpProblem, solveOcp } from "../../lib/nmpc/mod.ts";
import { quadrotor } from "../../lib/problems/deng_nmpc.ts";
import { robotArm } from "../../lib/problems/robot_arm.ts";
import { type BenchCase, type Contender, inProcess } from "../case.ts";

const THESIS = {
  method: "parallel-newton",
  lineSearch: false,
  errorMeasure: "scaled",
  tolerance: 1e-3,
  boundaryFraction: 0.05,
} as const;
const ARM = { integrator: "euler", hessian: "gauss-newton", barrier: 5e-4, parallelism: 6 } as const;
const QUADROTOR = { integrator: "midpoint", hessianIntegrator: "euler", barrier: 1e-3 } as const;

function controllerFor(problem: OcpProblem, options: OcpOptions): NonlinearMpc {
  const warmStart = solveOcp(problem, { ...options, method: "parallel-newton", workers: 1 });
  return nonlinearMpc(problem, { ...THESIS, ...options, warmStart });
}

/** The states of a closed loop, there and back, so that a controller can run through them again and again. */
function record(problem: OcpProblem, options: OcpOptions, sample: number, steps: number): Float64Array[] {
  using controller = controllerFor(problem, options);
  const states: Float64Array[] = [Float64Array.from(problem.x0 as number[])];
  for (let k = 0; k < steps; k++) {
    const x = states[k], [u] = controller.step(x).u;
    states.push(simulate(problem.model, { x0: x, u, dt: sample, steps: 1 }, { integrator: "rk4" }).x[1]);
  }
  return [...states, ...states.toReversed()];
}

function replay(controller: NonlinearMpc, states: Float64Array[]): { iterations: number; cost: number } {
  let iterations = 0, cost = 0;
  for (const x of states) {
    const result = controller.step(x);
    if (result.status !== "solved") throw new Error(result.message);
    iterations += result.iterations;
    cost += result.objective;
  }
  return { iterations, cost };
}

const cases: BenchCase = function* () {
  const arm = robotArm(), states = record(arm, ARM, 0.001, 400);
  const side = (workers: number): Contender => {
    const controller = controllerFor(arm, { ...ARM, workers });
    // Each thread optimises its own copy of the generated code.
    for (let pass = 0; pass < 2; pass++) replay(controller, states);
    const name = workers === 1 ? "one worker" : "two workers";
    return { ...inProcess(name, () => replay(controller, states).cost), close: () => controller[Symbol.dispose]() };
  };
  const work = `Robot arm, ${states.length} controller steps at parallelism 6`;
  yield { work, ours: side(2), peer: side(1), target: 1 / 1.5, agreement: 0, rounds: 7 };

  const problem = quadrotor(), path = record(problem, QUADROTOR, 0.01, 300);
  using controller = controllerFor(problem, QUADROTOR);
  const times = Array.from({ length: 15 }, () => {
    const started = performance.now(), { iterations } = replay(controller, path);
    return 1000 * (performance.now() - started) / iterations;
  });
  const value = times.slice(4).sort((a, b) => a - b)[5];
  yield { work: "Quadrotor, N = 24, one iteration (the thesis's C code: 110 µs)", value, unit: "µs", atMost: 330 };
};

export default cases;
