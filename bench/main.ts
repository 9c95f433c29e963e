// Runs the cases in cases/, each in a fresh process. See docs/performance.md.
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { count } from "../lib/core/format.ts";
import { runChild } from "../tools/support/child.ts";
import { elapsed, namesIn, PROJECT, report, runTool, selectNames } from "../tools/support/command_line.ts";
import { describeMeasurement } from "./format.ts";
import type { Measurement } from "./measure.ts";
import type { CaseMessage } from "./run_case.ts";
import { withMeasurements } from "./table.ts";

/** Prints a case's rows as they come. Returns them, unless one failed. */
async function runCase(name: string, path: string): Promise<Measurement[] | undefined> {
  const started = performance.now(), rows: Measurement[] = [], faults: string[] = [];
  let done = false;
  console.log(name);
  const ending = await runChild<CaseMessage>({
    script: new URL("run_case.ts", import.meta.url),
    args: [path],
    onText: (text) => console.log(`  ${text.trimEnd()}`),
    onMessage(message): void {
      if ("done" in message) done = true;
      else if ("fault" in message) faults.push(message.fault);
      else {
        rows.push(message.measured);
        console.log(describeMeasurement(message.measured));
      }
    },
  });
  if (!done) faults.push(ending);
  return report(name, `${elapsed(started)}, ${count(rows.length, "row")}`, faults) ? rows : undefined;
}

function describeMachine(): string {
  const processor = cpus()[0]?.model.replace(/\s+/g, " ").trim() || "unknown processor";
  const { os, arch } = Deno.build;
  return `${processor}, ${count(navigator.hardwareConcurrency, "core")}, ${os} ${arch}, Deno ${Deno.version.deno}`;
}

await runTool("deno task bench [NAME...] [--write] [--root DIR]", async () => {
  const options = { write: { type: "boolean" }, root: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args: Deno.args, allowPositionals: true, options });
  const root = resolve(values.root ?? PROJECT), folder = join(root, "bench", "cases");
  const names = selectNames("case", positionals, namesIn(folder, ".ts")), measured = new Map<string, Measurement[]>();
  console.log(describeMachine());
  for (const name of names) {
    const rows = await runCase(name, join(folder, `${name}.ts`));
    if (rows) measured.set(name, rows);
  }
  if (values.write) {
    const path = join(root, "docs", "performance.md");
    const page = existsSync(path) ? Deno.readTextFileSync(path) : "# Performance\n";
    // A case that yields nothing, as when its data are absent, keeps its stored rows.
    const changed = new Map([...measured].filter(([, rows]) => rows.length));
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, withMeasurements(page, changed, describeMachine()));
    console.log(`Wrote ${count(changed.size, "case")} to docs/performance.md`);
  }
  return measured.size === names.length;
});
