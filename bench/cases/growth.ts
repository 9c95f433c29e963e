// How time and peak memory grow from a usual size to ten times that, each size in a process of its own.
import { runChild } from "../../tools/support/child.ts";
import type { Figure } from "../case.ts";
import { GROWING } from "../growing.ts";
import type { Cost } from "../growth_run.ts";

/** Larger problems leave the caches, which costs a constant factor: up to 1.6 is allowed. */
const ALLOWANCE = 0.2;

async function costOf(index: number, size: number): Promise<Cost> {
  let cost: Cost | undefined;
  const ending = await runChild<Cost>({
    script: new URL("../growth_run.ts", import.meta.url),
    args: [`${index}`, `${size}`],
    onMessage: (message) => cost = message,
    onText: console.log,
  });
  if (!cost) throw new Error(`${GROWING[index].work} at ${size}: ${ending}`);
  return cost;
}

export default async function* (): AsyncGenerator<Figure> {
  for (const [index, { work, size, orders }] of GROWING.entries()) {
    const small = await costOf(index, size), large = await costOf(index, 10 * size);
    const range = `${work} ${size} to ${10 * size}`, [time, memory] = orders.map((p) => +(p + ALLOWANCE).toFixed(2));
    yield { work: `${range}: order of time`, value: Math.log10(large.seconds / small.seconds), atMost: time };
    yield {
      work: `${range}: order of memory, ending at ${Math.round(large.mebibytes)} MiB`,
      value: Math.log10(large.mebibytes / Math.max(1, small.mebibytes)),
      atMost: memory,
    };
  }
}
