// Splits CSV text into rows of cells, after finding out what separates them.
import type { InputFile } from "../input_file.ts";
import { MAX_FIELDS } from "../limits.ts";
import { Lines } from "../text.ts";

/** What may stand between cells. A space stands for any run of spaces and tabs. */
export type Delimiter = "," | ";" | "\t" | "|" | " ";

/** In the order of preference: a file with semicolons may have commas too, but as decimal marks. */
export const DELIMITERS: readonly Delimiter[] = [";", "|", "\t", ",", " "];

export interface Row {
  line: number;
  /** Trimmed, and without their quotes. */
  cells: string[];
}

/** Excel's way to declare the delimiter, on the first line. */
const DECLARATION = /^"?sep=([,;\t| ])"?(?:$|[\r\n])/i;

/** "#N/A" is a cell, and so is "%" as the heading of a first column, but skipping a heading does no harm. */
const COMMENT = /^\s*(?:#(?![A-Z/0]{3,}[!?]|N\/A|NV\b|##+\s*[,;|\t]\s*-?\d)|%)/;

const SAMPLED_LINES = 200;

/** The next line that is neither blank, a comment nor a declaration, and is not among the first `skipLines`. */
function nextLine(lines: Lines, skipLines: number): string | undefined {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    if (lines.number <= skipLines || line.trim() === "" || COMMENT.test(line)) continue;
    if (lines.number > 1 || !DECLARATION.test(line)) return line;
  }
  return undefined;
}

/** Judges by the first lines of numbers, as titles may hold any punctuation. */
export function detectDelimiter(file: InputFile, text: string, skipLines: number, decimalComma: boolean): Delimiter {
  const declared = DECLARATION.exec(text);
  if (declared) return declared[1] as Delimiter;
  const lines = new Lines(file, text), sample: string[] = [];
  for (let line; sample.length < SAMPLED_LINES && (line = nextLine(lines, skipLines)) !== undefined;) {
    sample.push(line.slice(0, 10_000).replace(/"[^"]*"/g, (cell) => /\p{L}{2}/u.test(cell) ? '"text"' : '"0"'));
  }
  const numeric = sample.filter((line) => /\d/.test(line) && !/\p{L}{2}/u.test(line.replace(/inf(inity)?|nan?/gi, "")));
  const judged = numeric.length > 0 ? numeric : sample;
  const separates = (delimiter: Delimiter, line: string): boolean => {
    if (delimiter === "\t") return line.trim().includes("\t") && !/,\s|\t,(?!\d)/.test(line);
    if (delimiter === ",") return decimalComma ? /",|,"/.test(line) : line.includes(",");
    return delimiter === " " ? /\S[ \t]+\S/.test(line) : line.includes(delimiter);
  };
  const found = DELIMITERS.find((mark) => 2 * judged.filter((line) => separates(mark, line)).length > judged.length);
  // What is left is a single column, or lines that disagree.
  return found ?? (decimalComma ? ";" : ",");
}

/** A quoted cell may hold delimiters, doubled quotes and line breaks (RFC 4180). */
function splitQuoted(lines: Lines, line: string, delimiter: Delimiter): string[] {
  const cells: string[] = [], opened = lines.number, stops = delimiter === " " ? " \t" : delimiter;
  let at = 0;
  const skipBlanks = (): void => {
    while ((line[at] === " " || line[at] === "\t") && (delimiter === " " || line[at] !== delimiter)) at++;
  };
  const quotedText = (): string => {
    for (let text = "";;) {
      const close = line.indexOf('"', at);
      if (close < 0) {
        const next = lines.next();
        if (next === undefined) throw lines.file.error("a quote is never closed, so it may be cut off", opened);
        [text, line, at] = [`${text}${line.slice(at)}\n`, next, 0];
        continue;
      }
      text += line.slice(at, close);
      at = close + 1;
      if (line[at] !== '"') return text;
      text += line[at++];
    }
  };
  for (; at <= line.length; at++) {
    skipBlanks();
    if (delimiter === " " && at === line.length) break;
    const quoted = line[at] === '"' ? (at++, quotedText()) : undefined, start = at;
    while (at < line.length && !stops.includes(line[at])) at++;
    const rest = line.slice(start, at).trim();
    // Text after the closing quote keeps the quotes, so that "1"2 is not taken for 12.
    cells.push(quoted === undefined ? rest : rest === "" ? quoted.trim() : `"${quoted}"${rest}`);
    if (cells.length > MAX_FIELDS) throw lines.file.tooLarge("fields on a line", MAX_FIELDS);
  }
  return cells;
}

/** The rows that have something in them. */
export function* rowsOf(file: InputFile, text: string, delimiter: Delimiter, skipLines: number): Generator<Row> {
  const lines = new Lines(file, text);
  for (let content; (content = nextLine(lines, skipLines)) !== undefined;) {
    const line = lines.number;
    const cells = content.includes('"')
      ? splitQuoted(lines, content, delimiter)
      : delimiter === " "
      ? lines.split(content.trim(), /[ \t]+/)
      : lines.split(content, delimiter).map((cell) => cell.trim());
    if (cells.some((cell) => cell !== "")) yield { line, cells };
  }
}
