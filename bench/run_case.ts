// Measures the rows of one case in this fresh process, for main.ts.
import { pathToFileURL } from "node:url";
import { sendToParent } from "../tools/support/child.ts";
import type { BenchCase } from "./case.ts";
import { measure, type Measurement } from "./measure.ts";
import { ONE_THREAD, SLOWING_SETTINGS } from "./peers/environment.ts";

export type CaseMessage = { measured: Measurement } | { fault: string } | { done: true };

// A library loaded into this process runs as the other peers do.
for (const name of SLOWING_SETTINGS) Deno.env.delete(name);
for (const [name, value] of Object.entries(ONE_THREAD)) Deno.env.set(name, value);

const rows: BenchCase = (await import(pathToFileURL(Deno.args[0]).href)).default;
if (typeof rows !== "function") throw new TypeError("A case must have a function as its default export");
for await (const row of rows()) {
  try {
    sendToParent<CaseMessage>({ measured: await measure(row) });
  } catch (error) {
    sendToParent<CaseMessage>({ fault: `${row.work}: ${(error as Error).message}` });
  }
}
sendToParent<CaseMessage>({ done: true });
Deno.exit();
