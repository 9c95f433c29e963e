import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { MatObject, type MatStruct, type MatValue, NdArray, readMat } from "../../lib/io/mod.ts";
import { ComplexMatrix } from "../../lib/linalg/complex_matrix.ts";
import { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { SparseMatrix } from "../../lib/linalg/sparse/matrix.ts";
import { dataTest } from "../support/data.ts";

interface Expected {
  kind: string;
  size: number[];
  real: number[];
  imag?: number[];
  colPtr: number[];
  rowIndex: number[];
  rows: string[];
  className: string;
  elements: (Expected & Record<string, Expected>)[];
}

function assertPart(actual: unknown, expected: Expected, numbers: number[]): void {
  if (expected.kind === "sparse") {
    assertInstanceOf(actual, SparseMatrix);
    assertEquals([[...actual.columnStarts], [...actual.rowIndices]], [expected.colPtr, expected.rowIndex]);
  } else assertInstanceOf(actual, Matrix);
  assertEquals([actual.rows, actual.cols], expected.size);
  assertEquals([...(actual instanceof Matrix ? actual.data : actual.values)], numbers.map(Number));
}

function assertFields(actual: unknown, expected: Record<string, Expected>): void {
  assertEquals(Object.keys(actual as MatStruct), Object.keys(expected));
  for (const [name, field] of Object.entries(expected)) assertValue((actual as MatStruct)[name], field);
}

function assertValue(actual: MatValue, expected: Expected): void {
  const { kind, size, real, imag, rows, elements } = expected;
  if (kind === "char") return assertEquals(actual, rows.length > 1 ? rows : rows[0] ?? "");
  if (kind === "object") {
    assertInstanceOf(actual, MatObject);
    assertEquals(actual.className, expected.className);
    return assertValue(actual.fields, { ...expected, kind: "struct" });
  }
  if (kind === "struct" && elements.length === 1) return assertFields(actual, elements[0]);
  if (elements) {
    const list = actual as MatValue[], grid = actual as MatValue[][], flat = Math.min(...size) <= 1;
    assertEquals(list.length, flat ? elements.length : size[0]);
    const compare = kind === "cell" ? assertValue : assertFields;
    return elements.forEach((each, k) => compare(flat ? list[k] : grid[k % size[0]][Math.floor(k / size[0])], each));
  }
  if (size.length > 2) return assertEquals(actual, new NdArray(size, Float64Array.from(real)));
  if (!imag) return assertPart(actual, expected, real);
  assertInstanceOf(actual, ComplexMatrix);
  assertPart(actual.re, expected, real);
  assertPart(actual.im, expected, imag);
}

dataTest("files saved by MATLAB and Octave read as SciPy reads them", "mat-files", async (folder, t) => {
  const files: Record<string, { variables: Record<string, Expected> | null }> = JSON.parse(
    await Deno.readTextFile(`${folder}/expected.json`),
  );
  assertEquals(Object.keys(files).length, 29);
  for (const [name, { variables }] of Object.entries(files)) {
    if (variables) await t.step(name, async () => assertFields(await readMat(`${folder}/${name}`), variables));
  }
  // SciPy declines version 7.3. This file holds the same row, 0 to 2π, as the other "testdouble" files.
  const { testdouble } = await readMat(`${folder}/testhdf5_7.4_GLNX86.mat`);
  assertEquals(testdouble.toArray(), [Array.from({ length: 9 }, (_, k) => k * Math.PI / 4)]);
});

dataTest("every model-reduction benchmark loads", "model-reduction", async (folder) => {
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => name.endsWith(".mat"));
  assertEquals(names.length, 16);
  for (const name of names) assert(Object.keys(await readMat(`${folder}/${name}`)).length > 0, name);
  const { A, B, C } = await readMat(`${folder}/iss.mat`);
  assertEquals([A.rows, A.cols, B.rows, B.cols, C.rows, C.cols], [270, 270, 270, 3, 3, 270]);
});
