// The method "sparse-sqp" alone on the public sets, with a short time limit. It prints its misses.
import process from "node:process";
import { solveNlp } from "../../lib/nlp/mod.ts";
import { checkedKktError } from "../../tests/nlp/support/extrapolated_kkt.ts";
import { nlCases, reachesBest } from "../../tests/nlp/support/sets.ts";
import type { Figure } from "../case.ts";

export default async function* (): AsyncGenerator<Figure> {
  const root = Deno.env.get("COSTATE_DATA");
  if (!root) return console.error("sparse_sqp is skipped: COSTATE_DATA is not set");
  for (const [set, atLeast] of [["hock-schittkowski", 224], ["sparse-nlp", undefined]] as const) {
    const cases = nlCases(`${root}/${set}`);
    let checked = 0, refuted = 0, listed = 0;
    for (const { name, best, load } of cases) {
      const problem = await load(), before = process.cpuUsage();
      // The clock only catches a single long subproblem, so that other work on the machine changes little.
      const onIteration = (): boolean => process.cpuUsage(before).user < 3e6;
      const result = solveNlp(problem, { method: "sparse-sqp", timeLimit: 9, onIteration, progress: false });
      listed += +reachesBest(problem, result.x, best);
      if (result.status !== "solved") console.log(`${name}: ${result.status}`);
      else if (checkedKktError(problem, result) <= 1e-5) checked++;
      else refuted++;
    }
    yield {
      work: `${set}, checked KKT points of ${cases.length} within 3 s of CPU time each`,
      value: checked,
      atLeast,
    };
    yield { work: `${set}, "solved" that the check refutes`, value: refuted, atMost: 0 };
    yield { work: `${set}, listed values of ${cases.length}`, value: listed };
  }
}
