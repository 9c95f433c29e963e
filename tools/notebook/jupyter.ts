import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { pythonCommand } from "../support/python.ts";
import { type Notebook, readNotebook } from "./ipynb.ts";

/** Writes the kernelspec "deno" for this Deno into a Jupyter data folder, and returns its path. */
export function writeKernelspec(dataFolder: string): string {
  const folder = join(dataFolder, "kernels", "deno"), path = join(folder, "kernel.json");
  const spec = {
    argv: [Deno.execPath(), "jupyter", "--kernel", "--conn", "{connection_file}"],
    display_name: "Deno",
    language: "typescript",
    // With a signal, the Stop button would kill the kernel and its variables.
    interrupt_mode: "message",
  };
  Deno.mkdirSync(folder, { recursive: true });
  Deno.writeTextFileSync(path, `${JSON.stringify(spec, null, 2)}\n`);
  return path;
}

/** Executes the notebook at an absolute path under nbclient with the real kernel, and leaves nothing behind. */
export async function executeInJupyter(path: string): Promise<Notebook> {
  const folder = Deno.makeTempDirSync({ prefix: "costate-jupyter-" }), executed = join(folder, "executed.ipynb");
  try {
    writeKernelspec(folder);
    const { success, stderr } = await new Deno.Command(pythonCommand(), {
      args: [fileURLToPath(new URL("run_in_jupyter.py", import.meta.url)), path, executed],
      env: { JUPYTER_PATH: folder, JUPYTER_RUNTIME_DIR: folder, IPYTHONDIR: folder, NO_COLOR: "1" },
    }).output();
    if (!success) throw new Error(`Jupyter failed:\n${new TextDecoder().decode(stderr).slice(-2000)}`);
    return readNotebook(executed);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}
