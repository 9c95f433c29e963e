import { fileURLToPath } from "node:url";
import { nearestName } from "../../lib/core/nearest.ts";

/** The folder that holds deno.json. */
export const PROJECT: string = fileURLToPath(new URL("../..", import.meta.url));

/** A mistake of the person who ran the tool, shown without a stack. */
export class UsageError extends Error {}

/** Runs a tool's `main`, which says whether all went well. The exit code is 0 if so, 1 if not, 2 for wrong usage. */
export async function runTool(usage: string, main: () => Promise<boolean>): Promise<void> {
  if (Deno.args.includes("--help")) return console.log(`Usage: ${usage}`);
  try {
    Deno.exitCode = await main() ? 0 : 1;
  } catch (error) {
    const badFlag = String((error as { code?: string }).code).startsWith("ERR_PARSE_ARGS");
    if (!(error instanceof UsageError || badFlag)) throw error;
    console.error(`${(error as Error).message}\nUsage: ${usage}`);
    Deno.exitCode = 2;
  }
}

/** The sorted names, less the extension, of a folder's files of one kind. A folder that is absent has none. */
export function namesIn(folder: string, extension: string): string[] {
  try {
    return [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(extension))
      .map(({ name }) => name.slice(0, -extension.length)).sort();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}

/** The names asked for, or all if none was. */
export function selectNames(kind: string, asked: readonly string[], known: readonly string[]): string[] {
  if (known.length === 0) throw new UsageError(`There is no ${kind} to run`);
  for (const name of asked) {
    if (known.includes(name)) continue;
    throw new UsageError(`There is no ${kind} "${name}": the nearest is "${nearestName(name, known)}"`);
  }
  return [...new Set(asked.length ? asked : known)];
}

/** The seconds since a reading of `performance.now()`, for people. */
export function elapsed(started: number): string {
  return `${((performance.now() - started) / 1000).toFixed(1)} s`;
}

/** Prints one item's outcome with its faults beneath, and says whether it had none. */
export function report(name: string, note: string, faults: readonly string[]): boolean {
  console.log(`${faults.length ? "FAILED" : "ok    "} ${name} (${note})`);
  for (const fault of faults) console.log(fault.replace(/^/gm, "         "));
  return faults.length === 0;
}
