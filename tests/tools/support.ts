import { dirname, join } from "node:path";
import { CLAIMS_TYPE } from "../../lib/plot/claims.ts";
import { PROJECT } from "../../tools/support/command_line.ts";
import { missingPython } from "../../tools/support/python.ts";
import { permissionTest } from "../support/data.ts";

/** A test that may start programs, and is given a temporary folder. */
export function toolTest(name: string, body: (folder: string) => void | Promise<void>): void {
  permissionTest(name, ["read", "write", "run", "env"], async () => {
    const folder = Deno.makeTempDirSync({ prefix: "costate-test-" });
    try {
      await body(folder);
    } finally {
      Deno.removeSync(folder, { recursive: true });
    }
  });
}

/** A tool test that is skipped by name when Python or one of these modules is absent, except in CI. */
export function pythonTest(name: string, modules: string[], body: (folder: string) => Promise<void>): void {
  const mayAsk = (["run", "env"] as const).every((name) => Deno.permissions.querySync({ name }).state === "granted");
  const missing = mayAsk && !Deno.env.get("COSTATE_REQUIRE_PEERS") ? missingPython(modules) : undefined;
  if (missing) Deno.test({ name: `${name} (skipped: ${missing})`, ignore: true, fn() {} });
  else toolTest(name, body);
}

/** Writes files, given by their paths in `folder`. */
export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    Deno.writeTextFileSync(join(folder, path), text);
  }
}

/** Runs one of the project's scripts, and returns its exit code and all that it printed. */
export async function runScript(
  script: string,
  args: string[],
  env: Record<string, string> = {},
): Promise<{ code: number; text: string }> {
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--allow-all", join(PROJECT, script), ...args],
    env: { NO_COLOR: "1", ...env },
  }).output();
  return { code, text: new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr) };
}

/** A source in the percent format with these code cells. */
export function codeCells(...cells: string[]): string {
  return cells.map((cell) => `// %%\n${cell}\n`).join("\n");
}

/** A cell that shows one claim, which is expected to be reproduced. */
export function claimCell(claim: string, verdict: string, timing = false): string {
  const rows = [{ claim, paper: "1", computed: "2", verdict, expected: "reproduced", timing }];
  const bundle = { "text/plain": claim, [CLAIMS_TYPE]: { version: 1, rows } };
  return `({ [Symbol.for("Jupyter.display")]: () => (${JSON.stringify(bundle)}) });`;
}
