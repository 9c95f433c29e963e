// Installs the Deno kernelspec for this user and opens Jupyter on the notebooks. See docs/notebooks.md.
import { join } from "node:path";
import { writeKernelspec } from "./notebook/jupyter.ts";
import { PROJECT, runTool } from "./support/command_line.ts";

const HOW_TO_GET_JUPYTER = `Install it in one of these ways, then run "deno task lab" again:
  Debian, Ubuntu   sudo apt-get install jupyter-notebook
  macOS            brew install jupyterlab
  with Python      python3 -m pip install jupyterlab
To read and rerun the notebooks without Jupyter: deno task reproduce`;

/** What a `jupyter` command prints, or `undefined` if it is absent or fails. */
function askJupyter(...args: string[]): string | undefined {
  try {
    const { success, stdout } = new Deno.Command("jupyter", { args }).outputSync();
    return success ? new TextDecoder().decode(stdout).trim() : undefined;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

await runTool("deno task lab [--install-only] [JUPYTER OPTION...]", async () => {
  const dataFolder = askJupyter("--data-dir");
  if (!dataFolder) {
    console.error(`Jupyter is not on the PATH. ${HOW_TO_GET_JUPYTER}`);
    return false;
  }
  console.log(`Installed the Deno kernel in ${writeKernelspec(dataFolder)}`);
  if (Deno.args.includes("--install-only")) return true;

  const frontEnd = ["lab", "notebook"].find((name) => askJupyter(name, "--version") !== undefined);
  if (!frontEnd) {
    console.error(`This Jupyter has neither JupyterLab nor Notebook. ${HOW_TO_GET_JUPYTER}`);
    return false;
  }
  const jupyter = new Deno.Command("jupyter", { args: [frontEnd, ...Deno.args], cwd: join(PROJECT, "notebooks") })
    .spawn();
  // Ctrl-C reaches Jupyter too, which asks before it stops: stay until it has.
  Deno.addSignalListener("SIGINT", () => {});
  Deno.addSignalListener("SIGTERM", () => jupyter.kill());
  return (await jupyter.status).success;
});
