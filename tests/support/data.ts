// Tests on the public sets, which live outside the repository in the folder that COSTATE_DATA names.

function granted(permission: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(permission).state === "granted";
}

const root = granted({ name: "env", variable: "COSTATE_DATA" }) ? Deno.env.get("COSTATE_DATA") : undefined;

/** A test that is given the folder of one public set, or is skipped by name when there is none. */
export function dataTest(
  name: string,
  set: string,
  body: (folder: string, context: Deno.TestContext) => void | Promise<void>,
): void {
  Deno.test({
    name: root ? name : `${name} (skipped: COSTATE_DATA is not set)`,
    ignore: !root,
    fn: (context) => body(`${root}/${set}`, context),
  });
}

/** A test that is skipped by name when a permission that it needs was not given. */
export function permissionTest(
  name: string,
  needs: ("read" | "write" | "run" | "env" | "ffi")[],
  body: (context: Deno.TestContext) => void | Promise<void>,
): void {
  const missing = needs.filter((permission) => !granted({ name: permission }));
  Deno.test({
    name: missing.length ? `${name} (skipped: needs --allow-${missing.join(" --allow-")})` : name,
    ignore: missing.length > 0,
    fn: body,
  });
}

/** The rows of a set's reference.csv, each by the names of the columns. */
export async function referenceRows(folder: string): Promise<Record<string, string>[]> {
  const cells = (line: string): string[] =>
    [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(([, quoted, bare]) => quoted ?? bare);
  const [names, ...rows] = (await Deno.readTextFile(`${folder}/reference.csv`)).trim().split(/\r?\n/).map(cells);
  return rows.map((row) => Object.fromEntries(names.map((name, k) => [name, row[k]])));
}
