// Runs notebook sources with Deno alone, and writes the executed notebooks and the gallery. See docs/notebooks.md.
import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { count } from "../lib/core/format.ts";
import { openProgressLine } from "../lib/core/progress.ts";
import { execute } from "./notebook/execute.ts";
import { claimsOf, faultsOf, staleness } from "./notebook/faults.ts";
import { readNotebook, writeNotebook } from "./notebook/ipynb.ts";
import { readSource } from "./notebook/percent.ts";
import { writeGallery } from "./site/write.ts";
import { elapsed, namesIn, PROJECT, report, runTool, selectNames } from "./support/command_line.ts";

const USAGE = "deno task reproduce [NAME...] [--full] [--out DIR] [--check | --gallery] [--root DIR]";

async function reproduce(name: string, source: string, target: string, args: string[]): Promise<boolean> {
  const started = performance.now(), line = openProgressLine();
  if (!line) console.log(`       ${name} is running`);
  try {
    const notebook = await execute(source, args, (text) => line?.update(`${name}: ${text}`))
      .finally(() => line?.close());
    const note = `${elapsed(started)}, ${count(claimsOf(notebook).length, "claim")}`;
    writeNotebook(target, notebook);
    return report(name, note, faultsOf(notebook));
  } catch (error) {
    return report(name, "not written", [(error as Error).message]);
  }
}

function storedFaults(source: string, stored: string): string[] {
  if (!existsSync(source)) return ["It has no source"];
  if (!existsSync(stored)) return ["It has no .ipynb"];
  try {
    const notebook = readNotebook(stored), stale = staleness(notebook, readSource(source));
    return stale ? [stale] : faultsOf(notebook);
  } catch (error) {
    return [(error as Error).message];
  }
}

await runTool(USAGE, async () => {
  const flag = { type: "boolean" } as const, text = { type: "string" } as const;
  const { values, positionals } = parseArgs({
    args: Deno.args,
    allowPositionals: true,
    options: { full: flag, check: flag, gallery: flag, out: text, root: text },
  });
  const root = resolve(values.root ?? PROJECT), out = resolve(values.out ?? root);
  const sourceOf = (name: string): string => join(root, "notebooks", "src", `${name}.ts`);
  const notebookIn = (folder: string, name: string): string => join(folder, "notebooks", `${name}.ipynb`);
  const sources = namesIn(join(root, "notebooks", "src"), ".ts"), stored = namesIn(join(root, "notebooks"), ".ipynb");
  const known = [...new Set([...sources, ...stored])].sort(), failed: string[] = [];

  if (values.check) {
    for (const name of selectNames("notebook", positionals, known)) {
      if (!report(name, "stored copy", storedFaults(sourceOf(name), notebookIn(root, name)))) failed.push(name);
    }
    if (failed.length) console.log(`To renew: deno task reproduce ${failed.join(" ")}`);
    return failed.length === 0;
  }

  const names = values.gallery ? [] : selectNames("notebook", positionals, sources);
  Deno.mkdirSync(join(out, "notebooks"), { recursive: true });
  for (const name of names) {
    if (!await reproduce(name, sourceOf(name), notebookIn(out, name), values.full ? ["--full"] : [])) failed.push(name);
  }

  const paths = known.flatMap((name) =>
    [out, root].map((folder) => notebookIn(folder, name)).find((path) => existsSync(path)) ?? []
  );
  const gallery = join(out, "gallery"), faults = writeGallery(paths, gallery);
  const built = report("gallery", relative(Deno.cwd(), join(gallery, "index.html")), faults);
  if (failed.length) console.log(`${failed.length} of ${count(names.length, "notebook")} failed: ${failed.join(", ")}`);
  return built && failed.length === 0;
});
