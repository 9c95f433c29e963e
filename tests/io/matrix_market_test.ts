import { assertEquals, assertRejects } from "@std/assert";
import { readMatrixMarket } from "../../lib/io/mod.ts";
import type { ComplexMatrix } from "../../lib/linalg/mod.ts";
import { bytes } from "./samples.ts";

const file = (text: string) => bytes(`%%MatrixMarket matrix ${text.replaceAll(" / ", "\n")}\n`);

Deno.test("readMatrixMarket fills in each symmetry, and leaves the diagonal single", async () => {
  const cases: [string, number[][]][] = [
    ["coordinate real symmetric / 2 2 2 / 1 1 4 / 2 1 -1", [[4, -1], [-1, 0]]],
    ["coordinate real skew-symmetric / 2 2 1 / 2 1 3", [[0, -3], [3, 0]]],
    ["coordinate pattern symmetric / 2 2 2 / 2 2 / 2 1", [[0, 1], [1, 1]]],
    ["coordinate integer general / 1 2 3 / 1 2 5 / 1 1 1 / 1 2 2", [[1, 7]]],
    ["coordinate real general / 1 2 0", [[0, 0]]],
    ["array real general / 2 3 / 1 / 2 / 3 / 4 / 5 / 6", [[1, 3, 5], [2, 4, 6]]],
    ["array real symmetric / 3 3 / 1 / 2 / 3 / 4 / 5 / 6", [[1, 2, 3], [2, 4, 5], [3, 5, 6]]],
    ["array real skew-symmetric / 3 3 / 1 / 2 / 3", [[0, -1, -2], [1, 0, -3], [2, 3, 0]]],
  ];
  for (const [text, expected] of cases) assertEquals((await readMatrixMarket(file(text))).toArray(), expected, text);
  const Z = await readMatrixMarket<ComplexMatrix>(file("coordinate complex hermitian / 2 2 2 / 1 1 2 0 / 2 1 1 3"));
  assertEquals([Z.re.toArray(), Z.im.toArray()], [[[2, 1], [1, 0]], [[0, -3], [3, 0]]]);
});

Deno.test("readMatrixMarket names what is wrong, before it allocates", async () => {
  const faults = [
    ["coordinate real general / 2 2 3 / 1 1 4 / 2 2 7", "3 entries were declared and 2 found"],
    ["coordinate real general / 2 2 1 / 1 1 4 / 2 1 -1", "1 entry was declared and 2 found"],
    ["coordinate real general / 2 2 1 / 0 1 4", "(line 3) as a row index"],
    ["coordinate real symmetric / 2 2 2 / 1 2 4 / 2 1 4", "one triangle"],
    ["coordinate real skew-symmetric / 2 2 1 / 1 1 4", "diagonal"],
    ["coordinate integer general / 1 1 1 / 1 1 9007199254740993", "a double equals"],
    ["array real general / 1000000 1000000 / 1", "cut off"],
  ];
  for (const [text, message] of faults) await assertRejects(() => readMatrixMarket(file(text)), SyntaxError, message);
  await assertRejects(() => readMatrixMarket(file("coordinate real general / 1 2000000000 0")), RangeError, "limit");
});
