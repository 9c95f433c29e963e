import { gunzipSync, inflateSync } from "node:zlib";
import { bytesOf } from "./bytes.ts";
import { MAX_BYTES, MAX_ITEMS, MAX_NUMBERS, MAX_ORDER } from "./limits.ts";

/** The bytes of a file that is being read. It words the errors, and keeps count of what the file asks us to allocate. */
export class InputFile {
  /** The variable being read, or the like, which errors then name. */
  part?: string;
  #unpacked = 0;
  #numbers = 0;
  #items = 0;

  /** `name` is as it stands in a sentence: a quoted path, or "the given bytes". */
  constructor(readonly name: string, public bytes: Uint8Array = new Uint8Array()) {}

  message(problem: string, line?: number): string {
    const place = line !== undefined ? ` (line ${line})` : this.part !== undefined ? ` (${this.part})` : "";
    return `Cannot read ${this.name}${place} as ${problem}`;
  }

  /** For a file that is damaged, ambiguous or in another format. */
  error(problem: string, line?: number): SyntaxError {
    return new SyntaxError(this.message(problem, line));
  }

  /** For a file that is beyond a limit. */
  tooLarge(what: string, limit: number, seen?: number): RangeError {
    const found = seen === undefined ? "" : `: it has ${seen}`;
    return new RangeError(this.message(`it is over the limit of ${limit} ${what}${found}`));
  }

  checkOrder(rows: number, cols: number): void {
    if (Math.max(rows, cols) > MAX_ORDER) throw this.tooLarge("rows or columns", MAX_ORDER, Math.max(rows, cols));
  }

  /** Call before allocating this many numbers. */
  reserveNumbers(count: number): void {
    this.#numbers += count;
    if (!(this.#numbers <= MAX_NUMBERS)) throw this.tooLarge("numbers", MAX_NUMBERS, this.#numbers);
  }

  /** Call before making this many objects or strings. */
  reserveItems(count: number): void {
    this.#items += count;
    if (!(this.#items <= MAX_ITEMS)) throw this.tooLarge("cells, fields and rows of text", MAX_ITEMS, this.#items);
  }

  /** Decompresses, and verifies the checksum. */
  unpack(packed: Uint8Array, wrapper: "gzip" | "zlib"): Uint8Array {
    try {
      const maxOutputLength = Math.max(1, MAX_BYTES - this.#unpacked);
      const bytes = bytesOf((wrapper === "gzip" ? gunzipSync : inflateSync)(packed, { maxOutputLength }));
      this.#unpacked += bytes.length;
      return bytes;
    } catch (error) {
      if (error instanceof RangeError) throw this.tooLarge("bytes after decompression", MAX_BYTES);
      throw this.error(`its ${wrapper} data are cut off or damaged: ${(error as Error).message}`);
    }
  }
}
