// The .col and .row files that AMPL and Pyomo write beside a .nl file: one name on each line.
import type { Check } from "../../core/check.ts";
import { count, describe } from "../../core/format.ts";
import { loadSource, type Source, toLocation } from "../source.ts";
import { decodeText } from "../text.ts";

/** The local file of the same stem, if it is there and may be read without asking. */
export async function sibling(check: Check, source: Source, extension: string): Promise<Source | undefined> {
  if (typeof source !== "string" && !(source instanceof URL)) return undefined;
  const location = toLocation(check, "source", source);
  if (location instanceof URL && location.protocol !== "file:") return undefined;
  const renamed = (path: string): string => path.replace(/(\.nl)?(\.gz)?$/i, extension);
  const path = typeof location === "string"
    ? renamed(location)
    : new URL(renamed(`file://${location.host}${location.pathname}`));
  if (Deno.permissions.querySync({ name: "read", path }).state !== "granted") return undefined;
  const found = await Deno.stat(path).catch(() => undefined);
  return found?.isFile && found.size > 0 ? path : undefined;
}

/** The first `length` names. Up to `spare` more may follow, as objectives follow the constraints. */
export async function readNames(check: Check, source: Source, length: number, spare: number): Promise<string[]> {
  const file = await loadSource(check, source);
  const all = decodeText(file, "a list of names").split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean);
  if (all.length < length || all.length > length + spare) {
    throw file.error(
      `it belongs to another model: it has ${count(all.length, "name")} where ${length + spare} are due`,
    );
  }
  const names = new Set<string>();
  for (const name of all.slice(0, length)) {
    if (names.has(name)) throw file.error(`it has the name ${describe(name)} twice`);
    names.add(name);
  }
  return [...names];
}
