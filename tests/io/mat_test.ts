import { assertEquals, assertRejects } from "@std/assert";
import { MatObject, NdArray, readMat, writeMat } from "../../lib/io/mod.ts";
import { complexMatrix, matrix, sparse, zeros } from "../../lib/linalg/mod.ts";
import { permissionTest } from "../support/data.ts";
import { assertSurvivesMutations } from "./mutations.ts";
import { bytes } from "./samples.ts";

const words = (...values: number[]) => [...new Uint8Array(Uint32Array.from(values).buffer)];

/** A level 5 file with one array, named "A". */
function fileOf(classCode: number, rows: number, cols: number, contents: number[]): Uint8Array {
  const body = [...words(6, 8, classCode, 0, 5, 8, rows, cols, 0x10001, 65), ...contents];
  return Uint8Array.from([
    ...bytes(`${"MATLAB 5.0 MAT-file".padEnd(124)}\0\x01IM`),
    ...words(14, body.length),
    ...body,
  ]);
}

Deno.test("doubles that a MAT-file stores as bytes come back as doubles", async () => {
  const { A } = await readMat(fileOf(6, 1, 2, [2, 0, 2, 0, 200, 100, 0, 0]));
  assertEquals(A, matrix([[200, 100]]));
  assertEquals(A.plus(A).toArray(), [[400, 200]]);
});

Deno.test("a field that a struct repeats is kept under another name", async () => {
  const scalar = (value: number) => [...fileOf(6, 1, 1, [2, 0, 1, 0, value, 0, 0, 0]).subarray(128)];
  const names = [...words(0x40005, 2, 0x40001), ...bytes("x\0x\0")];
  const read = await readMat<object>(fileOf(2, 1, 1, [...names, ...scalar(3), ...scalar(4)]));
  assertEquals(read, { A: { x: matrix([[3]]), _1_x: matrix([[4]]) } });
});

Deno.test("1 × 1 text with no character is empty", async () => {
  assertEquals(await readMat<object>(fileOf(4, 1, 1, words(4, 0))), { A: "" });
});

Deno.test("readMat refuses sizes that the file cannot back, and deep nesting", async () => {
  await assertRejects(() => readMat(fileOf(6, 1e6, 1e6, [2, 0, 2, 0, 200, 100, 0, 0])), SyntaxError, "damaged");
  await assertRejects(() => readMat(fileOf(1, 1e6, 1e6, [])), Error, "Cannot read");
  let file = fileOf(1, 0, 0, []);
  for (let depth = 0; depth < 70; depth++) file = fileOf(1, 1, 1, [...file.subarray(128)]);
  await assertRejects(() => readMat(file), RangeError, "64 levels of nesting");
});

permissionTest("every kind of value survives writeMat, and damage is reported", ["read", "write"], async () => {
  const path = await Deno.makeTempFile(), A = matrix([[1 / 3, -0], [NaN, -Infinity]]), S = sparse([[0, 2], [3, 0]]);
  const variables = {
    A,
    Z: complexMatrix(S, S),
    empty: zeros(0, 3),
    cube: new NdArray([1, 1, 2], Float64Array.of(1, 2), Float64Array.of(3, 4)),
    nested: { text: "Größe 𝑥", cells: ["", [S, "b"]], runs: [{ A }, { A: S }], old: new MatObject("plant", { S }) },
  };
  for (const compress of [true, false]) {
    await writeMat(path, variables, { compress });
    assertEquals(await readMat<object>(path), variables);
    await assertSurvivesMutations(readMat, await Deno.readFile(path));
  }
  const circular: Record<string, unknown> = {};
  circular.self = circular;
  await assertRejects(() => writeMat(path, { circular }), RangeError, "must not contain itself");
  await assertRejects(() => writeMat(path, { "1st": 1 }), RangeError, '"1st"');
  await assertRejects(() => writeMat(path, { f: Math.sin }), TypeError, "a function");
  assertEquals(await readMat<object>(path), variables, "a refused write leaves the file alone");
  await Deno.remove(path);
});
