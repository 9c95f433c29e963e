// Installs the committed state in each documented way, in an empty folder, and runs a solve and a figure there.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { elapsed, PROJECT, report, runTool } from "./support/command_line.ts";

const EXPECTED = "solved 0.5000 solved 2.0000 svg";

/** Uses the kernels, the formula parser and the plotting packages. */
function program(specifier: string): string {
  return `
import { plotConvergence, solveLyapunov, solveNlp } from ${JSON.stringify(specifier)};
const equation = solveLyapunov({ A: [[-1, 0], [1, -2]], Q: [[1, 0], [0, 1]] });
const nlp = solveNlp({ variables: { x: 3, y: 1 }, minimize: "x^2 + y^2", subjectTo: ["x y >= 1"] });
const tag = plotConvergence(nlp).toSvg().slice(1, 4);
console.log(equation.status, equation.X.get(0, 0).toFixed(4), nlp.status, nlp.objective.toFixed(4), tag);
`;
}

/** What a command prints. It throws if the command fails. */
function run(cwd: string, command: string, ...args: string[]): string {
  const { success, stdout, stderr } = new Deno.Command(command, { args, cwd, env: { NO_COLOR: "1" } }).outputSync();
  const text = (bytes: Uint8Array): string => new TextDecoder().decode(bytes).trim();
  if (!success) throw new Error(`${command} ${args.join(" ")} failed:\n${text(stderr).slice(-2000)}`);
  return text(stdout);
}

/** Each way prepares the user's empty folder, and gives the specifier to import. */
const WAYS: Record<string, (folder: string, clone: string) => string> = {
  "the tarball of deno pack"(folder, clone): string {
    run(clone, Deno.execPath(), "pack", "--quiet", "--output", join(folder, "costate.tgz"));
    Deno.writeTextFileSync(join(folder, "package.json"), JSON.stringify({ type: "module" }));
    run(folder, "npm", "install", "--silent", "--no-audit", "--no-fund", "./costate.tgz");
    return "@costate/costate";
  },
  'a clone named under "links"'(folder, clone): string {
    const config = { links: [clone], imports: { "@costate/costate": "jsr:@costate/costate" } };
    Deno.writeTextFileSync(join(folder, "deno.json"), JSON.stringify(config));
    return "@costate/costate";
  },
  "mod.ts by path, with no configuration": (_folder, clone) => pathToFileURL(join(clone, "mod.ts")).href,
};

function faultsOf(prepare: (folder: string, clone: string) => string, folder: string, clone: string): string[] {
  try {
    Deno.writeTextFileSync(join(folder, "main.ts"), program(prepare(folder, clone)));
    // No permission is granted, as the library promises to need none.
    const printed = run(folder, Deno.execPath(), "run", "--quiet", "--no-prompt", "main.ts");
    return printed === EXPECTED ? [] : [`It printed "${printed}", not "${EXPECTED}"`];
  } catch (error) {
    return [(error as Error).message];
  }
}

await runTool("deno run --allow-all tools/install_check.ts", async () => {
  const root = await Deno.makeTempDir({ prefix: "costate-install-" }), clone = join(root, "costate");
  try {
    run(root, "git", "clone", "--quiet", "--depth=1", pathToFileURL(PROJECT).href, clone);
    return Object.entries(WAYS).map(([name, prepare]) => {
      const started = performance.now(), faults = faultsOf(prepare, Deno.makeTempDirSync({ dir: root }), clone);
      return report(name, elapsed(started), faults);
    }).every(Boolean);
  } finally {
    await Deno.remove(root, { recursive: true });
  }
});
