// Runs and type-checks every JSDoc example in lib/ and every ts block in README.md and docs/. See docs/notebooks.md.
import { globSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";
import { count } from "../lib/core/format.ts";
import { type Example, jsdocExamples, markdownExamples } from "./examples/extract.ts";
import type { ExampleMessage } from "./examples/run.ts";
import { runChild } from "./support/child.ts";
import { elapsed, PROJECT, report, runTool, UsageError } from "./support/command_line.ts";

const PATTERNS = ["README.md", "mod.ts", "docs/**/*.md", "lib/**/*.ts"];

/** An example, the file that it stands in, and the temporary module made of it. */
type Located = Example & { file: string; module: string };

function findFiles(root: string, asked: readonly string[]): string[] {
  const files = globSync(PATTERNS, { cwd: root }).sort();
  const selected = asked.flatMap((path) => {
    const prefix = relative(root, resolve(root, path)) + sep;
    const found = files.filter((file) => prefix === sep || (file + sep).startsWith(prefix));
    if (found.length === 0) throw new UsageError(`"${path}" holds none of ${PATTERNS.join(", ")}`);
    return found;
  });
  return asked.length ? [...new Set(selected)] : files;
}

/** Keeps the example's line numbers, and makes its relative imports point where they did. */
function writeModule({ code, line, file, module }: Located, root: string): void {
  const base = pathToFileURL(join(root, file));
  const moved = code.replace(/(?<=\b(?:from|import) ?\(?")\.\.?\/[^"]*/g, (path) => new URL(path, base).href);
  Deno.writeTextFileSync(module, `${"\n".repeat(line - 1)}${moved}\nexport {};\n`);
}

/** The faults of running the examples. One that ends its process is blamed, and the rest go on in another. */
async function runAll(examples: readonly Located[]): Promise<string[]> {
  const waiting = [...examples], faults: string[] = [];
  const finish = ({ fault }: ExampleMessage): void => {
    const { file, line } = waiting.shift()!;
    if (fault) faults.push(`${file}:${line}: ${fault}`);
  };
  while (waiting.length) {
    const script = new URL("examples/run.ts", import.meta.url), args = waiting.map(({ module }) => module);
    const ending = await runChild({ script, args, onMessage: finish, onText() {} });
    if (waiting.length) finish({ fault: ending });
  }
  return faults;
}

async function checkTypes(examples: readonly Located[]): Promise<string[]> {
  if (examples.length === 0) return [];
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["check", "--quiet", "--config", join(PROJECT, "deno.json"), ...examples.map(({ module }) => module)],
    env: { NO_COLOR: "1", RUST_BACKTRACE: "0" },
  }).output();
  return success ? [] : [new TextDecoder().decode(stderr).trim()];
}

await runTool("deno task test:docs [PATH...] [--no-check] [--root DIR]", async () => {
  const options = { "no-check": { type: "boolean" }, root: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args: Deno.args, allowPositionals: true, options });
  const started = performance.now(), root = resolve(values.root ?? PROJECT), files = findFiles(root, positionals);
  const folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "costate-examples-" }));
  try {
    const found = files.flatMap((file, k) => {
      const extract = file.endsWith(".md") ? markdownExamples : jsdocExamples;
      return extract(Deno.readTextFileSync(join(root, file)), file)
        .map((example) => ({ ...example, file, module: join(folder, `${k}_${example.line}.ts`) }));
    });
    const examples = found.filter(({ ignored }) => !ignored);
    for (const { file, line } of found.filter(({ ignored }) => ignored)) console.log(`ignored ${file}:${line}`);
    for (const example of examples) writeModule(example, root);
    const faults = (await Promise.all([runAll(examples), values["no-check"] ? [] : checkTypes(examples)])).flat();
    const inSource = (fault: string): string =>
      examples.reduce((text, { module, file }) => text.replaceAll(pathToFileURL(module).href, file), fault);
    return report(count(examples.length, "example"), elapsed(started), faults.map(inSource));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
