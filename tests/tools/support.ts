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

/** A tool test that is skipped by name when Python or one of these modules is absent. */
export function pythonTest(name: string, modules: string[], body: (folder: string) => Promise<void>): void {
  const mayAsk = (["run", "env"] as const).every((name) => Deno.permissions.querySync({ name }).state === "granted");
  const missing = mayAsk ? missingPython(modules) : undefined;
  if (missing) Deno.test({ name: `${name} (skipped: ${missing})`, ignore: true, fn() {} });
  else toolTest(name, body);
}
