// Executes the stored notebooks under Jupyter with the real Deno kernel. See docs/notebooks.md.
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { count } from "../lib/core/format.ts";
import { claimsOf, faultsOf } from "./notebook/faults.ts";
import { readNotebook } from "./notebook/ipynb.ts";
import { executeInJupyter } from "./notebook/jupyter.ts";
import { elapsed, namesIn, PROJECT, report, runTool, selectNames } from "./support/command_line.ts";
import { missingPython } from "./support/python.ts";

async function check(name: string, path: string): Promise<boolean> {
  const started = performance.now();
  try {
    const notebook = await executeInJupyter(path), shown = claimsOf(notebook);
    const faults = faultsOf(notebook), stored = claimsOf(readNotebook(path)).length;
    if (faults.length === 0 && shown.length < stored) {
      faults.push(`It shows ${count(shown.length, "claim")}, and the stored copy ${stored}`);
    }
    return report(name, `${elapsed(started)}, ${count(shown.length, "claim")}`, faults);
  } catch (error) {
    return report(name, elapsed(started), [(error as Error).message]);
  }
}

await runTool("deno run --allow-all tools/jupyter_check.ts [NAME...] [--root DIR]", async () => {
  const options = { root: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args: Deno.args, allowPositionals: true, options });
  const folder = resolve(values.root ?? PROJECT, "notebooks");
  const names = selectNames("notebook", positionals, namesIn(folder, ".ipynb"));
  const missing = missingPython(["nbclient", "nbformat"]);
  if (missing) {
    console.error(`${missing}. On Debian or Ubuntu: sudo apt-get install python3-nbclient`);
    return false;
  }
  let passed = true;
  for (const name of names) passed = await check(name, join(folder, `${name}.ipynb`)) && passed;
  return passed;
});
