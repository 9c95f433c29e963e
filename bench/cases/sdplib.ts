// SDPLIB against CSDP, whose time includes reading the file. Every answer of ours is checked independently.
import { solveConic } from "../../lib/convex/mod.ts";
import { faults, sdplib } from "../../tests/convex/semidefinite/sdplib.ts";
import type { Figure } from "../case.ts";
import { csdpMissing, runCsdp } from "../peers/csdp.ts";

/** In seconds. It keeps the smallest problems, where CSDP's time is that of starting a process, from deciding the mean. */
const SHIFT = 0.1;

function shiftedMean(times: number[]): number {
  return Math.exp(times.reduce((sum, time) => sum + Math.log(time + SHIFT), 0) / times.length) - SHIFT;
}

export default async function* (): AsyncGenerator<Figure> {
  const root = Deno.env.get("COSTATE_DATA"), missing = csdpMissing();
  if (!root) return console.log("skipped: COSTATE_DATA is not set");
  const ours: number[] = [], peers: number[] = [], passed = { regular: 0, degenerate: 0 };
  for await (const known of sdplib(`${root}/sdplib`)) {
    const result = solveConic(known.problem, { progress: false }), found = faults(known, result);
    if (found.length === 0) passed[known.degenerate ? "degenerate" : "regular"]++;
    if (found.length > 0 || result.status === "inaccurate") console.log(known.name, result.status, found.join(", "));
    ours.push(result.seconds);
    if (!missing) peers.push(runCsdp(known.path).seconds);
  }
  yield { work: "SDPLIB outside hinf and qap: solved or certified, of 27", value: passed.regular, atLeast: 27 };
  yield { work: "SDPLIB hinf and qap: near the reference, of 15", value: passed.degenerate, atLeast: 15 };
  yield { work: "SDPLIB: geometric mean time, shifted by 0.1 s", value: shiftedMean(ours), unit: "s" };
  if (missing) return console.log(`comparison skipped: ${missing}`);
  yield { work: "SDPLIB: that mean over CSDP's", value: shiftedMean(ours) / shiftedMean(peers), atMost: 2 };
}
