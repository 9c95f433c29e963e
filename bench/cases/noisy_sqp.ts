// Success rates under noise beside SciPy's SLSQP, over three seeds, and the five elliptic problems at full size.
import { Check } from "../../lib/core/check.ts";
import { type FunctionNlp, solveNlp } from "../../lib/nlp/mod.ts";
import { Model } from "../../lib/nlp/shared/model.ts";
import { readProblem } from "../../lib/nlp/shared/read_problem.ts";
import { ellipticControl, withNoise } from "../../lib/problems/mod.ts";
import { agreeing, noisyRates, rates } from "../../tests/nlp/noisy/success.ts";
import { missingPython } from "../../tools/support/python.ts";
import type { Figure } from "../case.ts";
import { Slsqp } from "../peers/slsqp.ts";

/** From an interior-point method with exact Hessians. */
const ELLIPTIC = [0.0459030998, 0.0403909738, 0.1100956112, 0.0758334136, 0.0513653967];

function* means(work: string, runs: { lenient: number; strict: number }[], atLeast?: number): Generator<Figure> {
  const mean = (rule: "lenient" | "strict"): number =>
    runs.reduce((sum, run) => sum + 100 * run[rule] / runs.length, 0);
  yield { work: `${work}, successes by the paper's rule`, value: mean("lenient"), unit: "%", atLeast };
  yield { work: `${work}, strict successes`, value: mean("strict"), unit: "%" };
}

/** SLSQP gets central differences with steps that suit the noise: its own steps of 1e-8 would see nothing else. */
async function solveWithSlsqp(problems: FunctionNlp[], noise: number) {
  const check = new Check("give SLSQP the problem"), slsqp = new Slsqp(), ends = [];
  for (const problem of problems) {
    const settings = { tolerance: 1e-7, noise, differences: { scheme: "central" } } as const;
    const model = new Model(check, readProblem(check, problem), settings);
    const { x, solved } = await slsqp.solve(model, { maxIterations: 500, tolerance: settings.tolerance });
    ends.push({ x, converged: solved });
  }
  await slsqp.close();
  return ends;
}

async function* collection(): AsyncGenerator<Figure> {
  const root = Deno.env.get("COSTATE_DATA"), missing = missingPython(["numpy", "scipy"]);
  if (!root) return console.error("hock-schittkowski is skipped: COSTATE_DATA is not set");
  if (missing) console.error(`SLSQP is skipped: ${missing}`);
  const set = await agreeing(`${root}/hock-schittkowski`);
  for (const [noise, seeds, target] of [[0, [1], 98], [0.01, [1, 2, 3], 85]] as const) {
    const work = `Hock–Schittkowski, noise ${noise}`, peer = [];
    yield* means(`${work}, noisy-sqp`, seeds.map((seed) => noisyRates(set, noise, seed)), target);
    if (missing) continue;
    for (const seed of seeds) {
      const problems = set.map(({ problem }, k) => withNoise(problem, noise, 1000 * seed + k));
      peer.push(rates(set, await solveWithSlsqp(problems, noise)));
    }
    yield* means(`${work}, SciPy's SLSQP`, peer);
  }
}

export default async function* (): AsyncGenerator<Figure> {
  yield* collection();
  for (const [k, best] of ELLIPTIC.entries()) {
    const { objective } = solveNlp(ellipticControl(9 + k, 19), { method: "noisy-sqp", progress: false });
    yield { work: `elliptic problem ${k + 1}, error of noisy-sqp`, value: Math.abs(objective - best), atMost: 1e-7 };
  }
}
