import { assertEquals, assertRejects } from "@std/assert";
import { readCsv, type ReadCsvOptions, writeCsv } from "../../lib/io/mod.ts";
import { permissionTest } from "../support/data.ts";
import { bytes } from "./samples.ts";

const read = async (text: string, options?: ReadCsvOptions) => (await readCsv(bytes(text), options)).toArray();

Deno.test("readCsv reads a table as people save it", async () => {
  const forms = [
    "1.5,-2\n1000.25,4",
    "1,5;-2\r\n1000,25;4\r\n",
    "Step test, run 7\n\ntime;speed\n1,5;-2\n;\n1.000,25;4\n",
    'sep=;\n"a";"b; c"\n1.5;-2\n1000.25;4',
    '"1,5","-2"\n"1000,25","4"',
    'a,b\n1.5,-2\n"1,000.25",4',
    "# saved by NumPy\n   1.5e+00  -2.0e+00\n   1.00025e+03   4.0e+00\n",
    "1,5\t−2\n1000,25\t4\n",
    ",,,\n,1.5,-2,\n,1000.25,4,\n",
    '"two\nlines",b\n1.5, -2\n1000.25, 4',
  ];
  for (const text of forms) assertEquals(await read(text), [[1.5, -2], [1000.25, 4]], text);
  assertEquals(await read("1,2,3"), [[1, 2, 3]]);
  assertEquals(await read("x\n1\nInf\nNaN"), [[1], [Infinity], [NaN]]);
});

Deno.test("readCsv refuses to guess, and the option that it names settles the doubt", async () => {
  const doubts: [string, ReadCsvOptions, number[][]][] = [
    ["1,234;5\n2,500;6", { decimal: "," }, [[1.234, 5], [2.5, 6]]],
    ["1.234;5\n2.500;6", { decimal: "," }, [[1234, 5], [2500, 6]]],
    ["speed\n1,5\n2,25", { decimal: "," }, [[1.5], [2.25]]],
    ["1,,3\n4,5,6", { missing: 0 }, [[1, 0, 3], [4, 5, 6]]],
    [",a,b\n0,1,2\n1,3,4", { columns: ["b", "a"] }, [[2, 1], [4, 3]]],
    ["day,x\n2024-01-02,1\n2024-01-03,2", { columns: [1] }, [[1], [2]]],
    ["2024\n1,2\n3,4", { skipLines: 1 }, [[1, 2], [3, 4]]],
  ];
  for (const [text, options, expected] of doubts) {
    await assertRejects(() => read(text), SyntaxError, Object.keys(options)[0]);
    assertEquals(await read(text, options), expected, text);
  }
});

Deno.test("readCsv never drops a damaged row of data", async () => {
  const damaged = ["1,x\n3,4", "1,2\n3\n5,6", "1,2\nx,y\n5,6", "1,2\n#N/A,4", "0x10,2\n3,4", '1,2\n3,"4', "n/a,2\n3,4"];
  for (const text of [...damaged, "abc,2\n3,4", "1,2\n#DIV/0!,4"]) {
    await assertRejects(() => read(text), SyntaxError, "line");
  }
  await assertRejects(() => read("1", { delimeter: ";" } as ReadCsvOptions), TypeError, '"delimiter"');
});

permissionTest("writeCsv keeps every double, and keeps formula-like text as text", ["read", "write"], async () => {
  const path = await Deno.makeTempFile(), rows = [[1 / 3, -0, 5e-324], [-Infinity, NaN, 1.7976931348623157e308]];
  for (
    const options of [{}, { decimal: "," }, { delimiter: "\t" }, {
      delimiter: " ",
      header: ["a b", "=c", "1"],
    }] as const
  ) {
    await writeCsv(path, rows, options);
    assertEquals((await readCsv(path)).toArray(), rows);
  }
  await writeCsv(path, [{ "=A1": "@SUM(A1)", b: -1, c: 'say "<script>"', d: "x;=1+1", e: "+1" }]);
  assertEquals(await Deno.readTextFile(path), `'=A1,b,c,d,e\n'@SUM(A1),-1,"say ""<script>""","x;'=1+1",'+1\n`);
  await assertRejects(() => writeCsv(path, rows, { header: ["a"] }), TypeError, "3 names");
  await Deno.remove(path);
});
