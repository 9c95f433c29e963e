import type { Comparison, Figure, Sample } from "./case.ts";

/** What a comparison showed. Times are in seconds, and `ours`, `theirs` and `ratio` are medians over the rounds. */
export interface Timing {
  work: string;
  peer: string;
  target?: number;
  first: number;
  ours: number;
  /** Why the peer was skipped, or how it did. */
  outcome: { missing: string } | { theirs: number; ratio: number; lowest: number; highest: number };
}

export type Measurement = Timing | Figure;

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b), middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

function checkAnswers({ peer, agreement = 1e-8 }: Comparison, ours: number, theirs = ours): void {
  if (!Number.isFinite(ours)) throw new Error(`Our answer is ${ours}`);
  const allowed = agreement * Math.max(Math.abs(ours), Math.abs(theirs));
  if (Number.isFinite(theirs) && Math.abs(ours - theirs) <= allowed) return;
  throw new Error(`The answers differ by more than ${agreement}: ours is ${ours}, and that of ${peer.name} ${theirs}`);
}

async function takeTurns(comparison: Comparison): Promise<Timing> {
  const { work, ours, peer, target, rounds = 5 } = comparison;
  if (ours.missing) throw new Error(ours.missing);
  if (!Number.isInteger(rounds) || rounds < 1) throw new RangeError(`rounds must be at least 1: it is ${rounds}`);
  const mine: Sample[] = [], theirs: Sample[] = [];
  for (let round = 0; round <= rounds; round++) {
    mine.push(await ours.sample());
    if (!peer.missing) theirs.push(await peer.sample());
    checkAnswers(comparison, mine[round].answer, theirs.at(round)?.answer);
  }
  // Each side's first call is left out of its steady state.
  const [ourTimes, theirTimes] = [mine, theirs].map((samples) => samples.slice(1).map(({ seconds }) => seconds));
  const ratios = theirTimes.map((seconds, round) => ourTimes[round] / seconds);
  const outcome = peer.missing ? { missing: peer.missing } : {
    theirs: median(theirTimes),
    ratio: median(ratios),
    lowest: Math.min(...ratios),
    highest: Math.max(...ratios),
  };
  const first = mine[0].firstSeconds ?? mine[0].seconds;
  return { work, peer: peer.name, target, first, ours: median(ourTimes), outcome };
}

/** Measures one row. Throws if the two sides ever disagree. */
export async function measure(row: Comparison | Figure): Promise<Measurement> {
  if ("value" in row) {
    if (!Number.isFinite(row.value)) throw new Error(`The figure is ${row.value}`);
    return row;
  }
  try {
    return await takeTurns(row);
  } finally {
    await row.ours.close?.();
    await row.peer.close?.();
  }
}
