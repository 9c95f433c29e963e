// The text and binary forms of a .nl file hold the same letters and numbers in the same order.
import { describe } from "../../core/format.ts";
import type { InputFile } from "../input_file.ts";
import type { Lines } from "../text.ts";

/** The letters and numbers after the header. `name` says what is due, for errors. */
export interface Tokens {
  /** The letter or digit that begins the next record, or nothing at the end of the file. */
  key(): string | undefined;
  /** Begins a record that has no letter. */
  record(): void;
  /** A whole number from 0 to `max`. */
  integer(name: string, max?: number): number;
  real(name: string): number;
  /** The number after the letter n (a double), l (a long) or s (a short). */
  constant(key: string): number;
  word(): string;
  error(problem: string): SyntaxError;
}

export const CUT_OFF = "it is cut off in the middle of a segment";

/** The next line that holds anything before its comment. */
export function nextContent(lines: Lines): string | undefined {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const comment = line.indexOf("#"), content = (comment < 0 ? line : line.slice(0, comment)).trim();
    if (content !== "") return content;
  }
  return undefined;
}

export class TextTokens implements Tokens {
  /** What is left of the current line. */
  #rest = "";

  constructor(readonly lines: Lines) {}

  key(): string | undefined {
    const line = this.#nextLine();
    this.#rest = line?.slice(1).trimStart() ?? "";
    return line?.[0];
  }

  record(): void {
    const line = this.#nextLine();
    if (line === undefined) throw this.error(CUT_OFF);
    this.#rest = line;
  }

  integer(name: string, max?: number): number {
    return this.lines.integer(name, this.word(), 0, max);
  }

  real(name: string): number {
    return this.lines.real(name, this.word());
  }

  constant(): number {
    return this.real("a constant");
  }

  word(): string {
    const rest = this.#rest, end = rest.search(/\s/);
    if (rest === "") throw this.error(this.lines.remaining === 0 ? CUT_OFF : "the line ends too soon");
    this.#rest = end < 0 ? "" : rest.slice(end).trimStart();
    return end < 0 ? rest : rest.slice(0, end);
  }

  error(problem: string): SyntaxError {
    return this.lines.error(problem);
  }

  #nextLine(): string | undefined {
    if (this.#rest !== "") throw this.error(`the line must end before ${describe(this.#rest)}`);
    return nextContent(this.lines);
  }
}

export class BinaryTokens implements Tokens {
  readonly #view: DataView;

  constructor(readonly file: InputFile, private offset: number, readonly littleEndian: boolean) {
    this.#view = new DataView(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  }

  key(): string | undefined {
    return this.offset < this.#view.byteLength ? String.fromCharCode(this.file.bytes[this.offset++]) : undefined;
  }

  record(): void {}

  integer(name: string, max = 2 ** 31 - 1): number {
    const value = this.constant("l");
    if (value < 0 || value > max) throw this.error(`${name} must be a whole number from 0 to ${max}: it is ${value}`);
    return value;
  }

  real(): number {
    return this.#view.getFloat64(this.#advance(8), this.littleEndian);
  }

  constant(key: string): number {
    if (key === "s") return this.#view.getInt16(this.#advance(2), this.littleEndian);
    return key === "l" ? this.#view.getInt32(this.#advance(4), this.littleEndian) : this.real();
  }

  word(): string {
    const start = this.#advance(this.integer("the length of a name"));
    return new TextDecoder().decode(this.file.bytes.subarray(start, this.offset));
  }

  error(problem: string): SyntaxError {
    this.file.part = `byte ${this.offset}`;
    return this.file.error(problem);
  }

  #advance(length: number): number {
    if (this.offset + length > this.#view.byteLength) throw this.error(CUT_OFF);
    this.offset += length;
    return this.offset - length;
  }
}

/** A number that is not NaN and, unless it is a bound, not infinite. */
export function checked(tokens: Tokens, name: string, value: number, infinite = false): number {
  if (infinite ? !Number.isNaN(value) : Number.isFinite(value)) return value;
  throw tokens.error(`${name} must be a ${infinite ? "" : "finite "}number: it is ${value}`);
}
