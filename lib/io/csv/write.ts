import { Check, isArrayLike } from "../../core/check.ts";
import { isComplex } from "../../core/complex.ts";
import { count, describe } from "../../core/format.ts";
import { type MatrixLike, toOperand } from "../../linalg/arguments.ts";
import { type Destination, encodeLines, save, toDestination } from "../destination.ts";
import { MAX_TEXT_BYTES } from "../limits.ts";
import { exactText } from "../text.ts";
import { DECIMAL_MARKS, isNumber } from "./cells.ts";
import { DELIMITERS } from "./rows.ts";

/** Options for {@linkcode writeCsv}. */
export interface WriteCsvOptions {
  /** A heading for each column. A matrix has none by default, and records have the names of their fields. */
  header?: readonly string[];
  /** What stands between cells. @default {","}, or ";" with decimal commas */
  delimiter?: "," | ";" | "\t" | "|" | " ";
  /** The decimal mark. @default {"."} */
  decimal?: "." | ",";
}

interface Table {
  rows: number;
  cols: number;
  names?: string[];
  get(i: number, j: number): unknown;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !isArrayLike(value) && !isComplex(value) &&
    !("toArray" in value);
}

function toTable(check: Check, value: unknown): Table {
  if (!Array.isArray(value) || !isRecord(value[0])) return toOperand(check, value, {}, "value");
  const records = Array.from(value, (record, i) => new Map(Object.entries(check.fields(`value[${i}]`, record))));
  const names = [...new Set(records.flatMap((record) => [...record.keys()]))];
  return { rows: records.length, cols: names.length, names, get: (i, j) => records[i].get(names[j]) };
}

/** An apostrophe in front makes a spreadsheet keep text that it would run as a formula or take for a number. */
function textCell(text: string): string {
  const safe = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/.test(text) || isNumber(text.trim()) ? `'${text}` : text;
  // A spreadsheet may split at another delimiter than ours, and then sees a new cell after each.
  const guarded = safe.replace(/([,;|\t\r\n])(?=[ "]{0,255}[=+\-@＝＋－＠])/g, "$1'");
  return /^$|^[#%]|[\s",;|]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/**
 * Writes a real matrix, or a list of records such as a result's `history`, as CSV in UTF-8. Every double reads back
 * exactly. Text that a spreadsheet would run as a formula gets an apostrophe in front.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { writeCsv } from "@costate/costate/io";
 *
 * const path = await Deno.makeTempFile({ suffix: ".csv" });
 * await writeCsv(path, [[0, 1.5], [0.1, 2]], { header: ["time", "speed"], decimal: "," });
 * assertEquals(await Deno.readTextFile(path), "time;speed\n0;1,5\n0,1;2\n");
 * await Deno.remove(path);
 * ```
 * @param destination A path or `file:` URL, which is overwritten, and gzipped if it ends in ".gz".
 */
export async function writeCsv(
  destination: Destination,
  value: MatrixLike | readonly object[],
  options: WriteCsvOptions = {},
): Promise<void> {
  const check = new Check("write the CSV file"), location = toDestination(check, destination);
  check.fields("options", options, ["header", "delimiter", "decimal"]);
  const table = toTable(check, value), { rows, cols } = table;
  const { header = table.names, decimal = ".", delimiter = decimal === "," ? ";" : "," } = options;
  if (check.choice("decimal", decimal, DECIMAL_MARKS) === check.choice("delimiter", delimiter, DELIMITERS)) {
    throw check.rangeError('delimiter and decimal must differ: both are ","');
  }
  if (rows * cols === 0) {
    throw check.rangeError(`value must have an entry, since CSV cannot record a size: it is ${rows} × ${cols}`);
  }
  if (2 * rows * cols > MAX_TEXT_BYTES) {
    throw check.rangeError(`${rows} × ${cols} entries would be over the limit of ${MAX_TEXT_BYTES} bytes of text`);
  }
  if (header !== undefined && check.array("header", header).length !== cols) {
    throw check.typeError(`header must have ${count(cols, "name")}: it has ${header.length}`);
  }
  const cell = (i: number, j: number): string => {
    const entry = table.get(i, j);
    if (typeof entry === "number") return exactText(entry).replace(".", decimal);
    if (entry === undefined || entry === null) return textCell("");
    if (typeof entry === "string" || typeof entry === "boolean") return textCell(String(entry));
    throw check.typeError(`value[${i}].${table.names?.[j]} must be a real number or text: it is ${describe(entry)}`);
  };
  function* lines(): Generator<string> {
    if (header) yield Array.from(header, (name, j) => textCell(check.string(`header[${j}]`, name))).join(delimiter);
    for (let i = 0; i < rows; i++) yield Array.from({ length: cols }, (_, j) => cell(i, j)).join(delimiter);
  }
  await save(location, encodeLines(check, lines()));
}
