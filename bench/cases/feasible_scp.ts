// Feasible SCP on ordinary problems, and on free material optimisation.
import { solveNlp } from "../../lib/nlp/mod.ts";
import { freeMaterial } from "../../lib/problems/mod.ts";
import { agreeing, rates } from "../../tests/nlp/noisy/success.ts";
import type { Figure } from "../case.ts";

export default async function* (): AsyncGenerator<Figure> {
  const { objective, seconds } = solveNlp(freeMaterial().problem, { progress: false });
  yield { work: "free material, 96 elements, error", value: Math.abs(objective - 0.4466179), atMost: 1e-7 };
  yield { work: "free material, 96 elements", value: seconds, unit: "s" };
  const large = solveNlp(freeMaterial({ columns: 120, rows: 80 }).problem, { maxIterations: 20, progress: false });
  yield { work: "free material, 9,600 elements, one iteration", value: large.seconds / large.iterations, unit: "s" };
  const root = Deno.env.get("COSTATE_DATA");
  if (!root) return console.error("hock-schittkowski is skipped: COSTATE_DATA is not set");
  const set = await agreeing(`${root}/hock-schittkowski`);
  const results = set.map(({ problem }) => solveNlp(problem, { method: "feasible-scp", progress: false }));
  const { strict } = rates(set, results.map(({ x, status }) => ({ x, converged: status === "solved" })));
  yield { work: "Hock–Schittkowski, feasible-scp, strict successes", value: 100 * strict, unit: "%" };
}
