import { assert, assertEquals, assertFalse, assertMatch, assertStringIncludes } from "@std/assert";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { joinLines, type Notebook, readNotebook } from "../../tools/notebook/ipynb.ts";
import { executeInJupyter } from "../../tools/notebook/jupyter.ts";
import { claimCell, codeCells, pythonTest, runScript, toolTest, writeFiles } from "./support.ts";

/** Cells, with the plain text that each shows. */
const CELLS: [string, string[]][] = [
  ['import {\n  type Matrix,\n  matrix as make,\n} from "@costate/costate/linalg";', []],
  [
    'const x: number = await new Promise((done) => setTimeout(() => done(3)));\nconsole.log("x", { x });\nx + 1;',
    ["x { x: 3 }\n", "4"],
  ],
  ["const A: Matrix = make([[x]]);\nA;", ["1 × 1 matrix\n3"]],
  ["export enum Kind { a }\nconst list = [];\nfor (const k of [Kind.a, 5]) list.push(k);", ["2"]],
  ['console.error("careful", [1]);\nnull;', ["careful [ 1 ]\n"]],
  [
    `const transient = { display_id: "p" };
await Deno.jupyter.broadcast("display_data", { data: { "text/plain": "old" }, metadata: {}, transient });
await Deno.jupyter.broadcast("update_display_data", { data: { "text/plain": "new" }, metadata: {}, transient });`,
    ["new"],
  ],
  ["Deno.args;", ["[]"]],
];
const SOURCE = codeCells(...CELLS.map(([cell]) => cell));

function plainText({ cells }: Notebook): string[][] {
  return cells.map(({ outputs = [] }) =>
    outputs.map((output) =>
      joinLines("data" in output ? output.data["text/plain"] : "text" in output ? output.text : output.traceback[0])
    )
  );
}

function reproduce(root: string, ...args: string[]): ReturnType<typeof runScript> {
  return runScript("tools/reproduce.ts", ["--root", root, ...args]);
}

pythonTest("the runner shows what the real kernel shows", ["nbclient"], async (root) => {
  const imports = { "@costate/costate/linalg": import.meta.resolve("@costate/costate/linalg") };
  writeFiles(root, { "notebooks/src/a.ts": SOURCE, "deno.json": JSON.stringify({ imports }) });
  assertEquals((await reproduce(root)).code, 0);
  const path = join(root, "notebooks", "a.ipynb"), expected = CELLS.map(([, shown]) => shown);
  assertEquals(plainText(readNotebook(path)), expected);
  assertEquals(plainText(await executeInJupyter(path)), expected);
});

toolTest("a run goes on past failures, and writes only under --out", async (root) => {
  const progress = new URL("../../lib/core/progress.ts", import.meta.url);
  writeFiles(root, {
    "notebooks/src/a-throws.ts": codeCells('function f(): void {\n  throw new RangeError("oh");\n}', "f();", "1;"),
    "notebooks/src/b-exits.ts": codeCells("Deno.exit(0);"),
    "notebooks/src/c-lost.ts": codeCells(claimCell("It converges", "differs")),
    "notebooks/src/d-good.ts": codeCells(
      `import { openProgressLine } from "${progress}";\nconst line = openProgressLine();\nline.update("1");\nline.close();`,
      "Deno.args;",
      claimCell("It is fast", "differs", true),
    ),
  });
  const { code, text } = await reproduce(root, "--full", "--out", join(root, "out"));
  assertEquals(code, 1);
  assertMatch(text, /RangeError: oh\n.*a-throws\.ts:3:/);
  assertStringIncludes(text, 'Claim "It converges": the verdict is "differs", not "reproduced"');
  assertStringIncludes(text, "The process ended early with code 0");
  assertStringIncludes(text, "3 of 4 notebooks failed: a-throws, b-exits, c-lost");
  const written = (name: string): Notebook => readNotebook(join(root, "out", "notebooks", `${name}.ipynb`));
  assertEquals(plainText(written("a-throws")), [[], ["RangeError: oh"], []]);
  assertEquals(plainText(written("d-good")), [[], ['[ "--full" ]'], ["It is fast"]]);
  assertFalse(JSON.stringify(written("a-throws")).includes(root));
  assertFalse(existsSync(join(root, "gallery")) || existsSync(join(root, "notebooks", "d-good.ipynb")));
});

toolTest("a rerun changes no byte and keeps the other pages, and --check sees a stale notebook", async (root) => {
  writeFiles(root, { "notebooks/src/one.ts": codeCells("1;"), "notebooks/src/two.ts": codeCells("2;") });
  await reproduce(root);
  const stored = (): string => Deno.readTextFileSync(join(root, "notebooks", "one.ipynb")), before = stored();
  await reproduce(root, "one");
  assertEquals(stored(), before);
  assert(Deno.readTextFileSync(join(root, "gallery", "index.html")).includes('href="two.html"'));
  assertEquals((await reproduce(root, "--check")).code, 0);
  writeFiles(root, { "notebooks/src/two.ts": codeCells("3;"), "notebooks/src/three.ts": "3;" });
  const { code, text } = await reproduce(root, "--check");
  assertEquals(code, 1);
  assertMatch(text, /no \.ipynb[^]*Cell 1 differs from the source at line 2[^]*reproduce three two/);
  assertStringIncludes((await reproduce(root, "on")).text, 'There is no notebook "on": the nearest is "one"');
});

pythonTest("the Jupyter check fails on an error and on a lost claim", ["nbclient"], async (root) => {
  writeFiles(root, { "notebooks/src/a.ts": codeCells(claimCell("It converges", "differs"), "missing();") });
  await reproduce(root);
  const { code, text } = await runScript("tools/jupyter_check.ts", ["--root", root]);
  assertEquals(code, 1);
  assertMatch(text, /missing is not defined[^]*Claim "It converges"/);
});

pythonTest(
  "lab installs a kernel that Stop does not kill, or says how to get Jupyter",
  ["jupyter_core"],
  async (root) => {
    const absent = await runScript("tools/lab.ts", [], { PATH: root });
    assertEquals(absent.code, 1);
    assertStringIncludes(absent.text, "pip install jupyterlab");
    await runScript("tools/lab.ts", ["--install-only"], { JUPYTER_DATA_DIR: root });
    const spec = JSON.parse(Deno.readTextFileSync(join(root, "kernels", "deno", "kernel.json")));
    assertEquals([spec.interrupt_mode, spec.argv[0]], ["message", Deno.execPath()]);
  },
);
