// Tests that use Python as an independent peer.
import { missingPython, pythonCommand } from "../../tools/support/python.ts";

function granted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

const allowed = (["run", "read", "write", "env"] as const).every((name) => granted({ name }));
const required = granted({ name: "env", variable: "COSTATE_REQUIRE_PEERS" }) && Deno.env.get("COSTATE_REQUIRE_PEERS");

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
  const obstacle = allowed ? missingPython(modules) : "needs --allow-run --allow-read --allow-write --allow-env";
  const ignore = obstacle !== undefined && !required;
  Deno.test({
    name: ignore ? `${name} (skipped: ${obstacle})` : name,
    ignore,
    async fn() {
      if (obstacle) throw new Error(`Cannot skip this test as COSTATE_REQUIRE_PEERS is set: ${obstacle}`);
      const cwd = await Deno.makeTempDir(), decoder = new TextDecoder();
      const python: Python = async (script) => {
        const { success, stdout, stderr } = await new Deno.Command(pythonCommand(), { args: ["-c", script], cwd })
          .output();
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
