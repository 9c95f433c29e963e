// Times solveQp and a peer over a public set, problem by problem, in turns.
import { solveQp } from "../lib/convex/mod.ts";
import { type PublicProblem, publicProblems } from "../tests/convex/qp/public_sets.ts";
import { type Contender, type Figure, inProcess } from "./case.ts";

/** Added to each time before the geometric mean is taken, so that the smallest problems do not decide it. */
const SHIFT_SECONDS = 0.01;

function shiftedGeometricMean(seconds: number[]): number {
  const logs = seconds.reduce((sum, time) => sum + Math.log(time + SHIFT_SECONDS), 0);
  return Math.exp(logs / seconds.length) - SHIFT_SECONDS;
}

/** The objective, or NaN for a problem that is refused or not solved. */
function ourObjective({ problem }: PublicProblem): number {
  try {
    const { status, objective } = solveQp(problem, { progress: false });
    return status === "solved" ? objective : NaN;
  } catch (error) {
    if (error instanceof RangeError) return NaN;
    throw error;
  }
}

/** Each side's best time of `rounds`, over the problems on which both reach the reference value to `agreement`. */
export async function* compareOnSet(
  set: string,
  peerFor: (entry: PublicProblem) => Contender,
  { target, rounds, agreement }: { target: number; rounds: number; agreement: number },
): AsyncGenerator<Figure> {
  const root = Deno.env.get("COSTATE_DATA");
  if (!root) return console.error(`${set} is skipped: COSTATE_DATA is not set`);
  const entries = (await Array.fromAsync(publicProblems(`${root}/${set}`))).filter(({ optimum }) =>
    !Number.isNaN(optimum)
  );
  const { name, missing } = peerFor(entries[0]);
  if (missing) return console.error(`${set} is skipped: ${missing}`);
  const times: number[][] = [], solved = [0, 0];
  for (const entry of entries) {
    const sides = [inProcess("costate", () => ourObjective(entry)), peerFor(entry)], best = [Infinity, Infinity];
    for (let round = 0; round < rounds; round++) {
      for (const [k, side] of sides.entries()) {
        if (round > 0 && best[k] === Infinity) continue;
        const { seconds, answer } = await side.sample();
        const right = Math.abs(answer - entry.optimum) <= agreement * Math.max(1, Math.abs(entry.optimum));
        if (right) best[k] = Math.min(best[k], seconds);
      }
    }
    await sides[1].close?.();
    best.forEach((seconds, k) => solved[k] += seconds < Infinity ? 1 : 0);
    if (best.every(Number.isFinite)) times.push(best);
  }
  const [ours, theirs] = [0, 1].map((k) => shiftedGeometricMean(times.map((pair) => pair[k])));
  const mean = `shifted geometric mean over ${times.length} problems`;
  yield { work: `${set}, solved of ${entries.length} by costate`, value: solved[0] };
  yield { work: `${set}, solved of ${entries.length} by ${name}`, value: solved[1] };
  yield { work: `${set}, costate, ${mean}`, value: 1000 * ours, unit: "ms" };
  yield { work: `${set}, ${name}, ${mean}`, value: 1000 * theirs, unit: "ms" };
  yield { work: `${set}, costate over ${name}`, value: ours / theirs, atMost: target };
}
