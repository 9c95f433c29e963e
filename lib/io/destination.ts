// What the writers share. A file is built in memory first, so bad input never clobbers an existing one.
import { gzipSync } from "node:zlib";
import type { Check } from "../core/check.ts";
import { describe } from "../core/format.ts";
import { type RealMatrix, splitComplex, toOperand } from "../linalg/arguments.ts";
import { forEachEntry, Triplets } from "../linalg/sparse/build.ts";
import { SparseMatrix } from "../linalg/sparse/matrix.ts";
import { concatenate } from "./bytes.ts";
import { MAX_TEXT_BYTES } from "./limits.ts";
import { nameOf, reworded, toLocation } from "./source.ts";

/** A file to write: a path or a `file:` URL. It is gzipped if its name ends in ".gz". */
export type Destination = string | URL;

export function toDestination(check: Check, value: unknown): Destination {
  const refuse = (seen: string): TypeError =>
    check.typeError(`destination must be a path or a file: URL: it is ${seen}`);
  if (typeof value !== "string" && !(value instanceof URL)) throw refuse(describe(value));
  const location = toLocation(check, "destination", value);
  if (location instanceof URL && location.protocol !== "file:") throw refuse(nameOf(location));
  return location;
}

export async function save(destination: Destination, bytes: Uint8Array): Promise<void> {
  const path = typeof destination === "string" ? destination : destination.pathname;
  try {
    await Deno.writeFile(destination, /\.gz$/i.test(path) ? gzipSync(bytes) : bytes);
  } catch (error) {
    throw reworded(error, (problem) => `Cannot write ${nameOf(destination)} as ${problem}`);
  }
}

/** UTF-8 with LF after each line. It refuses to make a file that the readers would refuse. */
export function encodeLines(check: Check, lines: Iterable<string>): Uint8Array {
  const encoder = new TextEncoder(), chunks: Uint8Array[] = [];
  let pending = "", length = 0;
  const flush = (): void => {
    chunks.push(encoder.encode(pending));
    length += chunks.at(-1)!.length;
    pending = "";
    if (length > MAX_TEXT_BYTES) {
      throw check.rangeError(`it would be over the limit of ${MAX_TEXT_BYTES} bytes of text`);
    }
  };
  for (const line of lines) {
    pending += `${line}\n`;
    if (pending.length > 2 ** 16) flush();
  }
  flush();
  return concatenate(chunks);
}

/**
 * The real part of a matrix argument and, if it is complex, the imaginary part, in the same storage and with the same
 * pattern. Unlike a solver's argument, it may hold NaN and infinities.
 */
export function toParts(check: Check, name: string, value: unknown): RealMatrix[] {
  const split = splitComplex(value), re = toOperand(check, split.re, {}, name);
  if (split.im === undefined) return [re];
  const im = toOperand(check, split.im, re, `${name}.im`);
  if (!(re instanceof SparseMatrix && im instanceof SparseMatrix)) return [re.toDense(), im.toDense()];
  const union = new Triplets(re.rows, re.cols);
  for (const part of [re, im]) union.addBlock(0, 0, part);
  const pattern = union.toSparse();
  return [re, im].map((part) => {
    const values = new Float64Array(pattern.values.length);
    let k = 0;
    forEachEntry(pattern, (i, j) => values[k++] = part.get(i, j));
    return new SparseMatrix(re.rows, re.cols, pattern.columnStarts, pattern.rowIndices, values);
  });
}
