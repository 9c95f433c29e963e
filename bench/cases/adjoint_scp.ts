// One real-time step on the valley with 249 states: frozen Jacobians with an adjoint product, against exact Jacobians.
import { nonlinearMpc, type OcpResult, solveOcp } from "../../lib/nmpc/mod.ts";
import { hydroValley } from "../../lib/problems/hydro_valley.ts";
import type { Comparison, Contender, Sample } from "../case.ts";

export default function* (): Iterable<Comparison> {
  const { problem, integrator, plant } = hydroValley(20), common = { method: "adjoint-scp", integrator } as const;
  const first = solveOcp(problem, { ...common, jacobian: "frozen", tolerance: 1e-4 });

  /** Each sample is the next step of the controller's own closed loop. */
  function loop(jacobian: "frozen" | "exact", time: (result: OcpResult, total: number) => number): Contender {
    const controller = nonlinearMpc(problem, { ...common, jacobian, realTime: true, warmStart: first });
    let k = 0, x = plant(first.x[0], first.u[0], k);
    x = plant(x, controller.step(x).u[0], ++k);
    return {
      name: `${jacobian} Jacobians`,
      sample(): Sample {
        const began = performance.now(), result = controller.step(x), total = (performance.now() - began) / 1000;
        x = plant(x, result.u[0], ++k);
        return { seconds: time(result, total), answer: result.objective };
      },
    };
  }

  const parts = [
    ["evaluation", ({ work }: OcpResult): number => work!.evaluationSeconds, 1 / 3],
    ["whole step", (_: OcpResult, total: number): number => total, 1],
  ] as const;
  for (const [part, time, target] of parts) {
    const [ours, peer] = [loop("frozen", time), loop("exact", time)];
    // The two are different approximations of one solution.
    yield { work: `Adjoint SCP, 249 states: ${part}`, ours, peer, target, agreement: 1e-2, rounds: 3 };
  }
}
