// Real-time iterations on the chain of six masses: preparation with block TR1 updates against exact Jacobians.
import { type Integrator, simulate } from "../../lib/model/mod.ts";
import { nonlinearMpc, type NonlinearMpcOptions } from "../../lib/nmpc/mod.ts";
import { hangingChain } from "../../lib/problems/hanging_chain.ts";
import type { Comparison, Contender } from "../case.ts";

const SAMPLES = 16;
const { tracking: problem } = hangingChain(6);

/** The mean preparation after start-up, while the chain is moving, and the effort that the loop has spent. */
function preparation(name: string, options: NonlinearMpcOptions): Contender {
  return {
    name,
    sample() {
      const controller = nonlinearMpc(problem, { ...options, realTime: true });
      let x = problem.x0, seconds = 0, effort = 0;
      for (let k = 0; k <= SAMPLES; k++) {
        const started = performance.now();
        controller.prepare();
        if (k > 0) seconds += (performance.now() - started) / 1000;
        const [u] = controller.feedback(x).u;
        effort += u.reduce((sum, entry) => sum + entry * entry, 0);
        x = simulate(problem.model, { x0: x, u, dt: problem.dt, steps: 1 }, { integrator: { steps: 10 } }).x[1];
      }
      return { seconds: seconds / SAMPLES, answer: effort };
    },
  };
}

function compare(work: string, integrator: Integrator, lifted: boolean): Comparison {
  return {
    work,
    ours: preparation("block TR1", { integrator, lifted, jacobian: "block-tr1" }),
    peer: preparation("exact Jacobians", { integrator, lifted }),
    // One iteration a sample does not converge, so the two loops differ a little.
    agreement: 0.05,
  };
}

export default function* (): Iterable<Comparison> {
  const collocation = { method: "gauss-legendre", stages: 4 } as const;
  yield { ...compare("Prepare a step, six masses, lifted collocation", collocation, true), target: 0.25 };
  yield compare("Prepare a step, six masses, 10 RK4 steps", { steps: 10 }, false);
}
