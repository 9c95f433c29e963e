import { assertEquals, assertFalse, assertMatch, assertRejects, assertStringIncludes } from "@std/assert";
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Contender } from "../../bench/case.ts";
import { columnsOf } from "../../bench/format.ts";
import { measure, type Measurement, type Timing } from "../../bench/measure.ts";
import { withMeasurements } from "../../bench/table.ts";
import { runScript, toolTest, writeFiles } from "./support.ts";

/** A contender that reports these times, and notes its turns. */
function scripted(name: string, times: number[], answer = 1, turns: string[] = []): Contender {
  return {
    name,
    sample: () => (turns.push(name), { seconds: times.shift()!, answer }),
    close: () => void turns.push("."),
  };
}

Deno.test("the sides take turns, and first calls stay out of the ratio", async () => {
  const turns: string[] = [];
  const ours = scripted("a", [9, 2, 6, 3], 1, turns), peer = scripted("b", [50, 1, 2, 2], 1 + 1e-9, turns);
  const row = await measure({ work: "w", ours, peer, rounds: 3, target: 1.9 });
  assertEquals(turns.join(""), "abababab..");
  const { first, ours: steady, theirs, ratio, spread, target } = columnsOf(row);
  assertEquals([first, steady, theirs, ratio, spread, target], ["9 s", "3 s", "2 s", "2", "1.5–3", "≤ 1.9: missed"]);
});

Deno.test("answers that differ or are not finite fail", async () => {
  for (const [a, b] of [[1, 1.001], [1, NaN], [NaN, NaN], [1, Infinity], [0, 1e-3]]) {
    await assertRejects(
      () => measure({ work: "w", ours: scripted("a", [1], a), peer: scripted("b", [1], b) }),
      Error,
      "answer",
    );
  }
});

Deno.test("writing one case keeps the prose, the other cases and their machine", () => {
  const outcome = { theirs: 1, ratio: 2, lowest: 2, highest: 2 };
  const timing: Timing = { work: "|x| <b>", peer: "p", first: 3, ours: 2, outcome };
  const figure = (value: number): Measurement[] => [{ work: "peak", value, unit: "MB", atMost: 5 }];
  const first = withMeasurements("Before", new Map([["b_c", figure(4)], ["a", [timing]]]), "old") + "After\n";
  const second = withMeasurements(first, new Map([["b_c", figure(6)]]), "new");
  assertMatch(second, /^Before\n[^]*Machine 1: old\n- Machine 2: new[^]*\nAfter\n$/);
  assertEquals(second.split("\n").filter((line) => line.startsWith("|")).slice(2), [
    "| a | \\|x\\| \\<b> | p | 3 s | 2 s | 1 s | 2 | 2–2 |  | 1 |",
    "| b\\_c | peak |  |  | 6 MB |  |  |  | ≤ 5: missed | 2 |",
  ]);
  assertEquals(withMeasurements(second, new Map([["a", [{ ...timing, outcome: { missing: "no" } }]]]), "new"), second);
});

toolTest("bench names a missing peer, goes on past a broken case, and writes only when asked", async (root) => {
  writeFiles(root, {
    "bench/cases/broken.ts": 'export default () => { throw new Error("no data"); };',
    "bench/cases/good.ts": `const sample = () => ({ seconds: 1, answer: 1 });
      export default () => [{ work: "w", ours: { sample }, peer: { name: "CSDP", missing: "not installed" } }];`,
  });
  const path = join(root, "docs", "performance.md"), all = await runScript("bench/main.ts", ["--root", root]);
  assertEquals(all.code, 1);
  assertMatch(all.text, /FAILED broken[^]*no data[^]*CSDP is skipped: not installed/);
  assertFalse(existsSync(path));
  assertEquals((await runScript("bench/main.ts", ["good", "--write", "--root", root])).code, 0);
  assertStringIncludes(Deno.readTextFileSync(path), "| good | w | CSDP | 1 s | 1 s | skipped |");
});
