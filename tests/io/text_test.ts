import { Buffer } from "node:buffer";
import { assertEquals } from "@std/assert";
import { readCsv, readMatrixMarket, readMps, readNl, readSdpa } from "../../lib/io/mod.ts";
import { assertSurvivesMutations } from "./mutations.ts";
import { bytes, CSV, MATRIX_MARKET, MPS, NL, SDPA } from "./samples.ts";

const READERS: [(file: Uint8Array) => Promise<unknown>, string][] = [
  [readCsv, CSV],
  [readMatrixMarket, MATRIX_MARKET],
  [readMps, MPS],
  [readSdpa, SDPA],
  [readNl, NL],
];

const SAVED: Record<string, (text: string) => Uint8Array> = {
  "byte-order mark": (text) => bytes(`\ufeff${text}`),
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
  "CRLF": (text) => bytes(text.replaceAll("\n", "\r\n")),
  "CR": (text) => bytes(text.replaceAll("\n", "\r")),
  "tabs": (text) => bytes(text.replace(/[ ,]/g, "\t")),
  "blank lines and trailing blanks": (text) => bytes(`\n${text.replaceAll("\n", " \n\n")}`),
  "no last line ending": (text) => bytes(text.trimEnd()),
  "Fortran exponents": (text) => bytes(text.replace(/(\d)e([+-])/g, "$1D$2")),
  "upper case": (text) => bytes(text.toUpperCase()),
  "lower case": (text) => bytes(text.toLowerCase()),
};

for (const [read, text] of READERS) {
  Deno.test(`${read.name} reads a file however it was saved`, async () => {
    const expected = await read(bytes(text));
    for (const [way, save] of Object.entries(SAVED)) {
      // In a .nl file, O begins an objective and o an operator.
      if (read !== readNl || !way.endsWith("case")) assertEquals(await read(save(text)), expected, way);
    }
  });

  Deno.test(`${read.name} meets damage with a value or a clear error`, () =>
    assertSurvivesMutations(read, bytes(text)));
}
