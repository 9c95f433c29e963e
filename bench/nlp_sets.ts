// Times solveNlp with no options, and its peers, over a public set. Every time but SLSQP's is this process's CPU time.
import process from "node:process";
import { Check } from "../lib/core/check.ts";
import { type FunctionNlp, solveNlp } from "../lib/nlp/mod.ts";
import { Model } from "../lib/nlp/shared/model.ts";
import { readProblem } from "../lib/nlp/shared/read_problem.ts";
import { checkedKktError } from "../tests/nlp/support/extrapolated_kkt.ts";
import { nlCases, reachesBest } from "../tests/nlp/support/sets.ts";
import type { Figure } from "./case.ts";
import { solveWithIpopt } from "./peers/ipopt.ts";

export interface NlpSample {
  solved: boolean;
  seconds: number;
  x: Float64Array;
}

export type NlpPeer = (problem: FunctionNlp) => NlpSample | Promise<NlpSample>;

function timed<T>(work: () => T): T & { seconds: number } {
  const before = process.cpuUsage(), answer = work(), { user, system } = process.cpuUsage(before);
  return { ...answer, seconds: (user + system) / 1e6 };
}

/** The problem with its derivatives compiled. */
export function compiled(problem: FunctionNlp): Model {
  const check = new Check("compile the problem");
  return new Model(check, readProblem(check, problem), { tolerance: 1e-6, noise: 0, differences: {} });
}

/** Ipopt at our default tolerance. As for ours, its time includes making the derivatives. */
export const ipopt: NlpPeer = (problem) => timed(() => solveWithIpopt(compiled(problem), 1e-6));

/** Successes of each solver, and ratios of shifted geometric mean times over the problems that both sides solve. */
export async function* compareOnNlpSet(
  set: string,
  peers: Record<string, NlpPeer>,
  goals: { checked: number; listed?: number; ratio?: number; shift: number },
): AsyncGenerator<Figure> {
  const root = Deno.env.get("COSTATE_DATA");
  if (!root) return console.error(`${set} is skipped: COSTATE_DATA is not set`);
  const rows: Record<string, NlpSample & { listed: boolean }>[] = [], setUps: number[] = [];
  let checked = 0, refuted = 0;
  for (const { name, best, load } of nlCases(`${root}/${set}`)) {
    const problem = await load(), row: typeof rows[number] = {};
    setUps.push(timed(() => ({ hessian: compiled(problem).hessian() })).seconds);
    const result = timed(() => solveNlp(problem, { timeLimit: 60, progress: false })),
      solved = result.status === "solved";
    const confirmed = solved && checkedKktError(problem, result) <= 1e-5;
    checked += +confirmed;
    refuted += +(solved && !confirmed);
    if (!confirmed) console.log(`${name}: ${result.status}, not confirmed`);
    row.costate = { ...result, solved, listed: reachesBest(problem, result.x, best) };
    for (const [peer, solve] of Object.entries(peers)) {
      const sample = await solve(problem);
      row[peer] = { ...sample, listed: sample.x.every(Number.isFinite) && reachesBest(problem, sample.x, best) };
    }
    rows.push(row);
  }
  const of = `of ${rows.length}`,
    count = (who: string, what: "solved" | "listed") => rows.filter((row) => row[who][what]).length;
  const mean = (times: number[]): number =>
    Math.exp(times.reduce((sum, time) => sum + Math.log(time + goals.shift), 0) / times.length) - goals.shift;
  yield { work: `${set}, checked KKT points ${of} by costate`, value: checked, atLeast: goals.checked };
  yield { work: `${set}, "solved" that the check refutes`, value: refuted, atMost: 0 };
  yield { work: `${set}, listed values ${of} by costate`, value: count("costate", "listed"), atLeast: goals.listed };
  yield { work: `${set}, mean time to make the derivatives`, value: 1000 * mean(setUps), unit: "ms" };
  for (const peer of Object.keys(peers)) {
    const both = rows.filter((row) => row.costate.solved && row[peer].solved);
    const [ours, theirs] = ["costate", peer].map((who) => mean(both.map((row) => row[who].seconds)));
    yield { work: `${set}, successes ${of} reported by ${peer}`, value: count(peer, "solved") };
    yield { work: `${set}, listed values ${of} by ${peer}`, value: count(peer, "listed") };
    yield {
      work: `${set}, ${peer}, shifted geometric mean over ${both.length} problems`,
      value: 1000 * theirs,
      unit: "ms",
    };
    yield { work: `${set}, costate over ${peer}`, value: ours / theirs, atMost: goals.ratio };
  }
}
