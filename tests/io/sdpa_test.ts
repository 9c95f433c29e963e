import { assertEquals, assertRejects } from "@std/assert";
import { readSdpa } from "../../lib/io/mod.ts";
import { bytes, SDPA } from "./samples.ts";

Deno.test("readSdpa makes b − Ax the blocks of Σ xᵢFᵢ − F₀", async () => {
  const { c, A, b, cones } = await readSdpa(bytes(SDPA));
  assertEquals([[...c], cones], [[10, 20], [{ semidefinite: 2 }, { nonnegative: 2 }]]);
  assertEquals([...b].map((entry, i) => entry - 4 * A.get(i, 0) - 10 * A.get(i, 1)), [-3, 2, 2, 60, 4, -2]);
});

Deno.test("readSdpa takes either triangle, and lists over several lines", async () => {
  const other = SDPA.replace("1 1 1 2", "1 1 2 1").replace(", 20", ",\n20").replace("= mDIM", "variables");
  assertEquals(await readSdpa(bytes(other)), await readSdpa(bytes(SDPA)));
});

Deno.test("readSdpa names what is wrong", async () => {
  const faults = [
    ["2 1 2 2 6", "1 1 2 1 6", "entry (1, 2) of block 1 in matrix 1 is given twice"],
    ["2 1 2 2 6", "2 2 1 2 6", "block 2 is diagonal"],
    ["2 1 2 2 6", "3 1 2 2 6", "(line 10) as a matrix number"],
    ["2 1 2 2 6\n", "2 1 2", "cut off"],
    ["2 1 2 2 6", "*INTEGER\n*1", "*INTEGER"],
    ["0 1 1 1 3", "{ {3, 0}, {0, 0} }", "dense format"],
    [", 20", ", 20, 30", "the cost must be 2 numbers"],
    ["2 = mDIM", "NAME", "not a sparse SDPA file"],
  ];
  for (const [good, bad, message] of faults) {
    await assertRejects(() => readSdpa(bytes(SDPA.replace(good, bad))), SyntaxError, message);
  }
  await assertRejects(() => readSdpa(bytes(SDPA.replace("(2,", "(100000,"))), RangeError, "limit");
});
