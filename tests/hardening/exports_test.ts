// Every exported function, called rightly on frozen arguments and then wrongly in each place.
import { assert, assertEquals } from "@std/assert";
import * as costate from "../../mod.ts";
import * as problems from "../../lib/problems/mod.ts";
import { permissionTest } from "../support/data.ts";
import { fileCalls, LIBRARY, PROBLEMS } from "./calls.ts";
import { type Call, converted, deepFreeze, faults, hidesNaN, namesCause, snapshot } from "./faults.ts";

const exported: Record<string, unknown> = { ...costate, ...problems };

/** A warm start is a whole result, and these objects have a default for every field. */
const ALWAYS_FREE = /warmStart misspelt|(variables\.y|ntegrator|inputs\.0) \{\}/;

async function attempt(name: string, call: Call, args: unknown[]): Promise<unknown> {
  const result = await ((call.through ?? exported[name]) as (...args: unknown[]) => unknown)(...deepFreeze(args));
  (result as Partial<Disposable> | undefined)?.[Symbol.dispose]?.();
  return result;
}

async function complaints(name: string, call: Call): Promise<string[]> {
  const forms = [costate.matrix, costate.sparse].map((form) => call.args.map((arg) => converted(arg, form)));
  for (const args of [call.args, ...forms]) {
    const before = snapshot(args);
    assert(!hidesNaN(await attempt(name, call, args)));
    assertEquals(snapshot(args), before);
  }
  const found: string[] = [];
  for (const { place, label, fatal, args } of faults(call)) {
    const fault = `${place} ${label}`, free = call.free?.test(fault) || ALWAYS_FREE.test(fault);
    try {
      const result = await attempt(name, call, args);
      if (fatal && !free) found.push(`${fault}: accepted`);
      else if (!free && hidesNaN(result)) found.push(`${fault}: NaN in the answer`);
    } catch (error) {
      if (!namesCause(error)) found.push(`${fault}: ${error}`);
    }
  }
  return found;
}

async function assertHardened(name: string, calls: Call[]): Promise<void> {
  const found: string[] = [];
  for (const [k, call] of calls.entries()) found.push(...(await complaints(name, call)).map((text) => `#${k} ${text}`));
  assert(found.length === 0, `${name}\n${found.join("\n")}`);
}

Deno.test("every exported function is in the table of calls", () => {
  const listed = Object.keys({ ...LIBRARY, ...PROBLEMS, ...fileCalls("") });
  assertEquals(Object.keys(exported).filter((name) => !listed.includes(name)), ["Plot"]);
});

for (const [name, calls] of Object.entries({ ...LIBRARY, ...PROBLEMS })) {
  if (calls.length > 0) Deno.test(`${name} answers or names the cause`, () => assertHardened(name, calls));
}

for (const name of Object.keys(fileCalls("")) as (keyof typeof costate)[]) {
  permissionTest(`${name} answers or names the cause`, ["read", "write"], async () => {
    const folder = await Deno.makeTempDir();
    try {
      await assertHardened(name, fileCalls(folder)[name]!);
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  });
}

Deno.test("no factorisation works in the storage of its argument", () => {
  const { cholesky, eig, expm, lu, qr, schur, solve, svd } = costate;
  for (const form of [costate.matrix, costate.sparse]) {
    for (const rows of [[[2, 1], [1, 3]], [[2, 1], [-4, 3]]]) {
      const A = form(rows), symmetric = rows[1][0] === 1;
      for (const factor of [eig, expm, lu, qr, schur, svd, () => solve(A, A), ...symmetric ? [cholesky] : []]) {
        (factor as (A: costate.MatrixLike) => unknown)(A);
        assertEquals(A.toArray(), rows);
      }
    }
  }
});
