// With no method named, a failure hands the problem to the next method, within one history and one set of limits.
import type { Settings } from "../core/options.ts";
import { Run } from "../core/run.ts";
import type { Outcome, Status } from "../core/status.ts";
import type { NlpRow } from "./result.ts";
import type { Verdict } from "./shared/finish.ts";

/** One try at the problem. */
export interface Attempt {
  method: string;
  /** Its own limit, which holds unless the caller set one for the whole solve. */
  maxIterations: number;
  solve(run: Run<NlpRow>): Verdict;
}

/** Endings that leave nothing for another method to do. */
const FINAL: Status[] = ["solved", "unbounded", "stopped", "time-limit"];

/** An attempt's view of the solve: it counts from 0, and its rows go on to the whole history. */
class Leg extends Run<NlpRow> {
  readonly #first: number;

  constructor(readonly whole: Run<NlpRow>, maxIterations: number) {
    const first = whole.history.length === 0 ? 0 : whole.iterations + 1, left = whole.settings.maxIterations - first;
    const settings: Settings<NlpRow> = { ...whole.settings, onIteration: undefined, progress: false };
    super(whole.title, { ...settings, maxIterations: left < Infinity ? left : maxIterations });
    this.#first = first;
  }

  override get seconds(): number {
    return this.whole.seconds;
  }

  override record(values: Omit<NlpRow, "seconds">): Outcome | undefined {
    const own = super.record(values);
    return this.whole.record({ ...values, iteration: this.#first + this.iterations }) ?? own;
  }
}

interface Tried {
  method: string;
  verdict: Verdict;
}

/** The allowance for noise can pass a poor point. An earlier feasible one that is lower beyond the noise is better. */
function lowerThan(last: Tried, tried: readonly Tried[], noise: number): Tried | undefined {
  const { status, point: { f } } = last.verdict;
  if (noise === 0 || status !== "solved") return undefined;
  return tried.filter(({ verdict }) => verdict.feasible && verdict.point.f < f - 2 * noise * Math.max(1, Math.abs(f)))
    .sort((a, b) => a.verdict.point.f - b.verdict.point.f)[0];
}

/** Runs the attempts until one settles the matter. If none does, the first counts, unless a later one did better. */
export function solveInTurn(run: Run<NlpRow>, attempts: readonly Attempt[], noise: number): Tried {
  const tried: Tried[] = [];
  const ended = (status: Status) => tried.filter(({ verdict }) => verdict.status === status);
  for (const { method, maxIterations, solve } of attempts) {
    const verdict = solve(new Leg(run, maxIterations));
    tried.push({ method, verdict });
    // Without a row in the history the start itself is at fault, whatever the method.
    if (FINAL.includes(verdict.status) || ended("infeasible").length > 1) break;
    if (run.history.length === 0 || run.limitReached()) break;
  }
  const last = tried.at(-1)!, feasible = tried.findLast(({ verdict }) => verdict.feasible);
  const first = tried[0].verdict;
  const firstIsBeaten = feasible && (!first.feasible || feasible.verdict.point.f < first.point.f);
  const chosen = FINAL.includes(last.verdict.status)
    ? lowerThan(last, tried, noise) ?? last
    : ended("inaccurate")[0] ?? (firstIsBeaten ? feasible : tried[0]);
  const others = tried.filter((one) => one !== chosen).map(({ method, verdict }) => `"${method}" (${verdict.status})`);
  if (others.length > 0) chosen.verdict.message += `. Also tried: ${others.join(", ")}`;
  return chosen;
}
