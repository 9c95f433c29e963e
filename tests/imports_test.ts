import { assert, assertEquals } from "@std/assert";
import { permissionTest } from "./support/data.ts";

/** A folder of lib/ may import from those before it. */
const LAYERS = "core linalg smooth model equations systems convex mpc nlp nmpc io plot problems".split(" ");
const LIB = new URL("../lib/", import.meta.url);

function* sourceFiles(folder: URL): Generator<URL> {
  for (const entry of Deno.readDirSync(folder)) {
    if (entry.isDirectory) yield* sourceFiles(new URL(`${entry.name}/`, folder));
    else if (/\.[jt]s$/.test(entry.name)) yield new URL(entry.name, folder);
  }
}

function* imports(): Generator<{ file: URL; specifier: string }> {
  for (const file of sourceFiles(LIB)) {
    const code = Deno.readTextFileSync(file).replace(/^\s*(\/\/|\/?\*).*$/gm, "");
    for (const match of code.matchAll(/(?:[\w}*] from |^import |\bimport\()"([^"\s]+)"[;)]/gm)) {
      yield { file, specifier: match[1] };
    }
  }
}

const name = (file: URL) => file.href.slice(LIB.href.length);
const layer = (file: URL) => file.href.startsWith(LIB.href) ? LAYERS.indexOf(name(file).split("/")[0]) : -1;

permissionTest("each folder imports only from folders above it", ["read"], () => {
  const relative = [...imports()].filter(({ specifier }) => specifier.startsWith("."));
  assert(relative.length > 100);
  const wrong = relative.filter(({ file, specifier }) => {
    const target = layer(new URL(specifier, file));
    return target < 0 || target > layer(file);
  });
  assertEquals(wrong.map(({ file, specifier }) => `${name(file)} imports ${specifier}`), []);
});

permissionTest("each package is imported in one file, by a versioned specifier", ["read"], () => {
  const importers = new Map<string, string>();
  for (const { file, specifier } of imports()) {
    if (specifier.startsWith(".") || specifier.startsWith("node:")) continue;
    const versioned = specifier.match(/^npm:(.+)@\d+\.\d+\.\d+/);
    assert(versioned, `${name(file)} imports ${specifier}`);
    assertEquals(importers.get(versioned[1]) ?? name(file), name(file));
    importers.set(versioned[1], name(file));
  }
  assert(importers.has("mathjs"));
});
