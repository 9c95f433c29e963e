// A Jupyter Notebook server of our own on the loopback interface, with the Deno kernel and nothing of the user's.
import { join } from "node:path";
import { writeKernelspec } from "../notebook/jupyter.ts";
import { pythonCommand } from "../support/python.ts";

export interface JupyterServer extends AsyncDisposable {
  /** The address at which a notebook of the served folder opens. */
  addressOf(file: string): string;
}

const STARTUP_SECONDS = 60;

/** The address that the server announces in its runtime folder once it listens. */
async function announcedUrl(runtime: string): Promise<string> {
  for (const started = performance.now(); performance.now() - started < STARTUP_SECONDS * 1000;) {
    await new Promise((resolve) => setTimeout(resolve, 200));
    const file = [...Deno.readDirSync(runtime)].find(({ name }) => /^\w+server-\d+\.json$/.test(name));
    const url = file && /"url": "(.+?)"/.exec(Deno.readTextFileSync(join(runtime, file.name)))?.[1];
    if (url) return url;
  }
  throw new Error(`Jupyter did not start in ${STARTUP_SECONDS} s`);
}

function freePort(): number {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

export async function serveNotebooks(folder: string): Promise<JupyterServer> {
  const home = Deno.makeTempDirSync({ prefix: "costate-browser-" }), token = crypto.randomUUID();
  writeKernelspec(home);
  const flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", `--port=${freePort()}`, "--log-level=ERROR"];
  const child = new Deno.Command(pythonCommand(), {
    args: ["-m", "notebook", ...flags],
    cwd: folder,
    env: { JUPYTER_DATA_DIR: home, JUPYTER_CONFIG_DIR: home, JUPYTER_RUNTIME_DIR: home, JUPYTER_TOKEN: token },
    stdin: "null",
    stdout: "null",
    stderr: "null",
  }).spawn();
  const stop = async (): Promise<void> => {
    await child[Symbol.asyncDispose]();
    Deno.removeSync(home, { recursive: true });
  };
  try {
    const url = await announcedUrl(home);
    return { addressOf: (file) => `${url}notebooks/${file}?token=${token}`, [Symbol.asyncDispose]: stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
