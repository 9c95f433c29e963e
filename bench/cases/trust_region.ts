// Trust-region and mixed-integer SQP on the public sets, by the papers' success rule. Cost is counted in evaluations.
import { type FunctionNlp, type NlpResult, solveNlp, type TrustRegionOptions } from "../../lib/nlp/mod.ts";
import { compareSolvers, type CostedRun } from "../../lib/problems/mod.ts";
import { violationAt } from "../../tests/nlp/support/kkt.ts";
import { asBlackBox, nlCases } from "../../tests/nlp/support/sets.ts";
import type { Figure } from "../case.ts";

interface Loaded {
  problem: FunctionNlp;
  best: number;
}

type Solvers = Record<string, (entry: Loaded) => CostedRun>;

function judged({ problem, best }: Loaded, { x, status, evaluations }: NlpResult): CostedRun {
  const converged = status === "solved" || status === "inaccurate";
  return { objective: problem.minimize!(x), violation: violationAt(problem, x), best, converged, cost: evaluations };
}

function* figures(set: string, problems: Loaded[], solvers: Solvers, rate?: number, cost?: number): Generator<Figure> {
  for (const [k, score] of compareSolvers(problems, solvers).scores.entries()) {
    const work = `${set} (${problems.length}), ${score.solver}`, percent = 100 / problems.length;
    yield { work: `${work}: successful`, value: percent * score.successful, unit: "%", atLeast: k ? undefined : rate };
    yield { work: `${work}: errors`, value: score.error };
    yield { work: `${work}: mean evaluations`, value: score.meanCost, atMost: k ? undefined : cost };
  }
}

const CONTINUOUS: Record<string, TrustRegionOptions> = {
  "lagrangian": {},
  "corrected": { variant: "corrected" },
  "corrected, monotone": { variant: "corrected", memory: 1 },
  "combined": { variant: "combined" },
};

function* continuous(problems: Loaded[]): Generator<Figure> {
  const outsideDifferences: Solvers = {}, all: Solvers = {};
  for (const [name, options] of Object.entries(CONTINUOUS)) {
    const results = problems.map(({ problem }) =>
      solveNlp(asBlackBox(problem), { method: "trust-region-sqp", ...options })
    );
    const of = (entry: Loaded): NlpResult => results[problems.indexOf(entry)];
    all[name] = (entry) => judged(entry, of(entry));
    outsideDifferences[name] = (entry) => ({
      ...all[name](entry),
      cost: of(entry).evaluations - of(entry).counts.differences,
    });
  }
  yield* figures("Hock-Schittkowski", problems, all, 90);
  const [lagrangian, ...others] = compareSolvers(problems, outsideDifferences).scores;
  for (const { solver, priority } of others) {
    const work = `Hock-Schittkowski, evaluations outside differences: ${solver} over lagrangian`;
    yield { work, value: priority / lagrangian.priority, atLeast: solver === "corrected" ? 1.5 : undefined };
  }
}

function* mixed(problems: Loaded[]): Generator<Figure> {
  const method = "mixed-integer-sqp";
  let fractionalCalls = 0;
  const using = (options: object) => (entry: Loaded): CostedRun => {
    const problem = asBlackBox(entry.problem), integer = Array.from(problem.integer!);
    const minimize = (x: Float64Array): number => {
      if (!integer.every((j) => Number.isInteger(x[j]))) fractionalCalls++;
      return problem.minimize!(x);
    };
    return judged(entry, solveNlp({ ...problem, minimize }, { method, ...options }));
  };
  const exact = (entry: Loaded): CostedRun => judged(entry, solveNlp(entry.problem, { method }));
  yield* figures("MINLPLib", problems, { "values only": using({}), "exact derivatives": exact }, 85, 1000);
  yield { work: "MINLPLib, values only: calls at fractional values", value: fractionalCalls, atMost: 0 };
  yield* figures(
    "smaller MINLPLib",
    problems.filter(({ problem }) => Array.from(problem.start as number[]).length <= 30),
    {
      "defaults": using({}),
      "2 restarts": using({ restarts: 2 }),
      "no restarts": using({ restarts: 0 }),
      "no Hessian scaling": using({ scaleHessian: false }),
      "small-step slopes": using({ integerSlopes: "small-step" }),
      "no corrections": using({ corrections: false }),
      "outer-approximation": using({ variant: "outer-approximation", maxIterations: 2000 }),
      "interleaved": using({ variant: "interleaved", maxIterations: 2000 }),
      "branch-and-bound": using({ variant: "branch-and-bound" }),
    },
  );
}

export default async function* (): AsyncGenerator<Figure> {
  const root = Deno.env.get("COSTATE_DATA");
  if (!root) return;
  const load = (set: string): Promise<Loaded[]> =>
    Promise.all(
      nlCases(`${root}/${set}`).filter(({ reference }) => (reference.agrees_with_collection ?? "yes") === "yes")
        .map(async ({ load, best }) => ({ problem: await load(), best })),
    );
  yield* continuous(await load("hock-schittkowski"));
  yield* mixed(await load("minlplib"));
}
