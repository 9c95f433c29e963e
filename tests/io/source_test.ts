import { gzipSync } from "node:zlib";
import { assertEquals, assertRejects } from "@std/assert";
import { readCsv, readMat, type Source } from "../../lib/io/mod.ts";
import { permissionTest } from "../support/data.ts";
import { bytes, MATRIX_MARKET } from "./samples.ts";

permissionTest("a source is a path, a URL or bytes, gzipped or not", ["read", "write"], async () => {
  const path = await Deno.makeTempFile(), plain = bytes("1,2\n"), packed = gzipSync(plain);
  await Deno.writeFile(path, packed);
  const url = new URL(`file://${path}`), slice = bytes("9,1,2\n9").subarray(2, 6);
  for (const source of [path, url, url.href, "data:,1,2", plain, plain.slice().buffer, slice, packed]) {
    assertEquals((await readCsv(source)).toArray(), [[1, 2]]);
  }
  await Deno.remove(path);
  await assertRejects(() => readCsv(path), Deno.errors.NotFound, path);
});

Deno.test("a wrong source is named for what it is", async () => {
  await assertRejects(() => readCsv("1,2\n3,4"), TypeError, "pass contents as bytes");
  await assertRejects(() => readCsv(42 as unknown as Source), TypeError, "it is 42");
  await assertRejects(() => readCsv(new Uint8Array()), SyntaxError, "empty");
  await assertRejects(() => readCsv(gzipSync(bytes("1,2\n")).subarray(0, 14)), SyntaxError, "cut off");
  await assertRejects(() => readMat(bytes(MATRIX_MARKET)), SyntaxError, "readMatrixMarket");
  await assertRejects(() => readMat(bytes("<!DOCTYPE html><p>")), SyntaxError, "a web page");
});

Deno.test("gzip that declares more than the limit is refused before it is unpacked", async () => {
  const file = new Uint8Array(2 ** 22);
  file.set([0x1f, 0x8b, 8]);
  file[file.length - 1] = 0x80;
  await assertRejects(() => readCsv(file), RangeError, "bytes after decompression");
});
