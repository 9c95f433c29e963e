// Solves one of the growing problems at one size in this fresh process, for cases/growth.ts.
import process from "node:process";
import { sendToParent } from "../tools/support/child.ts";
import { GROWING } from "./growing.ts";

/** The processor time of one iteration, and how far the problem and its solve raised the peak of memory. */
export interface Cost {
  seconds: number;
  mebibytes: number;
}

const peak = (): number => process.resourceUsage().maxRSS / 1024;
const clock = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

const { prepare } = GROWING[Number(Deno.args[0])], before = peak(), solve = prepare(Number(Deno.args[1]));
let seconds = Infinity, mebibytes: number | undefined;
// Solves are repeated at both sizes, so that the compiler's work counts at neither.
for (let first = clock(), solves = 0; solves < 3 || clock() - first < 3; solves++) {
  const started = clock(), { status, message, iterations } = solve();
  if (status !== "solved") throw new Error(message);
  seconds = Math.min(seconds, (clock() - started) / Math.max(1, iterations));
  mebibytes ??= peak() - before;
}
sendToParent<Cost>({ seconds, mebibytes: mebibytes! });
