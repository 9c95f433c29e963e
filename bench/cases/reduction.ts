import { readMat } from "../../lib/io/mod.ts";
import { convectionDiffusion } from "../../lib/problems/mod.ts";
import { balancedTruncation, hankelSingularValues, hinfNorm } from "../../lib/systems/mod.ts";
import { type Comparison, type Figure, inProcess } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

async function seconds(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

function requireSolved({ status, message }: { status: string; message: string }): void {
  if (status !== "solved") throw new Error(message);
}

export default async function* (): AsyncIterable<Comparison | Figure> {
  const small = convectionDiffusion({ points: 20 });
  const [A, E, B, C] = [small.A, small.E, small.B, small.C].map((M) => M.toDense());
  yield {
    work: "Hankel singular values, dense, n = 400",
    ours: inProcess("costate", () => hankelSingularValues({ A, E, B, C })[0]),
    peer: pythonPeer("SciPy", {
      setup: "import scipy.linalg as la",
      work: `
        F, G = la.solve(E, A), la.solve(E, B)
        P, Q = la.solve_continuous_lyapunov(F, -G @ G.T), la.solve_continuous_lyapunov(F.T, -C.T @ C)
        answer = abs(la.eigvals(P @ Q)).max() ** 0.5`,
      inputs: { A, E, B, C },
    }),
    rounds: 3,
  };

  const model = convectionDiffusion({ points: 70 });
  yield {
    work: "passive reduction to order 20, n = 4900",
    value: await seconds(() => requireSolved(balancedTruncation(model, { order: 20, preserve: "passivity" }))),
    unit: "s",
  };
  yield { work: "H∞ norm, sparse, n = 4900", value: await seconds(() => hinfNorm(model)), unit: "s" };

  const root = Deno.env.get("COSTATE_DATA");
  if (!root) return console.log("rail_5177 is skipped: COSTATE_DATA is not set");
  const reduceRail = async (): Promise<void> =>
    requireSolved(balancedTruncation(await readMat(`${root}/model-reduction/rail_5177.mat`), { order: 30 }));
  yield { work: "rail_5177, from file to order 30", value: await seconds(reduceRail), unit: "s", atMost: 10 };
}
