// The one place that turns bytes into lines, fields and numbers, and numbers into text.
import { describe } from "../core/format.ts";
import { foreignError } from "./foreign.ts";
import type { InputFile } from "./input_file.ts";
import { MAX_FIELDS, MAX_TEXT_BYTES } from "./limits.ts";

/** UTF-16 shows in its byte-order mark or, without one, in the zero half of every ASCII character. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes[2] === 0 && bytes[3] === 0 ? "utf-32" : "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  if (bytes[0] === 0 && bytes[1] === 0 && bytes[2] === 0xfe && bytes[3] === 0xff) return "utf-32";
  const start = bytes.subarray(0, 512), zeros = [0, 0];
  start.forEach((byte, k) => zeros[k % 2] += byte === 0 ? 1 : 0);
  if (Math.abs(zeros[0] - zeros[1]) <= start.length / 4) return "utf-8";
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

/** The text of a file, without byte-order mark. `format` is what it should be, such as "a CSV file". */
export function decodeText(file: InputFile, format: string): string {
  const { bytes } = file, encoding = encodingOf(bytes);
  if (bytes.length > MAX_TEXT_BYTES) throw file.tooLarge("bytes of text", MAX_TEXT_BYTES, bytes.length);
  if (encoding === "utf-32") throw file.error("it is in UTF-32: save it as UTF-8");
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== "utf-8") throw foreignError(file, format, "it is binary, or UTF-16 that is cut off");
    // Numbers and keywords are ASCII in every code page, so a wrong guess changes only names and comments.
    text = new TextDecoder("windows-1252").decode(bytes).replace(/^ï»¿/, "");
  }
  // DOS ended a file with Ctrl-Z, and some tools add a mark to a file that has one.
  text = text.slice(text.startsWith("\ufeff") ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
  if (text.includes("\0")) throw foreignError(file, format, "it holds binary data");
  return text;
}

/** Steps through text, whether its lines end in LF, CRLF or CR, and words errors with the number of the line. */
export class Lines {
  /** The number of the line last returned, from one. */
  number = 0;
  readonly #ending = /\r\n?|\n/g;
  #start = 0;

  constructor(readonly file: InputFile, readonly text: string) {}

  /** Characters not yet returned, which bound how many entries can still follow. */
  get remaining(): number {
    return this.text.length - this.#start;
  }

  /** The next line as it stands, without its ending. */
  next(): string | undefined {
    if (this.remaining === 0) return undefined;
    const ending = this.#ending.exec(this.text), line = this.text.slice(this.#start, ending?.index);
    this.#start = ending ? this.#ending.lastIndex : this.text.length;
    this.number++;
    return line;
  }

  /** The fields of the next line that is not blank and does not begin with one of the characters in `comments`. */
  nextFields(comments = ""): string[] | undefined {
    for (let line = this.next(); line !== undefined; line = this.next()) {
      line = line.trim();
      if (line !== "" && !comments.includes(line[0])) return this.split(line, /\s+/);
    }
    return undefined;
  }

  split(line: string, separator: string | RegExp): string[] {
    const fields = line.split(separator, MAX_FIELDS + 1);
    if (fields.length > MAX_FIELDS) throw this.file.tooLarge("fields on a line", MAX_FIELDS);
    return fields;
  }

  error(problem: string): SyntaxError {
    return this.file.error(problem, this.number);
  }

  /** A field of the current line as a number. `name` says what it is, such as "an entry". */
  real(name: string, field: string): number {
    const value = parseNumber(field);
    if (value === undefined) throw this.error(`${name} must be a number that a double holds: it is ${describe(field)}`);
    return value;
  }

  /** As `real`, but neither NaN nor an infinity. */
  finite(name: string, field: string): number {
    const value = parseNumber(field) ?? NaN;
    if (!Number.isFinite(value)) throw this.error(`${name} must be a finite number: it is ${describe(field)}`);
    return value;
  }

  /** A field of the current line as a whole number from `min` to `max`. */
  integer(name: string, field: string, min = 0, max = Number.MAX_SAFE_INTEGER): number {
    const value = parseNumber(field) ?? NaN;
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    const range = min === 0 && max === Number.MAX_SAFE_INTEGER ? "" : ` from ${min} to ${max}`;
    throw this.error(`${name} must be a whole number${range}: it is ${describe(field)}`);
  }
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/**
 * The number that a whole field spells: a decimal, with E or Fortran's D before an exponent, or Inf or NaN.
 * Unlike `Number`, it gives nothing for "", "0x10" and "1e999".
 */
export function parseNumber(field: string): number | undefined {
  if (!DECIMAL.test(field)) {
    field = field.replaceAll("−", "-").replace(/d/i, "e");
    if (/^[+-]?(inf|infinity|∞)$/i.test(field)) return field[0] === "-" ? -Infinity : Infinity;
    if (/^[+-]?nan$/i.test(field)) return NaN;
    if (!DECIMAL.test(field)) return undefined;
  }
  const value = Number(field);
  return Number.isFinite(value) ? value : undefined;
}

/** The shortest text that reads back as the same double. */
export function exactText(value: number): string {
  if (Math.abs(value) === Infinity) return value > 0 ? "Inf" : "-Inf";
  return Object.is(value, -0) ? "-0" : String(value);
}
