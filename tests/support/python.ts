// Tests that use Python as an independent peer. COSTATE_PYTHON names the interpreter, if it is not the system's.

function granted(name: "read" | "write" | "run" | "env"): boolean {
  return Deno.permissions.querySync({ name }).state === "granted";
}

function variable(name: string): string | undefined {
  return Deno.permissions.querySync({ name: "env", variable: name }).state === "granted"
    ? Deno.env.get(name)
    : undefined;
}

const interpreters = new Map<string, string | undefined>();

/** The first interpreter that has all the modules. */
function interpreterWith(modules: string[]): string | undefined {
  const probe = `import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, ${
    JSON.stringify(modules)
  })))`;
  const works = (command: string): boolean => {
    try {
      return new Deno.Command(command, { args: ["-c", probe] }).outputSync().success;
    } catch {
      return false;
    }
  };
  const chosen = variable("COSTATE_PYTHON"), candidates = chosen ? [chosen] : ["/usr/bin/python3", "python3"];
  if (!interpreters.has(probe)) interpreters.set(probe, candidates.find(works));
  return interpreters.get(probe);
}

/** Runs a script in the test's folder and gives what it printed. It throws if the script fails. */
export type Python = (script: string) => Promise<string>;

/**
 * A test that is given Python and an empty folder. It is skipped by name when a module or a permission is missing,
 * unless COSTATE_REQUIRE_PEERS is set: then it fails.
 */
export function pythonTest(
  name: string,
  modules: string[],
  body: (python: Python, folder: string) => void | Promise<void>,
): void {
  const allowed = granted("run") && granted("read") && granted("write");
  const command = allowed ? interpreterWith(modules) : undefined;
  const need = allowed ? `Python with ${modules.join(" and ")}` : "--allow-run --allow-read --allow-write";
  const ignore = !command && !variable("COSTATE_REQUIRE_PEERS");
  Deno.test({
    name: ignore ? `${name} (skipped: needs ${need})` : name,
    ignore,
    async fn() {
      if (!command) throw new Error(`COSTATE_REQUIRE_PEERS is set, and this test needs ${need}`);
      const cwd = await Deno.makeTempDir(), decoder = new TextDecoder();
      const python: Python = async (script) => {
        const { success, stdout, stderr } = await new Deno.Command(command, { args: ["-c", script], cwd }).output();
        if (!success) throw new Error(`Python failed:\n${decoder.decode(stderr)}`);
        return decoder.decode(stdout);
      };
      try {
        await body(python, cwd);
      } finally {
        await Deno.remove(cwd, { recursive: true });
      }
    },
  });
}
